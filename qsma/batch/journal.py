"""The file of results. It is locked, and only ever added to or replaced whole."""

import fcntl
import os
import stat
import tempfile
from contextlib import suppress

from qsma.batch import lines
from qsma.batch.records import Run, Source
from qsma.batch.sources import current_hash
from qsma.errors import InputError


class Journal:
    def __init__(self, name: str, command: str, resume: bool) -> None:
        self._name, self._command = name, command
        self._path = os.path.realpath(name)
        self._folder = os.path.dirname(self._path)
        if name == "-" or (os.path.exists(name) and not os.path.isfile(name)):
            raise InputError(f"the output must be a regular file, and {name} is not")
        flags = os.O_RDWR | os.O_APPEND | os.O_CREAT | (0 if resume else os.O_EXCL)
        try:
            self._descriptor = _open_locked(self._path, flags)
        except FileExistsError:
            raise InputError(f"{name} exists; resume it, remove it, or name another") from None
        except BlockingIOError:
            raise InputError(f"{name} is in use by another batch") from None
        except OSError as error:
            raise InputError(f"cannot write {name}: {error.strerror}") from None

    def close(self) -> None:
        try:
            os.fsync(self._descriptor)
        finally:
            os.close(self._descriptor)

    def add(self, source: Source, run: Run) -> None:
        # A relative path stays true when the files and their results are moved together.
        stored = source._replace(path=os.path.relpath(source.path, self._folder))
        try:
            _write(self._descriptor, lines.encode(self._command, stored, run))
        except OSError as error:
            raise OSError(error.errno, f"cannot write {self._name}: {error.strerror}") from None

    def recover(self, sources: list[Source], retry_unknown: bool) -> dict[str, Run]:
        """The stored results of `sources`, by path. Those out of date are dropped from the file."""
        wanted = {source.path: source for source in sources}
        runs: dict[str, Run] = {}
        kept: list[bytes] = []
        with open(self._descriptor, "rb", closefd=False) as stream:
            found = stream.read()
        for number, line in enumerate(lines.split(found), 1):
            # A run of zero bytes counts as a torn line only in a file in which some result begins.
            if line.isspace() or (lines.is_torn(line) and b"{" in found):
                continue
            try:
                stored, run = lines.decode(self._command, line)
            except InputError as error:
                raise InputError(f"cannot resume {self._name}: line {number} {error}") from None
            path = self._locate(stored)
            if path in wanted:
                is_retried = retry_unknown and run.gave_up
                if is_retried or path in runs or stored.sha256 != current_hash(wanted[path]):
                    continue
                runs[path] = run
            kept.append(line if line.endswith(b"\n") else line + b"\n")
        if (content := b"".join(kept)) != found:
            self._replace(content)
        return runs

    def _locate(self, stored: Source) -> str:
        path = os.path.join(self._folder, stored.path)
        # If nothing is there, the results may have been moved without their files.
        return os.path.realpath(path if os.path.lexists(path) else stored.file)

    def _replace(self, content: bytes) -> None:
        descriptor, temporary = tempfile.mkstemp(".tmp", ".qsma-", self._folder)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)  # It is locked before another batch can find it.
            os.fchmod(descriptor, stat.S_IMODE(os.fstat(self._descriptor).st_mode))
            _write(descriptor, content)
            os.fsync(descriptor)
            os.replace(temporary, self._path)
            descriptor, self._descriptor = self._descriptor, descriptor
        finally:
            os.close(descriptor)
            with suppress(FileNotFoundError):
                os.unlink(temporary)


def _open_locked(path: str, flags: int) -> int:
    descriptor = os.open(path, flags, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not os.path.samestat(os.fstat(descriptor), os.stat(path)):
            raise BlockingIOError  # Another batch has just replaced the file.
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor


def _write(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
