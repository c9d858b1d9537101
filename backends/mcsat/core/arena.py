"""The arena: all clauses, one after another in one array. A clause is known by its place there."""

from __future__ import annotations

from mcsat.core.trail import Literal
from mcsat.hints import Final, append, final, i32, i64, vec

# These are the offsets of a clause's words from its place.
SIZE: Final = 0  # This word counts the literals.
GLUE: Final = 1  # This is the LBD of a learnt clause, or else `PERMANENT` or `DELETED`.
USED: Final = 2  # This is the number of the last conflict in which the clause took part.
CURSOR: Final = 3  # The last search for a new watch ended at this offset from `FIRST`.
FIRST: Final = 4  # The codes of the literals start here, and the first two are watched.

PERMANENT: Final = 0
DELETED: Final = -1
WRAP: Final = (1 << 31) - 1  # The numbers of conflicts wrap around, so that they fit a word.


@final
class Arena:
    def __init__(self) -> None:
        self.words = vec[i32]()  # Narrow words suit the cache. `add` may replace the array.
        self.end: i64 = 0  # The words from here on are free.

    def add(self, codes: vec[i64], glue: i64) -> i64:
        place = self._allocate(len(codes), glue)
        for offset in range(len(codes)):
            self.words[place + FIRST + offset] = i32(codes[offset])
        return place

    def add_scratch(self, literals: list[Literal]) -> i64:
        """Copy a lemma, so that it reads as any clause does. The caller then resets `end`."""
        place = self._allocate(len(literals), DELETED)
        cell = place + FIRST
        for literal in literals:
            self.words[cell] = i32(literal.code)
            cell += 1
        return place

    def after(self, place: i64) -> i64:
        """Where the literals of a clause end, and the next clause begins."""
        return place + FIRST + i64(self.words[place + SIZE])

    def code(self, cell: i64) -> i64:
        return i64(self.words[cell])

    def mark_used(self, place: i64, conflict: i64) -> None:
        self.words[place + USED] = i32(conflict & WRAP)

    def idle(self, place: i64, conflict: i64) -> i64:
        """For how many conflicts before this one the clause has not been used."""
        return (conflict - i64(self.words[place + USED])) & WRAP

    def compact(self) -> None:
        """Close the gaps of deleted clauses. This changes the places of the others."""
        words = self.words
        place: i64 = 0
        kept: i64 = 0
        while place < self.end:
            after = self.after(place)
            if words[place + GLUE] != DELETED:
                for cell in range(place, after):
                    words[kept] = words[cell]
                    kept += 1
            place = after
        self.end = kept

    def _allocate(self, size: i64, glue: i64) -> i64:
        place, words = self.end, self.words
        self.end += FIRST + size
        while len(words) < self.end:
            words = append(words, 0)
        self.words = words
        words[place + SIZE] = i32(size)
        words[place + GLUE] = i32(glue)
        words[place + USED] = 0
        words[place + CURSOR] = 2
        return place
