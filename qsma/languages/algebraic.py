"""Irrational values in Python. They are also the payloads of pySMT's algebraic constants."""

from __future__ import annotations

import math
import numbers
import operator
import re
from collections.abc import Callable, Iterable
from decimal import ROUND_05UP, Context, Decimal
from fractions import Fraction
from typing import Any, Self, TypeVar, cast

from mcsat.terms.rational import ratio
from mcsat.terms.reals import Irrational, Real, real_floor
from qsma.errors import InputError
from qsma.languages.smtlib.roots import format_decimal, format_root
from qsma.languages.smtlib.syntax import format_integer

_FLOAT_RANGE = Fraction(10**300)
_FLOAT_DIGITS = 13  # A float is safe to round to this many decimal digits.
_FLOAT_TYPES = "eEfFgGn%"  # A format specification may end with one of these letters.
_Rounded = TypeVar("_Rounded")


class Algebraic:
    """An irrational root of a polynomial. It compares, rounds and formats exactly.

    The coefficients run from the constant term up, and `index` counts real roots from 1, the least.
    """

    __module__ = "qsma"  # Pickles then refer to the public name, qsma.Algebraic.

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
        """The coefficients of its minimal polynomial, from the constant term up."""
        return tuple(self._root.polynomial())

    @property
    def index(self) -> int:
        """Which real root of its minimal polynomial it is."""
        return self._root.index()

    def __float__(self) -> float:
        return self._settled(float)

    def __floor__(self) -> int:
        return real_floor(self._root)

    def __ceil__(self) -> int:
        return real_floor(self._root) + 1

    def __round__(self, ndigits: int | None = None) -> int | Fraction:
        """Round exactly, as a Fraction does. An irrational number is never halfway."""
        return self._settled(lambda end: round(end, ndigits))

    def __format__(self, specification: str) -> str:
        """Format as a float would, or as a Decimal if a float has too few correct digits."""
        if not specification:
            return str(self)
        places = re.search(rf"\.(\d+)[{_FLOAT_TYPES}]?$", specification)
        digits = len(format_integer(abs(math.floor(self)))) + (int(places[1]) if places else 6)
        is_fixed = specification[-1] in "fF%"
        is_short = digits <= _FLOAT_DIGITS or not (is_fixed or places)
        sizes = [1 / _FLOAT_RANGE, _FLOAT_RANGE]
        if is_short and self._settled(lambda end: sum(abs(end) > size for size in sizes)) == 1:
            nearest = float(self)
            around = [math.nextafter(nearest, way) for way in (-math.inf, math.inf)]
            if format(around[0], specification) == format(around[1], specification):
                return format(nearest, specification)
        if specification[-1] not in _FLOAT_TYPES:  # A Decimal would write a capital E.
            specification += "g"
        if places is None:  # A Decimal would show all its digits.
            specification = f"{specification[:-1]}.6{specification[-1]}"
        context = Context(2 * digits + _FLOAT_DIGITS, ROUND_05UP)  # It is safe to round again.
        return self._settled(
            lambda end: _format(context.divide(end.numerator, end.denominator), specification)
        )

    def to_sympy(self) -> Any:
        """The number in SymPy: in radicals if it is a square root or the like, else a `CRootOf`."""
        import sympy  # for a quick start

        polynomial = sympy.Poly(self.coefficients[::-1], sympy.Symbol("x"))
        return polynomial.real_roots()[self.index - 1]

    def to_z3(self, context: Any = None) -> Any:
        """z3's algebraic numeral, in `context` or else the main one."""
        import z3  # for a quick start

        script = f"(assert (distinct {format_root(self._root)} 0.0 0.0))"
        return z3.parse_smt2_string(script, ctx=context)[0].arg(0)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _settled(self, rounded: Callable[[Fraction], _Rounded]) -> _Rounded:
        """A monotone function's value, found by refining an interval until its ends agree."""
        bits = 64
        while True:
            ends = self._root.bounds(bits)
            low, high = (rounded(Fraction(end.numerator, end.denominator)) for end in ends)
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


def _format(number: Decimal, specification: str) -> str:
    """A Decimal lacks two of a float's options: `_` between groups, and `#`, which is dropped."""
    aligned = re.match(r".?[<>=^]|", specification, re.DOTALL)
    assert aligned is not None
    padding, rest = aligned[0], specification[aligned.end() :].replace("#", "")
    if "_" not in rest:
        return format(number, padding + rest)
    text = format(number, padding + rest.replace("_", ","))
    return re.sub(r"(?<=\d),(?=\d)", "_", text)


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
    is_z3 = hasattr(value, "as_ast") and hasattr(value, "ctx")
    if is_z3 and type(value).__name__ in ("Numeral", "AlgebraicNumRef"):
        import z3  # for a quick start

        root = z3.AlgebraicNumRef(cast(Any, value).as_ast(), cast(Any, value).ctx)
        if z3.is_algebraic_value(root):
            value = Algebraic([c.as_long() for c in root.poly()], root.index())
    return value._root if isinstance(value, Algebraic) else None


def with_plain_roots(expression: Any) -> Any:
    """Replace our subclass of `CRootOf`, for which SymPy finds no minimal polynomial."""
    import sympy  # for a quick start

    roots = expression.atoms(sympy.CRootOf)
    return expression.xreplace({each: sympy.CRootOf(each.poly, each.index) for each in roots})


def exact_value(expression: Any) -> Real | None:
    """The value of a SymPy expression, if it is a real algebraic number."""
    import sympy  # for a quick start

    is_number = expression.is_number and not expression.has(sympy.Float)
    if not is_number or expression.is_algebraic is False or not expression.is_real:
        return None
    try:
        polynomial = sympy.minimal_polynomial(with_plain_roots(expression), polys=True)
    except (sympy.polys.polyerrors.NotAlgebraic, NotImplementedError):
        return None
    coefficients = [int(each) for each in polynomial.clear_denoms()[1].all_coeffs()[::-1]]
    if len(coefficients) == 2:
        return ratio(-coefficients[0], coefficients[1])
    # The intervals have rational ends, which no root equals, so SymPy decides each comparison.
    ends = [high for (_, high), _ in polynomial.intervals()]
    return Algebraic(coefficients, 1 + sum(bool(expression > end) for end in ends))._root
