"""The supervisor: when work that has not stopped at its limits must be stopped from outside.

Work polls its `Limits` and gives up by itself, except inside huge arithmetic or a native library.
Whoever can end it then asks a `Supervisor` at each tick: a timer in the same process, the parent
of forked workers, or the parent of a batch's worker.
"""

import os
from math import inf
from time import monotonic

from mcsat.work.limits import resident_bytes

TICK = 0.04  # Callers wait this many seconds between two calls of `overrun`.
_PATIENCE = 0.2  # The work gets this many seconds to stop by itself.
_CAN_MEASURE_OTHERS = os.path.exists("/proc/self/statm")


class Supervisor:
    def __init__(self, patience: float = _PATIENCE) -> None:
        self._patience = patience
        self._deadline: float | None = None
        self._late_since = inf
        self._too_large_since = inf

    def overrun(self, deadline: float | None, memory: int | None, busy: list[int]) -> str | None:
        """The limit that has been exceeded for too long, if any: "timeout" or "memout".

        `busy` has the processes that are at work. Waiting for input or output breaks no limit.
        """
        now = monotonic()
        if not busy or deadline != self._deadline:
            self._deadline, self._late_since = deadline, inf
        if busy and deadline is not None and now >= deadline:
            self._late_since = min(self._late_since, now)
        measurable = [each for each in busy if _CAN_MEASURE_OTHERS or each == os.getpid()]
        is_too_large = memory is not None and any(resident_bytes(p) > memory for p in measurable)
        self._too_large_since = min(self._too_large_since, now) if is_too_large else inf
        if now >= self._late_since + self._patience:
            return "timeout"
        return "memout" if now >= self._too_large_since + self._patience else None
