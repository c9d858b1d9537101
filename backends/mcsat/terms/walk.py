"""Walks over terms. All use explicit stacks: compiled recursion has no depth check."""

from __future__ import annotations

from mcsat.hints import Callable, cast, final, mypyc_attr
from mcsat.terms.quantifier import Exists, annotated, exists, free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable, Variable, term_id


def subterms(table: TermTable, roots: list[Term]) -> list[Term]:
    """Every subterm of `roots`, once, arguments first."""
    seen: set[Term] = set()
    stack = list(roots)
    while stack:
        term = stack.pop()
        if term not in seen:
            table.budget.spend(1)
            seen.add(term)
            stack.extend(term.args)
    return sorted(seen, key=term_id)


def subterms_where(table: TermTable, root: Term, wanted: Callable[[Term], bool]) -> list[Term]:
    """The subterms that are reached through `wanted` ones only, once, arguments first."""
    seen: set[Term] = set()
    stack = [root]
    while stack:
        term = stack.pop()
        table.budget.spend(1)
        if term not in seen and wanted(term):
            seen.add(term)
            stack.extend(term.args)
    return sorted(seen, key=term_id)


def independent_groups(
    table: TermTable, terms: list[Term], among: set[Variable] | None
) -> list[list[Term]]:
    """The finest partition of `terms` in which no two groups share a free variable of `among`."""
    variables_of = [free_variables(table, [term]) for term in terms]
    users: dict[Variable, list[int]] = {}
    for index, variables in enumerate(variables_of):
        for variable in variables:
            if among is None or variable in among:
                users.setdefault(variable, []).append(index)
    groups: list[list[Term]] = []
    grouped: set[int] = set()
    for start in range(len(terms)):
        members = [] if start in grouped else [start]
        grouped.add(start)
        for member in members:
            for variable in variables_of[member]:
                linked = [index for index in users.pop(variable, []) if index not in grouped]
                grouped.update(linked)
                members.extend(linked)
        if members:
            groups.append([terms[index] for index in sorted(members)])
    return groups


@mypyc_attr(allow_interpreted_subclasses=True)
class Rewriter:
    """Rewrites a DAG from the leaves up, each term once. Subclasses say how."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.results: dict[Term, Term] = {}

    def operands(self, term: Term) -> list[Term]:
        """The terms to rewrite before `term`."""
        return term.args

    def combine(self, term: Term, operands: list[Term]) -> Term:
        """The result for `term`, given those for its operands."""
        for index in range(len(operands)):
            if operands[index] is not term.args[index]:
                return term.rebuild(self.table, operands)
        return term

    def rewrite(self, root: Term) -> Term:
        results = self.results
        stack = [root]
        while stack:
            term = stack[-1]
            if term in results:
                stack.pop()
                continue
            self.table.budget.spend(1)
            operands = self.operands(term)
            missing = [operand for operand in operands if operand not in results]
            if missing:
                stack.extend(missing[::-1])
            else:
                results[term] = self.combine(term, [results[operand] for operand in operands])
        return results[root]


@final
class QuantifierRewriter(Rewriter):
    """Replaces each outermost quantified subformula by what `replace` makes of it.

    If `nested`, it replaces the inner ones first, and `results` has the new body by then.
    """

    def __init__(
        self, table: TermTable, replace: Callable[[Exists], Term], nested: bool = False
    ) -> None:
        super().__init__(table)
        self._replace = replace
        self._nested = nested

    def operands(self, term: Term) -> list[Term]:
        enters = term.quantified and (self._nested or not isinstance(term, Exists))
        return term.args if enters else NO_ARGS

    def combine(self, term: Term, operands: list[Term]) -> Term:
        return self._replace(term) if isinstance(term, Exists) else super().combine(term, operands)


@final
class Substitution(Rewriter):
    """A quantifier whose body changes gets fresh variables, so nothing is captured."""

    def operands(self, term: Term) -> list[Term]:
        if isinstance(term, Exists):
            if all(self.results.get(variable, variable) is variable for variable in term.free):
                return NO_ARGS
            for variable in term.bound:
                if variable not in self.results:
                    self.results[variable] = self.table.variable(variable.name, variable.sort)
        return term.args

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if operands and isinstance(term, Exists):
            fresh = [cast(Variable, self.results[variable]) for variable in term.bound]
            patterns = [[self.rewrite(each) for each in pattern] for pattern in term.patterns]
            return annotated(exists(self.table, fresh, operands[0]), term.name, patterns)
        return super().combine(term, operands)


def substitute(table: TermTable, term: Term, replacements: dict[Term, Term]) -> Term:
    """`term` with its free variables replaced, all at once."""
    return substitute_all(table, [term], replacements)[0]


def back_substitute(table: TermTable, variables: list[Term], terms: list[Term]) -> dict[Term, Term]:
    """Solve `variables[i] = terms[i]`, where each term may mention only the later variables."""
    solved: dict[Term, Term] = {}
    for index in range(len(variables) - 1, -1, -1):
        solved[variables[index]] = substitute(table, terms[index], solved)
    return solved


def substitute_all(
    table: TermTable, terms: list[Term], replacements: dict[Term, Term]
) -> list[Term]:
    substitution = Substitution(table)
    substitution.results.update(replacements)
    return [substitution.rewrite(term) for term in terms]


def skolemised(table: TermTable, formula: Exists) -> Term:
    """The body of `formula`, with a new constant for each bound variable."""
    constants: dict[Term, Term] = {v: table.variable(v.name, v.sort) for v in formula.bound}
    return substitute(table, formula.args[0], constants)
