"""VSIDS: one heap of slots of all sorts, the most active in recent conflicts on top."""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.core.trail import UNASSIGNED, Slot
from mcsat.hints import Final, final

_GROWTH: Final = 1 / 0.95
_LIMIT: Final = 1e100


@final
class ActivityHeap:
    """Holds every unassigned slot. Assigned ones leave only when they reach the top."""

    def __init__(self, seed: int, budget: Budget) -> None:
        self._budget = budget
        self.slots: list[Slot] = []  # every slot, in the heap or not
        self._heap: list[Slot] = []
        self._increment = 1.0
        self._random = seed

    def add(self, slot: Slot) -> None:
        if self._random != 0:
            self._random = self._random * 48271 % 2147483647
            slot.activity = self._random * 1e-12
        self.slots.append(slot)
        self.restore(slot)

    def keep_only(self, slots: list[Slot]) -> None:
        self.slots = slots
        self._heap = []
        for slot in slots:
            self._budget.spend(1)
            slot.heap_index = -1
            self.restore(slot)

    def restore(self, slot: Slot) -> None:
        if slot.heap_index < 0:
            self._heap.append(slot)
            self._sift_up(slot, len(self._heap) - 1)

    def best(self) -> Slot | None:
        """The most active slot that is neither assigned nor deferred."""
        heap = self._heap
        while heap:
            top = heap[0]
            if top.level == UNASSIGNED and not top.deferred:
                return top
            self._budget.spend(1)
            top.heap_index = -1
            last = heap.pop()
            if heap:
                self._sift_down(last)
        return None

    def bump(self, slot: Slot) -> None:
        slot.activity += self._increment
        if slot.heap_index > 0:
            self._sift_up(slot, slot.heap_index)

    def decay(self) -> None:
        self._increment *= _GROWTH
        if self._increment > _LIMIT:
            self._increment /= _LIMIT
            for slot in self.slots:
                slot.activity /= _LIMIT

    def _sift_up(self, slot: Slot, index: int) -> None:
        while index > 0:
            above = (index - 1) >> 1
            parent = self._heap[above]
            if parent.activity >= slot.activity:
                break
            self._place(parent, index)
            index = above
        self._place(slot, index)

    def _sift_down(self, slot: Slot) -> None:
        heap, index, below = self._heap, 0, 1
        while below < len(heap):
            if below + 1 < len(heap) and heap[below + 1].activity > heap[below].activity:
                below += 1
            child = heap[below]
            if child.activity <= slot.activity:
                break
            self._place(child, index)
            index, below = below, below + below + 1
        self._place(slot, index)

    def _place(self, slot: Slot, index: int) -> None:
        self._heap[index] = slot
        slot.heap_index = index
