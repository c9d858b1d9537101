"""Exact rationals. `fractions.Fraction` is several times slower, to import and to use."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.integers import gcd, product, sign
from mcsat.work.budget import Budget


@final
class Rational:
    """An immutable fraction. The arguments must be in lowest terms; `ratio` sees to that."""

    def __init__(self, numerator: int, denominator: int = 1) -> None:
        self.numerator = numerator
        self.denominator = denominator  # This is always positive.

    def plus(self, other: Rational) -> Rational:
        return self.plus_multiple(1, 1, other)

    def minus(self, other: Rational) -> Rational:
        return self.plus_multiple(-1, 1, other)

    def plus_multiple(self, numerator: int, denominator: int, other: Rational) -> Rational:
        """`self + numerator / denominator * other`."""
        if other.numerator == 0:
            return self
        numerator = product(numerator, other.numerator)
        denominator = product(denominator, other.denominator)
        if denominator == self.denominator:
            return ratio(self.numerator + numerator, denominator)
        return ratio(
            product(self.numerator, denominator) + product(numerator, self.denominator),
            product(self.denominator, denominator),
        )

    def times(self, other: Rational) -> Rational:
        return ZERO.plus_multiple(other.numerator, other.denominator, self)

    def bits(self) -> int:
        """The length of its numerator or of its denominator, whichever is greater."""
        return max(self.numerator.bit_length(), self.denominator.bit_length())

    def over(self, other: Rational) -> Rational:
        return ZERO.plus_multiple(other.denominator, other.numerator, self)

    def negated(self) -> Rational:
        return Rational(-self.numerator, self.denominator)

    def floor(self) -> int:
        return self.numerator // self.denominator

    def compare(self, other: Rational) -> int:
        """The sign of `self - other`."""
        if self.denominator == other.denominator:
            return sign(self.numerator - other.numerator)
        return sign(
            product(self.numerator, other.denominator) - product(other.numerator, self.denominator)
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rational)
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        return hash((self.numerator, self.denominator))

    def __repr__(self) -> str:
        return f"Rational({self.numerator}, {self.denominator})"


ZERO: Final = Rational(0)
ONE: Final = Rational(1)


def ratio(numerator: int, denominator: int) -> Rational:
    """`numerator / denominator` in lowest terms."""
    if denominator == 1:
        return Rational(numerator)
    if denominator == 0:
        raise ZeroDivisionError("the denominator is zero")
    divisor = gcd(numerator, denominator)
    if denominator < 0:
        divisor = -divisor
    if divisor == 1:
        return Rational(numerator, denominator)
    return Rational(numerator // divisor, denominator // divisor)


def simplest_between(low: Rational | None, high: Rational | None) -> Rational:
    """The rational with the smallest terms in the open interval; `None` is unbounded."""
    if high is not None and high.numerator <= 0:
        return _simplest_above(high.negated(), None if low is None else low.negated()).negated()
    if low is not None and low.numerator >= 0:
        return _simplest_above(low, high)
    return ZERO


def _simplest_above(low: Rational, high: Rational | None) -> Rational:
    """Expand both ends, a/b and c/d, as continued fractions until an integer parts them."""
    a, b = low.numerator, low.denominator
    c, d = (1, 0) if high is None else (high.numerator, high.denominator)
    p, q, previous_p, previous_q = 1, 0, 0, 1  # These are the last two convergents.
    while True:
        whole = a // b
        if (whole + 1) * d < c:
            return Rational((whole + 1) * p + previous_p, (whole + 1) * q + previous_q)
        p, previous_p = whole * p + previous_p, p
        q, previous_q = whole * q + previous_q, q
        a, b, c, d = d, c - whole * d, b, a - whole * b


def paid_product(budget: Budget, a: Rational, b: Rational) -> Rational:
    """The product, for loops in which it may be multiplied again and so grow without bound."""
    budget.pay_for_product(a.bits(), b.bits(), a.denominator != 1 or b.denominator != 1)
    return a.times(b)
