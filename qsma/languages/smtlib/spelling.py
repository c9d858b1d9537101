"""Suggestions for a name that is misspelt."""

from __future__ import annotations

from mcsat.hints import Final
from qsma.languages.smtlib.syntax import quote_symbol

_EFFORT: Final = 300_000  # Only so many cells of edit distances are filled, for a prompt error.
_SHORTEST_WORD: Final = 5  # Shorter names one letter apart are often different functions.
# Each key is what other languages call our name.
_SYNONYMS: Final = {
    "!=": "distinct",
    "/=": "distinct",
    "<>": "distinct",
    "=<": "<=",
    "==": "=",
    "<=>": "=",
    "<->": "=",
    "==>": "=>",
    "->": "=>",
    "&&": "and",
    "boolean": "Bool",
    "integer": "Int",
    "bvlshl": "bvshl",
}


def suggestion(name: str, declared: list[str], predefined: list[str]) -> str:
    """The "did you mean" that ends a message about an unknown name, or the empty string.

    Of the script's own names, the nearest will do. A predefined name that is merely near can be the
    opposite of what was meant, as `=` is of `!=`, so it must be plainly the same word.
    """
    synonym = _SYNONYMS.get(name.lower())
    same = [synonym] if synonym in predefined else [p for p in predefined if _is_same(name, p)]
    nearest = _nearest(name, declared) if any(c.isalnum() for c in name) else ""
    best = same[0] if len(same) == 1 else quote_symbol(nearest) if nearest else ""
    return f"; did you mean {best}?" if best else ""


def _is_same(typed: str, word: str) -> bool:
    """Whether they differ only in case, in hyphens and underscores, or by one typo."""
    if abs(len(typed) - len(word)) > 3:
        return False
    a, b = (text.lower().replace("-", "").replace("_", "") for text in (typed, word))
    if not b[:1].isalpha():
        return False
    ours, theirs = _differing_parts(a, b)
    if len(ours) <= 2 and ours == theirs[::-1]:
        return True
    # A first letter may negate (nand), and bit-vector functions are often one letter apart.
    is_distinctive = len(b) >= _SHORTEST_WORD and a[:1] == b[:1] and not b.startswith("bv")
    return is_distinctive and max(len(ours), len(theirs)) == 1


def _nearest(name: str, known: list[str]) -> str:
    """The name at the least edit distance, or "" if that is more than half of `name`."""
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
    return best


def _differing_parts(a: str, b: str) -> tuple[str, str]:
    start, end, shorter = 0, 0, min(len(a), len(b))
    while start < shorter and a[start] == b[start]:
        start += 1
    while start + end < shorter and a[-1 - end] == b[-1 - end]:
        end += 1
    return a[start : len(a) - end], b[start : len(b) - end]


def _distance(a: str, b: str) -> int:
    """The edit distance, in which a swap of two neighbours counts as one edit."""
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
