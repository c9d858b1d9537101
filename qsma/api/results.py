"""The answers. They are immutable, hold no solver, and pickle."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, Literal, NoReturn, Self, TypeVar

from qsma.api.derivations import Fact
from qsma.api.display import html_table, show
from qsma.api.evaluation import Background, Evaluator
from qsma.api.keys import SymbolMap, are_same
from qsma.api.language import Formula
from qsma.api.outputs import outputs
from qsma.api.pickles import Versioned, packed, unpacked
from qsma.api.values import PythonValue, Scalar
from qsma.errors import InputError, QsmaError

if TYPE_CHECKING:
    from qsma.api.laws import Law

_Item = TypeVar("_Item")
_Z3_CODES = {"sat": 1, "unsat": -1, "unknown": 0}  # z3's `CheckSatResult` keeps one in its `r`.


class _Immutable(Versioned):
    """A copy is the object itself, as pickling would move formulas to another pySMT environment."""

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _BySymbol(_Immutable, SymbolMap[Formula, _Item]):
    """A result whose keys are symbols, or names if the formulas were text."""

    def __str__(self) -> str:
        return "{" + ", ".join(f"{show(key)}: {show(item)}" for key, item in self.items()) + "}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({_BySymbol.__str__(self)})"

    def _repr_html_(self) -> str:
        return html_table("", self.items())


class Model(_BySymbol[Formula, PythonValue]):
    """A read-only mapping from symbols to values. An unambiguous name serves as a key too."""

    __module__ = "qsma"

    def __init__(self, entries: Any, _source: Evaluator | Background | None = None) -> None:
        super().__init__(entries)
        self._source = _source or Background([], {}, None)

    def evaluate(self, term: Any, *, timeout: float | None = None) -> PythonValue:
        """The exact value of a term or a formula. A symbol that the model lacks gets a value."""
        if isinstance(term, int | Fraction):
            return term
        if isinstance(self._source, Background):
            from qsma.api.stored_models import StoredEvaluator  # for a quick start

            self._source = StoredEvaluator(SymbolMap(self), self._source)
        return self._source.evaluate(term, timeout)

    def _with(self, entries: Any) -> Model[Formula]:
        """Other values for the same symbols, for a model that `Workspace.values` has made."""
        return Model(entries, self._source if isinstance(self._source, Background) else None)

    def _state(self) -> tuple[Any, ...]:
        source = self._source
        background = source if isinstance(source, Background) else source.background()
        return packed(tuple(self.items())), *background

    def _restore(self, *state: Any) -> None:
        Model.__init__(self, unpacked(state[0]), Background(*state[1:]))


class _Runnable(_BySymbol[Formula, Formula]):
    """Terms that can be evaluated, and written as code."""

    _is_partial = False  # If this is set, a call may leave inputs out.

    def __init__(self, entries: Any, law: Law | None) -> None:
        super().__init__(entries)
        self._law = law

    def __call__(
        self, values: Mapping[Any, object] | None = None, /, **named: object
    ) -> dict[Any, PythonValue]:
        """The exact outputs. The inputs are keywords, or a mapping by symbol or name."""
        if values is not None and not isinstance(values, Mapping):
            raise InputError("give the values by name, as keywords or in a mapping")
        given = [*(values or {}).items(), *named.items()]
        return outputs(list(self), self._runnable().evaluate(given, self._is_partial))

    def to_python(self, name: str | None = None) -> str:
        """The source of a function that needs only the standard library, and is exact."""
        return self._runnable().code("python", name or type(self).__name__.lower())

    def to_c(self, name: str | None = None) -> str:
        """The source of a C99 function, which returns false if an output overflows its type."""
        return self._runnable().code("c", name or type(self).__name__.lower())

    def _runnable(self) -> Law:
        if self._law is None:
            cause = "its pickle is too old, or it has a datatype, a function or an array"
            raise QsmaError(f"this result cannot be run: {cause}")
        return self._law

    def _state(self) -> tuple[Any, ...]:
        return packed(tuple(self.items())), None if self._law is None else self._law.state()

    def _restore(self, *state: Any) -> None:
        from qsma.api.laws import restored  # for a quick start

        law = None if state[1] is None else restored(*state[1])
        _Runnable.__init__(self, unpacked(state[0]), law)


class Strategy(_Runnable[Formula]):
    """A read-only mapping from each variable of the `winner` to a term over the opponent's earlier
    ones. Called with some of the opponent's moves, it gives all the answers that need no others."""

    __module__ = "qsma"
    _is_partial = True

    def __init__(self, winner: Literal["exists", "forall"], entries: Any, _law: Law | None = None):
        super().__init__(entries, _law)
        self._winner: Literal["exists", "forall"] = winner

    @property
    def winner(self) -> Literal["exists", "forall"]:
        """`exists` wins if and only if the formula is satisfiable."""
        return self._winner

    def __bool__(self) -> NoReturn:
        raise TypeError("Strategy is neither true nor false: compare its winner")

    def __eq__(self, other: object) -> bool:
        return self._winner == getattr(other, "winner", self._winner) and super().__eq__(other)

    def _state(self) -> tuple[Any, ...]:
        return *super()._state(), self._winner

    def _restore(self, *state: Any) -> None:
        super()._restore(*state)
        self._winner = state[2]

    def __repr__(self) -> str:
        return f"Strategy({self._winner}, {super().__str__()})"

    __str__ = __repr__  # The terms mean nothing without the winner.

    def _repr_html_(self) -> str:
        return html_table(f"{self._winner} wins", self.items())


