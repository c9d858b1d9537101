"""The line of progress that long work shows on a terminal's standard error."""

import os
import sys
from time import monotonic

from mcsat.work.limits import Limits
from mcsat.work.statistics import Statistics
from qsma.cli import process
from qsma.cli.streams import write

_QUIET_SECONDS = 1.0
_SECONDS_PER_UPDATE = 0.25


class Ticker:
    """Between `start` and `stop`, each poll of the limits may update the line."""

    def __init__(self, activity: str, statistics: Statistics) -> None:
        self._activity = activity
        self._statistics = statistics
        self._limits: Limits | None = None  # It is set between `start` and `stop`.
        self._start = self._next = 0.0

    def start(self, limits: Limits) -> None:
        if sys.stderr is not None and sys.stderr.isatty():
            self._start = monotonic()
            self._next = self._start + _QUIET_SECONDS
            self._limits, limits.on_poll = limits, self._update
            process.erase_progress = self.stop

    def stop(self) -> None:
        """Erase the line. This goes by the clock, as a forked worker may have written it."""
        limits, self._limits = self._limits, None
        if limits is not None:
            limits.on_poll = process.erase_progress = None
            if monotonic() - self._start >= _QUIET_SECONDS:
                # Ctrl-C may come during a write to `sys.stderr`, whose buffer is then locked.
                os.write(sys.stderr.fileno(), b"\r\x1b[K")

    def _update(self) -> None:
        now, counts = monotonic(), self._statistics
        if now >= self._next:
            self._next = now + _SECONDS_PER_UPDATE
            work = f"{counts.sma_calls:,} moves, {counts.conflicts:,} conflicts"
            write("stderr", f"\rqsma: {self._activity}, {now - self._start:.0f} s, {work}\x1b[K")
