"""Isolating the real roots of a polynomial by continued fractions (Akritas and Strzeboński, 2005).

Descartes's rule of signs counts the positive roots exactly if the coefficients change sign at most
once. Until they do, the half-line is split at 1, and each part is mapped onto the half-line again.
"""

from __future__ import annotations

from typing import Any

from flint import fmpz_poly

from mcsat.hints import final
from mcsat.terms.rational import Rational, ratio
from mcsat.work.budget import Budget

Interval = tuple[Rational, Rational]


@final
class _Part:
    """The positive roots y of `polynomial` stand for the roots (a*y + b) / (c*y + d)."""

    def __init__(self, polynomial: Any, a: int, b: int, c: int, d: int) -> None:
        self.polynomial = polynomial
        self.a, self.b, self.c, self.d = a, b, c, d

    def above(self, start: int) -> _Part:
        """The roots above `start`."""
        a, c = self.a * start, self.c * start
        return _Part(self.polynomial(fmpz_poly([start, start])), a, a + self.b, c, c + self.d)

    def below_one(self) -> _Part:
        inverted: Any = fmpz_poly(self.polynomial.coeffs()[::-1])
        return _Part(inverted, self.b, self.a, self.d, self.c).above(1)


def isolating_intervals(budget: Budget, coefficients: list[int]) -> list[Interval]:
    """An open interval for each real root, ascending. No root may be rational or repeated."""
    mirrored = [-c if power % 2 else c for power, c in enumerate(coefficients)]
    negative = [(high.negated(), low.negated()) for low, high in _positive(budget, mirrored)]
    return negative[::-1] + _positive(budget, coefficients)


def _positive(budget: Budget, original: list[int]) -> list[Interval]:
    if _sign_changes(original) == 0:
        return []
    limit = Rational(1 << max(0, _bound_bits(original)))
    found: list[Interval] = []
    parts = [_Part(fmpz_poly(original), 1, 0, 0, 1)]
    while parts:
        part = parts.pop()
        coefficients = [int(each) for each in part.polynomial.coeffs()]
        size = len(coefficients)
        budget.spend(10 + size + size * size * (size + part.polynomial.height_bits()) // 10_000)
        changes = _sign_changes(coefficients)
        is_rising = part.a * part.d > part.b * part.c
        if changes == 1:
            start, end = ratio(part.b, part.d), ratio(part.a, part.c) if part.c else limit
            found.append((start, end) if is_rising else (end, start))
        elif changes > 1:
            least = -_bound_bits(coefficients[::-1])  # Every positive root is above 2^least.
            halves = [part.above(1 << least)] if least >= 0 else [part.above(1), part.below_one()]
            parts += halves if is_rising else halves[::-1]  # The lower half is taken first.
    return found


def _sign_changes(coefficients: list[int]) -> int:
    changes, last = 0, 0
    for each in coefficients:
        if each != 0:
            changes += int(last != 0 and (each > 0) != (last > 0))
            last = each
    return changes


def _bound_bits(coefficients: list[int]) -> int:
    """A k such that every positive root is below 2^k (Kioustelidis). The signs must change."""
    degree, leading = len(coefficients) - 1, coefficients[-1]
    return 1 + max(
        [
            -((leading.bit_length() - 1 - each.bit_length()) // (degree - power))
            for power, each in enumerate(coefficients)
            if each != 0 and (each > 0) != (leading > 0)
        ]
    )
