"""Writing a union of cubes briefly."""

from __future__ import annotations

from mcsat.terms.boolean import atom_of, conjunction, disjunction, negate
from mcsat.terms.term import Term, TermTable
from mcsat.work.caps import DEEPEST_RECURSION


def merge_neighbours(table: TermTable, cubes: list[list[Term]]) -> list[list[Term]]:
    """Join literals such as x >= 0 and x <= 0 in a cube, and x > 0 or x = 0 across two."""
    merged: list[list[Term]] = []
    waiting = [_joined(table, cube) for cube in cubes]
    while waiting:
        cube = waiting.pop()
        for other in merged:
            union = _union(table, cube, other)
            if union is not None:
                merged.remove(other)
                waiting.append(union)
                break
        else:
            merged.append(cube)
    return merged[::-1]


def _meet(table: TermTable, left: Term, right: Term) -> Term | None:
    return atom_of(left).meet(table, atom_of(left) is left, right)


def _joined(table: TermTable, cube: list[Term]) -> list[Term]:
    joined: list[Term] = []
    for literal in cube:
        table.budget.spend(len(joined))
        for index, other in enumerate(joined):
            both = _meet(table, literal, other)
            if both is not None:
                joined[index] = both
                break
        else:
            joined.append(literal)
    return joined


def _union(table: TermTable, left: list[Term], right: list[Term]) -> list[Term] | None:
    """The union as one cube, if the two differ in one literal each and those can be joined."""
    table.budget.spend(len(left))
    own = [literal for literal in left if literal not in right]
    if len(left) != len(right) or len(own) != 1:
        return None
    other = next(literal for literal in right if literal not in left)
    neither = _meet(table, negate(own[0]), negate(other))
    if neither is None:
        return None
    return [negate(neither) if literal is own[0] else literal for literal in left]


def factored(table: TermTable, cubes: list[list[Term]], depth: int = 0) -> Term:
    """The union, with the most frequent literal taken out of its cubes, again and again."""
    cases: list[Term] = []
    while len(cubes) > 1 and depth < DEEPEST_RECURSION:
        counts: dict[Term, int] = {}
        for cube in cubes:
            table.budget.spend(len(cube))
            for literal in cube:
                counts[literal] = counts.get(literal, 0) + 1
        most = max(counts.values(), default=0)
        if most < 2:
            break
        factor = next(literal for literal, count in counts.items() if count == most)
        multiples = [cube for cube in cubes if factor in cube]
        quotient = [[each for each in cube if each is not factor] for cube in multiples]
        cases.append(conjunction(table, [factor, factored(table, quotient, depth + 1)]))
        cubes = [cube for cube in cubes if factor not in cube]
    return disjunction(table, cases + [conjunction(table, cube) for cube in cubes])
