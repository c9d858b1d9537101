"""Solving in forked workers, under a parent that only supervises them.

That keeps Ctrl-C and the limits in force during native calls, which run no signal handler. A
portfolio has several workers, numbered from 0, and any of them may end the run.
"""

import mmap
import os
import select
import signal
import sys
from contextlib import suppress
from math import inf

from mcsat.hints import Callable
from mcsat.work.limits import Limits
from qsma.batch.parent_watch import exit_with_parent
from qsma.batch.supervisor import TICK, Supervisor

_PATIENCE = 0.35  # These seconds let a worker's own timer, whose reply is better, come first.
_PR_SET_CHILD_SUBREAPER = 36
_UNSET = -1


class ForkedWorkers:
    """The process ids, the deadline and the exit status are in memory that all of them share."""

    def __init__(self, limits: Limits, count: int) -> None:
        self._limits = limits
        self.processes = memoryview(mmap.mmap(-1, 4 * count)).cast("i")  # 0 means no process.
        self._deadline = memoryview(mmap.mmap(-1, 8)).cast("d")
        self._status = memoryview(mmap.mmap(-1, 4)).cast("i")
        self._status[0] = _UNSET
        # A pipe closes when its writers end. Each worker watches the parent through one of its
        # own, and the parent watches all workers through `_ended`.
        self._watched, self._held = zip(*(os.pipe() for _ in range(count)), strict=True)
        self._ended, self._alive = os.pipe()

    def start(self) -> bool:
        """Fork the first worker. Return True in that, and False in the parent."""
        if len(self.processes) > 1 and sys.platform == "linux":
            import ctypes  # for a quick start

            # A worker may outlive the one that forked it, and init may then not collect it.
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        self._publish_deadline()
        if self.fork(0) != 0:
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.close(self._alive)
            return False
        for end in (self._ended, *self._held):
            os.close(end)
        self.processes[0] = os.getpid()
        self._limits.on_new_deadline = self._publish_deadline
        return True

    def report_status(self, status: int) -> None:
        """The worker that ends the run calls this, and the parent exits with `status`."""
        self._status[0] = status

    def fork(self, index: int) -> int:
        """Fork worker `index`, which has the timer and dies with the supervising parent."""
        interval = signal.getitimer(signal.ITIMER_REAL)[1]
        child = os.fork()
        if child == 0:
            signal.setitimer(signal.ITIMER_REAL, interval, interval)
            exit_with_parent(self._watched[index])
        else:
            self.processes[index] = child
        return child

    def kill_others(self) -> None:
        """Kill all workers but the caller."""
        for index, process in enumerate(self.processes):
            if process not in (0, os.getpid()):
                self.processes[index] = 0
                with suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)

    def watch(self, abandon: "Callable[[str], int]") -> int:
        """In the parent: wait for the last worker, and return the exit status."""
        received: list[int] = []
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda number, _: received.append(number))
        supervisor, reason, fatal = Supervisor(_PATIENCE), None, 0
        while not select.select([self._ended], [], [], TICK)[0]:
            fatal = self._reap(os.WNOHANG) or fatal
            busy = [each for each in self.processes if each and not _sleeps(each)]
            reason = reason or supervisor.overrun(self._deadline[0], self._limits.memory, busy)
            if received or reason:
                self.kill_others()  # Each tick repeats this, as a worker may have just forked.
        fatal = self._reap(0) or fatal
        if received:
            return 128 + received[0]
        if self._status[0] != _UNSET:
            return self._status[0]
        return abandon(reason) if reason else 128 + fatal if fatal else 1

    def _publish_deadline(self) -> None:
        deadline = self._limits.deadline
        self._deadline[0] = inf if deadline is None else deadline

    def _reap(self, options: int) -> int:
        """Collect the children that have ended. Return the signal that killed one, or 0."""
        fatal = 0
        with suppress(ChildProcessError):
            while (ended := os.waitpid(-1, options))[0]:
                fatal = os.WTERMSIG(ended[1]) or fatal
                for index, process in enumerate(self.processes):
                    if process == ended[0]:  # The system may give its id to another process.
                        self.processes[index] = 0
        return fatal


def _sleeps(process: int) -> bool:
    """Whether a process waits for input or output, or has ended. False without `/proc`."""
    try:
        with open(f"/proc/{process}/stat") as fields:
            return fields.read().rpartition(")")[2].split()[0] in ("S", "Z")
    except OSError:
        return os.path.exists("/proc/self")
