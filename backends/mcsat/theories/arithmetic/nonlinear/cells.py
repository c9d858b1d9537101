"""Single cylindrical cells around a point (Jovanović and de Moura, 2012; Brown, 2013), as cubes.

The end of a cell is told by the sign of its polynomial, if that is enough. Otherwise it is told by
a `RootBound`; or, where a client will see the cube, by the signs of derivatives (Thom's lemma). The
basis is finite: the input, closed under derivatives, coefficients, resultants and factors, in a
fixed order of unknowns.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.linear import EQ, GT, constraint
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.intervals import EVERYTHING, intersection, where
from mcsat.theories.arithmetic.nonlinear.levels import Level
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring
from mcsat.theories.arithmetic.nonlinear.root_bounds import root_bound


@final
class Cells:
    """`order` has the unknowns, by rank. Those of a rank below `visible` get no root bounds."""

    def __init__(self, ring: Ring, point: Point, order: dict[Term, int], visible: int) -> None:
        self._ring = ring
        self._point = point
        self._order = order
        self._visible = visible

    def without_solution(
        self,
        unknown: Term,
        signed: list[Polynomial],
        rooted: list[Polynomial],
        equality: Polynomial | None,
    ) -> list[Term]:
        """A cube on which `unknown` can do only what it can at the point: give signs to `signed`,
        and lie among the roots of `rooted`. Given an `equality`, it is at a root of that."""
        level = self._level(unknown)
        polynomials = level.factors(signed + rooted)
        if equality is not None and level.table(equality).signs != [0]:
            for section in level.factors([equality]):
                level.delineate(section)
                for polynomial in polynomials if level.table(section).roots else []:
                    if polynomial is not section:
                        level.restrict(section, polynomial)
                for polynomial in rooted:
                    level.delineate(polynomial)
                    level.pair(section, polynomial)
        else:
            level.arrange(polynomials)
        return self._signs(level) if level.needs_no_cell else self.shadow(list(level.below), set())

    def with_solution(self, unknown: Term, polynomials: list[Polynomial]) -> list[Term] | None:
        """A cube on which `unknown` can give `polynomials` their signs at the point, if their
        degrees are so low that it need not be a cell."""
        level = self._level(unknown)
        level.around(level.factors(polynomials), self._point.values[unknown])
        return self._signs(level) if level.needs_no_cell else None

    def shadow(self, polynomials: list[Polynomial], hidden: set[Term]) -> list[Term]:
        """A cell on which `polynomials` keep their signs, projected along its last unknowns."""
        cube: list[Term] = []
        remaining = [polynomial for polynomial in polynomials if polynomial.unknowns]
        while remaining:
            ranks = {self._order[unknown]: unknown for p in remaining for unknown in p.unknowns}
            unknown = ranks[max(ranks)]
            level = self._level(unknown)
            passing = [each for each in remaining if each.degree(unknown) == 0]
            involved = level.factors([each for each in remaining if each.degree(unknown) > 0])
            if unknown in hidden:
                level.around(involved, self._point.values[unknown])
            else:
                cube += self._description(level, involved)
            remaining = [each for each in dict.fromkeys([*passing, *level.below]) if each.unknowns]
        return cube

    def _description(self, level: Level, polynomials: list[Polynomial]) -> list[Term]:
        """Literals that leave an interval of the level on which `polynomials` keep their signs."""
        unknown = level.unknown
        ends = level.around(polynomials, self._point.values[unknown])
        family = list(dict.fromkeys([end.polynomial for end in ends]))
        if self._order[unknown] >= self._visible and not self._is_interval(level, family):
            return [
                self._sign(end.polynomial)
                if self._is_interval(level, [end.polynomial])
                else root_bound(self._ring.table, end.polynomial, unknown, end.index, end.side)
                for end in ends
            ]
        derived = 0
        while not self._is_interval(level, family):
            if family[derived].degree(unknown) > 1:
                family.append(self._ring.derivative(family[derived], unknown))
            derived += 1
        level.arrange(family)
        return [self._sign(each) for each in family]

    def _is_interval(self, level: Level, family: list[Polynomial]) -> bool:
        """Whether their signs at the point leave just one interval of the level."""
        region = EVERYTHING
        for polynomial in family:
            sign, table = self._point.sign(polynomial), level.table(polynomial)
            oriented = SignTable(table.roots, [each * (sign or 1) for each in table.signs])
            region = intersection(region, where(oriented, GT if sign else EQ))
        return len(region) == 1

    def _level(self, unknown: Term) -> Level:
        return Level(self._ring, self._point, self._order, unknown)

    def _signs(self, level: Level) -> list[Term]:
        return [self._sign(each) for p in level.conditions() for each in self._deciding_factors(p)]

    def _deciding_factors(self, polynomial: Polynomial) -> list[Polynomial]:
        factors = self._ring.irreducibles(polynomial)
        return [each for each in factors if self._point.sign(each) == 0][:1] or factors

    def _sign(self, polynomial: Polynomial) -> Term:
        sign = self._point.sign(polynomial)
        return constraint(self._ring.table, polynomial.row.scaled(sign or 1), GT if sign else EQ)
