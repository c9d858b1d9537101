"""Conflict analysis: Boolean resolution, back along the trail."""

from __future__ import annotations

from mcsat.core.activity import ActivityHeap
from mcsat.core.arena import FIRST, SIZE, USED, WRAP, Arena
from mcsat.core.trail import DECIDED, EVALUATED, LEMMA, Literal, Trail
from mcsat.hints import Final, append, final, i16, i32, i64, vec

# These are the marks on slots.
_IMPLIED: Final = 1  # The literal is in the clause, was resolved out of it, or follows from it.
_NOT_IMPLIED: Final = 2
_NOWHERE: Final = 1 << 40  # This is later than any place on the trail.


@final
class Analysis:
    """An analysis copies the lemmas that it reads to the end of the arena, and then drops them."""

    def __init__(self, trail: Trail, arena: Arena, heap: ActivityHeap) -> None:
        self.count: i64 = 0  # This counts the conflicts analysed.
        self._trail = trail
        self._arena = arena
        self._heap = heap
        self._marks = vec[i16]()  # Each index has a mark, which is zero between analyses.
        self._marked = vec[i64]()  # The first `_marked_count` cells are the marked indices.
        self._marked_count: i64 = 0
        self._earliest = vec[i64]()  # Each level has the first place of the resolvent in it.
        self._path = vec[i64]()  # This is the stack of `_is_redundant`, with three cells a frame.
        self._lower = vec[i64]()  # These are the resolvent's literals below the top level.
        self._lower_count: i64 = 0
        self._open: i64 = 0  # So many literals of the top level are still to be resolved.

    def learn(self, conflict: list[Literal]) -> vec[i64]:
        """Resolve a false clause that has a literal at the top level.

        The result starts with its literals of that level: the first unique implication point, or
        else several that a first-order decision made false by evaluation.
        """
        trail, end = self._trail, self._arena.end
        self._make_room()
        self.count += 1
        self._lower_count = 0
        self._resolve(self._arena.add_scratch(conflict))
        learnt = vec[i64]()
        entry, codes, marks = trail.size, trail.codes, self._marks
        while self._open > 0:
            entry -= 1
            index = codes[entry] >> 1
            if marks[index] == 0 or trail.levels[index] != trail.level:
                continue
            self._open -= 1
            if not self._has_reason(index) or (self._open == 0 and len(learnt) == 0):
                learnt = append(learnt, codes[entry] ^ 1)
            else:
                self._resolve(self._reason(index))
        for position in range(self._lower_count):
            if not self._is_redundant(self._lower[position] >> 1):
                learnt = append(learnt, self._lower[position])
        self._finish(end)
        self._heap.decay()
        return learnt

    def final(self, conflict: list[Literal]) -> list[Literal]:
        """Resolve a false clause until each literal is false by assumption or by evaluation."""
        trail, arena, end = self._trail, self._arena, self._arena.end
        self._make_room()
        result: list[Literal] = []
        stack: list[int] = [literal.code for literal in conflict]
        while stack:
            code: i64 = stack.pop()
            index = code >> 1
            if self._marks[index] == 0 and trail.levels[index] > 0:
                self._mark(index, _IMPLIED)
                if self._has_reason(index):
                    place = self._reason(index)
                    arena.mark_used(place, self.count)
                    for cell in range(place + FIRST, arena.after(place)):
                        stack.append(arena.code(cell))
                else:
                    result.append(trail.literals[code])
        self._finish(end)
        return result

    def glue(self, codes: vec[i64]) -> i64:
        """The glue (LBD) of the clause just learnt. Ask only once, as this resets `_earliest`."""
        levels: i64 = 0
        for code in codes:
            level = self._trail.levels[code >> 1]
            if self._earliest[level] != _NOWHERE:
                self._earliest[level] = _NOWHERE
                levels += 1
        return levels

    def _resolve(self, place: i64) -> None:
        """Add the literals of a clause to the resolvent. The one that it implies has a mark."""
        trail, words, marks = self._trail, self._arena.words, self._marks
        words[place + USED] = i32(self.count & WRAP)
        for cell in range(place + FIRST, place + FIRST + i64(words[place + SIZE])):
            code = i64(words[cell])
            index = code >> 1
            if marks[index] != 0:
                continue
            level = trail.levels[index]
            if level == 0:
                continue
            self._mark(index, _IMPLIED)
            self._heap.bump(index)
            if trail.readers[index] != 0:  # A slot without readers is no atom, so is not fetched.
                for argument in trail.slots[index].arguments:
                    self._heap.bump(argument.index)
            self._earliest[level] = min(self._earliest[level], trail.places[index])
            if level == trail.level:
                self._open += 1
            else:
                self._lower[self._lower_count] = code
                self._lower_count += 1

    def _is_redundant(self, root: i64) -> bool:
        """Whether the rest of the clause implies this slot's literal (Sörensson and Biere)."""
        if not self._may_be_implied(root):
            return False
        arena, levels, marks, path = self._arena, self._trail.levels, self._marks, self._path
        index, place = root, self._reason(root)
        cell, end = place + FIRST, place + FIRST + i64(arena.words[place + SIZE])
        height: i64 = 0
        while True:
            if cell == end:
                if height == 0:
                    return True
                self._mark(index, _IMPLIED)
                height -= 3
                index, cell, end = path[height], path[height + 1], path[height + 2]
                continue
            premise = i64(arena.words[cell]) >> 1
            cell += 1
            if premise == index or marks[premise] == _IMPLIED or levels[premise] == 0:
                continue
            if marks[premise] == _NOT_IMPLIED or not self._may_be_implied(premise):
                while height > 0:  # Every slot on the path fails, but the root keeps its mark.
                    self._mark(index, _NOT_IMPLIED)
                    height -= 3
                    index = path[height]
                return False
            path[height], path[height + 1], path[height + 2] = index, cell, end
            height += 3
            index, place = premise, self._reason(premise)
            cell, end = place + FIRST, place + FIRST + i64(arena.words[place + SIZE])

    def _may_be_implied(self, index: i64) -> bool:
        """A literal follows from the clause only if that has an earlier one of its level."""
        trail = self._trail
        return trail.places[index] > self._earliest[trail.levels[index]] and self._has_reason(index)

    def _has_reason(self, index: i64) -> bool:
        reason = self._trail.reasons[index]
        return reason != DECIDED and reason != EVALUATED

    def _reason(self, index: i64) -> i64:
        """The place of the clause that implied a slot."""
        reason = self._trail.reasons[index]
        if reason == LEMMA:
            return self._arena.add_scratch(self._trail.slots[index].reason())
        return reason

    def _mark(self, index: i64, mark: i16) -> None:
        self._marks[index] = mark
        self._marked[self._marked_count] = index
        self._marked_count += 1

    def _make_room(self) -> None:
        while len(self._marks) < len(self._trail.levels):
            self._marks = append(self._marks, 0)
            self._marked = append(self._marked, 0)
            self._lower = append(self._lower, 0)
            self._path = append(append(append(self._path, 0), 0), 0)
        while len(self._earliest) <= self._trail.level:
            self._earliest = append(self._earliest, _NOWHERE)

    def _finish(self, end: i64) -> None:
        for place in range(self._marked_count):
            self._marks[self._marked[place]] = 0
        self._marked_count = 0
        self._arena.end = end
