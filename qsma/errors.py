"""The errors that qsma reports to its users."""


class QsmaError(Exception):
    """The base class of every error that qsma reports."""


class InputError(QsmaError):
    """The input is malformed. `line` and `column` count from 1, and are 0 if it is not text."""

    def __init__(self, cause: str, line: int = 0, column: int = 0) -> None:
        super().__init__(cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.cause}" if self.line else self.cause


class UnsupportedError(InputError):
    """The input is well formed, but has a construct that qsma does not decide."""


class CertificateError(InputError):
    """A certificate does not prove what it claims. `line` is a line of the certificate."""


class GaveUpError(QsmaError):
    """There is no answer. `reason` says why, such as "timeout" or "interrupted"."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"gave up: {self.reason}"
