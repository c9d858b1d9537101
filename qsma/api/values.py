"""Python's values for each sort."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL
from mcsat.terms.rational import ratio
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Value, Variable
from qsma.api.language import is_node
from qsma.bridge.algebraic import Algebraic, irrational
from qsma.errors import InputError

PythonValue = bool | int | Fraction | Algebraic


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
_TO_PYTHON: dict[Sort, Callable[[Any], PythonValue]] = {
    BOOL: bool,
    INT: lambda value: value.numerator,
    REAL: lambda value: Fraction(value.numerator, value.denominator),
}


def to_python(sort: Sort, value: Value) -> PythonValue:
    if isinstance(value, Irrational):
        return Algebraic(value.polynomial(), value.index())
    return _TO_PYTHON[sort](value)


def from_python(variable: Variable, value: Any) -> Value:
    if is_node(value) and value.is_constant():
        value = value.constant_value()
    convert, wanted = _FROM_PYTHON[variable.sort]
    converted = convert(value)
    if converted is None:
        cause = f"the value of {variable.name} must be {wanted}, not {type(value).__name__}"
        if isinstance(value, float) and variable.sort is REAL:
            cause += ': floats are inexact, so write Fraction("0.1") for 0.1'
        raise InputError(cause)
    return converted
