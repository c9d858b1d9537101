"""Python's values for each sort."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, cast

from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping, is_uninterpreted
from mcsat.terms.linear import INT, REAL
from mcsat.terms.rational import ratio
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Value, Variable
from mcsat.terms.words import WordSort, width_of
from qsma.api.language import is_node
from qsma.api.tables import Table
from qsma.errors import InputError
from qsma.languages.algebraic import Algebraic, irrational

Scalar = bool | int | Fraction | Algebraic
PythonValue = Scalar | str | Table


def _boolean(value: object) -> Value:
    return value if isinstance(value, bool) else None


def _real(value: object) -> Value:
    if isinstance(value, bool) or not isinstance(value, numbers.Rational):
        return irrational(value)
    return ratio(int(value.numerator), int(value.denominator))


def _integer(value: object) -> Value:
    return _real(value) if isinstance(value, numbers.Rational) and value.denominator == 1 else None


# For each sort: a conversion that gives None for what it refuses, and what it takes.
_FROM_PYTHON: dict[Sort, tuple[Callable[[object], Value], str]] = {
    BOOL: (_boolean, "a bool"),
    INT: (_integer, "an int"),
    REAL: (_real, "an int or a Fraction"),
}
_TO_PYTHON: dict[Sort, Callable[[Any], Scalar]] = {
    BOOL: bool,
    INT: lambda value: value.numerator,
    REAL: lambda value: Fraction(value.numerator, value.denominator),
}


def to_python(sort: Sort, value: Value) -> PythonValue:
    if isinstance(sort, DeclaredSort):
        return f"@{sort.name}_{value}"
    if not isinstance(sort, ArraySort | FunctionSort):
        return to_scalar(sort, value)
    table = cast(Mapping, value)
    result = sort.element if isinstance(sort, ArraySort) else sort.result
    entries = {_key(sort, key): to_python(result, item) for key, item in table.entries.items()}
    return Table(entries, to_python(result, table.default), table.size)


def _key(sort: ArraySort | FunctionSort, key: Any) -> object:
    if isinstance(sort, ArraySort):
        return to_python(sort.index, key)
    arguments = tuple(map(to_python, sort.domain, key))
    return arguments[0] if len(arguments) == 1 else arguments


def to_scalar(sort: Sort, value: Value) -> Scalar:
    if isinstance(value, Irrational):
        return Algebraic(value.polynomial(), value.index())
    return cast(int, value) if isinstance(sort, WordSort) else _TO_PYTHON[sort](value)


def _word(variable: Variable, value: object) -> int:
    wanted = f"the value of {variable.name} must be an int"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{wanted}, not {type(value).__name__}")
    if not variable.sort.admits(int(value)):
        raise InputError(f"{wanted} from 0 to 2**{width_of(variable)} - 1")
    return int(value)


def from_python(variable: Variable, value: Any) -> Value:
    if is_uninterpreted(variable.sort):
        cause = "only Booleans, numbers and bit-vectors can; assert an equation instead"
        raise InputError(f"{variable.name} cannot be assigned: {cause}")
    if is_node(value) and value.is_constant() and not value.is_array_value():
        if value.is_bv_constant() and value.bv_width() != width_of(variable):
            cause = f"must have sort {variable.sort.name}, not (_ BitVec {value.bv_width()})"
            raise InputError(f"the value of {variable.name} {cause}")
        value = value.constant_value()
    if width_of(variable):
        return _word(variable, value)
    convert, wanted = _FROM_PYTHON[variable.sort]
    converted = convert(value)
    if converted is None:
        cause = f"the value of {variable.name} must be {wanted}, not {type(value).__name__}"
        if isinstance(value, float) and variable.sort is REAL:
            cause += ': floats are inexact, so write Fraction("0.1") for 0.1'
        raise InputError(cause)
    return converted
