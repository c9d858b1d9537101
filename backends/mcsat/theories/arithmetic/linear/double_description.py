"""The facets of a growing cone, by the double description method (Motzkin; Fukuda and Prodon)."""

from __future__ import annotations

from mcsat.hints import Iterator, final
from mcsat.terms.integers import gcd, product

Vector = list[int]


@final
class Facet:
    def __init__(self, normal: Vector, incident: int) -> None:
        self.normal = normal  # It points inward.
        self.incident = incident  # It has a bit for each generator that lies on the facet.
        self.height = 0  # This is the normal's inner product with the generator being added.
        self.confirmed = False  # The caller sets this if no generator will lie beyond the facet.


@final
class Cone:
    """The vectors that are orthogonal to all `equations` and on the inner side of all `facets`.

    It starts as the origin alone. Neither list has a redundant member.
    """

    def __init__(self, size: int) -> None:
        self.equations = [[int(i == j) for j in range(size)] for i in range(size)]
        self.facets: list[Facet] = []
        self._dimension = 0
        self._next_bit = 1

    def add(self, generator: Vector) -> Iterator[int]:
        """Take in a ray. Yields the work done, as it goes."""
        bit = self._next_bit
        self._next_bit <<= 1
        for facet in self.facets:
            facet.height = inner(facet.normal, generator)
            if facet.height == 0:
                facet.incident |= bit
        yield len(self.facets) * len(generator)
        for index in range(len(self.equations)):
            if inner(self.equations[index], generator) != 0:
                self._raise_pyramid(self.equations.pop(index), generator, bit)
                return
        facets = [facet for facet in self.facets if facet.height >= 0]
        for visible in [facet for facet in self.facets if facet.height < 0]:
            yield self._wrap_ridges(visible, bit, facets)
        self.facets = facets

    def _raise_pyramid(self, base: Vector, apex: Vector, bit: int) -> None:
        """Gain a dimension: the equation `base`, which `apex` violates, becomes a facet."""
        if inner(base, apex) < 0:
            base = opposite(base)
        height = inner(base, apex)
        self.equations = [_mix(height, each, -inner(each, apex), base) for each in self.equations]
        for facet in self.facets:
            if facet.height != 0:
                facet.normal = _mix(height, facet.normal, -facet.height, base)
                facet.incident |= bit
                facet.confirmed = False
        self.facets.append(Facet(base, bit - 1))
        self._dimension += 1

    def _wrap_ridges(self, visible: Facet, bit: int, result: list[Facet]) -> int:
        """Join the new generator to each ridge between `visible` and a facet that stays.

        Two facets meet in a ridge if no third has all the generators that they share.
        """
        near: list[Facet] = []
        shares: list[int] = []
        for facet in self.facets:
            shared = facet.incident & visible.incident
            if facet is not visible and shared.bit_count() >= self._dimension - 2:
                near.append(facet)
                shares.append(shared)
        work = len(self.facets)
        for index in range(len(near)):
            facet, shared = near[index], shares[index]
            if facet.height <= 0:
                continue
            for third in range(len(near)):
                work += 1
                if third != index and shares[third] & shared == shared:
                    break
            else:
                normal = _mix(facet.height, visible.normal, -visible.height, facet.normal)
                result.append(Facet(normal, shared | bit))
        return work


def inner(left: Vector, right: Vector) -> int:
    total = 0
    for index in range(len(left)):
        total += product(left[index], right[index])
    return total


def opposite(vector: Vector) -> Vector:
    return [-entry for entry in vector]


def primitive(vector: Vector) -> Vector:
    divisor = 0
    for entry in vector:
        divisor = gcd(entry, divisor)
        if divisor == 1:
            break
    return vector if divisor <= 1 else [entry // divisor for entry in vector]


def _mix(a: int, left: Vector, b: int, right: Vector) -> Vector:
    return primitive([product(a, left[i]) + product(b, right[i]) for i in range(len(left))])
