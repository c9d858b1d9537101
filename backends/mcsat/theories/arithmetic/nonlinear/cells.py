"""Single cylindrical cells (Jovanović and de Moura; Brown), described by signs of polynomials.

To remove an unknown, keep the arrangement of the roots in it as it is at the sample point. The
projection is Collins's, with subresultants only as far as they vanish at the point, so it stays
sound where a leading coefficient or a whole polynomial does. Ends of a cell are told by signs of
derivatives (Thom), not by root objects. The basis is finite: the input, closed under derivatives,
coefficients, subresultants and factors, in a fixed order of unknowns.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.linear import EQ, GT, constraint
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.intervals import EVERYTHING, Intervals, intersection, where
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring


@final
class _Level:
    """The projection of polynomials along one unknown."""

    def __init__(self, ring: Ring, point: Point, unknown: Term) -> None:
        self.unknown = unknown
        self.below: dict[Polynomial, None] = {}  # the result: these must keep their signs
        self.line_parabola_pairs: list[tuple[Polynomial, Polynomial]] = []
        self.needs_no_cell = True  # low degrees: the signs of `below` alone fix the arrangement
        self._ring = ring
        self._point = point
        self._reducta: dict[Polynomial, Polynomial] = {}
        self._tables: dict[Polynomial, SignTable] = {}

    def table(self, polynomial: Polynomial) -> SignTable:
        if polynomial not in self._tables:
            self._tables[polynomial] = self._point.table(polynomial, self.unknown)
        return self._tables[polynomial]

    def reductum(self, polynomial: Polynomial) -> Polynomial:
        """`polynomial` less the leading terms that vanish, which must go on vanishing."""
        if polynomial not in self._reducta:
            coefficients = self._ring.coefficients(polynomial, self.unknown)
            degree = len(coefficients) - 1
            self.below[coefficients[degree]] = None
            while degree > 0 and self._point.sign(coefficients[degree]) == 0:
                degree -= 1
                self.below[coefficients[degree]] = None
            self._reducta[polynomial] = self._ring.truncated(polynomial, self.unknown, degree)
        return self._reducta[polynomial]

    def delineate(self, polynomial: Polynomial) -> None:
        """Add to `below` what keeps the number of its real roots constant."""
        reductum = self.reductum(polynomial)
        degree = reductum.degree(self.unknown)
        self.needs_no_cell = self.needs_no_cell and degree <= 2
        if degree >= 2:
            self._subresultants(reductum, self._ring.derivative(reductum, self.unknown))

    def pair(self, left: Polynomial, right: Polynomial) -> None:
        """Add to `below` what keeps their roots in order. At least one must be delineated."""
        left, right = self.reductum(left), self.reductum(right)
        if left.degree(self.unknown) > right.degree(self.unknown):
            left, right = right, left
        if left is not right and left.degree(self.unknown) > 0:
            self._subresultants(left, right)
            self.needs_no_cell = self.needs_no_cell and left.degree(self.unknown) == 1
            if right.degree(self.unknown) == 2:
                self.line_parabola_pairs.append((left, right))

    def restrict(self, section: Polynomial, other: Polynomial) -> None:
        """Keep the sign of `other` at the roots of `section`, which must be delineated."""
        section = self.reductum(section)
        if section.degree(self.unknown) == 1:
            self.below[self._ring.subresultant(section, other, self.unknown, 0)] = None
        elif section.degree(self.unknown) > 1:
            self.needs_no_cell = self.needs_no_cell and other.degree(self.unknown) == 1
            self.pair(section, other)

    def around(self, polynomials: list[Polynomial], value: Real) -> list[Polynomial]:
        """Keep every sign on the section or sector of `value`. Return the cell's bounds."""
        sections = [
            p for p in polynomials if any(real_compare(r, value) == 0 for r in self.table(p).roots)
        ]
        if sections:
            degrees = [(p.degree(self.unknown), len(p.row.variables)) for p in sections]
            section = sections[degrees.index(min(degrees))]
            self.delineate(section)
            for polynomial in polynomials:
                if polynomial is not section:
                    self.restrict(section, polynomial)
            return [section]
        for polynomial in polynomials:
            self.delineate(polynomial)
        bounds: list[Polynomial] = []
        for side in (-1, 1):
            roots = [(r, p) for p in polynomials for r in self.table(p).roots]
            roots = [root for root in roots if real_compare(root[0], value) == side]
            if roots:
                nearest = roots[0]
                for root in roots:
                    if real_compare(nearest[0], root[0]) == side:
                        nearest = root
                for polynomial in [*dict.fromkeys([p for _, p in roots]), *bounds]:
                    self.pair(nearest[1], polynomial)
                bounds.append(nearest[1])
        return list(dict.fromkeys(bounds))

    def _subresultants(self, left: Polynomial, right: Polynomial) -> None:
        for j in range(min(left.degree(self.unknown), right.degree(self.unknown))):
            coefficient = self._ring.subresultant(left, right, self.unknown, j)
            self.below[coefficient] = None
            if self._point.sign(coefficient) != 0:
                break


