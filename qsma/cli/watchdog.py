"""Imposes the limits of the command line, even on work that never polls them.

Python's arithmetic on huge integers runs signal handlers, but compiled code aborts if one raises
there. So the handler cannot unwind the work: it gives the last reply itself, and ends the process.
"""

import signal
from time import monotonic, process_time

from mcsat.hints import Callable
from mcsat.limits import Limits, resident_bytes
from qsma.cli import main, streams

_TICK = 0.04  # seconds
_PATIENCE = 0.2  # seconds that the work gets to stop by itself


def watch(limits: Limits, abandon: "Callable[[str], int]") -> None:
    """`abandon` is told the reason, reports it, and returns the exit status."""
    if main.owns_process and hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, _Watchdog(limits, abandon).tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)


class _Watchdog:
    def __init__(self, limits: Limits, abandon: "Callable[[str], int]") -> None:
        self._limits = limits
        self._abandon = abandon
        self._suspicion: tuple[str, float | None] | None = None  # a reason, and the deadline
        self._since = 0.0

    def tick(self, _number: int, _frame: object) -> None:
        limits = self._limits
        if limits.stopped or streams.writing:
            self._suspicion = None
        elif limits.deadline is not None and monotonic() >= limits.deadline:
            self._suspect("timeout", monotonic())
        elif limits.memory is not None and resident_bytes() > limits.memory:
            self._suspect("memout", process_time())  # waiting for a command is no offence
        else:
            self._suspicion = None

    def _suspect(self, reason: str, now: float) -> None:
        if self._suspicion != (reason, self._limits.deadline):
            self._suspicion, self._since = (reason, self._limits.deadline), now
        elif now - self._since >= _PATIENCE:
            signal.setitimer(signal.ITIMER_REAL, 0)
            main.leave(lambda: self._abandon(reason))
