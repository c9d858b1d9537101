"""When the popped assertions and old assumptions in the root's engine call for a new one."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.nonlinear import NONLINEAR
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term
from mcsat.terms.walk import subterms
from qsma.solver.stack import Stack

_WEIGHT_OF_APPLICATIONS: Final = 10  # one that is switched off still causes lemmas
_NUMBERS: Final = symbols("Int", "Real")


@final
class Garbage:
    def __init__(self, stack: Stack, tolerated: int) -> None:
        self._stack = stack
        self._tolerated = tolerated  # this much weight beyond the size of the live assertions
        self._limit = tolerated  # the weight at which that size is measured again
        self._weight = 0
        self._symbols = 0

    def add(self, formulas: list[Term]) -> None:
        for term in subterms(self._stack.table, formulas):
            self._weight += 1 + _WEIGHT_OF_APPLICATIONS * has_uninterpreted(term)
            self._symbols |= term.symbols

    def clear(self) -> None:
        self._weight, self._symbols = 0, 0

    def is_due(self, assumptions: list[Term]) -> bool:
        """Whether it outweighs the assertions, or could lead arithmetic to a weaker method."""
        live = self._stack.symbols()
        for formula in assumptions:
            live |= formula.symbols
        if self._symbols & NONLINEAR and not live & NONLINEAR:
            return True  # a dead product would keep linear constraints from the simplex method
        is_mixed = (live | self._symbols) & _NUMBERS == _NUMBERS
        if live & NONLINEAR and is_mixed and self._symbols & _NUMBERS:
            return True  # a dead atom may join a product of reals to an integer, which bars NLSAT
        if self._weight > self._limit:
            self._limit = len(subterms(self._stack.table, self._stack.formulas())) + self._tolerated
        return self._weight > self._limit
