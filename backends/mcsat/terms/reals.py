"""Real values: rational ones, and the interface of irrational ones, which a theory supplies."""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term


class Irrational:
    """An irrational algebraic number. Operations are exact."""

    def compare(self, other: Real) -> int:
        """The sign of `self - other`."""
        raise NotImplementedError

    def bounds(self, bits: int) -> tuple[Rational, Rational]:
        """An interval around it, at most 2^-bits wide."""
        raise NotImplementedError

    def polynomial(self) -> list[int]:
        """Its minimal polynomial, from the constant term up."""
        raise NotImplementedError

    def index(self) -> int:
        """Which of that polynomial's real roots it is, from the least, counting from 1."""
        raise NotImplementedError

    def sign_of(self, row: Row, values: dict[Term, Real], budget: Budget) -> int:
        """The sign of a polynomial at a point, without its value, whose degree may be huge."""
        raise NotImplementedError

    def plus(self, other: Real) -> Real:
        raise NotImplementedError

    def times(self, other: Real) -> Real:
        raise NotImplementedError

    def inverse(self) -> Real:
        raise NotImplementedError


Real = Rational | Irrational


def is_zero(value: Real) -> bool:
    return isinstance(value, Rational) and value.numerator == 0


def real_compare(left: Real, right: Real) -> int:
    if isinstance(left, Irrational):
        return left.compare(right)
    return -right.compare(left) if isinstance(right, Irrational) else left.compare(right)


def real_product(values: list[Real]) -> Real:
    result: Real = ONE
    for value in values:
        result = value.times(result) if isinstance(value, Irrational) else result.times(value)
    return result


def real_inverse(value: Real) -> Real:
    return value.inverse() if isinstance(value, Irrational) else ONE.over(value)


def real_dot(constant: int, coefficients: list[int], values: list[Real]) -> Real:
    result: Real = Rational(constant)
    for coefficient, value in zip(coefficients, values, strict=True):
        summand = real_product([Rational(coefficient), value])
        result = summand.plus(result) if isinstance(summand, Irrational) else result.plus(summand)
    return result


def real_floor(value: Real) -> int:
    if isinstance(value, Rational):
        return value.floor()
    above = value.bounds(1)[1].floor()
    return above if value.compare(Rational(above)) > 0 else above - 1


def real_sign(value: Real) -> int:
    return real_compare(value, ZERO)
