"""Runs one long call into a C library so that a deadline can stop it.

Nothing within such a call polls the limits, and no thread can be stopped from outside. So the call
is made in a forked process, which can be killed. This module is never compiled.
"""

import os
import pickle
import select
import signal
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import NoReturn, TypeVar, cast

from mcsat.work.limits import Limits, resident_bytes

_Result = TypeVar("_Result")
_SECONDS_PER_POLL = 0.01
_SECONDS_AS_ORPHAN = 1  # If its parent has been killed, a child ends this long after the deadline.
_CHUNK = 1 << 20  # At most so many bytes are read between polls.


def can_be_stopped(limits: Limits) -> bool:
    """Whether `stoppable` would do more than call its work."""
    return limits.deadline is not None and hasattr(os, "fork")


def stoppable(limits: Limits, work: Callable[[], _Result]) -> _Result:
    """The result of `work`, which must pickle, must not poll, and must have no other effect."""
    if not can_be_stopped(limits):
        return work()
    source, sink = os.pipe()
    try:
        try:
            child = os.fork()
            if child == 0:
                _serve(sink, cast(float, limits.deadline), work)
        finally:
            os.close(sink)
        try:
            data = _receive(source, child, limits)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # The host may reap children.
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    finally:
        os.close(source)
    try:
        return cast(_Result, pickle.loads(data))
    except (EOFError, pickle.UnpicklingError):
        limits.poll()
        raise MemoryError from None  # The library aborts if it cannot allocate.


def _serve(sink: int, deadline: float, work: Callable[[], object]) -> NoReturn:
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, max(deadline - monotonic(), 0) + _SECONDS_AS_ORPHAN)
        with open(sink, "wb") as stream:
            pickle.dump(work(), stream)
    finally:
        os._exit(0)


def _receive(source: int, child: int, limits: Limits) -> bytes:
    chunks: list[bytes] = []
    waiting = select.poll()
    waiting.register(source, select.POLLIN)
    while not chunks or chunks[-1]:
        limits.poll()
        if limits.memory is not None and resident_bytes(child) > limits.memory:
            raise limits.stop("memout")
        if waiting.poll(1000 * _SECONDS_PER_POLL):
            chunks.append(os.read(source, _CHUNK))
    return b"".join(chunks)
