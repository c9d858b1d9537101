"""The input and output that the commands share."""

import codecs
import os
import sys

from mcsat.budget import Budget
from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.errors import InputError
from qsma.game.solver import Solver
from qsma.smtlib.context import Context
from qsma.smtlib.reader import Reader
from qsma.smtlib.session import format_error

_CHUNK = 1 << 16


def source_name(file: str) -> str:
    return "<stdin>" if file == "-" else file


def open_reader(file: str, budget: Budget) -> Reader:
    if file == "-":
        return Reader(budget, "", _StandardInput().read)
    try:
        with open(file, encoding="utf-8-sig", errors="surrogateescape") as stream:
            return Reader(budget, stream.read())
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None


def load(file: str, timeout: float | None = None) -> Context:
    """The problem that a script ends with. The time starts to run now."""
    context = Context(Solver(TermTable(), Options()))
    context.table.budget.limits.set_timeout(timeout)
    context.load(open_reader(file, context.table.budget))
    return context


class _StandardInput:
    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")("surrogateescape")

    def read(self) -> str:
        """Whatever has arrived, waiting only if nothing has. Empty at the end."""
        while True:
            data = os.read(0, _CHUNK)
            text = self._decoder.decode(data, final=not data)
            if text or not data:
                return text


def write(channel: str, text: str) -> None:
    """Write UTF-8 whatever the locale. Input bytes that were not UTF-8 come back unchanged."""
    stream = sys.stdout if channel == "stdout" else sys.stderr
    stream.buffer.write(text.encode("utf-8", "surrogateescape"))
    stream.buffer.flush()


def report(file: str, error: InputError) -> int:
    """Print an error as SMT-LIB does, and return the exit status."""
    separator = ":" if error.line else ": "
    write("stdout", format_error(f"{source_name(file)}{separator}{error}") + "\n")
    return 1
