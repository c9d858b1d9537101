"""When to restart, and when to delete learnt clauses. Both are counted in conflicts."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.work.options import FIRST_REDUCTION, RESTART_UNIT, Options

# The interval between reductions grows by so many conflicts each time. Learnt clauses slow
# propagation down, which matters less if theories find conflicts, as those take most of the time.
_GROWTH: Final = 40
_GROWTH_WITH_THEORIES: Final = 200
_IDLE_INTERVALS: Final = 6


@final
class Schedule:
    """Restarts follow Luby's sequence. A reduction is a restart too, and the intervals between
    reductions grow without bound, so some run is long enough to end the search."""

    def __init__(self, options: Options) -> None:
        self.has_theory_conflicts = False
        self._first_interval = self._interval = self._until_reduction = options.get(FIRST_REDUCTION)
        self._unit = self._until_restart = options.get(RESTART_UNIT)
        self._restarts = 0
        # A clause of middling glue may go once it has been unused for so many conflicts.
        self.longest_idle = _IDLE_INTERVALS * self._first_interval

    def count_conflict(self) -> None:
        self._until_restart -= 1
        self._until_reduction -= 1

    def wants_restart(self) -> bool:
        return self._until_restart <= 0 or self._until_reduction <= 0

    def restart(self) -> bool:
        """Note a restart. Return whether a reduction goes with it."""
        if self._until_restart <= 0:
            self._restarts += 1
            self._until_restart = self._unit * _luby(self._restarts + 1)
        if self._until_reduction > 0:
            return False
        growth = _GROWTH_WITH_THEORIES if self.has_theory_conflicts else _GROWTH
        self._interval += min(growth, self._first_interval)
        self._until_reduction = self._interval
        return True


def _luby(index: int) -> int:
    """The sequence 1, 1, 2, 1, 1, 2, 4, ..., from index 1."""
    while index & (index + 1):
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
