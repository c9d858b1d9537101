"""The affine equations (Karr 1976) or congruences (Müller-Olm and Seidl 2005) of some points."""

from __future__ import annotations

from math import gcd, lcm
from typing import cast

from mcsat.terms.linear import (
    EQ,
    INT,
    compare,
    constraint,
    mod,
    number,
    quotient,
)
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import constant, equal, extract, linear
from mcsat.terms.words import signed, trailing_zeros, width_of

# An equation with a larger coefficient is taken for chance, and not stated. Words are stricter, as
# a product costs them a circuit.
_LARGEST_FACTOR = 4096
_LARGEST_WORD_FACTOR = 64
_LOW_BITS = 3  # Of congruences between words, only those on so few bits are seldom chance.


class Hull:
    """The equations, modulo some number or exact if that is 0, which all the points satisfy."""

    def __init__(self, terms: list[Term], modulus: int) -> None:
        self._terms = terms
        self._modulus = modulus
        # A row has a coefficient for each term, and a constant. With no point, they imply 1 = 0.
        size = len(terms) + 1
        self._rows: list[dict[int, int]] = [{place: 1} for place in reversed(range(size))]
        self._formulas: dict[tuple[tuple[int, int], ...], Term | None] = {}  # The keys are rows.

    def add(self, point: Model) -> None:
        values = [point.value(each) for each in self._terms]
        numbers = [
            each if isinstance(each, Rational) else Rational(cast(int, each)) for each in values
        ]
        scale = lcm(*[each.denominator for each in numbers])
        vector = [each.numerator * scale // each.denominator for each in numbers] + [scale]
        self._satisfy([sum([c * vector[place] for place, c in row.items()]) for row in self._rows])

    def forget(self, free: set[Term]) -> None:
        """These terms can have any values."""
        for place, term in enumerate(self._terms):
            if term in free:
                self._satisfy([row.get(place, 0) for row in self._rows])

    def _satisfy(self, errors: list[int]) -> None:
        """Keep the combinations of the rows in which these errors cancel."""
        modulus = self._modulus
        errors = [each % modulus for each in errors] if modulus else errors
        wrong = [place for place, error in enumerate(errors) if error]
        if not wrong:
            return
        # The modulus is a prime power, so the error with the least gcd divides all the others.
        best = min(
            wrong, key=lambda p: (gcd(errors[p], modulus) if modulus else 0, len(self._rows[p]))
        )
        pivot, error = self._rows[best], errors[best]
        unit = gcd(error, modulus)
        for place in wrong:
            if not modulus:
                self._rows[place] = self._combined(error, self._rows[place], -errors[place], pivot)
            elif place == best:
                self._rows[place] = self._combined(modulus // unit, pivot, 0, {})
            else:
                factor = errors[place] // unit * pow(error // unit, -1, modulus)
                self._rows[place] = self._combined(1, self._rows[place], -factor, pivot)
        self._rows = [row for row in self._rows if row]

    def _combined(
        self, a: int, left: dict[int, int], b: int, right: dict[int, int]
    ) -> dict[int, int]:
        row = {place: a * left.get(place, 0) + b * right.get(place, 0) for place in left | right}
        divisor = 1 if self._modulus else gcd(*row.values()) or 1
        row = {p: c % self._modulus if self._modulus else c // divisor for p, c in row.items()}
        return {place: c for place, c in row.items() if c}

    def formulas(self, table: TermTable) -> list[Term]:
        known, keys = self._formulas, [tuple(row.items()) for row in self._rows]
        self._formulas = {
            k: known[k] if k in known else self._formula(table, dict(k)) for k in keys
        }
        return [each for each in self._formulas.values() if each is not None]

    def _formula(self, table: TermTable, row: dict[int, int]) -> Term | None:
        offset = row.pop(len(self._terms), 0)
        terms, factors = [self._terms[place] for place in row], list(row.values())
        if width_of(self._terms[0]):
            return _over_words(table, terms, factors, offset)
        form = total([Row([term], [c], 0) for term, c in zip(terms, factors, strict=True)])
        if self._modulus:
            remainder = mod(table, quotient(table, form.shifted(offset), 1, INT), self._modulus)
            return compare(table, remainder, EQ, number(table, ZERO, INT))
        is_plain = len(terms) == 1 or max(map(abs, factors)) <= _LARGEST_FACTOR
        return constraint(table, form.shifted(offset), EQ) if is_plain else None


def _over_words(
    table: TermTable, terms: list[Term], factors: list[int], offset: int
) -> Term | None:
    """If all the factors are even, the equation is one on the low bits of a smaller sum."""
    width, shift = width_of(terms[0]), min(map(trailing_zeros, factors))
    bits, factors = width - shift, [each >> shift for each in factors]
    if (
        max(abs(signed(c, bits)) for c in factors) > _LARGEST_WORD_FACTOR
        or _LOW_BITS < bits < width
    ):
        return None
    low = extract(table, linear(table, terms, [*factors, 0], width), 0, bits)
    return equal(table, low, constant(table, -(offset >> shift) % (1 << bits), bits))
