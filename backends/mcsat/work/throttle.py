"""The throttle: it keeps side work, which a search could do without, to a share of the steps."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.work.budget import Budget

_STEPS_PER_STEP: Final = 4  # Each step of side work is followed by so many of other work.
_LEAST_QUOTA: Final = 100_000  # Side work may take so many steps, however short the rest was.


@final
class Throttle:
    def __init__(self, budget: Budget, delay: int = 0) -> None:
        """The side work is first due after `delay` steps."""
        self._budget = budget
        self._last = budget.spent()  # The side work last ended at this step.
        self._due = self._last + delay

    def is_due(self) -> bool:
        return self._budget.spent() >= self._due

    def charge(self, start: int) -> None:
        """Account for side work that began at the step `start`, and has just ended."""
        self._last = self._budget.spent()
        self._due = self._last + _STEPS_PER_STEP * (self._last - start)

    def attempt(self, work: Callable[[], None]) -> bool:
        """Do work that may never end, and return True; or abandon it once it has taken half as
        long as the other work since the last charge. So the quotas of failed attempts double."""
        budget = self._budget
        return budget.within(_LEAST_QUOTA + (budget.spent() - self._last) // 2, work)
