"""The sorts of one model, made interpreted: each declared sort becomes an enumeration."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.arrays import ArraySort, array_sort, constant_array, store
from mcsat.terms.datatypes import (
    Constructed,
    Constructor,
    DatatypeSort,
    Selector,
    complete,
    construct,
)
from mcsat.terms.functions import DeclaredSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable

# Each copy of a sort is kept under the original and the sizes of the declared sorts in it.
Copies = dict[tuple[object, ...], Sort]


@final
class Encoding:
    """An array or a datatype that holds a declared sort is copied, with the enumeration in it."""

    def __init__(self, table: TermTable, model: Model, copies: Copies) -> None:
        self.assignment: dict[Term, Value] = {}  # These new variables stand for irrational values.
        self._table = table
        self._model = model
        self._copies = copies
        self._variables: dict[Term, Variable] = {}

    def sort(self, sort: Sort) -> Sort:
        if not sort.cardinalities:
            return sort
        key = self._key(sort)
        if key not in self._copies:
            if isinstance(sort, ArraySort):
                self._copies[key] = array_sort(self.sort(sort.index), self.sort(sort.element))
            elif isinstance(sort, DatatypeSort):
                self._copy_datatypes(sort)
            else:
                copy = DatatypeSort(sort.name)
                names = [f"{sort.name}_{number}" for number in range(cast(int, key[1]))]
                copy.constructors = [Constructor(name, copy, []) for name in names]
                complete(copy)
                self._copies[key] = copy
        return self._copies[key]

    def variable(self, variable: Variable) -> Variable:
        """The variable of the copied sort that stands for a bound variable."""
        if not variable.sort.cardinalities:
            return variable
        if variable not in self._variables:
            sort = self.sort(variable.sort)
            self._variables[variable] = self._table.variable(variable.name, sort)
        return self._variables[variable]

    def constructor(self, original: Constructor) -> Constructor:
        copy = cast(DatatypeSort, self.sort(original.sort))
        return copy.constructors[original.sort.constructors.index(original)]

    def selector(self, original: Selector) -> Selector:
        return self.constructor(original.constructor).selectors[original.index]

    def constant(self, value: Value, sort: Sort) -> Term:
        """The term for a value of `sort`."""
        table, copy = self._table, self.sort(sort)
        if isinstance(sort, DeclaredSort):
            return construct(table, cast(DatatypeSort, copy).constructors[cast(int, value)], [])
        if isinstance(sort, ArraySort):
            mapping = cast(Mapping, value)
            default = self.constant(mapping.default, sort.element)
            array = constant_array(table, cast(ArraySort, copy), default)
            for index, element in mapping.entries.items():
                if element != mapping.default:
                    key = self.constant(index, sort.index)
                    array = store(table, array, key, self.constant(element, sort.element))
            return array
        if isinstance(value, Constructed):
            return cast(Term, value.fold(self.constant, self._construct))
        if isinstance(value, Irrational):
            name = table.variable("irrational", sort)
            self.assignment[name] = value
            return name
        return sort.constant(table, value)

    def decoded(self, value: Value, sort: Sort) -> Value:
        """The value of `sort` that a value of its copy stands for."""
        if not sort.cardinalities:
            return value
        if isinstance(sort, ArraySort):
            mapping = cast(Mapping, value)
            entries = {
                self.decoded(index, sort.index): self.decoded(element, sort.element)
                for index, element in mapping.entries.items()
            }
            return Mapping(entries, self.decoded(mapping.default, sort.element), mapping.size)
        originals = {copy: cast(Sort, key[0]) for key, copy in self._copies.items()}

        def leaf(part: Value, copy: Sort) -> Value:
            return self.decoded(part, originals.get(copy, copy))

        def node(constructor: Constructor, args: list[Value]) -> Value:
            original = originals.get(constructor.sort, constructor.sort)
            place = constructor.sort.constructors.index(constructor)
            if isinstance(original, DatatypeSort):
                return Constructed(original.constructors[place], args)
            return place

        return cast(Constructed, value).fold(leaf, node)

    def _key(self, sort: Sort) -> tuple[object, ...]:
        return (sort, *[self._model.value(each) for each in sort.cardinalities])

    def _construct(self, constructor: Constructor, args: list[Term]) -> Term:
        return construct(self._table, self.constructor(constructor), args)

    def _copy_datatypes(self, first: DatatypeSort) -> None:
        """Datatypes may refer to each other, but never through an array."""
        reached, seen = [first], {first}
        for sort in reached:
            self._table.budget.spend(10 + len(sort.constructors))
            for part in sort.parts:
                if not isinstance(part, DatatypeSort):
                    self.sort(part)
                elif part.cardinalities and part not in seen:
                    seen.add(part)
                    reached += [] if self._key(part) in self._copies else [part]
        new = {s: DatatypeSort(s.name) for s in reached if self._key(s) not in self._copies}
        # Nothing below polls the limits, so no timeout can leave a copy half made.
        self._copies.update({self._key(sort): copy for sort, copy in new.items()})
        for sort, copy in new.items():
            copy.constructors = [
                Constructor(each.name, copy, [(s.name, self.sort(s.sort)) for s in each.selectors])
                for each in sort.constructors
            ]
        for copy in new.values():
            complete(copy)
