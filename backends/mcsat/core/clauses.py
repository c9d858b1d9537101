"""The clause database: two watched literals, unit propagation, and deletion."""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.core.arena import CURSOR, DELETED, FIRST, GLUE, PERMANENT, SIZE, USED, Arena
from mcsat.core.trail import DECIDED, Literal, Slot, Trail
from mcsat.core.watches import BINARY, BLOCKER, PLACE_SHIFT, Watches
from mcsat.hints import Final, append, final, i64, vec

NO_CONFLICT: Final = -1
_KEPT_GLUE: Final = 2  # clauses over so few levels are never deleted (Audemard and Simon)
_POLL_MASK: Final = 1023  # limits are polled once in so many entries: one call can take long


@final
class Clauses:
    def __init__(self, trail: Trail, budget: Budget) -> None:
        self.arena = Arena()
        self.learnt_count = 0
        self.propagated: i64 = 0  # the entries of the trail before this one have been propagated
        self._trail = trail
        self._budget = budget
        self._watches = Watches()
        self._seen = vec[bool]()  # by code; all false between calls of `simplified`

    def attach(self, codes: vec[i64], glue: i64) -> i64:
        """Store a clause of two or more literals, and watch the first two. Return its place."""
        place = self.arena.add(codes, glue)
        self._watches.cover(len(self._trail.values))
        self._watch(place)
        if glue != PERMANENT:
            self.learnt_count += 1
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
        return [literals[arena.words[cell]] for cell in range(place + FIRST, arena.after(place))]

    def propagate(self) -> i64:
        """Propagate to a fixed point, or return the place of a clause that is false."""
        trail, watches = self._trail, self._watches
        watches.cover(len(trail.values))
        values, words = trail.values, self.arena.words
        conflict: i64 = NO_CONFLICT
        while self.propagated < trail.size and conflict == NO_CONFLICT:
            falsified = trail.codes[self.propagated] ^ 1
            self.propagated += 1
            if self.propagated & _POLL_MASK == 0:
                self._budget.spend(_POLL_MASK)
            start = watches.starts[falsified]
            read, kept, end = start, start, start + watches.counts[falsified]
            while read < end:
                watch = watches.pool[read]
                read += 1
                other = watch & BLOCKER
                if values[other] <= 0 and conflict == NO_CONFLICT:
                    place = watch >> PLACE_SHIFT
                    if not watch & BINARY:
                        other = words[place + FIRST] ^ words[place + FIRST + 1] ^ falsified
                        watch = place << PLACE_SHIFT | other
                        if values[other] <= 0 and (cell := _unfalsified(words, values, place)):
                            words[place + FIRST] = other
                            words[place + FIRST + 1] = words[cell]
                            watches.add(words[cell], watch)
                            words[cell] = falsified
                            continue
                    if values[other] == 0:
                        trail.assign(other, place)
                    elif values[other] < 0:
                        conflict = place
                watches.pool[kept] = watch
                kept += 1
            watches.counts[falsified] = kept - start
        return conflict

    def reduce(self) -> int:
        """At level 0, delete the satisfied clauses and the less used half of the learnt ones.
        Return how many clauses that makes."""
        arena, words, trail = self.arena, self.arena.words, self._trail
        for entry in range(trail.size):
            trail.reasons[trail.codes[entry] >> 1] = DECIDED  # places are about to change
        places = self._places()
        loose = [p for p in places if words[p + GLUE] > _KEPT_GLUE]
        ranks = sorted([words[p + USED] << PLACE_SHIFT | p for p in loose])
        for rank in ranks[: len(ranks) // 2]:
            words[(rank & BLOCKER) + GLUE] = DELETED
        for place in places:
            if self._is_satisfied(place):
                words[place + GLUE] = DELETED
        arena.compact()
        self._watches.clear()
        self.learnt_count = 0
        survivors = self._places()
        for place in survivors:
            self._watch(place)
            self.learnt_count += words[place + GLUE] != PERMANENT
        return len(places) - len(survivors)

    def unmentioned(self, slots: set[Slot]) -> set[Slot]:
        """Those of these derived slots that no clause has."""
        words, remaining = self.arena.words, set(slots)
        for place in self._places() if slots else []:
            if words[place + GLUE] != PERMANENT:
                for cell in range(place + FIRST, self.arena.after(place)):
                    remaining.discard(self._trail.slots[words[cell] >> 1])
        return remaining

    def _places(self) -> list[int]:
        places: list[int] = []
        place: i64 = 0
        while place < self.arena.end:
            places.append(place)
            place = self.arena.after(place)
        self._budget.spend(len(places) >> 4)
        return places

    def _is_satisfied(self, place: i64) -> bool:
        for cell in range(place + FIRST, self.arena.after(place)):
            if self._trail.values[self.arena.words[cell]] > 0:
                return True
        return False

    def _watch(self, place: i64) -> None:
        words = self.arena.words
        first, second = words[place + FIRST], words[place + FIRST + 1]
        watch = place << PLACE_SHIFT
        if words[place + SIZE] == 2:
            watch |= BINARY
        self._watches.add(first, watch | second)
        self._watches.add(second, watch | first)


def _unfalsified(words: vec[i64], values: vec[i64], place: i64) -> i64:
    """The cell of an unwatched literal that is not false, or else 0. The search is circular, from
    where the last one ended, so that a long clause is not read again and again (Gent)."""
    first = place + FIRST
    cursor = first + words[place + CURSOR]
    for cell in range(cursor, first + words[place + SIZE]):
        if values[words[cell]] >= 0:
            words[place + CURSOR] = cell - first
            return cell
    for cell in range(first + 2, cursor):
        if values[words[cell]] >= 0:
            words[place + CURSOR] = cell - first
            return cell
    return 0
