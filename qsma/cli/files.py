"""Files that appear whole or not at all, and never in the place of another kind of file.

A kind is known by its `mark`: the text with which every file of that kind begins.
"""

import errno
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcsat.work.limits import Limits
from qsma.cli.streams import read_pieces, write
from qsma.errors import InputError


def is_open_as(path: str, descriptor: int) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(descriptor))
    except OSError:
        return False


def make_way(path: str, mark: str) -> None:
    """Remove an older file, and fail now if a new one could not be written."""
    if os.path.isdir(path):
        open(path, "wb").close()  # This raises the system's own error.
    if not _is_stream(path):
        target = Path(os.path.realpath(path))
        _require_kind(target, mark)
        with _temporary(target):
            target.unlink(missing_ok=True)


def write_whole(path: str, text: str, mark: str) -> None:
    if path == "-" or is_open_as(path, 1):
        write("stdout", text)
    elif is_open_as(path, 2):
        write("stderr", text)
    elif _is_stream(path):
        Path(path).write_bytes(text.encode())
    else:
        target = Path(os.path.realpath(path))
        with _temporary(target) as temporary:
            with temporary.open("wb") as stream:
                stream.write(text.encode())
                stream.flush()
                os.fsync(stream.fileno())
            _require_kind(target, mark)
            temporary.replace(target)


def _require_kind(target: Path, mark: str) -> None:
    """Raise `FileExistsError` unless `target` is missing, is empty, or begins with `mark`."""
    if not target.exists() or (target.is_file() and target.stat().st_size == 0):
        return
    with suppress(InputError):
        if target.is_file() and next(read_pieces(str(target), Limits()), "").startswith(mark):
            return
    raise FileExistsError(errno.EEXIST, "a file of another kind has that name")


def _is_stream(path: str) -> bool:
    """Whether it must be written to, and not replaced."""
    is_special = Path(path).is_fifo() or Path(path).is_char_device()
    return path == "-" or is_special or is_open_as(path, 1) or is_open_as(path, 2)


@contextmanager
def _temporary(target: Path) -> Iterator[Path]:
    path = target.with_name(f".qsma-{os.urandom(6).hex()}.tmp")
    with _signals_deferred():
        path.touch(exist_ok=False)
        try:
            yield path
        finally:
            with suppress(OSError):
                path.unlink()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Block the signals that end the process at once, which would leave a temporary file."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    fatal = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGALRM}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, fatal)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
