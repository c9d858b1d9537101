"""Run one command under a time limit: `stopwatch.py SECONDS OUTPUT COMMAND...`.

The command's standard output goes to the file OUTPUT. Ours is one line: wall seconds, peak bytes,
exit code, and 1 if the limit was reached, else 0.

This is a process of its own because a child's peak memory starts from that of whoever forked it,
and survives exec. Keep the imports few, so that this floor stays below any solver's own figure.
"""

import os
import signal
import sys
import time

MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
CANNOT_START = 127


def start(command: list[str], output: str) -> int:
    """Start the command as the leader of a new process group."""
    # posix_spawn would share our address space, and so charge the child for all of it.
    child = os.fork()
    if child == 0:
        try:
            os.setsid()
            os.dup2(os.open(output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), 1)
            os.execvp(command[0], command)
        except OSError as error:
            print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr, flush=True)
        finally:
            os._exit(CANNOT_START)
    return child


def kill(send_to: int) -> None:
    """Kill a process or, if the number is negative, a group."""
    try:
        os.kill(send_to, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):  # macOS refuses to signal a group of zombies.
        return


def main() -> None:
    limit, output, *command = sys.argv[1:]
    began = time.perf_counter()
    child = start(command, output)
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: kill(child))
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - began
    signal.setitimer(signal.ITIMER_REAL, 0)
    kill(-child)  # Whatever it has started would slow the runs that follow.
    peak = usage.ru_maxrss * MAXRSS_UNIT
    print(seconds, peak, os.waitstatus_to_exitcode(status), int(seconds >= float(limit)))


if __name__ == "__main__":
    main()
