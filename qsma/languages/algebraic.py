"""Irrational values in Python. They are also the payloads of pySMT's algebraic constants."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Self

from mcsat.terms.rational import ratio
from mcsat.terms.reals import Irrational
from qsma.errors import InputError
from qsma.languages.smtlib.roots import format_decimal


class Algebraic:
    """An irrational root of a polynomial. It compares exactly, and converts to `float`.

    The coefficients run from the constant term up, and `index` counts real roots from 1, the least.
    """

    __module__ = "qsma"  # so that pickles refer to the public name, qsma.Algebraic

    def __init__(self, coefficients: Iterable[int], index: int) -> None:
        from mcsat.theories.arithmetic.nonlinear.algebraic import root_of  # for a quick start

        try:
            root = root_of([operator.index(c) for c in coefficients], operator.index(index))
        except TypeError:
            raise InputError("the coefficients and the index must be ints") from None
        except ValueError as error:
            raise InputError(str(error)) from None
        if not isinstance(root, Irrational):
            raise InputError("that root is rational: use a Fraction")
        self._root = root

    @property
    def coefficients(self) -> tuple[int, ...]:
        """Those of its minimal polynomial."""
        return tuple(self._root.polynomial())

    @property
    def index(self) -> int:
        """Which real root of its minimal polynomial it is."""
        return self._root.index()

    def __float__(self) -> float:
        bits = 64
        while True:
            low, high = (end.numerator / end.denominator for end in self._root.bounds(bits))
            if low == high:
                return low
            bits *= 2

    def _compare(self, other: object, relation: Callable[[float, float], bool]) -> bool:
        if isinstance(other, float):
            if not math.isfinite(other):
                return relation(0, other)
            other = Fraction(other)
        if isinstance(other, Algebraic):
            return relation(self._root.compare(other._root), 0)
        if isinstance(other, numbers.Rational):
            value = ratio(int(other.numerator), int(other.denominator))
            return relation(self._root.compare(value), 0)
        return NotImplemented  # type: ignore[no-any-return]

    def __eq__(self, other: object) -> bool:
        return self._compare(other, operator.eq)

    def __lt__(self, other: Algebraic | Fraction | float) -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: Algebraic | Fraction | float) -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: Algebraic | Fraction | float) -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: Algebraic | Fraction | float) -> bool:
        return self._compare(other, operator.ge)

    def __hash__(self) -> int:
        return hash((self.coefficients, self.index))

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.coefficients, self.index)

    def __repr__(self) -> str:
        return f"Algebraic({list(self.coefficients)}, {self.index})"

    def __str__(self) -> str:
        return format_decimal(self._root)


class _Approximation(Fraction):
    """pySMT takes this for a numeral of z3, and calls `as_fraction` on it."""

    def as_fraction(self) -> Fraction:
        return Fraction(self.numerator, self.denominator)


class Payload(Algebraic):
    """The value of a pySMT constant. As on z3's numerals, pySMT calls `approx` on it."""

    def approx(self, precision: int = 10) -> _Approximation:
        low, _ = self._root.bounds(4 * precision)
        return _Approximation(low.numerator, low.denominator)


def irrational(value: object) -> Irrational | None:
    """The engine's value for an `Algebraic`, or for an irrational numeral of z3."""
    if type(value).__name__ == "Numeral" and hasattr(value, "as_ast") and hasattr(value, "ctx"):
        import z3  # type: ignore[import-untyped, unused-ignore]  # for a quick start

        root = z3.AlgebraicNumRef(value.as_ast(), value.ctx)
        if z3.is_algebraic_value(root):
            value = Algebraic([c.as_long() for c in root.poly()], root.index())
    return value._root if isinstance(value, Algebraic) else None
