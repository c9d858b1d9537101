"""Deadlines, memory limits and cancellation.

This module is never compiled. Compiled loops see neither signals nor other threads; entering
`Limits.poll`, an interpreted function, lets Python deliver Ctrl-C and switch threads.
"""

import gc
import os
import sys
from time import monotonic

from mcsat.hints import Callable

INTERNAL_ERROR = "internal error"  # This is the reason for giving up if a result fails its check.
LONGEST_TIMEOUT = 1e9  # This is some 30 years, in seconds. More might not fit in a float.
_SECONDS_PER_MEASUREMENT = 0.01
_SECONDS_LATE = 0.2  # Work that cannot be interrupted may overrun the deadline by this much.
_SECONDS_OF_GRACE = 0.05  # Memory is not measured this soon after a memout, so cheap commands run.


class GaveUp(Exception):  # noqa: N818 - an outcome, not a fault
    """The work was abandoned. `reason` names a limit, such as "timeout", or is a phrase."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Incomparable(GaveUp):
    """Evaluation needs a solver: to compare arrays that formulas define, or for a quantifier."""


class BrokenContract(GaveUp):
    """A result has failed the check of what it promises, so the solver has a bug."""

    def __init__(self, fault: str) -> None:
        super().__init__(INTERNAL_ERROR)
        self.fault = fault


class OverQuota(Exception):  # noqa: N818
    """A method has used up the steps that `Budget.within` allowed it. Another may go on."""


class Suspended(Exception):  # noqa: N818
    """A search has stopped where its client asked it to, and can be resumed."""


class Paused(Suspended):
    """An engine has stopped, so that another method can have its turn: see `Budget.pausing`."""


class Limits:
    """When to stop. Another thread may set `interrupted`."""

    def __init__(self) -> None:
        self.deadline: float | None = None
        self.memory: int | None = None  # This limits the resident bytes of the whole process.
        self.interrupted = False
        self.stopped = False  # If set, a limit has been reached since the timeout was last set.
        self.on_new_deadline: Callable[[], None] | None = None
        self.on_poll: Callable[[], None] | None = None  # A client can show progress from here.
        self.before_native_calls: Callable[[], None] | None = None  # See `expect_native_calls`.
        self._next_measurement = 0.0
        self._overflowed = False  # If set, the work abandoned at a memout may still hold memory.

    def set_timeout(self, seconds: float | None) -> None:
        """Stop `seconds` from now, or never."""
        self.deadline = None if seconds is None else monotonic() + min(seconds, LONGEST_TIMEOUT)
        if self.stopped and self._overflowed:
            self._next_measurement = monotonic() + _SECONDS_OF_GRACE
        self.stopped = False
        if self.on_new_deadline is not None:
            self.on_new_deadline()

    def shorten(self, milliseconds: int) -> None:
        """Stop within this time, unless the deadline is sooner. 0 changes nothing."""
        if milliseconds:
            deadline = monotonic() + milliseconds / 1000
            self.deadline = min(deadline, self.deadline or deadline)

    def expect_native_calls(self) -> None:
        """Warn the supervisor, once, that calls into a C library follow, in which nothing polls."""
        callback, self.before_native_calls = self.before_native_calls, None
        if callback is not None:
            callback()

    def poll(self) -> None:
        """Raise `GaveUp` if a limit has been reached."""
        if self.on_poll is not None:
            self.on_poll()
        if self.interrupted:
            raise self.stop("interrupted")
        if self.deadline is not None and monotonic() >= self.deadline:
            raise self.stop("timeout")
        if self.memory is not None and monotonic() >= self._next_measurement:
            self._measure(self.memory)

    def require_time(self, seconds: float) -> None:
        """Time out now if work that cannot be interrupted would end well after the deadline."""
        if self.deadline is not None and monotonic() + seconds > self.deadline + _SECONDS_LATE:
            raise self.stop("timeout")

    def reraise_if_final(self, stop: GaveUp) -> None:
        """After one method has given up, another may be tried, but not past a limit or a bug."""
        if self.stopped or stop.reason == INTERNAL_ERROR:
            raise stop

    def _measure(self, limit: int) -> None:
        if self._overflowed:
            gc.collect()
        self._overflowed = resident_bytes() > limit
        self._next_measurement = monotonic() + _SECONDS_PER_MEASUREMENT
        if self._overflowed:
            raise self.stop("memout")

    def stop(self, reason: str) -> GaveUp:
        """The exception for a limit that has been reached, after which no method is tried."""
        self.stopped = True
        return GaveUp(reason)


def resident_bytes(process: int | str = "self") -> int:
    """The memory that a process holds; if the system does not say, the peak of this one."""
    try:
        with open(f"/proc/{process}/statm", "rb", buffering=0) as counts:
            return int(counts.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        import resource  # for a quick start

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak * 1024
