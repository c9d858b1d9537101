"""The entry point. Start-up is most of what a user waits for, so imports are made late."""

import _signal  # type: ignore[import-not-found]  # `signal` would import `enum`
import gc
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mcsat.limits import Limits

_INTERRUPTED = 130
_BROKEN_PIPE = 141

owns_process = False  # whether a command may set timers, and exit
on_exit: "Callable[[int], None] | None" = None  # is told the status of a run that has ended


def run() -> None:
    """Run the command line, and leave without freeing memory one object at a time."""
    global owns_process
    owns_process = True
    gc.set_threshold(400_000, 10, 10)
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        # Unwinding is slow after much work, and compiled arithmetic aborts on an exception.
        _signal.signal(_signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    leave(lambda: main(sys.argv[1:]))


def leave(action: "Callable[[], int]") -> None:
    """End the process with the status of `action`."""
    status = status_of(action)
    if on_exit is not None:
        on_exit(status)
    os._exit(status)


def can_fork() -> bool:
    return owns_process and hasattr(os, "fork")


def impose(limits: "Limits", abandon: "Callable[[str], int]", limited: bool) -> None:
    """Make Ctrl-C, and any limits, hold whatever the work is doing.

    `abandon` is told the reason, reports it, and returns the exit status.
    """

    def fork() -> None:
        from qsma.cli.supervisor import supervise

        supervise(limits, abandon)

    if can_fork():
        limits.before_native_calls = fork
    if limited:
        from qsma.cli.watchdog import watch

        watch(limits, abandon)


def status_of(action: "Callable[[], int]") -> int:
    """Carry out `action`, with a message and a status for each failure of the system."""
    try:
        try:
            status = action()
        except SystemExit as stop:  # from argparse, whose output may yet fail
            status = int(stop.code or 0)
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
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


def main(argv: list[str]) -> int:
    if len(argv) == 2 and argv[0] == "solve" and _is_one_script(argv[1]):
        # Setting up argparse takes longer than solving a typical file.
        from qsma.cli.solve import solve

        return solve(argv[1])

    from qsma.cli.arguments import parse

    options = vars(parse(argv))
    name = options.pop("command")
    module = __import__(f"qsma.cli.{name}", fromlist=[name])
    status: int = getattr(module, name)(**options)
    return status


def _is_one_script(argument: str) -> bool:
    return argument == "-" or (argument[:1] != "-" and not os.path.isdir(argument))
