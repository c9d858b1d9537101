"""Exact signs and roots of polynomials at a point whose coordinates may be irrational."""

from __future__ import annotations

from typing import Any

from flint import fmpz_mpoly_ctx

from mcsat.budget import STEPS_PER_POLL, Budget
from mcsat.hints import Final, final
from mcsat.terms.integers import lcm, sign
from mcsat.terms.nonlinear import factors
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Irrational, Real, real_compare, real_dot, real_product
from mcsat.terms.term import Term
from mcsat.theories.nra.algebraic import dense, horner, rational_between, real_roots, sign_of
from mcsat.theories.nra.polynomials import Polynomial

_MOST_CONJUGATES: Final = 64  # the degree of the resultant that a separation bound needs
_Terms = dict[tuple[int, ...], int]  # coefficients, by the powers of the unknowns that are left


@final
class SignTable:
    """The roots of a polynomial in one unknown, ascending, and its sign around each."""

    def __init__(self, roots: list[Real], signs: list[int]) -> None:
        self.roots = roots
        self.signs = signs  # one more than the roots; [0] if it vanishes everywhere


@final
class Point:
    def __init__(self, budget: Budget, values: dict[Term, Real]) -> None:
        self.values = values
        self._budget = budget

    def sign(self, polynomial: Polynomial) -> int:
        unknowns = [
            each for each in polynomial.degrees if isinstance(self.values[each], Irrational)
        ]
        terms = self._reduced(polynomial, unknowns)
        if not unknowns or not terms:
            return sign(terms.get((), 0))
        numbers = [
            value for value in map(self.values.get, unknowns) if isinstance(value, Irrational)
        ]
        bits, tiny = 32, -1  # a value below 2^-tiny can only be zero
        while True:
            self._budget.spend(bits * len(terms))
            low, high, scale = _enclosure(terms, numbers, bits)
            if low > 0 or high < 0:
                return sign(low)
            if tiny < 0 and len(numbers) > 2 and _conjugates(numbers) > _MOST_CONJUGATES:
                return _sign_by_arithmetic(self._budget, terms, numbers)
            if tiny < 0:
                tiny = _separation(terms, numbers)
            if tiny == 0 or (high - low).bit_length() < scale - tiny:
                return 0
            bits *= 2

    def table(self, polynomial: Polynomial, unknown: Term) -> SignTable:
        """Of `polynomial` with values for all but `unknown`."""
        others = [
            each
            for each in polynomial.degrees
            if each is not unknown and isinstance(self.values[each], Irrational)
        ]
        terms = self._reduced(polynomial, [*others, unknown])
        self._budget.spend(20 * polynomial.degree(unknown) ** 2)
        if not terms:
            return SignTable([], [0])
        if not others:
            coefficients = [terms.get((power,), 0) for power in range(max(terms)[0] + 1)]
            roots = real_roots(coefficients) if len(coefficients) > 1 else []
            return SignTable(roots, [sign_of(coefficients, each) for each in _samples(roots)])
        numbers = [value for value in map(self.values.get, others) if isinstance(value, Irrational)]
        candidates = real_roots(_norm(terms, numbers))
        signs = [self._moved(unknown, each).sign(polynomial) for each in _samples(candidates)]
        if signs[0] == 0:
            return SignTable([], [0])
        result = SignTable([], signs[:1])
        for index, candidate in enumerate(candidates):
            if (
                signs[index] != signs[index + 1]
                or self._moved(unknown, candidate).sign(polynomial) == 0
            ):
                result.roots.append(candidate)
                result.signs.append(signs[index + 1])
        return result

    def _moved(self, unknown: Term, value: Real) -> Point:
        return Point(self._budget, {**self.values, unknown: value})

    def _reduced(self, polynomial: Polynomial, unknowns: list[Term]) -> _Terms:
        """A positive multiple of `polynomial`, with values for all but `unknowns`."""
        row = polynomial.row
        self._budget.spend(2 + len(row.variables))
        sums: dict[tuple[int, ...], Rational] = {(0,) * len(unknowns): Rational(row.constant)}
        for index in range(len(row.variables)):
            powers, numerator, denominator = [0] * len(unknowns), row.coefficients[index], 1
            for part in factors(row.variables[index]):
                if part in unknowns:
                    powers[unknowns.index(part)] += 1
                    continue
                value = self.values[part]
                assert isinstance(value, Rational)
                numerator, denominator = (
                    numerator * value.numerator,
                    denominator * value.denominator,
                )
            key = tuple(powers)
            sums[key] = sums.get(key, ZERO).plus_multiple(numerator, denominator, Rational(1))
        scale = 1
        for each in sums.values():
            scale = lcm(scale, each.denominator)
        return {
            key: each.numerator * (scale // each.denominator)
            for key, each in sums.items()
            if each.numerator != 0
        }


def _samples(roots: list[Real]) -> list[Rational]:
    ends: list[Real | None] = [None, *roots, None]
    return [rational_between(ends[index], ends[index + 1]) for index in range(len(roots) + 1)]


def _enclosure(terms: _Terms, numbers: list[Irrational], bits: int) -> tuple[int, int, int]:
    """Interval arithmetic: the value times 2^scale lies between the first two results."""
    boxes: list[tuple[int, int]] = []
    for number in numbers:
        below, above = number.bounds(bits)
        unit = Rational(1 << bits)
        boxes.append((below.times(unit).floor(), above.times(unit).floor() + 1))
    degree = max(sum(powers) for powers in terms)
    least, most = 0, 0
    for powers, coefficient in terms.items():
        low = high = coefficient << bits * (degree - sum(powers))
        for index in range(len(powers)):
            a, b = boxes[index]
            for _ in range(powers[index]):
                corners = [low * a, low * b, high * a, high * b]
                low, high = min(corners), max(corners)
        least, most = least + low, most + high
    return least, most, bits * degree


def _conjugates(numbers: list[Irrational]) -> int:
    count = 1
    for number in numbers:
        count *= len(number.polynomial()) - 1
    return count


def _sign_by_arithmetic(budget: Budget, terms: _Terms, numbers: list[Irrational]) -> int:
    """The values of a model mostly lie in one small number field. Each sum or product is cut down
    to its minimal polynomial, so degrees stay within that of the field and do not multiply."""
    total: Real = ZERO
    order = 0
    for place, (powers, coefficient) in enumerate(terms.items(), 1):
        budget.spend(STEPS_PER_POLL)
        monomial = real_product([n for i, n in enumerate(numbers) for _ in range(powers[i])])
        if place < len(terms):
            total = real_dot(0, [1, coefficient], [total, monomial])
        else:  # the last sum is the costliest, and comparing saves it
            order = real_compare(total, real_dot(0, [-coefficient], [monomial]))
    return order


def _eliminated(relation: Any, numbers: list[Irrational]) -> Any:
    """The product of `relation` over all conjugates of `numbers`, its first variables."""
    generators = relation.context().gens()
    for index, number in enumerate(numbers):
        relation = relation.resultant(horner(number.polynomial(), generators[index]), index)
    return relation


def _with_result(terms: _Terms) -> Any:
    """`z - polynomial`, for a new last variable z."""
    ring = fmpz_mpoly_ctx.get(("v", len(next(iter(terms))) + 1), "lex")
    return ring.gens()[-1] - ring.from_dict({(*powers, 0): c for powers, c in terms.items()})


def _separation(terms: _Terms, numbers: list[Irrational]) -> int:
    """A k such that the value is zero or above 2^-k in size (Cauchy); 0 if it must be zero."""
    coefficients = [c for c in dense(_eliminated(_with_result(terms), numbers), len(numbers)) if c]
    if len(coefficients) == 1:
        return 0
    largest = max(abs(c) for c in coefficients)
    return max(1, largest.bit_length() - abs(coefficients[0]).bit_length() + 3)


def _norm(terms: _Terms, numbers: list[Irrational]) -> list[int]:
    """A polynomial other than zero that has the roots in the last unknown among its own."""
    place = len(numbers)
    ring = fmpz_mpoly_ctx.get(("v", place + 1), "lex")
    coefficients = dense(_eliminated(ring.from_dict(terms), numbers), place)
    if coefficients:
        return coefficients
    # At some conjugates it vanishes altogether. They contribute a power of z, which is divided out.
    product = _eliminated(_with_result(terms), numbers)
    lowest = min(int(powers[-1]) for powers, _ in product.terms())
    return dense(
        product.context().from_dict({p: c for p, c in product.terms() if p[-1] == lowest}), place
    )
