"""Miniscoping: a quantifier covers only the part of its body that has its variables."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import And, Not, atom_of, conjunction, negate
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, subterms_where
from qsma.passes.base import Pass

# In a prenex formula, every node's reasons carry the whole matrix, and the game takes time cubic in
# the depth. Shallow formulas keep the scopes that their author gave them.
_DEEPEST_AS_STATED: Final = 24


def block(table: TermTable, variables: list[Variable], body: Term) -> Term:
    """`exists variables. body`, merged with a block right below it, less the unused variables."""
    if isinstance(body, Exists):
        variables, body = variables + body.bound, body.args[0]
    used = set(free_variables(table, [body]))
    return exists(table, [variable for variable in variables if variable in used], body)


@final
class Miniscoping(Pass):
    """A term is free of a block's variables if all its free variables have smaller ids. This test
    stores one number for each term, where sets of variables would take quadratic space. It is
    exact if outer variables are made before inner ones, and sound in any case."""

    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "miniscoping")
        self._depths: dict[Term, int] = {}  # Quantifiers nest so deeply in each term.
        self._rewriter = QuantifierRewriter(table, self._narrowed, nested=True)
        self._newest: dict[Term, int] = {}  # This has the greatest id of a term's free variables.

    def rewrite(self, formula: Term) -> Term:
        if not formula.quantified or self._depth(formula) <= _DEEPEST_AS_STATED:
            return formula
        return self.narrow(formula)

    def narrow(self, formula: Term) -> Term:
        """The formula miniscoped, whatever its depth."""
        return self._rewriter.rewrite(formula)

    def keep_only(self, results: list[Term]) -> None:
        self._rewriter.results, self._depths, self._newest = {}, {}, {}

    def _depth(self, formula: Term) -> int:
        depths = self._depths
        for term in subterms_where(self.table, formula, lambda t: t.quantified and t not in depths):
            self.table.budget.spend(1)
            depth = max([depths.get(arg, 0) for arg in term.args])
            depths[term] = depth + 1 if isinstance(term, Exists) else depth
        return depths[formula]

    def _narrowed(self, formula: Exists) -> Term:
        """Move the block into nested conjunctions and disjunctions, past the parts free of it."""
        body = self._rewriter.results[formula.args[0]]
        oldest = min([variable.id for variable in formula.bound])
        passed: list[tuple[bool, list[Term]]] = []  # Each level has its sign and its outer parts.
        while isinstance(atom_of(body), And):
            inside, outside = self._split(atom_of(body), oldest)
            if not inside or not outside:
                break
            negated = isinstance(body, Not)
            passed.append((negated, outside))
            body = _signed(negated, conjunction(self.table, inside))
            if len(inside) > 1:
                break
        result = block(self.table, formula.bound, body)
        for negated, outside in reversed(passed):
            outside.append(_signed(negated, result))
            result = _signed(negated, conjunction(self.table, outside))
        return result

    def _split(self, nest: Term, oldest: int) -> tuple[list[Term], list[Term]]:
        """The conjuncts that may have a variable as new as `oldest`, and the others."""
        inside: list[Term] = []
        outside: list[Term] = []
        seen: set[Term] = set()
        stack = [nest]
        while stack:
            term = stack.pop()
            if term in seen:
                continue
            self.table.budget.spend(1)
            seen.add(term)
            if self._newest_in(term) < oldest:
                outside.append(term)
            elif isinstance(term, And):
                stack.extend(term.args)
            else:
                inside.append(term)
        return inside, outside

    def _newest_in(self, root: Term) -> int:
        newest = self._newest
        if root not in newest:
            for term in subterms_where(self.table, root, lambda each: each not in newest):
                if isinstance(term, Exists):
                    newest[term] = term.free[-1].id if term.free else 0
                elif term.args:
                    newest[term] = max([newest[arg] for arg in term.args])
                else:
                    newest[term] = term.id if isinstance(term, Variable) else 0
        return newest[root]


def _signed(negated: bool, formula: Term) -> Term:
    return negate(formula) if negated else formula
