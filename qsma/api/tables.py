"""The value of a function or an array, in Python."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from mcsat.terms import functions
from qsma.api.display import show
from qsma.api.pickles import Versioned


class Table(Versioned):
    """A function or an array in a model: `table[key]` is its entry for `key`, or else `default`.

    The key of a function of several arguments is their tuple.
    """

    __module__ = "qsma"
    __iter__ = None  # Otherwise Python would iterate by indexing, for ever.

    def __init__(self, entries: Mapping[Any, Any], default: Any, _keys: int = 0) -> None:
        # `_keys` is the number of possible keys. If all have entries, equality ignores the default.
        differing = {key: item for key, item in entries.items() if item != default}
        self._mapping = functions.Mapping(differing, default, _keys)

    @property
    def entries(self) -> Mapping[Any, Any]:
        """The entries that differ from the default."""
        return MappingProxyType(self._mapping.entries)

    @property
    def default(self) -> Any:
        return self._mapping.default

    def __getitem__(self, key: object) -> Any:
        return self._mapping.at(key)

    def __eq__(self, other: object) -> bool:
        return self._mapping == other._mapping if isinstance(other, Table) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._mapping)

    def _state(self) -> tuple[Any, ...]:
        return self._mapping.entries, self.default, self._mapping.size

    def __repr__(self) -> str:
        entries = ", ".join(f"{_key(key)}: {show(item)}" for key, item in self.entries.items())
        return f"Table({{{entries}}}, default={show(self.default)})"


def _key(key: object) -> str:
    return f"({', '.join(map(show, key))})" if isinstance(key, tuple) else show(key)
