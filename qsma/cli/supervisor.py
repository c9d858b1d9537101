"""Keeps Ctrl-C and the limits in force during native calls that run no signal handler.

Before the first such call the process forks. The child does the work, and the parent only watches.
"""

import mmap
import os
import select
import signal
import struct
from math import inf
from time import monotonic

from mcsat.hints import Callable
from mcsat.limits import Limits, resident_bytes
from qsma.cli import main

_TICK = 0.04  # seconds
_PATIENCE = 0.35  # seconds; more than the worker's own watchdog takes
_DEADLINE = struct.Struct("d")


def supervise(limits: Limits, abandon: "Callable[[str], int]") -> None:
    """Return in the worker only. `abandon` reports a reason, and returns the exit status."""
    shared = mmap.mmap(-1, _DEADLINE.size)

    def publish() -> None:
        _DEADLINE.pack_into(shared, 0, inf if limits.deadline is None else limits.deadline)

    publish()
    ended, alive = os.pipe()
    timer = signal.setitimer(signal.ITIMER_REAL, 0)
    parent, worker = os.getpid(), os.fork()
    if worker == 0:
        os.close(ended)
        signal.setitimer(signal.ITIMER_REAL, timer[1], timer[1])  # a fork does not inherit it
        limits.on_new_deadline = publish
        signal.signal(signal.SIGVTALRM, lambda *_: os.getppid() == parent or os._exit(1))
        signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
        return
    os.close(alive)

    def stop(status: "Callable[[], int]") -> None:
        os.kill(worker, signal.SIGKILL)
        os.waitpid(worker, 0)
        os._exit(main.status_of(status))

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: stop(lambda: 128 + received))
    within_memory = monotonic()
    while not select.select([ended], [], [], _TICK)[0]:
        if limits.memory is None or resident_bytes(worker) <= limits.memory or _sleeps(worker):
            within_memory = monotonic()
        if monotonic() > _DEADLINE.unpack(shared)[0] + _PATIENCE and not _sleeps(worker):
            stop(lambda: abandon("timeout"))
        if monotonic() > within_memory + _PATIENCE:
            stop(lambda: abandon("memout"))
    status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    os._exit(status if status >= 0 else 128 - status)


def _sleeps(process: int) -> bool:
    """Whether it waits for input or output, where the system says."""
    try:
        with open(f"/proc/{process}/stat") as fields:
            return fields.read().rpartition(")")[2].split()[0] == "S"
    except OSError:
        return False
