"""When to rebuild the root's engine, which cannot delete popped assertions or old assumptions."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.nonlinear import NONLINEAR
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term
from mcsat.terms.walk import subterms
from qsma.methods.stack import Stack

_WEIGHT_OF_APPLICATIONS: Final = 10  # Even in a popped assertion they cause congruence lemmas.
_NUMBERS: Final = symbols("Int", "Real")


@final
class Garbage:
    """Tracks retracted terms: their weighted number, and the operators and sorts in them."""

    def __init__(self, stack: Stack, tolerated: int) -> None:
        self._stack = stack
        self._tolerated = tolerated  # The weight may exceed the live assertions' size by this.
        self._limit = tolerated  # That size is measured again only when the weight passes this.
        self._weight = 0
        self._symbols = 0

    def add(self, formulas: list[Term]) -> None:
        for term in subterms(self._stack.table, formulas):
            self._weight += 1 + _WEIGHT_OF_APPLICATIONS * has_uninterpreted(term)
            self._symbols |= term.symbols

    def clear(self) -> None:
        self._weight, self._symbols = 0, 0

    def is_due(self, assumptions: list[Term]) -> bool:
        """Whether to rebuild: the garbage is too large, or may cost arithmetic its best method."""
        live = self._stack.symbols()
        for formula in assumptions:
            live |= formula.symbols
        if self._symbols & NONLINEAR and not live & NONLINEAR:
            return True  # A popped product would send linear constraints to NLSAT.
        is_mixed = (live | self._symbols) & _NUMBERS == _NUMBERS
        if live & NONLINEAR and is_mixed and self._symbols & _NUMBERS:
            return True  # A popped atom may tie a real product to an integer, which delays NLSAT.
        if self._weight > self._limit:
            self._limit = len(subterms(self._stack.table, self._stack.formulas())) + self._tolerated
        return self._weight > self._limit
