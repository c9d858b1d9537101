"""z3's sorts to qsma's, and back."""

from __future__ import annotations

from typing import Any, cast

import z3

from mcsat.terms.arrays import ArraySort, array_sort
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructor, DatatypeSort, Selector, complete
from mcsat.terms.functions import DeclaredSort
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


class Sorts:
    """An array with several indices is read as nested arrays, and so is written back curried."""

    def __init__(self, context: Any) -> None:
        self.functions: dict[Constructor | Selector, Any] = {}  # z3's declaration of each
        self.testers: dict[Constructor, Any] = {}
        self._context = context
        self._originals: dict[Sort, Any] = {}
        self._held: list[Any] = []  # z3 reuses the number of a sort that nobody holds.
        self._sorts: dict[int, Sort] = {}  # by z3's number
        self._members: dict[int, Constructor | Selector] = {}  # a tester has its constructor

    def write(self, sort: Sort) -> Any:
        if isinstance(sort, ArraySort):
            return z3.ArraySort(self.write(sort.index), self.write(sort.element))
        if isinstance(sort, WordSort):
            return z3.BitVecSort(sort.width, self._context)
        return _MAKERS[sort](self._context) if sort in _MAKERS else self._originals[sort]

    def declared(self) -> list[Sort]:
        return [each for each in self._originals if isinstance(each, DeclaredSort)]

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
            self._sorts = before  # a datatype may be half made
            if isinstance(error, NotImplementedError | RecursionError):
                raise UnsupportedError(f"the sort {sort.name()} is not supported") from None
            raise
        return result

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
            # z3 takes two datatypes of one name for one sort, which has the later constructors.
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
