"""Extensional arrays. A value is a `Mapping` from indices."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.functions import Application, DeclaredSort, EqualitySort, Mapping
from mcsat.terms.nonlinear import value_term
from mcsat.terms.operator import Operator
from mcsat.terms.term import Sort, Term, TermTable, Value

_INEXHAUSTIBLE_BITS: Final = 64  # A sort with more than 2^64 values counts as infinite.

SELECT: Final = Operator("select", "Array : -> :", lambda term, values: values[0].at(values[1]))
STORE: Final = Operator("store", "Array:a : : -> Array:a", lambda _, v: v[0].with_entry(*v[1:]))
CONST: Final = Operator("const", ": -> Array", lambda term, values: Mapping({}, values[0]))


@final
class ArraySort(EqualitySort):
    def __init__(self, index: Sort, element: Sort) -> None:
        name = f"(Array {index.name} {element.name})"
        super().__init__(name, "Array", Mapping({}, element.default), [index, element])
        self.index = index
        self.element = element
        self.depth = 1 + max([p.depth if isinstance(p, EqualitySort) else 0 for p in self.parts])

    def size(self, values: dict[Term, Value]) -> int:
        indices, elements = self.index.size(values), self.element.size(values)
        if elements == 1:
            return 1
        if elements == 0 or indices == 0 or indices >= _INEXHAUSTIBLE_BITS:
            return 0
        size = cast(int, elements**indices)
        return size if size.bit_length() <= _INEXHAUSTIBLE_BITS else 0

    def constant(self, table: TermTable, value: Value) -> Term:
        """Stores on a constant array. No formula may define `value`, and no sort be declared."""
        mapping = cast(Mapping, value)
        term = constant_array(table, self, value_term(table, mapping.default, self.element))
        for key, element in mapping.entries.items():
            index = value_term(table, key, self.index)
            term = store(table, term, index, value_term(table, element, self.element))
        return term

    def contains(self, value: Value, values: dict[Term, Value]) -> bool:
        if not isinstance(value, Mapping) or not self.element.contains(value.default, values):
            return False
        return all(
            self.index.contains(index, values) and self.element.contains(element, values)
            for index, element in value.entries.items()
        )


_SORTS: Final[dict[tuple[Sort, Sort], Sort]] = {}  # Sorts compare by identity, so they are shared.


def array_sort(index: Sort, element: Sort) -> ArraySort:
    key, known = (index, element), _SORTS
    for part in (index, element):
        if isinstance(part, EqualitySort) and (part.cardinalities or known is _SORTS):
            known = part.arrays  # The sort is cached on its part, so that both are freed together.
    return cast(ArraySort, known.get(key) or known.setdefault(key, ArraySort(index, element)))


def declared_sorts(terms: list[Term]) -> list[DeclaredSort]:
    """The declared sorts within the sorts of `terms`, in order of first occurrence."""
    seen: dict[Sort, None] = {}
    stack = [term.sort for term in terms[::-1]]
    while stack:
        sort = stack.pop()
        if sort not in seen:
            seen[sort] = None
            if isinstance(sort, EqualitySort):
                stack += sort.parts[::-1]
    return [sort for sort in seen if isinstance(sort, DeclaredSort)]


@final
class Select(Application):
    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return select(table, args[0], args[1])


@final
class Store(Term):
    def evaluate_among(self, values: dict[Term, Value]) -> Value:
        """The value records the size of the index sort, which equality of arrays depends on."""
        return self.evaluate([*[values[arg] for arg in self.args], self.args[1].sort.size(values)])

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return store(table, args[0], args[1], args[2])


@final
class ConstantArray(Term):
    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return constant_array(table, cast(ArraySort, self.sort), args[0])


def select(table: TermTable, array: Term, index: Term) -> Term:
    if isinstance(array, ConstantArray):
        return array.args[0]
    if isinstance(array, Store) and array.args[1] is index:
        return array.args[2]
    return read(table, array, index)


def read(table: TermTable, array: Term, index: Term) -> Term:
    """`select`, not simplified."""
    key = (SELECT, array, index)
    sort = cast(ArraySort, array.sort).element
    return table.find(key) or table.add(key, Select(SELECT, sort, [array, index]))


def agreement(table: TermTable, equality: Term) -> Term:
    """The formula that both arrays agree at a fresh index, the Skolem term of extensionality."""
    sort = cast(ArraySort, equality.args[0].sort)
    index = table.variable("difference", sort.index)
    left, right = (select(table, array, index) for array in equality.args)
    return sort.element.equal(table, left, right)


def store(table: TermTable, array: Term, index: Term, element: Term) -> Term:
    if isinstance(array, Store) and array.args[1] is index:
        array = array.args[0]
    if isinstance(element, Select) and element.args == [array, index]:
        return array
    key = (STORE, array, index, element)
    return table.find(key) or table.add(key, Store(STORE, array.sort, [array, index, element]))


def constant_array(table: TermTable, sort: ArraySort, element: Term) -> Term:
    key = (CONST, sort, element)
    return table.find(key) or table.add(key, ConstantArray(CONST, sort, [element]))
