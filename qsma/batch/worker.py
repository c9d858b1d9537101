"""A worker as its parent sees it: a process that is reused, supervised, and replaced if need be."""

import marshal
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from math import inf
from time import monotonic

from qsma.batch.messages import CHECK, DEADLINE, EXPECTED, HEADER, pack
from qsma.batch.records import Check, Run, Settings
from qsma.batch.supervisor import TICK, Supervisor
from qsma.crosscheck.findings import Outcome

# The child takes the parent's `sys.path`, so that it imports the same qsma.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "from qsma.batch.child import serve; serve(*map(int, sys.argv[1:3]))"
)


class Worker:
    """Runs a script at a time: `begin`, then `wait` and `advance` until there is a result."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def begin(self, settings: Settings, content: bytes) -> None:
        if self._process is not None and self._process.has_ended():
            self.close()
        self._is_fresh = self._process is None
        self._process = self._process or _Process()
        self._settings, self._content = settings, content
        self._checks: list[Check] = []
        self._expected: str | None = None
        self._deadline = inf
        self._process.send(pack((settings._asdict(), content)))
        self._start, self._supervisor = monotonic(), Supervisor()

    def advance(self) -> Run | None:
        """Take in what has happened, without waiting. Return the result once there is one."""
        run = self._follow()
        if run is not None and any(check.reason == "memout" for check in run.checks):
            self.close()
            if not self._is_fresh:  # Earlier files may have filled the memory, so it starts anew.
                self.begin(self._settings, self._content)
                return None
        if run is not None:
            self._content = b""
        return run

    def fileno(self) -> int:
        assert self._process is not None
        return self._process.channel.fileno()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()

    def _follow(self) -> Run | None:
        process, now = self._process, monotonic()
        assert process is not None
        is_open = process.receive()
        while (message := process.next_message()) is not None:
            kind, *values = marshal.loads(message)
            if kind == DEADLINE:
                self._deadline = values[0]
            elif kind == EXPECTED:
                self._expected = values[0]
            elif kind == CHECK:
                self._add_check(*values)
            else:
                error, seconds, must_replace = values
                if must_replace:
                    self.close()
                return Run(self._checks, error, seconds)
        error, memory_limit = None, self._settings.memory_limit
        deadline = None if process.has_sent else self._deadline
        if not is_open:
            error = f"the worker died: {process.cause_of_death()}"
        elif reason := self._supervisor.overrun(deadline, memory_limit, [process.pid]):
            is_solving = self._settings.command == "solve"
            self._add_check(None, "unknown" if is_solving else Outcome.QSMA_GAVE_UP.value, reason)
        else:
            return None
        self.close()
        return Run(self._checks, error, now - self._start)

    def _add_check(self, line: int | None, answer: str, reason: str | None) -> None:
        self._checks.append(Check(line, answer, self._expected, reason))
        self._expected = None


def wait(workers: Iterable[Worker]) -> None:
    """Wait until one of them has sent something, or it is time to check the limits."""
    news = select.poll()
    for worker in workers:
        news.register(worker, select.POLLIN)
    news.poll(1000 * TICK)


class _Process:
    """A child process. `multiprocessing` would import the user's script, and refuses daemons."""

    def __init__(self) -> None:
        self.has_sent = False  # If the last `receive` got data, the child may have been blocked.
        self._received = bytearray()
        self.channel, far_channel = socket.socketpair()
        self.channel.setblocking(True)  # The program may have set another default.
        far_channel.setblocking(True)
        watched, self._held = os.pipe()  # The child gives `watched` to `exit_with_parent`.
        inherited = (far_channel.fileno(), watched)
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, inherited), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=inherited,
                start_new_session=True,  # Ctrl-C is for the parent, and must not look like a crash.
            )
        except BaseException:
            self._hang_up()
            raise
        finally:
            far_channel.close()
            os.close(watched)
        self.pid = self._child.pid

    def send(self, data: bytes) -> None:
        with suppress(ConnectionError):  # `receive` will report it.
            self.channel.sendall(data)

    def receive(self) -> bool:
        """Return whether more may come."""
        self.has_sent = False
        try:
            data = self.channel.recv(1 << 16, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return True
        except ConnectionError:
            return False
        self._received += data
        self.has_sent = bool(data)
        return self.has_sent

    def next_message(self) -> bytes | None:
        end = HEADER + int.from_bytes(self._received[:HEADER])
        if len(self._received) < end:
            return None
        message = bytes(self._received[HEADER:end])
        del self._received[:end]
        return message

    def has_ended(self) -> bool:
        return self._child.poll() is not None

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)  # Its channel closes a moment before it ends.
        status = self._child.returncode or 0
        if status >= 0:
            return f"exit status {status}"
        return f"signal {-status} ({signal.strsignal(-status)})"

    def kill(self) -> None:
        self._child.kill()
        self._hang_up()
        self._child.wait()

    def _hang_up(self) -> None:
        self.channel.close()
        os.close(self._held)
