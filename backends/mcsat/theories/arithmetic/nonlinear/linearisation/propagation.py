"""Interval propagation through the premises and the products. One lemma then stands for a whole
chain of bounds, which tangents would approach in many rounds."""

from __future__ import annotations

from math import isqrt

from mcsat.hints import Final, final
from mcsat.terms.boolean import negate
from mcsat.terms.linear import EQ, GE, GT, INT, NE, constraint
from mcsat.terms.nonlinear import Product
from mcsat.terms.rational import ZERO, Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses
from mcsat.work.caps import MOST_BITS

_PASSES: Final = 4
_GRID: Final = 1 << 10  # A bound with a larger denominator is rounded outwards.


@final
class _Bound:
    """A closed bound, and the premises that it rests on, as a bit mask."""

    def __init__(self, value: Rational, origins: int) -> None:
        self.value = value
        self.origins = origins


@final
class Propagation:
    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._bounds: dict[tuple[Term, int], _Bound] = {}  # The side is 1 for an upper bound.
        self._conflict = 0  # It holds the origins of a conflict, once one is found.
        self._is_changed = True

    def lemmas(self) -> Clauses:
        """A lemma that the premises clash, or else the bounds on products that the model breaks."""
        candidate = self._candidate
        products = [term for term in candidate.values if isinstance(term, Product)]
        for _ in range(_PASSES):
            if self._is_changed and not self._conflict:
                self._is_changed = False
                for place, premise in enumerate(candidate.premises):
                    if premise.relation != NE:
                        self._through_row(premise.row, premise.relation == GT, 1 << place)
                    if premise.relation == EQ:
                        self._through_row(premise.row.scaled(-1), False, 1 << place)
                for product in products:
                    self._through_product(product)
        if self._conflict:
            return [self._premises(self._conflict)]
        clauses: Clauses = []
        for (term, side), bound in self._bounds.items():
            if isinstance(term, Product) and candidate.values[term].compare(bound.value) == side:
                row = Row([term], [-bound.value.denominator], bound.value.numerator).scaled(side)
                premises = self._premises(bound.origins)
                clauses.append([*premises, constraint(candidate.table, row, GE)])
        return clauses

    def _through_row(self, row: Row, is_strict: bool, origins: int) -> None:
        """The row is not negative, so each summand makes up for the greatest values of the rest."""
        self._candidate.table.budget.spend(2 * len(row.variables))
        greatest, ends, open_places = Rational(row.constant), list[_Bound | None](), list[int]()
        for place, term in enumerate(row.variables):
            end = self._bounds.get((term, 1 if row.coefficients[place] > 0 else -1))
            ends.append(end)
            if end is None:
                open_places.append(place)
                if len(open_places) > 1:
                    return
            else:
                greatest = greatest.plus_multiple(row.coefficients[place], 1, end.value)
                origins |= end.origins
        if not open_places and greatest.numerator < int(is_strict):
            self._conflict = self._conflict or origins
        for place in open_places or range(len(ends)):
            end, weight = ends[place], row.coefficients[place]
            rest = greatest if end is None else greatest.plus_multiple(-weight, 1, end.value)
            side = -1 if weight > 0 else 1
            self._tighten(row.variables[place], side, rest.over(Rational(-weight)), origins)

    def _through_product(self, product: Term) -> None:
        factors = list(dict.fromkeys(product.args))
        self._candidate.table.budget.spend(6 * len(product.args))
        powers = [self._power(factor, product.args.count(factor)) for factor in factors]
        low, high = powers[0]
        for least, greatest in powers[1:]:
            low, high = _times(low, high, least, greatest)
        for side, end in ((-1, low), (1, high)):
            if end is not None:
                self._tighten(product, side, end.value, end.origins)
        square = self._bounds.get((product, 1))
        if len(product.args) == 2 and len(factors) == 1 and square and square.value.numerator >= 0:
            scaled = -square.value.times(Rational(-_GRID * _GRID)).floor()
            root = isqrt(scaled)
            size = ratio(root + int(root * root < scaled), _GRID)
            self._tighten(factors[0], 1, size, square.origins)
            self._tighten(factors[0], -1, size.negated(), square.origins)

    def _power(self, term: Term, exponent: int) -> tuple[_Bound | None, _Bound | None]:
        low, high = self._bounds.get((term, -1)), self._bounds.get((term, 1))
        ends = [None if end is None else _raised(end, exponent) for end in (low, high)]
        if exponent % 2 == 1:
            return ends[0], ends[1]
        least = _Bound(ZERO, 0)
        if low is not None and low.value.numerator > 0:
            least = _raised(low, exponent)
        elif high is not None and high.value.numerator < 0:
            least = _raised(high, exponent)
        return least, _extreme(ends, 1)

    def _tighten(self, term: Term, side: int, value: Rational, origins: int) -> None:
        if term.sort is INT:
            value = Rational(side * value.times(Rational(side)).floor())
        elif value.denominator > _GRID:
            value = ratio(-side * value.times(Rational(-side * _GRID)).floor(), _GRID)
        old, other = self._bounds.get((term, side)), self._bounds.get((term, -side))
        is_better = old is None or old.value.compare(value) == side
        if is_better and value.numerator.bit_length() <= MOST_BITS:
            self._bounds[term, side], self._is_changed = _Bound(value, origins), True
            if other is not None and other.value.compare(value) == side:
                self._conflict = self._conflict or origins | other.origins

    def _premises(self, origins: int) -> list[Term]:
        premises = self._candidate.premises
        return [negate(each.literal) for place, each in enumerate(premises) if origins >> place & 1]


def _times(
    a: _Bound | None, b: _Bound | None, c: _Bound | None, d: _Bound | None
) -> tuple[_Bound | None, _Bound | None]:
    """The product of the intervals [a, b] and [c, d], where None is an open end."""
    if a and b and c and d:
        corners: list[_Bound | None] = [_product(x, y) for x in (a, b) for y in (c, d)]
        return _extreme(corners, -1), _extreme(corners, 1)
    # Else only the ends nearest to zero are used, if each interval is on one side of it.
    ends: list[tuple[_Bound, int]] = []
    for low, high in ((a, b), (c, d)):
        if low is not None and low.value.numerator >= 0:
            ends.append((low, 1))
        elif high is not None and high.value.numerator <= 0:
            ends.append((high, -1))
        else:
            return None, None
    nearest = _product(ends[0][0], ends[1][0])
    return (nearest, None) if ends[0][1] == ends[1][1] else (None, nearest)


def _product(left: _Bound, right: _Bound) -> _Bound:
    return _Bound(left.value.times(right.value), left.origins | right.origins)


def _raised(bound: _Bound, exponent: int) -> _Bound:
    value = bound.value
    return _Bound(Rational(value.numerator**exponent, value.denominator**exponent), bound.origins)


def _extreme(ends: list[_Bound | None], side: int) -> _Bound | None:
    """The greatest end if `side` is 1, or else the least. It rests on the premises of them all."""
    best: Rational | None = None
    origins = 0
    for end in ends:
        if end is None:
            return None
        origins |= end.origins
        best = end.value if best is None or end.value.compare(best) == side else best
    return None if best is None else _Bound(best, origins)
