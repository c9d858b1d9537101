"""VSIDS: one heap of slots of all sorts, the most active in recent conflicts on top."""

from __future__ import annotations

from mcsat.core.trail import UNASSIGNED, Slot, Trail
from mcsat.hints import Final, append, final, i64, vec
from mcsat.work.budget import Budget

_GROWTH: Final = 1 / 0.95
_LIMIT: Final = 1e100
_RECENT: Final = 1e-20  # A bump decays to this share of the increment in some 900 conflicts.
_NOISE: Final = 1e-40  # A seed shuffles the slots by so little that none seems recent.
_ABSENT: Final = -1


@final
class ActivityHeap:
    """Holds the index of each unassigned slot. An assigned one leaves when it reaches the top."""

    def __init__(self, trail: Trail, seed: int, budget: Budget) -> None:
        self.slots: list[Slot] = []  # This lists every slot, in the heap or not.
        self._trail = trail
        self._budget = budget
        self._heap = vec[i64]()  # Only the first `_size` cells are in use.
        self._size: i64 = 0
        self._positions = vec[i64]()  # This maps an index to its position in the heap.
        self._activities = vec[float]()  # This maps an index to its activity.
        self._increment = 1.0
        self._random = seed

    def add(self, slot: Slot) -> None:
        while len(self._positions) <= slot.index:
            self._heap = append(self._heap, 0)
            self._positions = append(self._positions, _ABSENT)
            self._activities = append(self._activities, 0.0)
        self._random = self._random * 48271 % 2147483647
        self._activities[slot.index] = self._random * _NOISE
        self.slots.append(slot)
        self.restore(slot.index)

    def keep_only(self, slots: list[Slot]) -> None:
        self._budget.spend(len(slots) >> 4)
        for position in range(self._size):
            self._positions[self._heap[position]] = _ABSENT
        self.slots, self._size = slots, 0
        for slot in slots:
            self.restore(slot.index)

    def restore(self, index: i64) -> None:
        if self._positions[index] == _ABSENT:
            self._size += 1
            self._sift_up(index, self._size - 1)

    def best(self) -> Slot | None:
        """The most active slot that is neither assigned nor deferred."""
        trail, before = self._trail, self._size
        while self._size > 0:
            top = self._heap[0]
            if trail.levels[top] == UNASSIGNED and not trail.slots[top].deferred:
                break
            self._positions[top] = _ABSENT
            self._size -= 1
            if self._size > 0:
                self._sift_down(self._heap[self._size])
        self._budget.spend((before - self._size) >> 3)
        return trail.slots[self._heap[0]] if self._size > 0 else None

    def is_recent(self, index: i64) -> bool:
        """Whether a slot has taken part in a recent conflict."""
        return self._activities[index] > self._increment * _RECENT

    def bump(self, index: i64) -> None:
        self._activities[index] += self._increment
        if self._positions[index] > 0:
            self._sift_up(index, self._positions[index])

    def decay(self) -> None:
        self._increment *= _GROWTH
        if self._increment > _LIMIT:
            self._increment /= _LIMIT
            for index in range(len(self._activities)):
                self._activities[index] /= _LIMIT

    def _sift_up(self, index: i64, position: i64) -> None:
        heap, positions, activities = self._heap, self._positions, self._activities
        activity = activities[index]
        while position > 0:
            above = (position - 1) >> 1
            parent = heap[above]
            if activities[parent] >= activity:
                break
            heap[position], positions[parent] = parent, position
            position = above
        heap[position], positions[index] = index, position

    def _sift_down(self, index: i64) -> None:
        heap, activities, size = self._heap, self._activities, self._size
        activity = activities[index]
        position: i64 = 0
        below: i64 = 1
        while below < size:
            if below + 1 < size and activities[heap[below + 1]] > activities[heap[below]]:
                below += 1
            child = heap[below]
            if activities[child] <= activity:
                break
            heap[position], self._positions[child] = child, position
            position, below = below, below + below + 1
        heap[position], self._positions[index] = index, position
