"""Declared sorts, uninterpreted functions, and equality where no other theory gives it meaning.

A function symbol is a variable of a `FunctionSort`, and the first argument of its applications.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.work.limits import Incomparable

EQUAL: Final = Operator("=", ":a :a -> Bool", lambda term, values: values[0] == values[1])
APPLY: Final = Operator("apply", "Function :* -> :", lambda _, v: v[0].at(tuple(v[1:])))
UNINTERPRETED: Final = symbols("Declared", "Cardinal", "Function", "Array", "Opaque")
# This marks each sort that is a `StandInSort` or is built from one.
STAND_IN: Final = symbols("stand-in")


def is_uninterpreted(sort: Sort) -> bool:
    return sort.symbols & UNINTERPRETED != 0


def has_uninterpreted(term: Term) -> bool:
    """Whether a function, an array or an element of a declared sort occurs in it."""
    return term.symbols & UNINTERPRETED != 0


@final
class Mapping:
    """The value of a function or an array: some entries, and one result everywhere else.

    A function's keys are tuples. Two arrays are equal if they agree at every index.
    """

    def __init__(self, entries: dict[Value, Value], default: Value, size: int = 0) -> None:
        self._entries = entries
        self._base: Mapping | None = None  # This has the older entries, so a store copies nothing.
        self.default = default
        self.size = size  # So many keys exist. It is 0 if entries cannot exhaust them.
        self.rest: Computed | None = None  # If an array has this, it takes the place of `default`.

    def at(self, key: Value) -> Value:
        mapping = self
        while key not in mapping._entries and mapping._base is not None:
            mapping = mapping._base
        if self.rest is not None and key not in mapping._entries:
            return self.rest.at((key,))
        return mapping._entries.get(key, self.default)

    def with_entry(self, key: Value, value: Value, size: int) -> Mapping:
        mapping = Mapping({key: value}, self.default, size)
        mapping._base, mapping.rest = self, self.rest
        return mapping

    @property
    def entries(self) -> dict[Value, Value]:
        layers = [self]
        while (base := layers[-1]._base) is not None:
            layers.append(base)
        if len(layers) > 1:
            merged = {key: value for each in layers[::-1] for key, value in each._entries.items()}
            self._entries, self._base = merged, None
        return self._entries

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return False
        keys = self.entries.keys() | other.entries.keys()
        exhausted = 0 < max(self.size, other.size) == len(keys)
        has_formula = self.rest is not None or other.rest is not None
        if not exhausted and not has_formula and self.default != other.default:
            return False
        if any(self.at(key) != other.at(key) for key in keys):
            return False
        if not exhausted and self.rest is not other.rest:
            raise Incomparable("comparing arrays that formulas define")
        return True

    def __hash__(self) -> int:
        return 0  # Equal arrays need share neither entries nor default.


class Computed:
    """The value of a function that a definition gives, and not a table."""

    def at(self, key: Value) -> Value:
        raise NotImplementedError


class EqualitySort(Sort):
    """A sort whose equality is left to congruence closure. If it is uninterpreted, a model makes up
    its values, and only the game assigns them. Those with a declared sort have no terms."""

    def __init__(self, name: str, family: str, default: Value, parts: list[Sort]) -> None:
        super().__init__(name, family, default)
        self.parts = parts  # The sort is built from these.
        self.depth = 0  # Arrays nest so deeply in it. Code recurses on that, so parsers bound it.
        self.arrays: dict[tuple[Sort, Sort], Sort] = {}  # `array_sort` caches its results here.
        self.cardinalities = list({each: None for part in parts for each in part.cardinalities})
        for part in parts:
            self.symbols |= part.symbols & STAND_IN

    def admits(self, value: Value) -> bool:
        return False

    def is_pinned(self) -> bool:
        return is_uninterpreted(self) and not self.cardinalities and self.family != "Function"

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return self.equation(table, left, right)

    def equation(self, table: TermTable, left: Term, right: Term) -> Term:
        if left is right:
            return TRUE
        args = [left, right] if left.id < right.id else [right, left]
        key = (EQUAL, *args)
        return table.find(key) or table.add(key, Equal(EQUAL, BOOL, args))


@final
class _CardinalSort(EqualitySort):
    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        return type(value) is int and value > 0


_CARDINAL: Final = _CardinalSort("Cardinal", "Cardinal", 1, [])


class DeclaredSort(EqualitySort):
    """In a model its elements are the `int`s from 0 up to the value of `cardinality`."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "Declared", 0, [])
        self.cardinality = Variable(name, _CARDINAL)
        self.cardinalities = [self.cardinality]

    def size(self, values: dict[Term, Value]) -> int:
        return cast(int, values.get(self.cardinality, 1))

    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        return type(value) is int and 0 <= value < self.size(values)


@final
class StandInSort(DeclaredSort):
    """A declared sort in the place of one that we lack, such as `String`. A refutation holds at
    every size, but a model counts only if it extends to `true_size` elements."""

    def __init__(self, name: str, true_size: int | None) -> None:
        super().__init__(name)
        self.symbols |= STAND_IN
        self.true_size = true_size  # It is 0 if the sort is infinite, and None if it is not known.


@final
class FunctionSort(EqualitySort):
    def __init__(self, domain: list[Sort], result: Sort) -> None:
        name = f"({' '.join([sort.name for sort in domain])}) {result.name}"
        super().__init__(name, "Function", Mapping({}, result.default), [*domain, result])
        self.domain = domain
        self.result = result

    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        if isinstance(value, Computed):
            return True
        if not isinstance(value, Mapping) or not self.result.contains(value.default, values):
            return False
        for key, result in value.entries.items():
            row = [*cast(tuple[Value, ...], key), result]
            if len(row) != len(self.parts):
                return False
            if not all(self.parts[i].contains(row[i], values) for i in range(len(row))):
                return False
        return True


@final
class Equal(Term):
    """An equality between two terms of an `EqualitySort`."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return args[0].sort.equal(table, args[0], args[1])

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        if not positive:
            return None
        return self.args[1] if variable is self.args[0] else self.args[0]


class Application(Term):
    """A look-up in a function or an array, or an operator of a datatype. Congruence closure relates
    it to its arguments, and to the theory of another sort it is a variable."""


class Apply(Application):
    def head(self) -> object:
        return self.args[0]

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return apply(table, args[0], args[1:])


def function(table: TermTable, name: str, domain: list[Sort], result: Sort) -> Variable:
    """A new function symbol."""
    return table.variable(name, FunctionSort(domain, result))


def apply(table: TermTable, symbol: Term, args: list[Term]) -> Term:
    sort = symbol.sort
    if not isinstance(sort, FunctionSort) or [arg.sort for arg in args] != sort.domain:
        raise ValueError(f"{symbol!r} does not take these arguments")
    key = (APPLY, symbol, *args)
    return table.find(key) or table.add(key, Apply(APPLY, sort.result, [symbol, *args]))


def most_frequent(values: list[Value]) -> Value:
    """The commonest value, or the latest of several: a default that suits most axioms."""
    counts: dict[Value, int] = {}
    best = values[0]
    for value in values:
        counts[value] = counts.get(value, 0) + 1
        if counts[value] >= counts[best]:
            best = value
    return best
