"""Conflict analysis: Boolean resolution, back along the trail."""

from __future__ import annotations

from mcsat.core.activity import ActivityHeap
from mcsat.core.trail import Clause, Literal, Slot, Trail
from mcsat.hints import Final, final

# Marks on slots.
_IMPLIED: Final = 1  # in the clause, resolved out of it, or implied by its literals
_NOT_IMPLIED: Final = 2


@final
class Analysis:
    def __init__(self, trail: Trail, heap: ActivityHeap) -> None:
        self._trail = trail
        self._heap = heap
        self._marked: list[Slot] = []
        self._lower: list[Literal] = []  # the resolvent's literals below the top level
        self._open = 0  # how many of its literals of the top level are still to be resolved
        self._count = 0  # conflicts analysed

    def learn(self, conflict: list[Literal]) -> list[Literal]:
        """Resolve a false clause that has a literal at the top level.

        The result starts with its literals of that level: the first unique implication point, or
        else several that a first-order decision made false by evaluation.
        """
        self._count += 1
        self._lower = []
        self._open = 0
        for literal in conflict:
            self._include(literal)
        top: list[Literal] = []
        entries = self._trail.entries
        index = len(entries)
        while self._open > 0:
            index -= 1
            literal = entries[index]
            if literal.slot.mark == 0 or literal.slot.level != self._trail.level:
                continue
            self._open -= 1
            if literal.slot.reason is None or (self._open == 0 and not top):
                top.append(literal.negation)
            else:
                self._resolve(_reason(literal.slot))
        top.extend([literal for literal in self._lower if not self._is_redundant(literal.slot)])
        self._clear_marks()
        self._heap.decay()
        return top

    def final(self, conflict: list[Literal]) -> list[Literal]:
        """Resolve a false clause until each literal is false by assumption or by evaluation."""
        result: list[Literal] = []
        stack = list(conflict)
        while stack:
            literal = stack.pop()
            slot = literal.slot
            if slot.mark == 0 and slot.level > 0:
                self._mark(slot, _IMPLIED)
                if slot.reason is None:
                    result.append(literal)
                else:
                    reason = _reason(slot)
                    reason.last_used = self._count
                    stack.append(reason.second)
                    stack.extend(reason.rest)
        self._clear_marks()
        return result

    def _resolve(self, reason: Clause) -> None:
        """The first literal of a reason is the one that it implies."""
        reason.last_used = self._count
        self._include(reason.second)
        for literal in reason.rest:
            self._include(literal)

    def _include(self, literal: Literal) -> None:
        slot = literal.slot
        if slot.mark != 0 or slot.level == 0:
            return
        self._mark(slot, _IMPLIED)
        self._heap.bump(slot)
        for argument in slot.arguments:
            self._heap.bump(argument)
        if slot.level == self._trail.level:
            self._open += 1
        else:
            self._lower.append(literal)

    def _is_redundant(self, root: Slot) -> bool:
        """Whether the rest of the clause implies this literal (Sörensson and Biere)."""
        if root.reason is None:
            return False
        path = [root]
        while path:
            blocker = _unproved_premise(path[-1])
            if blocker is None:
                proved = path.pop()
                if path:
                    self._mark(proved, _IMPLIED)
            elif blocker.mark == _NOT_IMPLIED or blocker.reason is None:
                for index in range(1, len(path)):
                    self._mark(path[index], _NOT_IMPLIED)
                return False
            else:
                path.append(blocker)
        return True

    def _mark(self, slot: Slot, mark: int) -> None:
        slot.mark = mark
        self._marked.append(slot)

    def _clear_marks(self) -> None:
        for slot in self._marked:
            slot.mark = 0
        self._marked = []

    def stamp(self, clause: Clause) -> None:
        """Record that `clause` took part in the latest conflict, which keeps it from deletion."""
        clause.last_used = self._count


def _reason(slot: Slot) -> Clause:
    reason = slot.reason
    assert reason is not None
    if reason.author is not None:
        reason = slot.reason = reason.author.explain(slot)
    return reason


def _unproved_premise(slot: Slot) -> Slot | None:
    reason = _reason(slot)
    if reason.second.slot.mark != _IMPLIED and reason.second.slot.level != 0:
        return reason.second.slot
    for literal in reason.rest:
        if literal.slot.mark != _IMPLIED and literal.slot.level != 0:
            return literal.slot
    return None
