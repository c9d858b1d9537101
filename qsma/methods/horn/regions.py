"""The least formula of a fixed shape that holds at some points: an abstract domain.

Its parts are affine equations (Karr 1976), congruences (Müller-Olm and Seidl 2005), bounds on given
linear terms, and those of some candidate formulas that no point falsifies.
"""

from __future__ import annotations

from math import gcd, lcm
from typing import cast

from mcsat.terms.linear import (
    EQ,
    GE,
    INT,
    NumberSort,
    compare,
    constraint,
    mod,
    number,
    quotient,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import constant, equal, extract, linear
from mcsat.terms.words import signed, trailing_zeros, width_of

# A bound follows so many points of the facts exactly, or one from a clause with a body. After that
# it stops only at thresholds, so that it moves finitely often.
_EXACT_MOVES = 12
_LARGEST_FACTOR = 64  # An equation with a larger coefficient is taken for chance, and not stated.


class Shape:
    """What the regions of one predicate may say."""

    def __init__(self, parameters: list[Term]) -> None:
        self.parameters = parameters
        self.moduli: list[int] = []
        self.templates: dict[Term, list[Rational]] = {}  # Each has its thresholds, in rising order.
        self.candidates: list[Term] = []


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
        last = len(self._terms)
        terms = [self._terms[place] for place in row if place != last]
        factors, offset = [c for place, c in row.items() if place != last], row.get(last, 0)
        if width := width_of(self._terms[0]):
            shift = min(trailing_zeros(each) for each in factors)
            if any(abs(signed(c >> shift, width - shift)) > _LARGEST_FACTOR for c in factors):
                return None
            if 0 < shift < width - 3:
                return None  # Of congruences, only those on the lowest bits are seldom chance.
            total_word = linear(table, terms, [c >> shift for c in [*factors, 0]], width)
            low = extract(table, total_word, 0, width - shift)
            return equal(
                table,
                low,
                constant(table, -(offset >> shift) % (1 << width - shift), width - shift),
            )
        form = total([Row([t], [c], 0) for t, c in zip(terms, factors, strict=True)]).shifted(
            offset
        )
        if not self._modulus:
            is_plain = len(terms) == 1 or max(map(abs, factors)) <= _LARGEST_FACTOR**2
            return constraint(table, form, EQ) if is_plain else None
        remainder = mod(table, quotient(table, form, 1, INT), self._modulus)
        return compare(table, remainder, EQ, number(table, ZERO, INT))


class Region:
    def __init__(self, table: TermTable, shape: Shape) -> None:
        self._table = table
        self._shape = shape
        numbers = [each for each in shape.parameters if isinstance(each.sort, NumberSort)]
        integers = [each for each in numbers if each.sort is INT]
        self._hulls = [Hull(numbers, 0)] if numbers else []
        self._congruences = [Hull(integers, each) for each in shape.moduli if integers]
        for width in dict.fromkeys(map(width_of, shape.parameters)):
            words = [each for each in shape.parameters if width_of(each) == width]
            self._hulls += [Hull(words, 1 << width)] if width else []
        self._bounds: dict[Term, tuple[Rational, int]] | None = None  # Each has moved so often.
        self._candidates = shape.candidates
        self.formulas: list[Term] = []
        self.points = 0

    def add(self, point: Model, free: set[Term], has_body: bool) -> None:
        """Take in the point, and those that differ from it in the `free` parameters alone."""
        table = self._table
        self.points += 1
        table.budget.spend(30 * len(self.formulas or self._shape.templates))
        for hull in self._hulls + self._congruences:
            hull.add(point)
            hull.forget(free)
        self._candidates = [each for each in self._candidates if point.holds(each)]
        if free:
            self._candidates = [
                e for e in self._candidates if free.isdisjoint(free_variables(table, [e]))
            ]
        if self._bounds is None:
            self._bounds = {t: (cast(Rational, point.value(t)), 0) for t in self._shape.templates}
        cost = _EXACT_MOVES if has_body else 1
        for term, (bound, moves) in list(self._bounds.items()):
            value = cast(Rational, point.value(term))
            if free and not free.isdisjoint(term.args or [term]):
                del self._bounds[term]
            elif value.compare(bound) > 0:
                above = [each for each in self._shape.templates[term] if each.compare(value) >= 0]
                if moves < _EXACT_MOVES or above:
                    self._bounds[term] = (value if moves < _EXACT_MOVES else above[0], moves + cost)
                else:
                    del self._bounds[term]
        self.formulas = [each for hull in self._hulls for each in hull.formulas(table)]
        # What the equations fix needs no bounds.
        fixed = {each.args[0] for each in self.formulas if len(each.args) == 1}
        for hull in self._congruences:
            self.formulas += [
                f for f in hull.formulas(table) if not fixed.issuperset(free_variables(table, [f]))
            ]
        for term, (bound, _) in self._bounds.items():
            variables = term.args or [term]
            if not fixed.issuperset(variables) and (
                len(variables) != 2 or fixed.isdisjoint(variables) or self._shape.templates[term]
            ):
                self.formulas.append(compare(table, number(table, bound, term.sort), GE, term))
        self.formulas += self._candidates
