"""Ends a worker when its parent ends, even if the parent is killed outright."""

import fcntl
import os
import select
import signal
import sys


def exit_with_parent(pipe: int) -> None:
    """Only the parent can write to `pipe`, and never does. SIGIO then means that it has ended.

    The signal goes to one process, so each worker needs a pipe of its own.
    """
    # On Linux the default is to die, which needs no help from a thread that is deep in a library.
    signal.signal(signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else _leave)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGIO})
    fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
    closing = select.poll()
    closing.register(pipe, select.POLLIN)
    if closing.poll(0):
        _leave()


def _leave(*_: object) -> None:
    os._exit(1)
