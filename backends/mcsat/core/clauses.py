"""The clause database: two watched literals, unit propagation, and deletion."""

from __future__ import annotations

from mcsat.core.arena import CURSOR, DELETED, FIRST, GLUE, PERMANENT, SIZE, WRAP, Arena
from mcsat.core.trail import DECIDED, Literal, Slot, Trail
from mcsat.core.watches import BINARY, BLOCKER, CAPACITY, COUNT, PLACE_SHIFT, START, STRIDE, Watches
from mcsat.hints import Final, append, final, i32, i64, vec
from mcsat.work.budget import Budget

NO_CONFLICT: Final = -1
_KEPT_GLUE: Final = 2  # Clauses of at most this glue are never deleted (Audemard and Simon).
_SECOND_GLUE: Final = 6  # Clauses of at most this glue are deleted only if they have been idle.
_POLL_MASK: Final = 1023  # One call can take long, so it polls the limits every 1024 entries.


@final
class Clauses:
    def __init__(self, trail: Trail, budget: Budget) -> None:
        self.arena = Arena()
        self.propagated: i64 = 0  # The entries of the trail before this one have been propagated.
        self._trail = trail
        self._budget = budget
        self._watches = Watches()
        self._seen = vec[bool]()  # Each code has a flag, which is false outside `simplified`.

    def attach(self, codes: vec[i64], glue: i64) -> i64:
        """Store a clause of two or more literals, and watch the first two. Return its place."""
        place = self.arena.add(codes, glue)
        self._watches.cover(len(self._trail.values))
        self._watch(place)
        return place

    def simplified(self, clause: list[Literal]) -> tuple[vec[i64], bool]:
        """`clause` without repeats and literals false at level 0, and whether it is always true."""
        trail, codes, satisfied = self._trail, vec[i64](), False
        while len(self._seen) < len(trail.values):
            self._seen = append(self._seen, False)
        for literal in clause:
            code = literal.code
            is_fixed = trail.levels[code >> 1] == 0
            if self._seen[code ^ 1] or (is_fixed and trail.values[code] > 0):
                satisfied = True
            elif not self._seen[code] and not is_fixed:
                self._seen[code] = True
                codes = append(codes, code)
        for code in codes:
            self._seen[code] = False
        return codes, satisfied

    def literals(self, place: i64) -> list[Literal]:
        arena, literals = self.arena, self._trail.literals
        return [literals[arena.code(cell)] for cell in range(place + FIRST, arena.after(place))]

    def propagate(self) -> i64:
        """Propagate to a fixed point, or return the place of a clause that is false."""
        trail, watches = self._trail, self._watches
        watches.cover(len(trail.values))
        while self.propagated < trail.size:
            falsified = trail.codes[self.propagated] ^ 1
            self.propagated += 1
            if self.propagated & _POLL_MASK == 0:
                self._budget.spend(_POLL_MASK)
            conflict = _visit(watches, trail, self.arena.words, falsified)
            if conflict != NO_CONFLICT:
                return conflict
        return NO_CONFLICT

    def reduce(self, now: i64, longest_idle: i64) -> int:
        """At level 0, delete the satisfied clauses and the less used half of the expendable ones.
        Return how many were deleted. `now` is the number of the last conflict."""
        arena, words, trail = self.arena, self.arena.words, self._trail
        for entry in range(trail.size):
            trail.reasons[trail.codes[entry] >> 1] = DECIDED  # The places are about to change.
        places = self._places()
        loose = [place for place in places if self._is_expendable(place, now, longest_idle)]
        ranks = sorted([(WRAP - arena.idle(p, now)) << PLACE_SHIFT | p for p in loose])
        for rank in ranks[: len(ranks) // 2]:
            words[(rank & BLOCKER) + GLUE] = DELETED
        for place in places:
            if self._is_satisfied(place):
                words[place + GLUE] = DELETED
        arena.compact()
        self._watches.clear()
        survivors = self._places()
        for place in survivors:
            self._watch(place)
        return len(places) - len(survivors)

    def unmentioned(self, slots: set[Slot]) -> set[Slot]:
        """The derived slots among `slots` that no clause mentions."""
        words, remaining = self.arena.words, set(slots)
        for place in self._places() if slots else []:
            if words[place + GLUE] != PERMANENT:
                for cell in range(place + FIRST, self.arena.after(place)):
                    remaining.discard(self._trail.slots[self.arena.code(cell) >> 1])
        return remaining

    def _places(self) -> list[int]:
        places: list[int] = []
        place: i64 = 0
        while place < self.arena.end:
            places.append(place)
            place = self.arena.after(place)
        self._budget.spend(len(places) >> 4)
        return places

    def _is_expendable(self, place: i64, now: i64, longest_idle: i64) -> bool:
        """Learnt clauses come in three tiers by their glue (Oh, SAT 2015)."""
        glue, idle = self.arena.words[place + GLUE], self.arena.idle(place, now)
        return glue > _SECOND_GLUE or (glue > _KEPT_GLUE and idle > longest_idle)

    def _is_satisfied(self, place: i64) -> bool:
        for cell in range(place + FIRST, self.arena.after(place)):
            if self._trail.values[self.arena.code(cell)] > 0:
                return True
        return False

    def _watch(self, place: i64) -> None:
        words = self.arena.words
        first, second = i64(words[place + FIRST]), i64(words[place + FIRST + 1])
        watch = place << PLACE_SHIFT
        if words[place + SIZE] == 2:
            watch |= BINARY
        self._watches.add(first, watch | second)
        self._watches.add(second, watch | first)


def _visit(watches: Watches, trail: Trail, words: vec[i32], falsified: i64) -> i64:
    """Visit the clauses that watch a literal which has become false. Return one that is false.

    Most of a hard search is spent here, so the loop makes no call in its common cases.
    """
    values, pool, lists = trail.values, watches.pool, watches.lists
    start = lists[falsified * STRIDE + START]
    read, kept, end = start, start, start + lists[falsified * STRIDE + COUNT]
    conflict: i64 = NO_CONFLICT
    while read < end:
        watch = pool[read]
        pool[kept] = watch
        read += 1
        kept += 1
        other = watch & BLOCKER
        if values[other] > 0:
            continue
        place = watch >> PLACE_SHIFT
        if not watch & BINARY:
            first = place + FIRST
            other = i64(words[first] ^ words[first + 1]) ^ falsified
            watch = pool[kept - 1] = place << PLACE_SHIFT | other
            if values[other] > 0:
                continue
            # The search for a new watch is circular, from where the last one ended, so that a
            # long clause is not read again and again (Gent).
            cell = origin = first + i64(words[place + CURSOR])
            after = first + i64(words[place + SIZE])
            code = i64(words[cell])
            while values[code] < 0:
                cell += 1
                if cell == after:
                    cell = first + 2
                if cell == origin:
                    break
                code = i64(words[cell])
            else:
                words[place + CURSOR] = i32(cell - first)
                words[first], words[first + 1], words[cell] = i32(other), i32(code), i32(falsified)
                kept -= 1
                head = code * STRIDE
                count = lists[head + COUNT]
                if count == lists[head + CAPACITY]:
                    pool = watches.enlarge(head)
                pool[lists[head + START] + count] = watch
                lists[head + COUNT] = count + 1
                continue
        if values[other] < 0:
            conflict = place
            break
        trail.assign(other, place)
    for cell in range(read, end):
        pool[kept] = pool[cell]
        kept += 1
    lists[falsified * STRIDE + COUNT] = kept - start
    return conflict
