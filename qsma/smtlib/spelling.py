"""Suggestions for a name that is misspelt."""

from __future__ import annotations

from mcsat.hints import Final
from qsma.smtlib.syntax import quote_symbol

_EFFORT: Final = 300_000  # cells of the tables of distances; an error must come at once


def suggestion(name: str, known: list[str], quoted: bool = True) -> str:
    """The end of a message: the nearest of `known`, or nothing if half of `name` would change."""
    best, bound, effort = "", len(name) // 2 + 1, 0
    typed = name.lower()
    for candidate in known:
        if abs(len(candidate) - len(name)) >= bound:
            continue
        ours, theirs = _differing_parts(typed, candidate.lower())
        cost = len(ours) * len(theirs)
        if effort + cost <= _EFFORT or cost <= 4:
            effort += cost
            distance = _distance(ours, theirs)
            if distance < bound:
                best, bound = candidate, distance
    return f"; did you mean {quote_symbol(best) if quoted else best}?" if best else ""


def _differing_parts(a: str, b: str) -> tuple[str, str]:
    start, end, shorter = 0, 0, min(len(a), len(b))
    while start < shorter and a[start] == b[start]:
        start += 1
    while start + end < shorter and a[-1 - end] == b[-1 - end]:
        end += 1
    return a[start : len(a) - end], b[start : len(b) - end]


def _distance(a: str, b: str) -> int:
    """How many characters must be added, dropped, changed, or swapped with a neighbour."""
    older: list[int] = []
    last = list(range(len(b) + 1))
    for i in range(len(a)):
        row = [i + 1]
        for j in range(len(b)):
            cost = min(last[j] + int(a[i] != b[j]), min(last[j + 1], row[j]) + 1)
            if i > 0 and j > 0 and a[i] == b[j - 1] and a[i - 1] == b[j]:
                cost = min(cost, older[j - 1] + 1)
            row.append(cost)
        older, last = last, row
    return last[-1]
