"""One level of a cylindrical cell: the polynomials below it that keep its roots in place.

The projection is McCallum's, and only as far as the sample point needs it (Nalbach, Ábrahám,
Specht, Brown, Davenport and England, 2024). His theorems ask that a resultant keep its order of
vanishing, not just its sign. That order is fixed here by the signs of partial derivatives. So all
that is ever asked of a lower level is signs, and a polynomial may vanish altogether.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring


@final
class End:
    """A root that bounds a cell. The cell is on its `side`: above (1), below (-1), or on it (0)."""

    def __init__(self, polynomial: Polynomial, index: int, root: Real, side: int) -> None:
        self.polynomial = polynomial
        self.index = index  # The real roots of the polynomial are counted from 0.
        self.root = root
        self.side = side


@final
class Level:
    """Each guarantee holds on a connected cell around the point if `below` keeps its signs."""

    def __init__(self, ring: Ring, point: Point, order: dict[Term, int], unknown: Term) -> None:
        self.unknown = unknown
        self.below: dict[Polynomial, None] = {}
        # With low degrees, signs alone fix the arrangement, as in virtual substitution.
        self.needs_no_cell = True
        self._line_parabola_pairs: list[tuple[Polynomial, Polynomial]] = []
        self._ring = ring
        self._point = point
        self._order = order
        self._reducta: dict[Polynomial, list[Polynomial]] = {}

    def table(self, polynomial: Polynomial) -> SignTable:
        return self._point.table(polynomial, self.unknown)

    def factors(self, polynomials: list[Polynomial]) -> list[Polynomial]:
        """The irreducible factors that have the unknown. The others go below."""
        found = {factor: None for each in polynomials for factor in self._ring.irreducibles(each)}
        self.below.update({each: None for each in found if each.degree(self.unknown) == 0})
        return [each for each in found if each.degree(self.unknown) > 0]

    def delineate(self, polynomial: Polynomial) -> None:
        """Keep the number of its real roots constant."""
        ring, unknown, parts = self._ring, self.unknown, self._reductum(polynomial)
        for index, part in enumerate(parts):
            degree = part.degree(unknown)
            if degree > 2:
                self.needs_no_cell = False
                self._keep_order(ring.resultant(part, ring.derivative(part, unknown), unknown))
            elif degree == 2:
                self.below[ring.resultant(part, ring.derivative(part, unknown), unknown)] = None
            for other in parts[:index]:
                self._pair(part, other)

    def pair(self, left: Polynomial, right: Polynomial) -> None:
        """Keep their roots in order. At least one must be delineated."""
        for one in self._reductum(left):
            for other in self._reductum(right):
                self._pair(one, other)

    def arrange(self, polynomials: list[Polynomial]) -> None:
        """Keep the number and the order of all their real roots."""
        for index, polynomial in enumerate(polynomials):
            self.delineate(polynomial)
            for other in polynomials[:index]:
                if self.table(polynomial).roots and self.table(other).roots:
                    self.pair(polynomial, other)

    def restrict(self, section: Polynomial, other: Polynomial) -> None:
        """Keep the sign of an irreducible polynomial at the roots of `section`, which must be
        delineated. This is the projection under an equational constraint (McCallum, 1999)."""
        for part in self._reductum(section):
            if part.degree(self.unknown) == 1:
                self.below[self._ring.resultant(part, other, self.unknown)] = None
            elif other.degree(self.unknown) == 1:
                self.pair(part, other)
            else:
                self._pair(part, other)

    def around(self, polynomials: list[Polynomial], value: Real) -> list[End]:
        """Keep every sign on the section or sector of `value`. Return that cell's ends."""
        roots = [
            End(polynomial, index, root, real_compare(value, root))
            for polynomial in sorted(polynomials, key=self._size)
            for index, root in enumerate(self.table(polynomial).roots)
        ]
        for section in roots:
            if section.side == 0:
                self.delineate(section.polynomial)
                for polynomial in polynomials:
                    if polynomial is not section.polynomial:
                        self.restrict(section.polynomial, polynomial)
                return [section]
        for polynomial in polynomials:
            self.delineate(polynomial)
        ends: list[End] = []
        for side in (1, -1):
            beyond = [root for root in roots if root.side == side]
            if beyond:
                nearest = beyond[0]
                for root in beyond:
                    if real_compare(root.root, nearest.root) == side:
                        nearest = root
                for polynomial in dict.fromkeys([each.polynomial for each in beyond + ends]):
                    self.pair(nearest.polynomial, polynomial)
                ends.append(nearest)
        return ends

    def conditions(self) -> list[Polynomial]:
        """Polynomials whose signs suffice on any region, connected or not, if `needs_no_cell`."""
        ring, unknown = self._ring, self.unknown
        # The sign of the derivative at a linear root tells on which side of a parabola it is.
        slopes = [
            ring.resultant(line, ring.derivative(parabola, unknown), unknown)
            for line, parabola in self._line_parabola_pairs
        ]
        return [*self.below, *slopes]

    def _reductum(self, polynomial: Polynomial) -> list[Polynomial]:
        """The factors of `polynomial` less its vanishing leading terms, which are kept at zero."""
        parts = self._reducta.get(polynomial)
        if parts is None:
            ring, unknown = self._ring, self.unknown
            coefficients = ring.coefficients(polynomial, unknown)
            degree = len(coefficients) - 1
            self.below[coefficients[degree]] = None
            while degree > 0 and self._point.sign(coefficients[degree]) == 0:
                degree -= 1
                self.below[coefficients[degree]] = None
            reductum = polynomial
            if degree < len(coefficients) - 1:
                reductum = ring.truncated(polynomial, unknown, degree)
            parts = [each for each in ring.irreducibles(reductum) if each.degree(unknown) > 0]
            self._reducta[polynomial] = parts
        return parts

    def _pair(self, left: Polynomial, right: Polynomial) -> None:
        if left is right:
            return
        if left.degree(self.unknown) > right.degree(self.unknown):
            left, right = right, left
        resultant = self._ring.resultant(left, right, self.unknown)
        if left.degree(self.unknown) > 1:
            self.needs_no_cell = False
            self._keep_order(resultant)
            return
        self.below[resultant] = None
        if right.degree(self.unknown) == 2:
            self._line_parabola_pairs.append((left, right))

    def _keep_order(self, polynomial: Polynomial) -> None:
        """The order is k where all partial derivatives of lower order vanish, and one of order k
        does not. A factor in one unknown has only simple roots."""
        ring, point = self._ring, self._point
        self.below[polynomial] = None
        for factor in ring.irreducibles(polynomial):
            layer = [factor] if len(factor.unknowns) > 1 else []
            while layer:
                nonzero = [each for each in layer if point.sign(each) != 0]
                if nonzero:
                    self.below[min(nonzero, key=lambda each: len(each.unknowns) > 0)] = None
                    break
                self.below.update(dict.fromkeys(layer))
                derivatives = [
                    ring.derivative(each, unknown)
                    for each in layer
                    for unknown in sorted(each.unknowns, key=self._order.__getitem__, reverse=True)
                ]
                layer = list(dict.fromkeys(derivatives))

    def _size(self, polynomial: Polynomial) -> tuple[int, int]:
        return polynomial.degree(self.unknown), len(polynomial.powers)
