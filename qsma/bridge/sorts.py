"""Which type of pySMT is which sort."""

from __future__ import annotations

from pysmt import typing as types
from pysmt.fnode import FNode

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort
from qsma.errors import UnsupportedError

TYPES: dict[Sort, types.PySMTType] = {BOOL: types.BOOL, INT: types.INT, REAL: types.REAL}
_SORTS = {pysmt_type: sort for sort, pysmt_type in TYPES.items()}


def sort_of(symbol: FNode) -> Sort:
    sort = _SORTS.get(symbol.symbol_type())
    if sort is None:
        raise unsupported(f"the sort {symbol.symbol_type()} of {symbol.symbol_name()}")
    return sort


def unsupported(construct: str) -> UnsupportedError:
    return UnsupportedError(f"{construct} is not supported")
