"""Ends a worker with the process that watches it, even if that one is killed outright."""

import fcntl
import os
import select
import signal
import sys


def die_with_holder(lifeline: int) -> None:
    """Only the holder can write to this pipe, and never does. Its closing raises SIGIO.

    The signal goes to one process, so each worker needs a pipe of its own.
    """
    # On Linux the default is to die, which needs no help from a thread that is deep in a library.
    signal.signal(signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else _leave)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGIO})
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    closing = select.poll()
    closing.register(lifeline, select.POLLIN)
    if closing.poll(0):
        _leave()


def _leave(*_: object) -> None:
    os._exit(1)
