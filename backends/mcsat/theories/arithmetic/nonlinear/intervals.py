"""Feasible sets: unions of intervals with real algebraic ends."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.linear import EQ, GE, GT, NE, holds
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Real, real_compare, real_floor
from mcsat.theories.arithmetic.nonlinear.algebraic import bounds_of, rational_between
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


Intervals = list[tuple[Cut, Cut]]  # The intervals ascend, with gaps between them.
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


def beside(root: Real, side: int, is_wanted: bool) -> Intervals:
    """The values on this `side` of the root, with 0 for on it; or else all the others."""
    if side == 0:
        return where(SignTable([root], [-1, 1]), EQ if is_wanted else NE)
    rising = side if is_wanted else -side
    return where(SignTable([root], [-rising, rising]), GT if is_wanted else GE)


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


def has_integer(intervals: Intervals) -> bool:
    return any(_integer_near(start, end, 0) is not None for start, end in intervals)


def choose(intervals: Intervals, last: Real, is_whole: bool) -> Real:
    """The last value if it is still inside; else a simple inner point; else a rational end."""
    if is_whole:
        near = nearest(intervals, Rational(real_floor(last)), True)
        return near if near == last else nearest(intervals, ZERO, True)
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


def nearest(intervals: Intervals, target: Rational, is_whole: bool) -> Real:
    """A value as near to `target` as is simple."""
    candidates: list[Real] = []
    for start, end in intervals:
        if is_whole:
            integer = _integer_near(start, end, target.plus(Rational(1, 2)).floor())
            candidates += [] if integer is None else [Rational(integer)]
        elif Cut(target, -1).is_below(start):
            candidates.append(_just_inside(start, end, 1))
        elif end.is_below(Cut(target, 1)):
            candidates.append(_just_inside(end, start, -1))
        else:
            return target
    gaps = [bounds_of(each, 20)[0].minus(target) for each in candidates]
    sizes = [(abs(gap.numerator) << 20) // gap.denominator for gap in gaps]
    return candidates[sizes.index(min(sizes))]


def _just_inside(edge: Cut, other: Cut, inward: int) -> Real:
    """The end of an interval if it belongs to it and is rational or all there is; else a number
    close to that end."""
    value, far = edge.value, other.value
    assert value is not None
    is_point = far is not None and real_compare(value, far) == 0
    if is_point or (edge.side != inward and isinstance(value, Rational)):
        return value
    inner: Real = bounds_of(value, 20)[int(inward > 0)].plus(Rational(inward, 1000))
    if far is not None and real_compare(far, inner) != inward:
        inner = far
    return rational_between(value, inner) if inward > 0 else rational_between(inner, value)


def _integer_near(start: Cut, end: Cut, target: int) -> int | None:
    """The integer of an interval that is nearest to `target`, if it has any."""
    low, high = start.value, end.value
    least: int | None = None
    if low is not None:
        least = real_floor(low) + int(start.side > 0 or not _is_integer(low))
        target = max(target, least)
    if high is not None:
        target = min(target, real_floor(high) - int(end.side < 0 and _is_integer(high)))
    return None if least is not None and target < least else target


def _is_integer(value: Real) -> bool:
    return isinstance(value, Rational) and value.denominator == 1


def _size(value: Rational) -> int:
    return abs(value.numerator) + value.denominator
