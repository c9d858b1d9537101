"""Real algebraic numbers: a minimal polynomial, and an interval that isolates one of its roots."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from flint import fmpz, fmpz_poly

from mcsat.hints import final
from mcsat.terms.integers import sign
from mcsat.terms.rational import Rational, ratio, simplest_between
from mcsat.terms.reals import Irrational, Real, real_compare
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.isolation import Interval, isolating_intervals
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.theories.arithmetic.nonlinear.resultants import (
    Coefficients,
    dense,
    factored,
    flint_polynomial,
    resultant,
)
from mcsat.theories.arithmetic.nonlinear.signs import LONG_BITS, sign_at
from mcsat.work.budget import Budget


@final
class Algebraic(Irrational):
    """It knows some binary digits, and finds more on demand, so it is immutable to its users.

    One sum or product can take hours, so each is charged to the budget that found an operand.
    """

    def __init__(
        self, coefficients: list[int], place: int, count: int, ends: Interval, budget: Budget
    ) -> None:
        super().__init__()
        self._budget = budget
        self._coefficients = coefficients  # They are irreducible and primitive, and end positive.
        self._place = place  # The real roots are counted from 1.
        self._hash = hash((place, *coefficients))
        self._count = count  # The polynomial has so many real roots.
        self._low = ends[0]  # The number is the only root between these two.
        self._high = ends[1]
        self._rising = sign_of(coefficients, self._low) < 0
        self._bits = -1  # So many digits after the point are known; it is -1 before the first use.
        self._floor = 0  # This is the number times 2^bits, rounded down.
        self._stride = 1  # The next step tries to gain so many digits.

    def polynomial(self) -> list[int]:
        return self._coefficients

    def index(self) -> int:
        return self._place

    def floor_at(self, bits: int, budget: Budget | None) -> int:
        if self._bits < 0:
            self._floor, self._bits = self._search(self._low.floor(), self._high.floor() + 1), 0
        while self._bits < bits:
            if budget is not None:
                size = len(self._coefficients)
                budget.spend(size * (2 + size * self._bits // 2000 * (1 + self._bits // 5000)))
            self._refine(min(self._stride, bits - self._bits))
        return self._floor >> self._bits - bits

    def bounds(self, bits: int) -> tuple[Rational, Rational]:
        floor = self.floor_at(bits, None)
        low, high = ratio(floor, 1 << bits), ratio(floor + 1, 1 << bits)
        return (
            low if low.compare(self._low) > 0 else self._low,
            high if high.compare(self._high) < 0 else self._high,
        )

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
        bits = 4
        while (gap := self.floor_at(bits, self._budget) - other.floor_at(bits, self._budget)) == 0:
            bits *= 2
        return sign(gap)

    def sign_of(self, row: Row, values: dict[Term, Real], budget: Budget) -> int:
        return sign_at(budget, Polynomial(row), values)

    def plus(self, other: Real) -> Real:
        return self._combined(other, False)

    def times(self, other: Real) -> Real:
        return self._combined(other, True)

    def negated(self) -> Irrational:
        degree = len(self._coefficients) - 1
        mirrored = [-c if (degree - power) % 2 else c for power, c in enumerate(self._coefficients)]
        place, ends = self._count + 1 - self._place, (self._high.negated(), self._low.negated())
        return Algebraic(mirrored, place, self._count, ends, self._budget)

    def inverse(self) -> Real:
        bits = 8
        while self.floor_at(bits, None) in (-1, 0):
            bits *= 2
        candidates = real_roots(self._coefficients[::-1], self._budget)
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
        return self._hash

    def __repr__(self) -> str:
        return f"root_of({self._coefficients}, {self._place})"

    def _search(self, below: int, above: int) -> int:
        """The floor of this number, by bisection between two integers around it."""
        while above - below > 1:
            middle = (below + above) // 2
            below, above = (middle, above) if self._exceeds(middle, 0) else (below, middle)
        return below

    def _refine(self, gain: int) -> None:
        """Quadratic interval refinement (Abbott, 2006): guess the next digits by the secant. A
        right guess doubles the stride, and a wrong one halves it."""
        floor, bits = self._floor, self._bits
        if gain == 1:
            self._floor = 2 * floor + int(self._exceeds(2 * floor + 1, bits + 1))
            self._bits, self._stride = bits + 1, max(self._stride, 2)
            return
        left, right = abs(self._value(floor, bits)), abs(self._value(floor + 1, bits))
        guess = (floor << gain) + int((left << gain) // (left + right))
        if self._exceeds(guess, bits + gain) and not self._exceeds(guess + 1, bits + gain):
            self._floor, self._bits, self._stride = guess, bits + gain, 2 * gain
        else:
            self._stride = gain // 2

    def _exceeds(self, numerator: int, bits: int) -> bool:
        """Whether it is above `numerator / 2^bits`."""
        if numerator * self._low.denominator <= self._low.numerator << bits:
            return True
        if numerator * self._high.denominator >= self._high.numerator << bits:
            return False
        return bool(self._value(numerator, bits) < 0) == self._rising

    def _value(self, numerator: int, bits: int) -> Any:
        """The minimal polynomial at `numerator / 2^bits`, times 2^(bits * degree)."""
        degree = len(self._coefficients) - 1
        if bits * degree > LONG_BITS:
            scaled = [fmpz(c) << bits * (degree - i) for i, c in enumerate(self._coefficients)]
            return fmpz_poly(scaled)(numerator)
        value = 0
        for step in range(degree + 1):
            value = value * numerator + (self._coefficients[degree - step] << bits * step)
        return value

    def _combined(self, other: Real, multiply: bool) -> Real:
        """The result is a root of a resultant; narrowing the operands tells which."""
        budget = self._budget
        operation: Coefficients = {(1, 1, 0): -1} if multiply else {(1, 0, 0): -1, (0, 1, 0): -1}
        relation = flint_polynomial({(0, 0, 1): 1, **operation}, 3)
        for place, minimal in enumerate([self._coefficients, _minimal_polynomial(other)]):
            terms: Coefficients = {
                (i * (1 - place), i * place, 0): c for i, c in enumerate(minimal)
            }
            relation = resultant(budget, relation, flint_polynomial(terms, 3), place)
        candidates, bits = real_roots(dense(relation, 2), budget), 8
        while len(candidates) > 1:
            for operand in (self, other):
                _floor_at(operand, bits, budget)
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


def real_roots(coefficients: list[int], budget: Budget | None = None) -> list[Real]:
    """The real roots of a polynomial other than zero, ascending, each once."""
    if len(coefficients) == 2 and coefficients[1] != 0:
        return [ratio(-coefficients[0], coefficients[1])]
    budget = budget or Budget()
    polynomial: Any = fmpz_poly(coefficients)
    size = len(coefficients)
    factors = factored(
        budget,
        30 + size * size * (size + int(polynomial.height_bits())) // 200,
        lambda: [[int(c) for c in factor.coeffs()] for factor, _ in polynomial.factor()[1]],
    )
    roots: list[Real] = []
    for integers in factors:
        if len(integers) == 2:
            _insert(roots, ratio(-integers[0], integers[1]))
            continue
        intervals = isolating_intervals(budget, integers)
        for place, ends in enumerate(intervals, 1):
            _insert(roots, Algebraic(integers, place, len(intervals), ends, budget))
    for below, above in pairwise(roots):
        _separate(budget, below, above)
    return roots


def _separate(budget: Budget, below: Real, above: Real) -> None:
    """Find the digits that tell two roots apart now, while a limit can stop that."""
    bits = 4
    while _floor_at(above, bits, budget) - _floor_at(below, bits, budget) < 2:
        bits *= 2


def _floor_at(value: Real, bits: int, budget: Budget) -> int:
    if isinstance(value, Irrational):
        return value.floor_at(bits, budget)
    return (value.numerator << bits) // value.denominator


def root_of(coefficients: list[int], index: int, budget: Budget | None = None) -> Real:
    """The real root at `index`, counting from 1 for the least."""
    roots = real_roots(coefficients, budget) if any(coefficients) else []
    if not 1 <= index <= len(roots):
        raise ValueError("the polynomial has no such root")
    return roots[index - 1]


def _insert(ascending: list[Real], value: Real) -> None:
    """Add a root in its place. It is new, as distinct irreducible factors share no root."""
    place = 0
    while place < len(ascending) and real_compare(ascending[place], value) < 0:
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
