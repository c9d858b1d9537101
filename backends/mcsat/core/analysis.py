"""Conflict analysis: Boolean resolution, back along the trail."""

from __future__ import annotations

from mcsat.core.activity import ActivityHeap
from mcsat.core.arena import FIRST, SIZE, USED, Arena
from mcsat.core.trail import DECIDED, EVALUATED, LEMMA, Literal, Trail
from mcsat.hints import Final, append, final, i64, vec

# Marks on slots.
_IMPLIED: Final = 1  # in the clause, resolved out of it, or implied by its literals
_NOT_IMPLIED: Final = 2


@final
class Analysis:
    """An analysis copies the lemmas that it reads to the end of the arena, and then drops them."""

    def __init__(self, trail: Trail, arena: Arena, heap: ActivityHeap) -> None:
        self.count: i64 = 0  # conflicts analysed
        self._trail = trail
        self._arena = arena
        self._heap = heap
        self._marks = vec[i64]()  # by index; zero between analyses
        self._marked = vec[i64]()  # the first `_marked_count` are the indices with a mark
        self._marked_count: i64 = 0
        self._stamps = vec[i64]()  # by level: `count`, if the resolvent has a literal of it
        self._path = vec[i64]()  # the stack of `_is_redundant`, three cells a frame
        self._lower = vec[i64]()  # the resolvent's literals below the top level
        self._open: i64 = 0  # how many of its literals of the top level are still to be resolved

    def learn(self, conflict: list[Literal]) -> vec[i64]:
        """Resolve a false clause that has a literal at the top level.

        The result starts with its literals of that level: the first unique implication point, or
        else several that a first-order decision made false by evaluation.
        """
        trail, end = self._trail, self._arena.end
        self._make_room()
        self.count += 1
        self._lower = vec[i64]()
        self._resolve(self._arena.add_scratch(conflict))
        learnt = vec[i64]()
        entry = trail.size
        while self._open > 0:
            entry -= 1
            index = trail.codes[entry] >> 1
            if self._marks[index] == 0 or trail.levels[index] != trail.level:
                continue
            self._open -= 1
            if not self._has_reason(index) or (self._open == 0 and len(learnt) == 0):
                learnt = append(learnt, trail.codes[entry] ^ 1)
            else:
                self._resolve(self._reason(index))
        for code in self._lower:
            if not self._is_redundant(code >> 1):
                learnt = append(learnt, code)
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
                    arena.words[place + USED] = self.count
                    for cell in range(place + FIRST, arena.after(place)):
                        stack.append(arena.words[cell])
                else:
                    result.append(trail.literals[code])
        self._finish(end)
        return result

    def glue(self, codes: vec[i64]) -> i64:
        """How many levels the clause just learnt has. To be asked once, as it clears the stamps."""
        levels: i64 = 0
        for code in codes:
            level = self._trail.levels[code >> 1]
            if self._stamps[level] != 0:
                self._stamps[level] = 0
                levels += 1
        return levels

    def _resolve(self, place: i64) -> None:
        """Add the literals of a clause to the resolvent. The one that it implies has a mark."""
        trail, words = self._trail, self._arena.words
        words[place + USED] = self.count
        for cell in range(place + FIRST, place + FIRST + words[place + SIZE]):
            index = words[cell] >> 1
            level = trail.levels[index]
            if self._marks[index] != 0 or level == 0:
                continue
            self._mark(index, _IMPLIED)
            self._stamps[level] = self.count
            self._heap.bump(index)
            if trail.readers[index] != 0:  # else it is no atom, and its slot need not be fetched
                for argument in trail.slots[index].arguments:
                    self._heap.bump(argument.index)
            if level == trail.level:
                self._open += 1
            else:
                self._lower = append(self._lower, words[cell])

    def _is_redundant(self, root: i64) -> bool:
        """Whether the rest of the clause implies this slot's literal (Sörensson and Biere)."""
        if not self._has_reason(root):
            return False
        arena, levels, marks, path = self._arena, self._trail.levels, self._marks, self._path
        index, place = root, self._reason(root)
        cell, end = place + FIRST, place + FIRST + arena.words[place + SIZE]
        height: i64 = 0
        while True:
            if cell == end:
                if height == 0:
                    return True
                self._mark(index, _IMPLIED)
                height -= 3
                index, cell, end = path[height], path[height + 1], path[height + 2]
                continue
            premise = arena.words[cell] >> 1
            cell += 1
            if premise == index or marks[premise] == _IMPLIED or levels[premise] == 0:
                continue
            path[height], path[height + 1], path[height + 2] = index, cell, end
            height += 3
            if (
                marks[premise] == _NOT_IMPLIED
                or self._stamps[levels[premise]] != self.count
                or not self._has_reason(premise)
            ):
                while height > 3:
                    height -= 3
                    self._mark(path[height], _NOT_IMPLIED)
                return False
            index, place = premise, self._reason(premise)
            cell, end = place + FIRST, place + FIRST + arena.words[place + SIZE]

    def _has_reason(self, index: i64) -> bool:
        reason = self._trail.reasons[index]
        return reason != DECIDED and reason != EVALUATED

    def _reason(self, index: i64) -> i64:
        """The place of the clause that implied a slot."""
        reason = self._trail.reasons[index]
        if reason == LEMMA:
            return self._arena.add_scratch(self._trail.slots[index].reason())
        return reason

    def _mark(self, index: i64, mark: i64) -> None:
        self._marks[index] = mark
        self._marked[self._marked_count] = index
        self._marked_count += 1

    def _make_room(self) -> None:
        while len(self._marks) < len(self._trail.levels):
            self._marks = append(self._marks, 0)
            self._marked = append(self._marked, 0)
            self._path = append(append(append(self._path, 0), 0), 0)
        while len(self._stamps) <= self._trail.level:
            self._stamps = append(self._stamps, 0)

    def _finish(self, end: i64) -> None:
        for place in range(self._marked_count):
            self._marks[self._marked[place]] = 0
        self._marked_count = 0
        self._arena.end = end
