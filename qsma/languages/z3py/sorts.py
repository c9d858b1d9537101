"""z3's sorts to qsma's, and back."""

from __future__ import annotations

from copy import copy
from typing import Any, cast

import z3

from mcsat.terms.arrays import ArraySort, array_sort
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructor, DatatypeSort, Selector, complete
from mcsat.terms.functions import DeclaredSort, EqualitySort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort
from mcsat.terms.word_rewriting import word_sort
from mcsat.terms.words import WordSort
from qsma.errors import InputError, UnsupportedError
from qsma.languages.smtlib.bitvectors import WIDEST
from qsma.languages.smtlib.syntax import quote_symbol

_PLAIN = {z3.Z3_BOOL_SORT: BOOL, z3.Z3_INT_SORT: INT, z3.Z3_REAL_SORT: REAL}
_MAKERS = {BOOL: z3.BoolSort, INT: z3.IntSort, REAL: z3.RealSort}


def index_sorts(array: Any) -> list[Any]:
    """The sorts of the indices of one of z3's array sorts."""
    return [array.domain_n(i) for i in range(z3.Z3_get_array_arity(array.ctx_ref(), array.ast))]


def has_part(root: Sort, part: Sort) -> bool:
    """Whether `root` is `part`, or is built from it."""
    sorts, seen = [root], {root}
    for sort in sorts:
        new = set(sort.parts if isinstance(sort, EqualitySort) else []) - seen
        sorts += new
        seen |= new
    return part in seen


def _constructors(datatype: Any) -> list[int]:
    """z3's ids of the constructors that a datatype has now. An id also determines the fields."""
    context, sort = datatype.ctx_ref(), datatype.ast
    return [
        z3.Z3_get_func_decl_id(context, z3.Z3_get_datatype_sort_constructor(context, sort, place))
        for place in range(datatype.num_constructors())
    ]


class Sorts:
    """An array with several indices is read as nested arrays, and so is written back curried."""

    def __init__(self, context: Any) -> None:
        self.functions: dict[Constructor | Selector, Any] = {}  # The values are z3's declarations.
        self.testers: dict[Constructor, Any] = {}
        self._context = context
        self._originals: dict[Sort, Any] = {}
        self._held: list[Any] = []  # z3 reuses the id of a sort that nobody holds.
        self._sorts: dict[int, Sort] = {}  # The keys are z3's ids.
        self._members: dict[int, Constructor | Selector] = {}  # A tester maps to its constructor.
        self._as_read: dict[Sort, list[int]] = {}  # Each datatype had these `_constructors`.

    def write(self, sort: Sort) -> Any:
        if isinstance(sort, ArraySort):
            return z3.ArraySort(self.write(sort.index), self.write(sort.element))
        if isinstance(sort, WordSort):
            return z3.BitVecSort(sort.width, self._context)
        return _MAKERS[sort](self._context) if sort in _MAKERS else self._originals[sort]

    def declared(self) -> list[Sort]:
        return [each for each in self._originals if isinstance(each, DeclaredSort)]

    def replaced(self) -> list[Sort]:
        """The datatypes whose names z3 has given other constructors since they were read."""
        return [s for s, old in self._as_read.items() if _constructors(self._originals[s]) != old]

    def without(self, datatype: Sort) -> Sorts:
        """A copy that will read `datatype` anew, and the sorts that are built from it."""
        other = copy(self)
        other._sorts = {key: s for key, s in self._sorts.items() if not has_part(s, datatype)}
        kept = set(other._sorts.values())
        other._as_read = {sort: old for sort, old in self._as_read.items() if sort in kept}
        other._members = {
            key: each
            for key, each in self._members.items()
            if (each if isinstance(each, Constructor) else each.constructor).sort in kept
        }
        return other

    def read(self, sort: Any) -> Sort:
        known = self._sorts.get(sort.get_id())
        if known is not None:
            return known
        before = self._sorts.copy()
        try:
            result = self._new(sort)
            if isinstance(result, DatatypeSort):
                complete(result)
        except BaseException as error:
            self._sorts = before  # A datatype may be half made.
            if isinstance(error, NotImplementedError | RecursionError):
                raise UnsupportedError(f"the sort {sort.name()} is not supported") from None
            raise
        return result

    def domain(self, declaration: Any) -> list[Sort]:
        return [self.read(declaration.domain(i)) for i in range(declaration.arity())]

    def constructor(self, declaration: Any) -> Constructor:
        return cast(Constructor, self._member(declaration))

    def selector(self, declaration: Any) -> Selector:
        return cast(Selector, self._member(declaration))

    def _member(self, declaration: Any) -> Constructor | Selector:
        if declaration.kind() == z3.Z3_OP_DT_IS:
            declaration = declaration.params()[0]
        for sort in [declaration.range(), *map(declaration.domain, range(declaration.arity()))]:
            self.read(sort)
        if declaration.get_id() not in self._members:
            raise InputError(f"the datatype of {declaration.name()} has been declared anew")
        return self._members[declaration.get_id()]

    def _new(self, sort: Any) -> Sort:
        kind, result = sort.kind(), self._sorts.get(sort.get_id())
        if result is not None:
            return result
        if kind in _PLAIN:
            result = _PLAIN[kind]
        elif kind == z3.Z3_BV_SORT and sort.size() <= WIDEST:
            result = word_sort(sort.size())
        elif kind == z3.Z3_UNINTERPRETED_SORT:
            result = DeclaredSort(quote_symbol(str(sort.name())))
        elif kind == z3.Z3_ARRAY_SORT:
            result = self.read(sort.range())
            for index in reversed(index_sorts(sort)):
                result = array_sort(self.read(index), result)
        elif kind == z3.Z3_DATATYPE_SORT:
            result = DatatypeSort(quote_symbol(str(sort.name())))
        else:
            raise UnsupportedError(f"the sort {sort} is not supported")
        self._sorts[sort.get_id()], self._originals[result] = result, sort
        self._held.append(sort)
        if isinstance(result, DatatypeSort):
            count = sort.num_constructors()
            result.constructors = [self._constructor(sort, result, i) for i in range(count)]
            self._as_read[result] = _constructors(sort)
        return result

    def _constructor(self, sort: Any, datatype: DatatypeSort, index: int) -> Constructor:
        declaration = sort.constructor(index)
        accessors = [sort.accessor(index, i) for i in range(declaration.arity())]
        fields = [(each.name(), self._new(each.range())) for each in accessors]
        constructor = Constructor(declaration.name(), datatype, fields)
        self.functions[constructor], self.testers[constructor] = declaration, sort.recognizer(index)
        for each in (declaration, self.testers[constructor]):
            self._members[each.get_id()] = constructor
        for accessor, selector in zip(accessors, constructor.selectors, strict=True):
            self._members[accessor.get_id()], self.functions[selector] = selector, accessor
        return constructor
