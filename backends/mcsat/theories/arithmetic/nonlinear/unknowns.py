"""Unknowns and polynomial atoms as NLSAT holds them."""

from __future__ import annotations

from mcsat.core.ordered import OrderedAtom, OrderedVariable
from mcsat.core.trail import Literal
from mcsat.hints import final
from mcsat.terms.linear import EQ, INT, Constraint, holds, oriented
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.intervals import (
    EVERYTHING,
    Intervals,
    beside,
    has_integer,
    where,
)
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring
from mcsat.theories.arithmetic.nonlinear.root_bounds import RootBound


@final
class Unknown(OrderedVariable):
    def __init__(self, term: Term, rank: int) -> None:
        super().__init__(term, rank)
        self.is_whole = term.sort is INT
        self.restrictions: list[Literal] = []  # In these true literals, it alone has no value.
        self.feasible = EVERYTHING  # The restrictions allow these values.

    def has_value_in(self, intervals: Intervals) -> bool:
        return has_integer(intervals) if self.is_whole else len(intervals) > 0


@final
class PolynomialAtom(OrderedAtom):
    """A constraint or a root bound."""

    def __init__(self, term: Term, ring: Ring, point: Point) -> None:
        super().__init__(term)
        self.unknowns: list[Unknown] = []  # They ascend by rank.
        # A root bound says nothing to the theory unless its own unknown is the last, and open.
        self.is_active = True
        self._ring = ring
        self._point = point
        self._stamps = [-1, -1]  # `_allowed` was computed at these stamps, one for each polarity.
        self._allowed = [EVERYTHING, EVERYTHING]
        if isinstance(term, RootBound):
            self.polynomial = term.polynomial
        else:
            assert isinstance(term, Constraint)
            self.polynomial = ring.of(term.row)

    def place(self, assumed: int) -> None:
        """The order has changed, and the unknowns of a rank below `assumed` are assumed."""
        self.unknowns.sort(key=lambda unknown: unknown.rank)
        self._stamps = [-1, -1]
        top, term = self.unknowns[-1], self.term
        if isinstance(term, RootBound):
            self.is_active = top.term is term.unknown and top.rank >= assumed
        if self.is_active:
            top.atoms.append(self)

    def evaluate(self) -> Literal:
        term, point = self.term, self._point
        if isinstance(term, RootBound):
            roots = point.table(self.polynomial, term.unknown).roots
            true = term.holds_among(roots, point.values[term.unknown])
        else:
            assert isinstance(term, Constraint)
            true = holds(term.relation, point.sign(self.polynomial))
        return self.positive if true else self.negative

    def polynomial_of(self, literal: Literal) -> Polynomial:
        """Over integers `p < 0` means `p + 1 <= 0`, which excludes more of the reals."""
        term = self.term
        if literal.positive or not isinstance(term, Constraint) or not term.integral:
            return self.polynomial
        return self._ring.of(oriented(term, False)[0])

    def is_equation(self, literal: Literal) -> bool:
        term = self.term
        if isinstance(term, RootBound):
            return literal.positive and term.side == 0
        return literal.positive and isinstance(term, Constraint) and term.relation == EQ

    def allowed(self, literal: Literal) -> Intervals:
        """The values of its last unknown at which the literal holds, given those of the others."""
        stamp = self.unknowns[-2].stamp if len(self.unknowns) > 1 else 0
        side = int(literal.positive)
        if stamp != self._stamps[side]:
            self._allowed[side] = self._solutions(literal)
            self._stamps[side] = stamp
        return self._allowed[side]

    def _solutions(self, literal: Literal) -> Intervals:
        term, polynomial = self.term, self.polynomial_of(literal)
        table = self._point.table(polynomial, self.unknowns[-1].term)
        if isinstance(term, RootBound):
            if term.index >= len(table.roots):
                return [] if literal.positive else EVERYTHING
            return beside(table.roots[term.index], term.side, literal.positive)
        assert isinstance(term, Constraint)
        if not literal.positive and term.relation != EQ and not term.integral:
            table = SignTable(table.roots, [-sign for sign in table.signs])
        return where(table, oriented(term, literal.positive)[1])
