"""Real algebraic numbers: a minimal polynomial, and an interval that isolates one of its roots."""

from __future__ import annotations

from typing import Any

from flint import fmpz_mpoly_ctx, fmpz_poly

from mcsat.budget import Budget
from mcsat.hints import final
from mcsat.terms.integers import sign
from mcsat.terms.rational import Rational, ratio, simplest_between
from mcsat.terms.reals import Irrational, Real, real_compare
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.theories.arithmetic.nonlinear.signs import dense, horner, sign_at


@final
class Algebraic(Irrational):
    """The interval only ever narrows, so the number is immutable to its users."""

    def __init__(self, coefficients: list[int], place: int, low: Rational, high: Rational) -> None:
        self._coefficients = coefficients  # irreducible and primitive, the last one positive
        self._place = place  # which real root it is, counting from 1
        self._low = low
        self._high = high
        self._rising = sign_of(coefficients, low) < 0

    def polynomial(self) -> list[int]:
        return self._coefficients

    def index(self) -> int:
        return self._place

    def bounds(self, bits: int) -> tuple[Rational, Rational]:
        while self._high.minus(self._low).compare(Rational(1, 1 << bits)) > 0:
            self._bisect()
        return self._low, self._high

    def compare(self, other: Real) -> int:
        if isinstance(other, Rational):
            if other.compare(self._low) <= 0:
                return 1
            if other.compare(self._high) >= 0:
                return -1
            return 1 if (sign_of(self._coefficients, other) < 0) == self._rising else -1
        assert isinstance(other, Algebraic)
        if self._coefficients == other._coefficients:
            return sign(self._place - other._place)
        while self._high.compare(other._low) > 0 and other._high.compare(self._low) > 0:
            self._bisect()
            other._bisect()
        return 1 if self._low.compare(other._high) >= 0 else -1

    def sign_of(self, row: Row, values: dict[Term, Real], budget: Budget) -> int:
        return sign_at(budget, Polynomial(row), values)

    def plus(self, other: Real) -> Real:
        return self._combined(other, False)

    def times(self, other: Real) -> Real:
        return self._combined(other, True)

    def inverse(self) -> Real:
        bits = 8
        while self._low.numerator * self._high.numerator <= 0:
            self._bisect()
        candidates = real_roots(self._coefficients[::-1])
        while len(candidates) > 1:
            ends = [Rational(1).over(end) for end in self.bounds(bits)]
            candidates, bits = _within(candidates, ends), 2 * bits
        return candidates[0]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Algebraic)
            and self._place == other._place
            and self._coefficients == other._coefficients
        )

    def __hash__(self) -> int:
        return hash((self._place, *self._coefficients))

    def __repr__(self) -> str:
        return f"root_of({self._coefficients}, {self._place})"

    def _bisect(self) -> None:
        middle = self._low.plus(self._high).over(Rational(2))
        if (sign_of(self._coefficients, middle) < 0) == self._rising:
            self._low = middle
        else:
            self._high = middle

    def _combined(self, other: Real, multiply: bool) -> Real:
        """The result is a root of a resultant; narrowing the operands tells which."""
        x, y, z = fmpz_mpoly_ctx.get(("v", 3), "lex").gens()
        relation = z - (x * y if multiply else x + y)
        relation = relation.resultant(horner(self._coefficients, x), 0)
        relation = relation.resultant(horner(_minimal_polynomial(other), y), 1)
        candidates, bits = real_roots(dense(relation, 2)), 8
        while len(candidates) > 1:
            ends = [
                a.times(b) if multiply else a.plus(b)
                for a in self.bounds(bits)
                for b in bounds_of(other, bits)
            ]
            candidates, bits = _within(candidates, ends), 2 * bits
        return candidates[0]


def _within(candidates: list[Real], ends: list[Rational]) -> list[Real]:
    return [
        each
        for each in candidates
        if any(real_compare(each, end) >= 0 for end in ends)
        and any(real_compare(each, end) <= 0 for end in ends)
    ]


def sign_of(coefficients: list[int], point: Rational) -> int:
    """The sign of a polynomial, given from the constant term up, at a rational point."""
    value, scale = 0, 1
    for index in range(len(coefficients) - 1, -1, -1):
        value = value * point.numerator + coefficients[index] * scale
        scale *= point.denominator
    return sign(value)


def real_roots(coefficients: list[int]) -> list[Real]:
    """The real roots of a polynomial other than zero, ascending, each once."""
    if len(coefficients) == 2 and coefficients[1] != 0:
        return [ratio(-coefficients[0], coefficients[1])]
    roots: list[Real] = []
    factors: Any = fmpz_poly(coefficients).factor()[1]
    for factor, _ in factors:
        integers = [int(coefficient) for coefficient in factor.coeffs()]
        if len(integers) == 2:
            insert(roots, ratio(-integers[0], integers[1]))
            continue
        # FLINT certifies these balls, and gives the real ones first, ascending and exactly real.
        balls = [ball.real for ball, _ in factor.complex_roots() if ball.imag.is_zero()]
        for place, ball in enumerate(balls, 1):
            middle, radius = _exactly(ball.mid()), _exactly(ball.rad())
            insert(roots, Algebraic(integers, place, middle.minus(radius), middle.plus(radius)))
    return roots


def root_of(coefficients: list[int], index: int) -> Real:
    """The real root at `index`, counting from 1 for the least."""
    roots = real_roots(coefficients) if any(coefficients) else []
    if not 1 <= index <= len(roots):
        raise ValueError("the polynomial has no such root")
    return roots[index - 1]


def insert(ascending: list[Real], value: Real) -> None:
    """Add `value` in its place, unless it is there."""
    place = 0
    while place < len(ascending):
        order = real_compare(ascending[place], value)
        if order == 0:
            return
        if order > 0:
            break
        place += 1
    ascending.insert(place, value)


def rational_between(low: Real | None, high: Real | None) -> Rational:
    """A simple rational in the open interval; `None` is unbounded."""
    bits = 4
    while True:
        above = None if low is None else bounds_of(low, bits)[1]
        below = None if high is None else bounds_of(high, bits)[0]
        if above is None or below is None or above.compare(below) < 0:
            return simplest_between(above, below)
        bits *= 2


def bounds_of(value: Real, bits: int) -> tuple[Rational, Rational]:
    return value.bounds(bits) if isinstance(value, Irrational) else (value, value)


def _minimal_polynomial(value: Real) -> list[int]:
    if isinstance(value, Irrational):
        return value.polynomial()
    return [-value.numerator, value.denominator]


def _exactly(ball: Any) -> Rational:
    mantissa, exponent = ball.man_exp()
    shift = int(exponent)
    return Rational(int(mantissa) << shift) if shift >= 0 else ratio(int(mantissa), 1 << -shift)
