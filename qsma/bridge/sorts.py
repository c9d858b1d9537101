"""Which type of pySMT is which sort."""

from __future__ import annotations

from pysmt import typing as types
from pysmt.environment import Environment
from pysmt.fnode import FNode

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort
from mcsat.terms.words import WordSort, word_sort
from qsma.errors import UnsupportedError
from qsma.smtlib.bitvectors import WIDEST

_TYPES: dict[Sort, types.PySMTType] = {BOOL: types.BOOL, INT: types.INT, REAL: types.REAL}
_SORTS = {pysmt_type: sort for sort, pysmt_type in _TYPES.items()}


def sort_of(symbol: FNode) -> Sort:
    if symbol.symbol_type().is_bv_type():
        return word_sort(checked_width(symbol.symbol_type().width))
    sort = _SORTS.get(symbol.symbol_type())
    if sort is None:
        raise unsupported(f"the sort {symbol.symbol_type()} of {symbol.symbol_name()}")
    return sort


def type_of(environment: Environment, sort: Sort) -> types.PySMTType:
    if isinstance(sort, WordSort):
        return environment.type_manager.BVType(sort.width)
    return _TYPES[sort]


def checked_width(width: int) -> int:
    if not 0 < width <= WIDEST:
        raise unsupported(f"a bit-vector of width {width}")
    return width


def unsupported(construct: str) -> UnsupportedError:
    return UnsupportedError(f"{construct} is not supported")
