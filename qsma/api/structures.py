"""The value of a datatype, and that of a defined function, in Python."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qsma.api.display import show
from qsma.errors import QsmaError


@dataclass(frozen=True, repr=False, eq=False)
class Record:
    """A value of a datatype. `record[name]` is the field with that selector, or at that place."""

    __module__ = "qsma"  # pickles name the public place

    constructor: str
    fields: tuple[Any, ...] = ()
    selectors: tuple[str, ...] = ()

    def __getitem__(self, key: str | int) -> Any:
        if isinstance(key, str) and key not in self.selectors:
            raise KeyError(f"{self.constructor} has no field {key}")
        return self.fields[self.selectors.index(key) if isinstance(key, str) else key]

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Record) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content())

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuilt, (self._in_prefix_order(),)

    def _in_prefix_order(self) -> list[tuple[Any, ...]]:
        """A record gives its constructor, size and selectors, and any other field itself."""
        items: list[tuple[Any, ...]] = []
        stack: list[Any] = [self]
        while stack:
            item = stack.pop()
            if isinstance(item, Record):
                items.append((item.constructor, len(item.fields), item.selectors))
                stack.extend(reversed(item.fields))
            else:
                items.append((item,))
        return items

    def _content(self) -> tuple[object, ...]:
        return tuple(item[:2] for item in self._in_prefix_order())

    def __repr__(self) -> str:
        parts: list[str] = []
        stack: list[Record | str] = [self]  # a long list is too deep for recursion
        while stack:
            item = stack.pop()
            parts.append(item if isinstance(item, str) else item.constructor)
            if isinstance(item, Record) and item.fields:
                stack.append(")")
                for place, each in reversed(list(enumerate(item.fields))):
                    stack += [each if isinstance(each, Record) else show(each), ", "]
                    if place == 0:
                        stack[-1] = "("
        return "".join(parts)


def _rebuilt(items: list[tuple[Any, ...]]) -> Any:
    values: list[Any] = []
    for first, *rest in reversed(items):
        fields = tuple(values.pop() for _ in range(rest[0] if rest else 0))
        values.append(Record(first, fields, rest[1]) if rest else first)
    return values[0]


class Function:
    """A function or an array that a formula defines. `function[key]` is as for a `Table`."""

    __module__ = "qsma"
    __iter__ = None  # or Python would iterate by indexing, for ever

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

    def __reduce__(self) -> tuple[type[Function], tuple[str]]:
        return Function, (self._text,)

    def __repr__(self) -> str:
        return f"Function({show(self._text)})"
