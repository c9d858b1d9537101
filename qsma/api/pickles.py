"""The stored form of results.

A pickle names only public classes of `qsma`. The state of each object is a version and plain data,
in which a formula of a library is a `dict`. What a released version means never changes: a new form
gets the next number, and a reader beside the old one. qsma/bridge.py tells of the older pickles.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from qsma.api.libraries import PYSMT, SYMPY, Z3, is_z3_collection, library_of
from qsma.errors import InputError

VERSION = 2  # The state of a `Result` ends with its derivation, which version 1 lacks.
_FOLDERS = {PYSMT: "pysmt", Z3: "z3py", SYMPY: "sympy"}


class Versioned:
    """A public class that pickles as its `_state`, and is set up again by `_restore`."""

    def __reduce__(self) -> tuple[object, ...]:
        return object.__new__, (type(self),), (VERSION, self._state())

    def __setstate__(self, stored: tuple[int, Any]) -> None:
        version = stored[0]
        if version > VERSION:
            cause = f"this pickle has format {version}, and this qsma reads formats up to {VERSION}"
            raise InputError(f"{cause}: upgrade qsma")
        self._restore(*stored[1])

    def _state(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _restore(self, *state: Any) -> None:
        type(self).__init__(self, *state)


def packed(item: Any) -> Any:
    """`item` with plain data in place of each formula, also within tuples and lists."""
    if is_z3_collection(item):
        item = item.assertions() if hasattr(item, "assertions") else item
        item = [item[place] for place in range(len(item))]
    folder = _FOLDERS.get(library_of(item) or "")
    if folder is not None:
        return {folder: _pickling(folder).pack(item)}
    return type(item)(map(packed, item)) if type(item) in (tuple, list) else item


def unpacked(item: Any) -> Any:
    if isinstance(item, dict):
        [(folder, steps)] = item.items()
        return _pickling(folder).unpack(steps)
    return type(item)(map(unpacked, item)) if type(item) in (tuple, list) else item


def _pickling(folder: str) -> Any:
    return import_module(f"qsma.languages.{folder}.pickling")
