"""The errors that qsma reports to its users. Pickles and tracebacks give their public names."""

TYPE_CHECKING = False
if TYPE_CHECKING:  # Importing `typing` takes longer than solving a typical file.
    from typing import Any


class QsmaError(Exception):
    """The base class of every error that qsma reports."""

    __module__ = "qsma"


class InputError(QsmaError):
    """The input is malformed. `line` and `column` count from 1, and are 0 if it is not text."""

    __module__ = "qsma"

    def __init__(self, cause: str, line: int = 0, column: int = 0) -> None:
        super().__init__(cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.cause}" if self.line else self.cause


class UnsupportedError(InputError):
    """The input is well formed, but has a construct that qsma does not decide."""

    __module__ = "qsma"


class CertificateError(InputError):
    """A certificate does not prove what it claims. `line` is a line of the certificate."""

    __module__ = "qsma"


class GaveUpError(QsmaError):
    """There is no answer. `reason` says why, such as "timeout" or "interrupted".

    If an optimisation was cut short, `best` is an `Optimum` with its best model and bounds so far.
    """

    __module__ = "qsma"

    def __init__(self, reason: str, best: "Any" = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.best = best

    def __str__(self) -> str:
        return f"gave up: {self.reason}"
