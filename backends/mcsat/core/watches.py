"""For each literal, the clauses to visit when it becomes false. All lists share one array."""

from __future__ import annotations

from mcsat.hints import Final, append, final, i64, vec

# A watch is one number: the clause's place in the arena, a flag for a binary clause, and the code
# of a *blocker*. That is a literal of the clause, whose being true saves reading the clause.
PLACE_SHIFT: Final = 32
BINARY: Final = 1 << 31
BLOCKER: Final = BINARY - 1


@final
class Watches:
    """The list of a literal is `pool[start : start + count]`. A full one moves to the end."""

    def __init__(self) -> None:
        self.pool = vec[i64]()
        self.starts = vec[i64]()  # by code
        self.counts = vec[i64]()
        self.capacities = vec[i64]()

    def cover(self, codes: i64) -> None:
        """Have a list for each code below this."""
        while len(self.starts) < codes:
            self.starts = append(self.starts, 0)
            self.counts = append(self.counts, 0)
            self.capacities = append(self.capacities, 0)

    def add(self, code: i64, watch: i64) -> None:
        count = self.counts[code]
        if count == self.capacities[code]:
            self.enlarge(code)
        self.pool[self.starts[code] + count] = watch
        self.counts[code] = count + 1

    def clear(self) -> None:
        """Empty every list, and close the gaps that moves have left, which cost cache misses."""
        start: i64 = 0
        for code in range(len(self.counts)):
            count = self.counts[code]
            self.starts[code], self.counts[code] = start, 0
            self.capacities[code] = count + (count >> 1)
            start += self.capacities[code]
        self.pool = vec[i64]([0] * start)

    def enlarge(self, code: i64) -> vec[i64]:
        """Give one list more room; no other moves. Return the pool, which may be a new array."""
        pool, start, count = self.pool, self.starts[code], self.counts[code]
        self.starts[code] = len(pool)
        self.capacities[code] = 2 * count + 2
        for offset in range(count):
            pool = append(pool, pool[start + offset])
        for _ in range(count + 2):
            pool = append(pool, 0)
        self.pool = pool
        return pool
