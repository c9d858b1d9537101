"""A short formula that fits a partial truth table. A set of rows is a bit mask."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from mcsat.work.budget import Budget
from mcsat.work.caps import MOST_TRIED

_Label = TypeVar("_Label")


@dataclass(eq=False)
class Literal(Generic[_Label]):
    """In a row that is in neither set, it may be true or false."""

    label: _Label
    holds: int
    fails: int
    size: int  # Of literals that do equally well, the smallest is chosen.


@dataclass
class NormalForm(Generic[_Label]):
    cubes: list[list[_Label]]
    holds: bool  # The formula is the union of the cubes if this is set, and else its negation.


_Cube = tuple[Literal[_Label], ...]


def normal_form(
    budget: Budget, literals: list[Literal[_Label]], true: int, false: int
) -> NormalForm[_Label] | None:
    """Few cubes that cover the `true` rows and none of the `false`, or the other way round. The
    result is None if the literals do not tell them apart."""
    rows = true | false
    distinct: dict[tuple[int, int], Literal[_Label]] = {}
    for each in sorted(literals, key=lambda each: each.size):
        distinct.setdefault((each.holds & rows, each.fails & rows), each)
    usable = [each for (holds, fails), each in distinct.items() if holds and fails]
    covers = [
        (_improved(budget, usable, a, b), a == true) for a, b in ((true, false), (false, true))
    ]
    found = [(cubes, holds) for cubes, holds in covers if cubes is not None]
    if not found:
        return None
    cubes, holds = min(found, key=lambda each: _cost(each[0]))
    return NormalForm([[each.label for each in cube] for cube in cubes], holds)


def _cost(cubes: list[_Cube[_Label]]) -> tuple[int, int]:
    used = [each for cube in cubes for each in cube]
    return len(set(used)) * 2 + len(used), sum(each.size for each in used)


def _improved(
    budget: Budget, literals: list[Literal[_Label]], inside: int, outside: int
) -> list[_Cube[_Label]] | None:
    """A greedy cover, made again without each of its literals in turn for as long as that helps."""
    best = _cover(budget, literals, inside, outside)
    tried: set[Literal[_Label]] = set()
    while best and len(tried) < MOST_TRIED:
        used = dict.fromkeys(each for cube in best for each in cube)
        untried = [each for each in used if each not in tried]
        if not untried or len(used) == 1:
            break
        banned = max(untried, key=lambda each: each.size)
        tried.add(banned)
        for pool in (list(used), literals):
            other = _cover(budget, [each for each in pool if each is not banned], inside, outside)
            if other is not None and _cost(other) < _cost(best):
                best = other
    return best


def _cover(
    budget: Budget, literals: list[Literal[_Label]], inside: int, outside: int
) -> list[_Cube[_Label]] | None:
    primes: dict[_Cube[_Label], int] = {}  # Each has the rows inside that it covers.
    chosen: list[_Cube[_Label]] = []
    left = inside
    while left:
        for seed in {left & -left, 1 << left.bit_length() - 1}:
            cube = _prime(budget, literals, seed, left, outside)
            if cube is None:
                return None
            primes[cube] = _satisfying(cube, inside)
        chosen.append(max(primes, key=lambda c: (primes[c] & left).bit_count() / (1 + len(c))))
        left &= ~primes[chosen[-1]]
    for cube in sorted(chosen, key=lambda each: -len(each)):
        own = primes[cube]
        for other in chosen:
            own &= -1 if other is cube else ~primes[other]
        if not own:
            chosen.remove(cube)
    return chosen


def _prime(
    budget: Budget, literals: list[Literal[_Label]], seed: int, wanted: int, outside: int
) -> _Cube[_Label] | None:
    """A cube that holds in the row `seed` and in none `outside`, with no literal to spare. Each
    literal in turn excludes many rows outside, and keeps many that are `wanted`."""
    usable, cube, admitted = [each for each in literals if each.holds & seed], [], outside
    while admitted:
        budget.spend(len(usable) * (1 + outside.bit_length() // 1000))
        usable = [each for each in usable if each.fails & admitted]
        if not usable:
            return None
        scores = [
            (each.fails & admitted).bit_count() * (each.holds & wanted).bit_count() ** 2
            for each in usable
        ]
        cube.append(usable[scores.index(max(scores))])
        admitted, wanted = admitted & ~cube[-1].fails, wanted & cube[-1].holds
    for literal in sorted(cube, key=lambda each: -each.size):
        admitted = outside
        for other in cube:
            admitted &= -1 if other is literal else ~other.fails
        if not admitted:
            cube.remove(literal)
    return tuple(sorted(cube, key=lambda each: each.size))


def _satisfying(cube: _Cube[_Label], rows: int) -> int:
    for literal in cube:
        rows &= literal.holds
    return rows
