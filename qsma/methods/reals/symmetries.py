"""Fixing bound variables "without loss of generality" (Iwane and Anai, 2017).

If a group moves the bound variables and keeps the sign of every polynomial, then one point of each
orbit is enough. A group is found by its vector field, whose coefficients solve linear equations.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import combinations

from qsma.methods.reals.formulas import POSITIVE, ZERO, Block, Formula, Formulas
from qsma.methods.reals.polynomials import members
from qsma.methods.reals.virtual_terms import at_value

_Row = dict[Hashable, Fraction]


class _Solutions:
    """The solutions of homogeneous linear equations: some unknowns as sums of the others."""

    def __init__(self, f: Formulas, rows: Iterable[_Row], given: _Solutions | None = None) -> None:
        self._solved: dict[Hashable, _Row] = dict(given._solved) if given else {}
        self._budget = f.budget
        for row in sorted(rows, key=len):
            if row := self._reduced(row):
                unknown, weight = row.popitem()
                self._solved[unknown] = {other: -each / weight for other, each in row.items()}

    def can_be_nonzero(self, unknown: Hashable) -> bool:
        return bool(self._reduced({unknown: Fraction(1)}))

    def _reduced(self, row: _Row) -> _Row:
        row = dict(row)
        while solved := [each for each in row if each in self._solved]:
            for unknown in solved:
                weight = row.pop(unknown)
                self._budget.spend(2 + 4 * len(self._solved[unknown]))
                for other, each in self._solved[unknown].items():
                    row[other] = row.get(other, 0) + weight * each
        return {unknown: weight for unknown, weight in row.items() if weight}


def without_symmetry(f: Formulas, variables: int, body: Formula) -> Formula:
    """A body with fewer of `variables` that has a solution just if `body` has, or else `body`."""
    for reduce in (_translated, _rotated, _scaled):
        factors = f.factors_in(body)
        order = members(variables & body.free)
        order.sort(key=lambda x: -sum(each.degrees[x] for each in factors))
        result = reduce(f, order, body)
        if result is not body:
            return result
    return body


def _derivative(
    f: Formulas, body: Formula, fields: list[tuple[Hashable, int, int, int]]
) -> _Solutions:
    """The vector fields along which every polynomial is constant. Each of `fields` is a summand:
    its unknown weight, a sign, the variable that it moves, and that for the speed or else -1."""
    by_variable: dict[int, list[tuple[Hashable, int, int]]] = {}
    for unknown, sign, x, speed in fields:
        by_variable.setdefault(x, []).append((unknown, sign, speed))
    rows: dict[object, _Row] = {}
    for factor in f.factors_in(body):
        for powers, coefficient in factor.terms.items():
            for x in [x for x, power in enumerate(powers) if power and x in by_variable]:
                f.budget.spend(6 * len(by_variable[x]))
                for unknown, sign, speed in by_variable[x]:
                    moved = [*powers, 0]  # A speed of -1 counts in the last place.
                    moved[x] -= 1
                    moved[speed] += 1
                    row = rows.setdefault((factor, *moved), {})
                    row[unknown] = row.get(unknown, 0) + Fraction(sign * coefficient * powers[x])
    return _Solutions(f, rows.values())


def _translated(f: Formulas, order: list[int], body: Formula) -> Formula:
    fields = _derivative(f, body, [(x, 1, x, -1) for x in order + members(body.bound)])
    return next((at_value(f, body, x, 0) for x in order if fields.can_be_nonzero(x)), body)


def _rotated(f: Formulas, order: list[int], body: Formula) -> Formula:
    """Turn a vector until it points along its first axis."""
    for x in order:
        result = body
        while (y := _partner(f, x, [y for y in order if result.free >> y & 1], result)) is not None:
            result = at_value(f, result, y, 0)
        if result is not body:
            return f.both(result, f.sign(ZERO | POSITIVE, f.variable(x)))
        if x == order[0] and not _rotations(f, order, body)[1]:
            break
    return body


def _rotations(
    f: Formulas, order: list[int], body: Formula
) -> tuple[_Solutions, list[tuple[int, int]]]:
    """The rotations that mix only variables of one block, and the pairs that any of them mixes."""
    blocks = [each.variables for each in f.subformulas(body) if isinstance(each, Block)]
    pairs = [
        (x, y)
        for x, y in combinations(sorted(order + members(body.bound)), 2)
        if all(each >> x & 1 == each >> y & 1 for each in blocks)
    ]
    summands: list[tuple[Hashable, int, int, int]] = [((x, y), 1, x, y) for x, y in pairs]
    fields = _derivative(f, body, summands + [((x, y), -1, y, x) for x, y in pairs])
    return fields, [each for each in pairs if fields.can_be_nonzero(each)]


def _partner(f: Formulas, x: int, order: list[int], body: Formula) -> int | None:
    """A variable y such that some rotation turns the plane of x and y within itself."""
    fields, pairs = _rotations(f, order, body)
    for pair in [each for each in pairs if x in each]:
        others = [each for each in pairs if each != pair and not set(pair).isdisjoint(each)]
        if _Solutions(f, [{each: Fraction(1)} for each in others], fields).can_be_nonzero(pair):
            return sum(pair) - x
    return None


def _scaled(f: Formulas, order: list[int], body: Formula) -> Formula:
    """If all polynomials are homogeneous for some weights, a variable with weight is -1, 0 or 1."""
    moved, rows = order + members(body.bound), list[_Row]()
    for factor in f.factors_in(body):
        first, *others = factor.terms
        f.budget.spend(len(others) * len(moved))
        rows += [{x: Fraction(p[x] - first[x]) for x in moved if p[x] != first[x]} for p in others]
    weights = _Solutions(f, rows)
    for x in order:
        if weights.can_be_nonzero(x):
            return f.either(*[at_value(f, body, x, value) for value in (1, -1, 0)])
    return body
