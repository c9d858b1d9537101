"""The line of progress that long work shows on a terminal's standard error."""

from __future__ import annotations

import sys
from time import monotonic

from mcsat.terms.term import TermTable
from qsma.cli.streams import write

# `qsma check` loads this module, and must load nothing of the engine.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.options import Options

_QUIET_SECONDS = 1.0
_SECONDS_PER_UPDATE = 0.25


class Ticker:
    """A context in which each poll of the limits may update the line."""

    current: Ticker | None = None

    def __init__(self, activity: str, table: TermTable, options: Options) -> None:
        self._activity = activity
        self._limits = table.budget.limits
        self._statistics = options.statistics
        self._start = monotonic()
        self._next = self._start + _QUIET_SECONDS

    def __enter__(self) -> None:
        if sys.stderr is not None and sys.stderr.isatty():
            self._limits.on_poll, Ticker.current = self._update, self

    def __exit__(self, *_: object) -> None:
        self._limits.on_poll = None
        clear_progress()

    def _update(self) -> None:
        now, counts = monotonic(), self._statistics
        if now >= self._next:
            self._next = now + _SECONDS_PER_UPDATE
            work = f"{counts.sma_calls:,} moves, {counts.conflicts:,} conflicts"
            write("stderr", f"\rqsma: {self._activity}, {now - self._start:.0f} s, {work}\x1b[K")


def clear_progress() -> None:
    """Before any reply. It goes by the clock, as a forked worker may have written the line."""
    ticker, Ticker.current = Ticker.current, None
    if ticker is not None and monotonic() - ticker._start >= _QUIET_SECONDS:
        write("stderr", "\r\x1b[K")
