"""Work that only makes a result shorter, and so must never cost the result."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp


def polish(budget: Budget, steps: int, work: Callable[[], None]) -> bool:
    """Do `work`, and return True; or abandon it after about so many steps, or after half of the
    time that is left, or if it gives up."""
    limits, deadline = budget.limits, budget.limits.deadline
    if deadline is not None:
        limits.deadline = min(deadline, (monotonic() + deadline) / 2)
    try:
        return budget.within(steps, work)
    except GaveUp as stop:
        if stop.reason == "timeout":
            limits.stopped = False  # If the real deadline has passed too, the next poll says so.
        limits.reraise_if_final(stop)
        return False
    finally:
        limits.deadline = deadline
