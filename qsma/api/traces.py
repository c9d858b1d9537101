"""Sequences of states in which a long stretch is kept as its two ends."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from qsma.api.results import Model

# A run has its first state, its last, and how many it has. Its numbers change evenly.
Run = tuple[Model[Any], Model[Any], int]
_LONGEST_LIST = 100_000  # A trace with more states works each out when it is asked for.


def listed(runs: list[Run]) -> Sequence[Model[Any]]:
    trace = _Trace(runs)
    return trace if sum(count for _, _, count in runs) > _LONGEST_LIST else list(trace)


class _Trace(Sequence[Model[Any]]):
    def __init__(self, runs: list[Run]) -> None:
        self._runs = runs
        self._starts = [0, *accumulate(count for _, _, count in runs)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        place = range(self._starts[-1])[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        run = bisect_right(self._starts, place) - 1
        (first, last, count), offset = self._runs[run], place - self._starts[run]
        if offset == count - 1:
            return last
        pairs = zip(first.items(), last.values(), strict=True)
        part = Fraction(offset, count - 1)
        return first._with([(key, _between(a, b, part)) for (key, a), b in pairs])


def _between(first: Any, last: Any, part: Fraction) -> Any:
    return first if first == last else type(first)(first + (last - first) * part)