class Witness(_Runnable[Formula]):
    """A read-only mapping from each existential variable to a term over the universal ones.

    If the claim is not valid it is empty and false, and has a `counterexample`.
    """

    __module__ = "qsma"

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

    def _state(self) -> tuple[Any, ...]:
        return *super()._state(), self._counterexample

    def _restore(self, *state: Any) -> None:
        super()._restore(*state)
        self._counterexample = state[2]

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


@dataclass(frozen=True, repr=False, eq=False)
class _Report(_Immutable):
    """A result that equals the string of its status, and so has the hash of that string."""

    status: str

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return self.status == other
        if isinstance(other, _Report) and type(other) is type(self):
            return are_same(self._fields(), other._fields())
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.status)

    def _fields(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def _details(self) -> list[tuple[str, object]]:
        pairs = [(field.name, getattr(self, field.name)) for field in fields(self)[1:]]
        return [(name, item) for name, item in pairs if item is not None]

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is neither true nor false: compare its status")

    def _state(self) -> tuple[Any, ...]:
        return tuple(map(packed, self._fields()))

    def _restore(self, *state: Any) -> None:
        super()._restore(*unpacked(state))

    def __repr__(self) -> str:
        details = "".join(f", {name}={show(item)}" for name, item in self._details())
        return f"{type(self).__name__}({self.status}{details})"

    def _repr_html_(self) -> str:
        return html_table(self.status, self._details())


@dataclass(frozen=True, repr=False, eq=False)
class Result(_Report, Generic[Formula]):
    """The answer of `solve` or `Solver.check`. What does not apply to the status is None."""

    __module__ = "qsma"

    status: Literal["sat", "unsat", "unknown"]
    model: Model[Formula] | None = None
    generalization: Formula | None = None  # The assignment satisfies it; it implies the status.
    core: tuple[Formula | str, ...] | None = None  # It has assumptions and names of assertions.
    reason: str | None = None  # This says why the status is unknown.
    optima: tuple[Optimum[Formula], ...] = ()  # There is one for each objective of a `Solver`.
    derivation: tuple[Fact, ...] | None = None  # Horn clauses derive false by these facts.

    if not TYPE_CHECKING:
        # `z3.sat == result` asks only z3, which says False unless `result` is an instance of its
        # own class and has the same `r`. `isinstance` heeds `__class__`, so a result passes for one
        # whenever z3 is loaded. The comparison is then reflected, for `result == z3.sat`.
        @property
        def __class__(self):
            status_class = getattr(sys.modules.get("z3"), "CheckSatResult", None)
            return Result if status_class is None else _as_z3_status(status_class)

        @property
        def r(self):
            return _Z3_CODES[self.status]

    def _details(self) -> list[tuple[str, object]]:
        return [
            (name, item)
            for name, item in super()._details()
            if not (isinstance(item, tuple) and not item)
            and (name != "generalization" or show(item) not in ("true", "True"))
        ]


@cache
def _as_z3_status(status_class: type) -> type:
    """A subclass of both classes. Calling it, as `dataclasses.replace` does, gives a `Result`."""
    members = {"__module__": "qsma", "__new__": lambda _, *args, **named: Result(*args, **named)}
    return type("Result", (Result, status_class), members)


@dataclass(frozen=True, repr=False, eq=False)
class Optimum(_Report, Generic[Formula]):
    """The answer of `maximize` or `minimize`."""

    __module__ = "qsma"

    status: Literal["optimal", "unbounded", "infeasible", "unknown"]
    # This is the supremum or infimum, if that is finite. A list of objectives gives a tuple.
    value: Scalar | tuple[Scalar | None, ...] | None = None
    attained: bool = False
    model: Model[Formula] | None = None  # This solution is optimal if the value is attained.
    # These bound the optimum, and None is no bound. Unless the status is unknown, both are `value`.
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