@final
class Cells:
    """Makes cubes around one point. `order` has its unknowns, by rank."""

    def __init__(self, ring: Ring, point: Point, order: dict[Term, int]) -> None:
        self._ring = ring
        self._point = point
        self._order = order

    def without_solution(
        self, unknown: Term, core: list[Polynomial], equality: Polynomial | None
    ) -> list[Term]:
        """A cube on which `unknown` can give `core` only the signs that it can at the point.

        Given an `equality` of `core`, only the roots of that are considered (McCallum).
        """
        level = _Level(self._ring, self._point, unknown)
        polynomials = self._factors(core, level)
        if equality is not None and level.table(equality).signs != [0]:
            for section in self._factors([equality], level):
                level.delineate(section)
                for polynomial in polynomials:
                    if polynomial is not section:
                        level.restrict(section, polynomial)
            return self._cube(level)
        for index, polynomial in enumerate(polynomials):
            level.delineate(polynomial)
            for other in polynomials[:index]:
                if level.table(polynomial).roots and level.table(other).roots:
                    level.pair(polynomial, other)
        return self._cube(level)

    def with_solution(self, unknown: Term, polynomials: list[Polynomial]) -> list[Term]:
        """A cube on which `unknown` can give `polynomials` their signs at the point."""
        level = _Level(self._ring, self._point, unknown)
        level.around(self._factors(polynomials, level), self._point.values[unknown])
        return self._cube(level)

    def _factors(self, polynomials: list[Polynomial], level: _Level) -> list[Polynomial]:
        """The factors that have the level's unknown. The others go below it."""
        found = {factor: None for each in polynomials for factor in self._ring.irreducibles(each)}
        level.below.update({each: None for each in found if each.degree(level.unknown) == 0})
        return [each for each in found if each.degree(level.unknown) > 0]

    def _cube(self, top: _Level) -> list[Term]:
        ring = self._ring
        if top.needs_no_cell:
            # The sign of the derivative at a linear root tells on which side of a parabola it is.
            for line, parabola in top.line_parabola_pairs:
                slope = ring.derivative(parabola, top.unknown)
                top.below[ring.subresultant(line, slope, top.unknown, 0)] = None
            return [self._sign(each) for p in top.below for each in self._deciding_factors(p)]
        cube: list[Term] = []
        remaining = [polynomial for polynomial in top.below if polynomial.degrees]
        while remaining:
            ranks = {self._order[unknown]: unknown for p in remaining for unknown in p.degrees}
            level = _Level(ring, self._point, ranks[max(ranks)])
            passing = [each for each in remaining if each.degree(level.unknown) == 0]
            involved = [each for each in remaining if each.degree(level.unknown) > 0]
            polynomials = self._factors(involved, level)
            cube += [self._sign(each) for each in self._description(level, polynomials)]
            remaining = [each for each in dict.fromkeys([*passing, *level.below]) if each.degrees]
        return cube

    def _description(self, level: _Level, polynomials: list[Polynomial]) -> list[Polynomial]:
        """Polynomials whose signs leave one interval of the level, within its cell."""
        unknown, value = level.unknown, self._point.values[level.unknown]
        family = level.around(polynomials, value)
        derived = 0
        while len(self._region(level, family)) > 1:
            if family[derived].degree(unknown) > 1:
                family.append(self._ring.derivative(family[derived], unknown))
            derived += 1
        for index, polynomial in enumerate(family):
            level.delineate(polynomial)
            for other in family[:index]:
                level.pair(polynomial, other)
        return family

    def _region(self, level: _Level, family: list[Polynomial]) -> Intervals:
        region = EVERYTHING
        for polynomial in family:
            sign, table = self._point.sign(polynomial), level.table(polynomial)
            oriented = SignTable(table.roots, [each * (sign or 1) for each in table.signs])
            region = intersection(region, where(oriented, GT if sign else EQ))
        return region

    def _deciding_factors(self, polynomial: Polynomial) -> list[Polynomial]:
        factors = self._ring.irreducibles(polynomial)
        return [each for each in factors if self._point.sign(each) == 0][:1] or factors

    def _sign(self, polynomial: Polynomial) -> Term:
        sign = self._point.sign(polynomial)
        return constraint(self._ring.table, polynomial.row.scaled(sign or 1), GT if sign else EQ)
