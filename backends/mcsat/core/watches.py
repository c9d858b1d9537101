"""For each literal, the clauses to visit when it becomes false. All lists share one array."""

from __future__ import annotations

from mcsat.hints import Final, append, final, i64, vec

# A watch is one number: the clause's place in the arena, a flag for a binary clause, and the code
# of a *blocker*. That is a literal of the clause, whose being true saves reading the clause.
PLACE_SHIFT: Final = 32
BINARY: Final = 1 << 31
BLOCKER: Final = BINARY - 1


# A literal has these cells of `Watches.lists`, from `code * STRIDE` on. They share a cache line.
START: Final = 0
COUNT: Final = 1
CAPACITY: Final = 2
STRIDE: Final = 3


@final
class Watches:
    """The list of a literal is `pool[start : start + count]`. A full one moves to the end."""

    def __init__(self) -> None:
        self.pool = vec[i64]()
        self.lists = vec[i64]()

    def cover(self, codes: i64) -> None:
        """Have a list for each code below this."""
        while len(self.lists) < codes * STRIDE:
            self.lists = append(self.lists, 0)

    def add(self, code: i64, watch: i64) -> None:
        head = code * STRIDE
        count = self.lists[head + COUNT]
        if count == self.lists[head + CAPACITY]:
            self.enlarge(head)
        self.pool[self.lists[head + START] + count] = watch
        self.lists[head + COUNT] = count + 1

    def clear(self) -> None:
        """Empty every list, and close the gaps that moves have left, which cost cache misses."""
        lists, start = self.lists, i64(0)
        for head in range(0, len(lists), STRIDE):
            count = lists[head + COUNT]
            lists[head + START], lists[head + COUNT] = start, 0
            lists[head + CAPACITY] = count + (count >> 1)
            start += lists[head + CAPACITY]
        self.pool = vec[i64]([0] * start)

    def enlarge(self, head: i64) -> vec[i64]:
        """Give one list more room; no other moves. Return the pool, which may be a new array."""
        pool, start, count = self.pool, self.lists[head + START], self.lists[head + COUNT]
        self.lists[head + START], self.lists[head + CAPACITY] = len(pool), 2 * count + 2
        for offset in range(count):
            pool = append(pool, pool[start + offset])
        for _ in range(count + 2):
            pool = append(pool, 0)
        self.pool = pool
        return pool
