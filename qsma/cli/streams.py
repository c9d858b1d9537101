"""The input and output that the commands share."""

from __future__ import annotations

import os
import sys
from time import monotonic

from mcsat.hints import Iterator
from mcsat.work.budget import Budget
from mcsat.work.limits import Limits
from qsma.cli import process
from qsma.errors import InputError
from qsma.languages.decoding import decode, decompress
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import format_error, printable
from qsma.languages.smtlib.text import is_dimacs, joined, reject_other_formats, whole_text


def source_name(file: str) -> str:
    return "<stdin>" if file == "-" else file


def open_reader(file: str, budget: Budget) -> Reader:
    return _whole_script(read_text(file, budget.limits), budget)


def open_input(file: str, budget: Budget) -> Reader | str:
    """The text of a DIMACS file, or else a reader, which on a pipe reads only what it needs."""
    limits = budget.limits
    if file != "-":
        text = read_text(file, limits)
        return text if is_dimacs(text) else _whole_script(text, budget)
    pieces = read_pieces(file, limits)
    first = _await(pieces, limits)
    if is_dimacs(first):
        return joined(_awaited(first, pieces, limits), limits)
    reject_other_formats(first)
    return Reader(budget, first, lambda: _await(pieces, limits))


def _whole_script(text: str, budget: Budget) -> Reader:
    reject_other_formats(text)
    return Reader(budget, text)


def read_text(file: str, limits: Limits) -> str:
    return whole_text(_chunks(file), limits)


def read_pieces(file: str, limits: Limits) -> Iterator[str]:
    return decode(_chunks(file), limits)


def _chunks(file: str) -> Iterator[bytes]:
    """Whatever has arrived, waiting only if nothing has."""
    try:
        if file == "-" and os.name == "posix":
            os.set_blocking(0, True)  # Otherwise a pause in the input would look like its end.
        with open(0 if file == "-" else file, "rb", closefd=file != "-") as stream:
            yield from decompress(stream)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None


def _await(pieces: Iterator[str], limits: Limits) -> str:
    """The next piece of input. The wait for it does not count against the timeout."""
    deadline, limits.deadline, start = limits.deadline, None, monotonic()
    process.is_waiting = True
    try:
        piece = next(pieces, "")
    finally:
        process.is_waiting = False
    if deadline is not None:
        limits.deadline = deadline + monotonic() - start
    return piece


def _awaited(first: str, pieces: Iterator[str], limits: Limits) -> Iterator[str]:
    yield first
    while piece := _await(pieces, limits):
        yield piece


def write(channel: str, text: str) -> None:
    """Write UTF-8 whatever the locale. The bytes of a file's name come back unchanged."""
    stream = sys.stdout if channel == "stdout" else sys.stderr
    if stream is None:
        raise OSError(f"{channel} is closed")
    process.is_waiting = True
    try:
        data = memoryview(text.encode("utf-8", "surrogateescape"))
        while data:  # Under `python -u`, a signal can end a write early.
            data = data[stream.buffer.write(data) :]
        stream.buffer.flush()
    finally:
        process.is_waiting = False


def note(text: str) -> None:
    write("stderr", f"qsma: {printable(text)}\n")


def report(file: str, error: InputError) -> int:
    """Print an error as SMT-LIB does, and return the exit status."""
    write("stdout", format_error(source_name(file), error) + "\n")
    return 1
