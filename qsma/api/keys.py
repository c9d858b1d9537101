"""Mappings whose keys are the user's own symbols. Two symbols may have one name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

from qsma.api.libraries import Z3, is_z3_collection, library_of, name_of, z3_declaration
from qsma.errors import InputError

_Key = TypeVar("_Key")
_Item = TypeVar("_Item")
_QUALIFIED = re.compile(r"\(as (?:\|([^|]*)\||(\S+)) ")  # This matches `(as name sort)`.


def identity(key: Any) -> object:
    """A hashable value that two keys share if and only if they are the same symbol."""
    library = library_of(key)
    if library != Z3 or is_z3_collection(key):
        return library, key
    # A constant and its declaration are one symbol. z3 reuses the id of a node that nobody holds,
    # so the result holds the declaration. It holds no expression, as their `==` builds a formula.
    node = z3_declaration(key)
    return library, key.ctx, node.get_id(), node if hasattr(node, "arity") else None


def are_same(first: Any, second: Any) -> bool:
    """Equality of values or formulas, or of sequences of them, which builds no formula."""
    if isinstance(first, tuple | list) and type(first) is type(second):
        return len(first) == len(second) and all(map(are_same, first, second))
    if Z3 in (library_of(first), library_of(second)):
        is_comparable = hasattr(first, "as_ast") and hasattr(second, "as_ast")
        return first is second or (is_comparable and first.ctx is second.ctx and first.eq(second))
    return bool(first == second)


def plain_name(key: object) -> str:
    """The name of a key, without the sort that text may have added to it."""
    qualified = _QUALIFIED.match(key) if isinstance(key, str) else None
    return str(name_of(key)) if qualified is None else qualified[1] or qualified[2] or ""


class SymbolMap(Mapping[_Key, _Item]):
    """A symbol finds its own entry and no other. A name finds that of the only symbol so named."""

    def __init__(self, entries: Any) -> None:
        pairs = entries.items() if isinstance(entries, Mapping) else entries
        self._entries: dict[object, tuple[_Key, _Item]] = {
            identity(key): (key, item) for key, item in pairs
        }

    @cached_property
    def _by_name(self) -> dict[str, list[object]]:
        places: dict[str, list[object]] = {}
        for place, (key, _) in self._entries.items():
            places.setdefault(plain_name(key), []).append(place)
        return places

    def _place(self, key: object) -> object:
        """Where the entry for `key` is in `_entries`, if there is one."""
        place = identity(key)
        if place in self._entries or not isinstance(key, str):
            return place
        namesakes = self._by_name.get(key, [place])
        if len(namesakes) > 1:
            first = self._entries[namesakes[0]][0]
            advice = f"a key such as {first!r}" if isinstance(first, str) else "the symbol itself"
            cause = f"the name {key} is ambiguous, as {len(namesakes)} symbols have it"
            raise InputError(f"{cause}: use {advice}")
        return namesakes[0]

    def __getitem__(self, key: _Key | str) -> _Item:
        entry = self._entries.get(self._place(key))
        if entry is None:
            raise KeyError(key)
        return entry[1]

    def __iter__(self) -> Iterator[_Key]:
        return (key for key, _ in self._entries.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        """A mapping of another class may have names in place of symbols."""
        if not isinstance(other, Mapping):
            return NotImplemented
        place_of = identity if isinstance(other, SymbolMap) else self._place
        try:
            items = {place_of(key): item for key, item in other.items()}
        except InputError:
            return False
        if len(other) != len(self) or items.keys() != self._entries.keys():
            return False
        return all(are_same(self._entries[place][1], item) for place, item in items.items())
