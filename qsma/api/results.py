"""The answers. They are immutable, and hold nothing of the solver, so they pickle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, Generic, Literal, NoReturn, Self, TypeVar

from qsma.api.display import html_table, show
from qsma.api.language import Formula, is_node
from qsma.api.values import PythonValue, Scalar

_Item = TypeVar("_Item")


def _portable(item: object) -> object:
    if is_node(item):
        from qsma.languages.pysmt.nodes import Portable  # for a quick start

        return Portable(item)
    return tuple(map(_portable, item)) if isinstance(item, tuple) else item


def _name(key: Any) -> object:
    return key.symbol_name() if is_node(key) and key.is_symbol() else key


class _Immutable:
    """Copying by way of pickling would move formulas to another pySMT environment."""

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _BySymbol(_Immutable, Mapping[Formula, _Item]):
    """Its keys are pySMT symbols, or names for text. Either kind finds an entry."""

    def __init__(self, entries: Any) -> None:
        self._entries: dict[object, tuple[Formula, _Item]] = {
            _name(key): (key, item) for key, item in dict(entries).items()
        }

    def __getitem__(self, key: Formula | str) -> _Item:
        return self._entries[_name(key)][1]

    def __iter__(self) -> Iterator[Formula]:
        return (key for key, _ in self._entries.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (_portable(tuple(self.items())),)

    def __str__(self) -> str:
        return "{" + ", ".join(f"{show(key)}: {show(item)}" for key, item in self.items()) + "}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({_BySymbol.__str__(self)})"

    def _repr_html_(self) -> str:
        return html_table("", self.items())


class Model(_BySymbol[Formula, PythonValue]):
    """A read-only mapping from symbols to values, which can also be indexed by name."""


class Witness(_BySymbol[Formula, Formula]):
    """A read-only mapping from each existential variable to a term over the universal ones.

    If the claim is not valid it is empty and false, and has a `counterexample`.
    """

    def __init__(self, entries: Any, counterexample: Model[Formula] | None = None) -> None:
        super().__init__(entries)
        self._counterexample: Model[Formula] | None = counterexample

    @property
    def valid(self) -> bool:
        return self._counterexample is None

    @property
    def counterexample(self) -> Model[Formula] | None:
        """Values of the universal variables for which nothing works."""
        return self._counterexample

    def __bool__(self) -> bool:
        return self.valid

    def __eq__(self, other: object) -> bool:
        counterexample = other.counterexample if isinstance(other, Witness) else None
        return self._counterexample == counterexample and super().__eq__(other)

    def __reduce__(self) -> tuple[object, ...]:
        return Witness, (_portable(tuple(self.items())), self._counterexample)

    def __str__(self) -> str:
        return super().__str__() if self.valid else repr(self)

    def __repr__(self) -> str:
        if self.valid:
            return super().__repr__()
        return f"Witness(counterexample={self._counterexample})"

    def _repr_html_(self) -> str:
        if self.valid:
            return html_table("valid", self.items())
        return html_table("not valid", [("counterexample", self._counterexample)])


@dataclass(frozen=True, repr=False)
class _Report(_Immutable):
    status: str

    def _details(self) -> list[tuple[str, object]]:
        pairs = [(field.name, getattr(self, field.name)) for field in fields(self)[1:]]
        return [(name, item) for name, item in pairs if item is not None]

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is neither true nor false: compare its status")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), tuple(_portable(getattr(self, field.name)) for field in fields(self))

    def __repr__(self) -> str:
        details = "".join(f", {name}={show(item)}" for name, item in self._details())
        return f"{type(self).__name__}({self.status}{details})"

    def _repr_html_(self) -> str:
        return html_table(self.status, self._details())


@dataclass(frozen=True, repr=False)
class Result(_Report, Generic[Formula]):
    """The answer of `solve` or `Solver.check`. What does not apply to the status is None."""

    status: Literal["sat", "unsat", "unknown"]
    model: Model[Formula] | None = None
    generalization: Formula | None = None  # true of the assignment, and enough for the status
    core: tuple[Formula | str, ...] | None = None  # assumptions, and names of assertions
    reason: str | None = None  # why it is unknown

    def _details(self) -> list[tuple[str, object]]:
        return [
            (name, item)
            for name, item in super()._details()
            if item != () and (name != "generalization" or show(item) not in ("true", "True"))
        ]


@dataclass(frozen=True, repr=False)
class Optimum(_Report, Generic[Formula]):
    """The answer of `maximize` or `minimize`."""

    status: Literal["optimal", "unbounded", "infeasible"]
    value: Scalar | None = None  # the supremum or infimum, if it is finite
    attained: bool = False
    model: Model[Formula] | None = None  # a solution; an optimal one, if the value is attained

    def _details(self) -> list[tuple[str, object]]:
        details = super()._details()
        return [pair for pair in details if pair[0] != "attained" or self.value is not None]
