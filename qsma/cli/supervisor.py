"""Keeps Ctrl-C and the limits in force during native calls that run no signal handler.

Before the first such call the process forks. The child does the work, and the parent only watches.
A portfolio has several workers, each in a seat, and any of them may be the one that ends the run.
"""

import mmap
import os
import select
import signal
from contextlib import suppress
from math import inf
from time import monotonic

from mcsat.hints import Callable
from mcsat.limits import Limits, resident_bytes
from qsma.batch.lifeline import die_with_holder
from qsma.cli import main

_TICK = 0.04  # seconds
_PATIENCE = 0.35  # seconds; more than a worker's own watchdog takes
_UNSET = -1


class Crew:
    """What the supervisor and its workers share."""

    def __init__(self, seats: int) -> None:
        self.processes = memoryview(mmap.mmap(-1, 4 * seats)).cast("i")  # 0 for an empty seat
        self._deadline = memoryview(mmap.mmap(-1, 8)).cast("d")
        self._status = memoryview(mmap.mmap(-1, 4)).cast("i")
        self._status[0] = _UNSET
        self._lifelines, self._held = zip(*(os.pipe() for _ in range(seats)), strict=True)

    def fork(self, seat: int) -> int:
        """As `os.fork`, but the child has a seat and the timer, and dies with the supervisor."""
        interval = signal.getitimer(signal.ITIMER_REAL)[1]
        child = os.fork()
        if child == 0:
            signal.setitimer(signal.ITIMER_REAL, interval, interval)
            die_with_holder(self._lifelines[seat])
        else:
            self.processes[seat] = child
        return child

    def dismiss(self) -> None:
        """Kill all workers but the caller."""
        for seat, process in enumerate(self.processes):
            if process not in (0, os.getpid()):
                self.processes[seat] = 0
                with suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)

    def _work(self, limits: Limits) -> None:
        def publish() -> None:
            self._deadline[0] = inf if limits.deadline is None else limits.deadline

        for held in self._held:
            os.close(held)
        limits.on_new_deadline = publish
        main.on_exit = lambda status: self._status.__setitem__(0, status)

    def _watch(self, limits: Limits, abandon: "Callable[[str], int]", ended: int) -> int:
        """Wait for the last worker, and return the exit status."""
        received: list[int] = []
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda number, _: received.append(number))
        within_memory, reason, fatal = monotonic(), "", 0
        while not select.select([ended], [], [], _TICK)[0]:
            fatal = self._reap(os.WNOHANG) or fatal
            busy = [each for each in self.processes if each and not _sleeps(each)]
            if limits.memory is None or all(resident_bytes(p) <= limits.memory for p in busy):
                within_memory = monotonic()
            if busy and monotonic() > self._deadline[0] + _PATIENCE:
                reason = reason or "timeout"
            if monotonic() > within_memory + _PATIENCE:
                reason = reason or "memout"
            if received or reason:
                self.dismiss()  # until none is left: one may have just forked
        fatal = self._reap(0) or fatal
        if received:
            return 128 + received[0]
        if self._status[0] != _UNSET:
            return self._status[0]
        return abandon(reason) if reason else 128 + fatal if fatal else 1

    def _reap(self, options: int) -> int:
        """Collect the children that have ended. Return the signal that killed one, or 0."""
        fatal = 0
        with suppress(ChildProcessError):
            while (ended := os.waitpid(-1, options))[0]:
                fatal = os.WTERMSIG(ended[1]) or fatal
                for seat, process in enumerate(self.processes):
                    if process == ended[0]:  # the system may give its number to another
                        self.processes[seat] = 0
        return fatal


def supervise(limits: Limits, abandon: "Callable[[str], int]", seats: int = 1) -> Crew:
    """Return in the worker only. `abandon` reports a reason, and returns the exit status."""
    ended, alive = os.pipe()
    crew = Crew(seats)
    crew._deadline[0] = inf if limits.deadline is None else limits.deadline
    if crew.fork(0) == 0:
        os.close(ended)
        crew.processes[0] = os.getpid()
        crew._work(limits)
        return crew
    signal.setitimer(signal.ITIMER_REAL, 0)
    os.close(alive)
    os._exit(main.status_of(lambda: crew._watch(limits, abandon, ended)))


def _sleeps(process: int) -> bool:
    """Whether it waits for input or output, or has ended, where the system says."""
    try:
        with open(f"/proc/{process}/stat") as fields:
            return fields.read().rpartition(")")[2].split()[0] in ("S", "Z")
    except OSError:
        return os.path.exists("/proc/self")
