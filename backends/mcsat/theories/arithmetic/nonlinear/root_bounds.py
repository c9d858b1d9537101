"""Atoms that compare an unknown with a root of a polynomial. Only NLSAT's own lemmas have them."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.operator import Operator
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.work.budget import Budget


@final
class RootBound(Term):
    """`unknown` is above (`side` 1), below (-1) or on (0) the real root at `index`, counted from 0,
    of an irreducible polynomial in it. It is false where there is no such root."""

    def __init__(self, polynomial: Polynomial, unknown: Term, index: int, side: int) -> None:
        super().__init__(ROOT_BOUND, BOOL, polynomial.unknowns)
        self.polynomial = polynomial
        self.unknown = unknown
        self.index = index
        self.side = side

    def holds_among(self, roots: list[Real], value: Real) -> bool:
        return self.index < len(roots) and real_compare(value, roots[self.index]) == self.side


def _value(term: RootBound, values: list[Real]) -> bool:
    point = Point(Budget(), dict(zip(term.args, values, strict=True)))
    roots = point.table(term.polynomial, term.unknown).roots
    return term.holds_among(roots, point.values[term.unknown])


ROOT_BOUND: Final = Operator("root-bound", "Int|Real* -> Bool", _value)


def root_bound(
    table: TermTable, polynomial: Polynomial, unknown: Term, index: int, side: int
) -> Term:
    key = (ROOT_BOUND, polynomial, unknown, index, side)
    return table.find(key) or table.add(key, RootBound(polynomial, unknown, index, side))
