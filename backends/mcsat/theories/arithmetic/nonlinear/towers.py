"""The number field that the irrational coordinates of a point generate.

Most coordinates are found as roots of a polynomial over earlier ones. That relation has a far lower
degree than the minimal polynomial, so it gives smaller norms and a better bound on the field.
"""

from __future__ import annotations

from typing import Any

from mcsat.hints import final
from mcsat.terms.reals import Irrational
from mcsat.theories.arithmetic.nonlinear.resultants import (
    Coefficients,
    dense,
    flint_polynomial,
    resultant,
)
from mcsat.work.budget import Budget


@final
class Tower:
    """Numbers, each with a polynomial over the earlier ones of which it is a root."""

    def __init__(self, numbers: list[Irrational], uses_origins: bool) -> None:
        self.numbers = sorted(numbers, key=_generation)
        self.degree = 1  # The degree of the field is at most this.
        self._relations: list[tuple[Coefficients, list[Irrational]]] = []  # Each has its unknowns.
        for place, number in enumerate(self.numbers):
            relation: Coefficients = {(i,): c for i, c in enumerate(number.polynomial()) if c != 0}
            unknowns = [number]
            origin = number.origin if uses_origins else None
            is_usable = origin is not None and set(origin.parents) <= set(self.numbers[:place])
            if origin is not None and is_usable and _degree(origin.relation) < _degree(relation):
                relation, unknowns = origin.relation, [*origin.parents, number]
            self.degree *= _degree(relation)
            self._relations.append((relation, unknowns))

    def eliminated(
        self, budget: Budget, terms: Coefficients, numbers: list[Irrational], others: int
    ) -> Any:
        """A polynomial that vanishes where `terms` does. The first unknowns of `terms` stand for
        `numbers`. The result has only the `others` that follow, as its last unknowns."""
        count = len(self.numbers) + others
        result = self._placed(terms, numbers, count)
        for place in range(len(self.numbers) - 1, -1, -1):
            if result.degrees()[place] > 0:
                relation, unknowns = self._relations[place]
                result = resultant(budget, result, self._placed(relation, unknowns, count), place)
        return result

    def _placed(self, terms: Coefficients, numbers: list[Irrational], count: int) -> Any:
        places = [self.numbers.index(each) for each in numbers]
        places += range(len(self.numbers), count)
        moved: Coefficients = {}
        for powers, coefficient in terms.items():
            key = [0] * count
            for index, power in enumerate(powers):
                key[places[index]] = power
            moved[tuple(key)] = coefficient
        return flint_polynomial(moved, count)


def tower_of(numbers: list[Irrational]) -> Tower:
    """The smaller of two towers: that of these distinct numbers, or that with their ancestors."""
    family = list(numbers)
    for number in family:
        if number.origin is not None:
            family += [each for each in number.origin.parents if each not in family]
    own = Tower(numbers, True)
    whole = Tower(family, True) if len(family) > len(numbers) else own
    return whole if whole.degree < own.degree else own


def norm(budget: Budget, terms: Coefficients, numbers: list[Irrational]) -> list[int]:
    """A nonzero integer polynomial whose roots include those of `terms` in its last unknown. The
    other unknowns stand for `numbers`. If `terms` vanishes altogether there, it is any one."""
    tower = tower_of(numbers)
    coefficients = dense(tower.eliminated(budget, terms, numbers, 1), len(tower.numbers))
    if coefficients:
        return coefficients
    # It vanishes altogether at some conjugates. Each gives `z - terms` a factor z, to divide out.
    shifted: Coefficients = {(*powers, 0): -c for powers, c in terms.items()}
    shifted[(*[0] * (len(numbers) + 1), 1)] = 1
    product = Tower(numbers, False).eliminated(budget, shifted, numbers, 2)
    lowest = min([int(powers[-1]) for powers, _ in product.terms()])
    lowest_terms = {p: c for p, c in product.terms() if p[-1] == lowest}
    return dense(product.context().from_dict(lowest_terms), len(numbers))


def _degree(relation: Coefficients) -> int:
    return max([powers[-1] for powers in relation])


def _generation(number: Irrational) -> int:
    return 0 if number.origin is None else number.origin.generation
