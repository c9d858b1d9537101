"""The answers. They are immutable, hold no solver, and pickle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Generic, Literal, NoReturn, Self, TypeVar

from qsma.api.display import html_table, show
from qsma.api.language import Formula
from qsma.api.libraries import Z3, is_node, is_z3_collection, library_of, name_of
from qsma.api.values import PythonValue, Scalar
from qsma.errors import InputError, QsmaError

if TYPE_CHECKING:
    from qsma.api.laws import Law

_Item = TypeVar("_Item")


def _portable(item: object) -> object:
    if is_node(item):
        from qsma.languages.pysmt.nodes import Portable  # for a quick start

        return Portable(item)
    if library_of(item) == Z3 and not is_z3_collection(item):
        from qsma.languages.z3py import pickling  # for a quick start

        return pickling.Portable(item)
    return tuple(map(_portable, item)) if isinstance(item, tuple) else item


class _Immutable:
    """Copying by way of pickling would move formulas to another pySMT environment."""

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _BySymbol(_Immutable, Mapping[Formula, _Item]):
    """Its keys are symbols, or names for text. Either kind finds an entry."""

    def __init__(self, entries: Any) -> None:
        pairs = entries.items() if isinstance(entries, Mapping) else entries
        self._entries: dict[object, tuple[Formula, _Item]] = {
            name_of(key): (key, item) for key, item in pairs
        }

    def __getitem__(self, key: Formula | str) -> _Item:
        return self._entries[name_of(key)][1]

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


class _Runnable(_BySymbol[Formula, Formula]):
    """Terms that can be evaluated, and written as code."""

    _is_partial = False  # whether a call may leave inputs out

    def __init__(self, entries: Any, law: Law | None) -> None:
        super().__init__(entries)
        self._law = law

    def __call__(
        self, values: Mapping[Any, object] | None = None, /, **named: object
    ) -> dict[str, PythonValue]:
        """Exact values by name. The inputs are keywords, or a mapping by symbol or name."""
        if values is not None and not isinstance(values, Mapping):
            raise InputError("give the values by name, as keywords or in a mapping")
        given = {str(name_of(key)): value for key, value in (values or {}).items()}
        return self._runnable().evaluate(given | named, self._is_partial)

    def to_python(self, name: str | None = None) -> str:
        """The source of a function that needs only the standard library, and is exact."""
        return self._runnable().code("python", name or type(self).__name__.lower())

    def to_c(self, name: str | None = None) -> str:
        """The source of a C99 function. Its comment says where its types can differ."""
        return self._runnable().code("c", name or type(self).__name__.lower())

    def _runnable(self) -> Law:
        if self._law is None:
            raise QsmaError("this result cannot be run: a pickle keeps no datatype or function")
        return self._law


class Strategy(_Runnable[Formula]):
    """A read-only mapping from each variable of the `winner` to a term over the opponent's earlier
    ones. Called with some of the opponent's moves, it gives all the answers that need no others."""

    _is_partial = True

    def __init__(self, winner: Literal["exists", "forall"], entries: Any, _law: Law | None = None):
        super().__init__(entries, _law)
        self._winner: Literal["exists", "forall"] = winner

    @property
    def winner(self) -> Literal["exists", "forall"]:
        """`exists` wins just if the formula is satisfiable."""
        return self._winner

    def __bool__(self) -> NoReturn:
        raise TypeError("Strategy is neither true nor false: compare its winner")

    def __eq__(self, other: object) -> bool:
        return self._winner == getattr(other, "winner", self._winner) and super().__eq__(other)

    def __reduce__(self) -> tuple[object, ...]:
        return Strategy, (self._winner, _portable(tuple(self.items())), self._law)

    def __repr__(self) -> str:
        return f"Strategy({self._winner}, {super().__str__()})"

    __str__ = __repr__  # the terms mean nothing without the winner

    def _repr_html_(self) -> str:
        return html_table(f"{self._winner} wins", self.items())


class Witness(_Runnable[Formula]):
    """A read-only mapping from each existential variable to a term over the universal ones.

    If the claim is not valid it is empty and false, and has a `counterexample`.
    """

    def __init__(
        self, entries: Any, counterexample: Model[Formula] | None = None, _law: Law | None = None
    ) -> None:
        super().__init__(entries, _law)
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
        return Witness, (_portable(tuple(self.items())), self._counterexample, self._law)

    def __str__(self) -> str:
        return super().__str__() if self.valid else repr(self)

    def __repr__(self) -> str:
        if self.valid:
            return super().__repr__()
        hint = "" if self._counterexample else "; qsma.strategy shows how the claim fails"
        return f"Witness(counterexample={self._counterexample}{hint})"

    def _runnable(self) -> Law:
        if not self.valid:
            raise QsmaError(f"the claim is not valid, so there is nothing to run: {self!r}")
        return super()._runnable()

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
    optima: tuple[Optimum[Formula], ...] = ()  # of a solver's objectives, if it is sat

    def _details(self) -> list[tuple[str, object]]:
        return [
            (name, item)
            for name, item in super()._details()
            if not (isinstance(item, tuple) and not item)
            and (name != "generalization" or show(item) not in ("true", "True"))
        ]


@dataclass(frozen=True, repr=False)
class Optimum(_Report, Generic[Formula]):
    """The answer of `maximize` or `minimize`."""

    status: Literal["optimal", "unbounded", "infeasible", "unknown"]
    # The supremum or infimum, if it is finite. For a list of objectives, it has that of each.
    value: Scalar | tuple[Scalar | None, ...] | None = None
    attained: bool = False
    model: Model[Formula] | None = None  # a solution; an optimal one, if the value is attained
    # Bounds on the optimum, where None is no bound. Unless the status is unknown, both are `value`.
    lower: Scalar | tuple[Scalar | None, ...] | None = None
    upper: Scalar | tuple[Scalar | None, ...] | None = None

    def __post_init__(self) -> None:
        if self.status != "unknown":
            object.__setattr__(self, "lower", self.value)
            object.__setattr__(self, "upper", self.value)

    def _details(self) -> list[tuple[str, object]]:
        hidden = [] if self.status == "unknown" else ["lower", "upper"]
        hidden += ["attained"] * (self.value is None)
        return [pair for pair in super()._details() if pair[0] not in hidden]
