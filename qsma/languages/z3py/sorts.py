"""z3's sorts to qsma's, and back."""

from __future__ import annotations

from typing import Any, cast

import z3

from mcsat.terms.arrays import array_sort
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructor, DatatypeSort, Selector, complete
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort
from mcsat.terms.word_rewriting import word_sort
from qsma.errors import UnsupportedError
from qsma.languages.smtlib.bitvectors import WIDEST
from qsma.languages.smtlib.syntax import quote_symbol

_PLAIN = {z3.Z3_BOOL_SORT: BOOL, z3.Z3_INT_SORT: INT, z3.Z3_REAL_SORT: REAL}


class Sorts:
    def __init__(self) -> None:
        self.originals: dict[Sort, Any] = {}
        self._sorts: dict[int, Sort] = {}  # by z3's number, which `originals` keeps from reuse
        self._members: dict[int, Constructor | Selector] = {}  # a tester has its constructor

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
        elif kind == z3.Z3_ARRAY_SORT and z3.Z3_get_array_arity(sort.ctx_ref(), sort.ast) == 1:
            result = array_sort(self.read(sort.domain()), self.read(sort.range()))
        elif kind == z3.Z3_DATATYPE_SORT:
            result = DatatypeSort(quote_symbol(str(sort.name())))
        else:
            raise UnsupportedError(f"the sort {sort} is not supported")
        self._sorts[sort.get_id()], self.originals[result] = result, sort
        if isinstance(result, DatatypeSort):
            count = sort.num_constructors()
            result.constructors = [self._constructor(sort, result, i) for i in range(count)]
        return result

    def _constructor(self, sort: Any, datatype: DatatypeSort, index: int) -> Constructor:
        declaration = sort.constructor(index)
        accessors = [sort.accessor(index, i) for i in range(declaration.arity())]
        fields = [(each.name(), self._new(each.range())) for each in accessors]
        constructor = Constructor(declaration.name(), datatype, fields)
        for each in (declaration, sort.recognizer(index)):
            self._members[each.get_id()] = constructor
        for accessor, selector in zip(accessors, constructor.selectors, strict=True):
            self._members[accessor.get_id()] = selector
        return constructor
