"""pySMT's types to sorts, and back."""

from __future__ import annotations

from pysmt import typing as types
from pysmt.environment import Environment
from pysmt.fnode import FNode

from mcsat.terms.arrays import ArraySort, array_sort
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import DeclaredSort, FunctionSort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort
from mcsat.terms.word_rewriting import word_sort
from mcsat.terms.words import WordSort
from qsma.errors import UnsupportedError
from qsma.languages.pysmt.nodes import BUILDING
from qsma.languages.smtlib.bitvectors import WIDEST

_DEEPEST_ARRAY = 64  # Array sorts may nest this deep, as the functions on sorts are recursive.
# Custom types join these as they are met. pySMT compares them by name, whatever the environment.
_TYPES: dict[Sort, types.PySMTType] = {BOOL: types.BOOL, INT: types.INT, REAL: types.REAL}
_SORTS = {pysmt_type: sort for sort, pysmt_type in _TYPES.items()}


def sort_of(symbol: FNode) -> Sort:
    pysmt_type, owner = symbol.symbol_type(), symbol.symbol_name()
    if pysmt_type.is_function_type():
        domain = [sort_for(parameter, owner) for parameter in pysmt_type.param_types]
        return FunctionSort(domain, sort_for(pysmt_type.return_type, owner))
    return sort_for(pysmt_type, owner)


def sort_for(pysmt_type: types.PySMTType, owner: str, depth: int = 0) -> Sort:
    """`owner` names what has this type, for an error message."""
    if pysmt_type.is_bv_type():
        return word_sort(checked_width(pysmt_type.width))
    if pysmt_type.is_array_type():
        if depth == _DEEPEST_ARRAY:
            raise unsupported(f"nesting arrays more than {_DEEPEST_ARRAY} deep")
        index = sort_for(pysmt_type.index_type, owner, depth + 1)
        return array_sort(index, sort_for(pysmt_type.elem_type, owner, depth + 1))
    with BUILDING:
        if pysmt_type not in _SORTS:
            if not pysmt_type.is_custom_type():
                raise unsupported(f"the sort {pysmt_type} of {owner}")
            sort = _SORTS[pysmt_type] = DeclaredSort(str(pysmt_type))
            _TYPES[sort] = pysmt_type
        return _SORTS[pysmt_type]


def type_of(environment: Environment, sort: Sort) -> types.PySMTType:
    manager = environment.type_manager
    if isinstance(sort, WordSort):
        return manager.BVType(sort.width)
    if isinstance(sort, ArraySort):
        index = type_of(environment, sort.index)
        return manager.ArrayType(index, type_of(environment, sort.element))
    if isinstance(sort, FunctionSort):
        domain = [type_of(environment, parameter) for parameter in sort.domain]
        return manager.FunctionType(type_of(environment, sort.result), domain)
    return _TYPES[sort]


def checked_width(width: int) -> int:
    if not 0 < width <= WIDEST:
        raise unsupported(f"a bit-vector of width {width}")
    return width


def unsupported(construct: str) -> UnsupportedError:
    return UnsupportedError(f"{construct} is not supported")
