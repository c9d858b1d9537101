"""Feasible sets: unions of intervals with real algebraic ends."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.linear import holds
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Real, real_compare
from mcsat.theories.arithmetic.nonlinear.algebraic import rational_between
from mcsat.theories.arithmetic.nonlinear.point import SignTable


@final
class Cut:
    """A place just below (`side` -1) or above (1) a number; with no number, an infinity."""

    def __init__(self, value: Real | None, side: int) -> None:
        self.value = value
        self.side = side

    def is_below(self, other: Cut) -> bool:
        mine, theirs = self.value, other.value
        if mine is None:
            return self.side < 0 and (theirs is not None or other.side > 0)
        if theirs is None:
            return other.side > 0
        return (real_compare(mine, theirs) or self.side - other.side) < 0


Intervals = list[tuple[Cut, Cut]]  # ascending, with gaps between them
EVERYTHING: Final[Intervals] = [(Cut(None, -1), Cut(None, 1))]


def where(table: SignTable, relation: int) -> Intervals:
    """Where the polynomial stands in `relation` to zero."""
    inner = [Cut(root, side) for root in table.roots for side in (-1, 1)]
    cuts = [Cut(None, -1), *inner, Cut(None, 1)]
    result: Intervals = []
    for index in range(len(cuts) - 1):
        if holds(relation, 0 if index % 2 else table.signs[index // 2]):
            start = result.pop()[0] if result and result[-1][1] is cuts[index] else cuts[index]
            result.append((start, cuts[index + 1]))
    return result


def intersection(left: Intervals, right: Intervals) -> Intervals:
    result: Intervals = []
    i, j = 0, 0
    while i < len(left) and j < len(right):
        start = right[j][0] if left[i][0].is_below(right[j][0]) else left[i][0]
        if left[i][1].is_below(right[j][1]):
            end, i = left[i][1], i + 1
        else:
            end, j = right[j][1], j + 1
        if start.is_below(end):
            result.append((start, end))
    return result


def choose(intervals: Intervals, last: Real) -> Real:
    """The last value if it is still inside; else a simple inner point; else a rational end."""
    best: Rational | None = None
    points: list[Real] = []
    for start, end in intervals:
        low, high = start.value, end.value
        if low is not None and high is not None and real_compare(low, high) == 0:
            points.append(low)
            continue
        is_inside = start.is_below(Cut(last, -1)) and Cut(last, 1).is_below(end)
        if is_inside and isinstance(last, Rational):
            return last
        inner = rational_between(low, high)
        if best is None or _size(inner) < _size(best):
            best = inner
    return best or next((each for each in points if isinstance(each, Rational)), points[0])


def _size(value: Rational) -> int:
    return abs(value.numerator) + value.denominator
