"""Purification: moves function and array terms without bound variables out of quantifiers."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import Ite, conjunction, ite
from mcsat.terms.functions import Equal, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable
from mcsat.terms.walk import QuantifierRewriter, Rewriter, subterms
from qsma.game.polarity import quantified_subformulas
from qsma.passes.base import Pass


@final
class Purification(Pass):
    """`exists x. x > f(a)` becomes `n = f(a) and exists x. x > n`, for a new variable n."""

    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "purification")
        self._purifier = Purifier(table)
        self._definitions: dict[Term, Term] = {}  # A key is the variable that each defines.

    def rewrite(self, formula: Term) -> Term:
        if not formula.quantified or not has_uninterpreted(formula):
            return formula
        table, known = self.table, self._definitions
        result = QuantifierRewriter(table, self._purifier.purified).rewrite(formula)
        while self._purifier.definitions:
            name, definition = self._purifier.definitions.popitem()
            known[name] = definition
        # Each formula has its own copy of the definitions, as the others may be popped.
        needed = [known[name] for name in free_variables(table, [result]) if name in known]
        return conjunction(table, [*needed, result])

    def restore(self, model: Model) -> Model:
        """Remove the new variables from the model."""
        if self._definitions:
            model.revise({}, list(self._definitions))
        return model

    def keep_only(self, results: list[Term]) -> None:
        known, self._purifier = self._definitions, Purifier(self.table)
        live = free_variables(self.table, results) if known else []
        self._definitions = {name: known[name] for name in live if name in known}


def is_playable(table: TermTable, formula: Term) -> bool:
    """Whether purification leaves no function, array or declared sort under a quantifier."""
    if not formula.quantified or not has_uninterpreted(formula):
        return True
    purifier = Purifier(table)
    parts = [part for part, _ in quantified_subformulas(formula) if has_uninterpreted(part)]
    return not any(has_uninterpreted(purifier.purified(part)) for part in parts)


def scoped_terms(terms: list[Term]) -> set[Term]:
    """The terms with a bound variable or a quantifier. `terms` is a result of `subterms`."""
    scoped: set[Term] = {v for term in terms if isinstance(term, Exists) for v in term.bound}
    for term in terms:
        if term.quantified or any(arg in scoped for arg in term.args):
            scoped.add(term)
    return scoped


@final
class Purifier:
    """Replaces each maximal term that has functions but no bound variable by a new variable.

    A term of an uninterpreted sort stays, since the game could not assign its variable.
    """

    def __init__(self, table: TermTable) -> None:
        self.definitions: dict[Term, Term] = {}  # Each name has `name = term`. Callers remove them.
        self._table = table
        self._names: dict[Term, Term] = {}

    def purified(self, formula: Term) -> Term:
        table = self._table
        formula = self._split_equalities(formula)
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        results: dict[Term, Term] = {}
        for term in terms:
            if term in scoped and has_uninterpreted(term) and term.args:
                args = [results.get(a, a) if a in scoped else self._name(a) for a in term.args]
                results[term] = term.rebuild(table, args)
        return results.get(formula, formula)

    def terms(self) -> dict[Term, Term]:
        """What each name stands for."""
        return {name: term for term, name in self._names.items()}

    def _name(self, term: Term) -> Term:
        if not has_uninterpreted(term) or is_uninterpreted(term.sort):
            return term
        name = self._names.get(term)
        if name is None:
            name = self._names[term] = self._table.variable("ground", term.sort)
            self.definitions[name] = term.sort.equal(self._table, name, term)
        return name

    def _split_equalities(self, formula: Term) -> Term:
        """`a = ite(x > 0, b, c)` becomes `ite(x > 0, a = b, a = c)`, whose atoms can be named."""
        table = self._table
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        results: dict[Term, Term] = {}
        for term in terms:
            if term in scoped and has_uninterpreted(term) and term.args:
                result = term.rebuild(table, [results.get(arg, arg) for arg in term.args])
                scoped.add(result)
                results[term] = self._split(result, scoped) if isinstance(result, Equal) else result
        return results.get(formula, formula)

    def _split(self, root: Term, scoped: set[Term]) -> Term:
        table = self._table
        results: dict[tuple[Term, Term], Term] = {}
        stack = [(root.args[0], root.args[1])]
        while stack:
            table.budget.spend(1)
            pair = stack[-1]
            choice, other = pair if _is_scoped_ite(pair[0], scoped) else (pair[1], pair[0])
            if not _is_scoped_ite(choice, scoped):
                results[stack.pop()] = choice.sort.equal(table, choice, other)
                continue
            cases = [(branch, other) for branch in choice.args[1:]]
            missing = [case for case in cases if case not in results]
            if missing:
                stack.extend(missing)
            else:
                then, otherwise = results[cases[0]], results[cases[1]]
                results[stack.pop()] = ite(table, choice.args[0], then, otherwise)
        return results[(root.args[0], root.args[1])]


def _is_scoped_ite(term: Term, scoped: set[Term]) -> bool:
    return isinstance(term, Ite) and term in scoped


@final
class Abstractor(Rewriter):
    """Replaces each outermost term of the classes `kinds` by a new variable called `name`."""

    def __init__(self, table: TermTable, name: str, kinds: tuple[type[Term], ...]) -> None:
        super().__init__(table)
        self.terms: dict[Term, Term] = {}  # This maps each new variable to the term it replaces.
        self._name = name
        self._kinds = kinds

    def operands(self, term: Term) -> list[Term]:
        return NO_ARGS if isinstance(term, self._kinds) else term.args

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if not isinstance(term, self._kinds):
            return super().combine(term, operands)
        variable = self.table.variable(self._name, term.sort)
        self.terms[variable] = term
        return variable
