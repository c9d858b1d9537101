"""The registry that says which theory takes a term."""

from __future__ import annotations

from mcsat.core.theory import Theory
from mcsat.hints import final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import Application, Equal, has_uninterpreted, is_uninterpreted
from mcsat.terms.linear import INT, REAL, Constraint, Sum
from mcsat.terms.nonlinear import Root, is_nonlinear
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import subterms
from mcsat.terms.words import Word, WordSort
from mcsat.theories.lia.theory import LinearIntegers


@final
class Signature:
    """What an engine has met. It decides which plugin takes the reals."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._formulas: set[Term] = set()  # not yet searched for integers; assumptions recur
        self.uninterpreted = False
        self._nonlinear = False
        self._irrational = False
        self._integers = False
        self._roots = False  # irrational constants

    def widen(self, formulas: list[Term], values: list[Value]) -> bool:
        """Take more in, and return whether that changes the plugin."""
        before = self._is_algebraic()
        self._formulas.update(formulas)
        self.uninterpreted = self.uninterpreted or any(has_uninterpreted(f) for f in formulas)
        self._irrational = self._irrational or any(isinstance(v, Irrational) for v in values)
        self._nonlinear = self._nonlinear or any(is_nonlinear(formula) for formula in formulas)
        if self._nonlinear or self._irrational:
            terms, self._formulas = subterms(self._table, list(self._formulas)), set()
            self._integers = self._integers or any(
                term.sort is INT and not isinstance(term, Sum) for term in terms
            )
            self._roots = self._roots or any(isinstance(term, Root) for term in terms)
            if self._integers and (self._roots or any(isinstance(v, Irrational) for v in values)):
                raise GaveUp("integers beside irrational numbers")
        return before != self._is_algebraic()

    def theory_for(self, term: Term) -> type[Theory]:
        """The theory of an atom or a first-order term."""
        if is_uninterpreted(term.sort) or (
            term.sort is BOOL and isinstance(term, (Application, Equal))
        ):
            return _uninterpreted_theory(term)
        if isinstance(term, Word) or isinstance(term.sort, WordSort):
            from mcsat.theories.bv.theory import BitVectors

            return BitVectors
        if self._is_algebraic():
            self._table.budget.limits.expect_native_calls()
            from mcsat.theories.nra.theory import NonlinearReals  # FLINT is slow to load

            return NonlinearReals
        if isinstance(term, Constraint) or term.sort is REAL or term.sort is INT:
            return LinearIntegers  # until it meets an integer, it acts as the plain reals do
        raise ValueError(f"no theory takes terms of sort {term.sort.name}")

    def _is_algebraic(self) -> bool:
        return (self._nonlinear or self._irrational) and not self._integers


def _uninterpreted_theory(term: Term) -> type[Theory]:
    from mcsat.terms.arrays import ArraySort

    if isinstance(term.sort, ArraySort):
        from mcsat.theories.arrays.theory import Arrays

        return Arrays
    from mcsat.theories.uf.theory import Functions

    return Functions
