"""What a command may do to its process: set a timer, fork, and end it."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mcsat.work.limits import Limits
    from qsma.batch.forking import ForkedWorkers

    # It takes the reason why the work was stopped, prints the last reply, and returns the status.
    Abandon = Callable[[str], int]

INTERRUPTED = 130
_BROKEN_PIPE = 141

owns_process = False  # It stays false if another program has called `main`.
is_waiting = False  # No limit interrupts a wait for input or output.
erase_progress: Callable[[], None] | None = None  # It is set while a `Ticker` runs.
_workers: ForkedWorkers | None = None  # It is set only in a forked worker.


def leave(action: Callable[[], int]) -> None:
    """End the process with the status of `action`."""
    status = _status_of(action)
    if _workers is not None:
        _workers.report_status(status)
    _exit(status)


def interrupt(*_: object) -> None:
    """Handle Ctrl-C. Unwinding is slow after much work, and compiled arithmetic aborts on it."""
    _exit(INTERRUPTED)


def _exit(status: int) -> None:
    try:
        if erase_progress is not None:
            erase_progress()
    finally:
        os._exit(status)


def can_fork() -> bool:
    return owns_process and hasattr(os, "fork")


def enforce_limits(limits: Limits, abandon: Abandon, limited: bool) -> None:
    """Make Ctrl-C and any limits hold where the work does not poll: by a timer in huge arithmetic,
    and by a parent process in a native library."""

    def before_native_calls() -> None:
        fork_workers(limits, abandon, 1)

    if can_fork():
        limits.before_native_calls = before_native_calls
    if limited and owns_process:
        _start_timer(limits, abandon)


def fork_workers(limits: Limits, abandon: Abandon, count: int) -> ForkedWorkers:
    """Go on in a child process, which this one watches. Return in the child only."""
    from qsma.batch.forking import ForkedWorkers  # for a quick start

    global _workers
    limits.before_native_calls = None
    workers = ForkedWorkers(limits, count)
    if not workers.start():
        leave(lambda: workers.watch(abandon))
    _workers = workers
    return workers


def _start_timer(limits: Limits, abandon: Abandon) -> None:
    """Python's arithmetic on huge integers runs signal handlers, but compiled code aborts if one
    raises there. So the handler cannot unwind the work: it replies, and ends the process."""
    import signal  # for a quick start

    from qsma.batch.supervisor import TICK, Supervisor  # for a quick start

    supervisor = Supervisor()

    def tick(_number: int, _frame: object) -> None:
        busy = [] if limits.stopped or is_waiting else [os.getpid()]
        reason = supervisor.overrun(limits.deadline, limits.memory, busy)
        if reason is not None:
            signal.setitimer(signal.ITIMER_REAL, 0)
            leave(lambda: abandon(reason))

    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, TICK, TICK)


def _status_of(action: Callable[[], int]) -> int:
    """Carry out `action`, with a message and a status for each failure of the system."""
    try:
        try:
            status = action()
        except SystemExit as stop:  # argparse exits so, and its output may yet fail to flush.
            status = int(stop.code or 0)
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    except MemoryError:
        cause = "out of memory"
    except OSError as error:
        cause = error.strerror or str(error)
    try:
        os.write(2, f"qsma: {cause}\n".encode(errors="replace"))
    except OSError:
        return 1
    return 1
