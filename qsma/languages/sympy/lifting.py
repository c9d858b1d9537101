"""Lifts each numeric `ite` out of the condition of another, as SymPy's `Piecewise` requires."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, Ite, ite
from mcsat.terms.linear import Constraint
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import Rewriter, substitute, subterms

_MOST_STEPS = 5_000  # Lifting can take exponential time, and a long result would not be readable.


def lifted(table: TermTable, root: Term) -> Term:
    """An equal term with no numeric `ite` in a condition; or `root`, if that takes too long."""
    found = [root]
    table.budget.within(_MOST_STEPS, lambda: found.append(_Choices(table).rewrite(root)))
    return found[-1]


def _is_choice(term: Term) -> bool:
    return isinstance(term, Ite) and term.sort is not BOOL


class _Choices(Rewriter):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table)
        self._conditions = _Conditions(table)

    def operands(self, term: Term) -> list[Term]:
        return term.args[1:] if _is_choice(term) else term.args

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if _is_choice(term):
            return term.rebuild(self.table, [self._conditions.rewrite(term.args[0]), *operands])
        return super().combine(term, operands)


class _Conditions(Rewriter):
    """Shannon's expansion of each constraint, on the condition of its outermost `ite`."""

    def operands(self, term: Term) -> list[Term]:
        if not isinstance(term, Constraint):
            return term.args
        choices = [each for each in subterms(self.table, [term]) if _is_choice(each)]
        if not choices:
            return []
        condition, *values = choices[-1].args
        return [condition, *(substitute(self.table, term, {choices[-1]: v}) for v in values)]

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if isinstance(term, Constraint) and operands:
            return ite(self.table, *operands)
        return super().combine(term, operands)
