"""Errors that are both qsma's and z3's, so that a program's `except Z3Exception` catches them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import z3

from qsma.errors import InputError, UnsupportedError


class Z3InputError(InputError, z3.Z3Exception):
    def __init__(self, cause: str, line: int = 0, column: int = 0) -> None:
        Exception.__init__(self, cause, line, column)
        self.cause, self.line, self.column = cause, line, column
        self.value = cause  # z3's exceptions keep their message here.


class Z3UnsupportedError(Z3InputError, UnsupportedError):
    pass


@contextmanager
def as_z3_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        kind = Z3UnsupportedError if isinstance(error, UnsupportedError) else Z3InputError
        raise kind(str(error)) from None


def not_offered(name: str, advice: str = "") -> Callable[..., NoReturn]:
    """A method to put in place of one of z3's, which would have z3 solve or read its state."""

    def method(*args: object, **keys: object) -> NoReturn:
        raise Z3UnsupportedError(f"qsma.z3py does not offer {name}{': ' * bool(advice)}{advice}")

    return method
