"""The value of a datatype, and that of a defined function, in Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qsma.api.display import show
from qsma.api.pickles import Versioned
from qsma.errors import QsmaError

# A record is shown in full unless that makes it this many times as long as it is with sharing.
_TOLERATED_GROWTH = 100


@dataclass(frozen=True, repr=False, eq=False)
class Record(Versioned):
    """A value of a datatype. `record[name]` is the field with that selector, or at that place.

    A record may be too deep for recursion, and may share its parts so often that it is far too
    large to be walked as a tree.
    """

    __module__ = "qsma"

    constructor: str
    fields: tuple[Any, ...] = ()
    selectors: tuple[str, ...] = ()

    def __getitem__(self, key: str | int) -> Any:
        if isinstance(key, str) and key not in self.selectors:
            raise KeyError(f"{self.constructor} has no field {key}")
        return self.fields[self.selectors.index(key) if isinstance(key, str) else key]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        pairs, compared = list[tuple[Any, Any]]([(self, other)]), set[tuple[int, int]]()
        while pairs:
            left, right = pairs.pop()
            if left is right or (id(left), id(right)) in compared:
                continue
            if not isinstance(left, Record) or not isinstance(right, Record):
                if left != right:
                    return False
            elif left.constructor != right.constructor or len(left.fields) != len(right.fields):
                return False
            else:
                compared.add((id(left), id(right)))
                pairs.extend(zip(left.fields, right.fields, strict=True))
        return True

    def __hash__(self) -> int:
        hashes: dict[int, int] = {}
        for part in self._parts():
            fields = [hashes[id(f)] if isinstance(f, Record) else f for f in part.fields]
            hashes[id(part)] = hash((part.constructor, *fields))
        return hashes[id(self)]

    def _parts(self) -> list[Record]:
        """The records in it, each once and after those that it holds. The last is `self`."""
        parts, stack = dict[int, Record](), [self]
        while stack:
            part = stack.pop()
            if id(part) not in parts:
                missing = [f for f in part.fields if isinstance(f, Record) and id(f) not in parts]
                if missing:
                    stack += [part, *missing]
                else:
                    parts[id(part)] = part
        return list(parts.values())

    def _state(self) -> tuple[Any, ...]:
        """Each part in turn. A field is the place of an earlier one, or else a value in a tuple."""
        parts = self._parts()
        places = {id(part): place for place, part in enumerate(parts)}
        return tuple(
            (part.constructor, [places.get(id(f), (f,)) for f in part.fields], part.selectors)
            for part in parts
        )

    def _restore(self, *state: Any) -> None:
        parts: list[Record] = []
        for constructor, fields, selectors in state:
            values = tuple(parts[f] if isinstance(f, int) else f[0] for f in fields)
            parts.append(Record(constructor, values, selectors))
        vars(self).update(vars(parts[-1]))

    def _worth_naming(self) -> set[int]:
        """The ids of the shared parts, or none if the record is short enough to show in full."""
        parts, sizes, uses = self._parts(), dict[int, int](), Counter[int]()
        limit = _TOLERATED_GROWTH * sum(1 + len(part.fields) for part in parts)
        for part in parts:
            sizes[id(part)] = min(limit, 1 + sum(sizes.get(id(f), 1) for f in part.fields))
            uses.update(map(id, part.fields))
        shared = {id(part) for part in parts if part.fields and uses[id(part)] > 1}
        return shared if sizes[id(self)] == limit else set()

    def __repr__(self) -> str:
        """A part that is shown once has a name, as in `node(r1 := node(leaf, leaf), r1)`."""
        shared, names, texts = self._worth_naming(), dict[int, str](), list[str]()
        stack: list[Record | str] = [self]
        while stack:
            item = stack.pop()
            if isinstance(item, str) or id(item) in names:
                texts.append(item if isinstance(item, str) else names[id(item)])
                continue
            if id(item) in shared:
                names[id(item)] = f"r{len(names) + 1}"
                texts.append(f"{names[id(item)]} := ")
            texts.append(item.constructor)
            stack += [")"] * bool(item.fields)
            for place, each in reversed(list(enumerate(item.fields))):
                stack += [each if isinstance(each, Record) else show(each), ", " if place else "("]
        return "".join(texts)


def _rebuilt(items: list[tuple[Any, ...]]) -> Any:
    """Unversioned pickles name it: see qsma/bridge.py. The items are in prefix order."""
    values: list[Any] = []
    for first, *rest in reversed(items):
        fields = tuple(values.pop() for _ in range(rest[0] if rest else 0))
        values.append(Record(first, fields, rest[1]) if rest else first)
    return values[0]


class Function(Versioned):
    """A function or an array that a formula defines. `function[key]` is as for a `Table`."""

    __module__ = "qsma"
    __iter__ = None  # Otherwise Python would iterate by indexing, for ever.

    def __init__(self, text: str, _look_up: Callable[[Any], Any] | None = None) -> None:
        self._text = text
        self._look_up = _look_up

    @property
    def text(self) -> str:
        """Its definition in SMT-LIB, as a `lambda`."""
        return self._text

    def __getitem__(self, key: object) -> Any:
        if self._look_up is None:
            raise QsmaError("a Function that has been pickled has only its text")
        return self._look_up(key)

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Function) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def _state(self) -> tuple[Any, ...]:
        return (self._text,)

    def __repr__(self) -> str:
        return f"Function({show(self._text)})"
