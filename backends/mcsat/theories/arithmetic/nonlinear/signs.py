"""The exact sign of a polynomial at a point whose coordinates may be irrational."""

from __future__ import annotations

from typing import Any

from flint import fmpz_mpoly_ctx

from mcsat.budget import STEPS_PER_POLL, Budget
from mcsat.hints import Final
from mcsat.terms.integers import lcm, sign
from mcsat.terms.nonlinear import factors
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Irrational, Real, real_compare, real_dot, real_product
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial

_MOST_CONJUGATES: Final = 64  # the degree of the resultant that a separation bound needs
Coefficients = dict[tuple[int, ...], int]  # by the powers of the unknowns that are left


def sign_at(budget: Budget, polynomial: Polynomial, values: dict[Term, Real]) -> int:
    unknowns = [each for each in polynomial.degrees if isinstance(values[each], Irrational)]
    terms = reduced(budget, polynomial, values, unknowns)
    if not unknowns or not terms:
        return sign(terms.get((), 0))
    numbers = [value for value in map(values.get, unknowns) if isinstance(value, Irrational)]
    bits, tiny = 32, -1  # a value below 2^-tiny can only be zero
    while True:
        budget.spend(bits * len(terms))
        low, high, scale = _enclosure(terms, numbers, bits)
        if low > 0 or high < 0:
            return sign(low)
        if tiny < 0 and len(numbers) > 2 and _conjugates(numbers) > _MOST_CONJUGATES:
            return _sign_by_arithmetic(budget, terms, numbers)
        if tiny < 0:
            tiny = _separation(terms, numbers)
        if tiny == 0 or (high - low).bit_length() < scale - tiny:
            return 0
        bits *= 2


def reduced(
    budget: Budget, polynomial: Polynomial, values: dict[Term, Real], unknowns: list[Term]
) -> Coefficients:
    """A positive multiple of `polynomial`, with values for all but `unknowns`."""
    row = polynomial.row
    budget.spend(2 + len(row.variables))
    sums: dict[tuple[int, ...], Rational] = {(0,) * len(unknowns): Rational(row.constant)}
    for index in range(len(row.variables)):
        powers, numerator, denominator = [0] * len(unknowns), row.coefficients[index], 1
        for part in factors(row.variables[index]):
            if part in unknowns:
                powers[unknowns.index(part)] += 1
                continue
            value = values[part]
            assert isinstance(value, Rational)
            numerator, denominator = numerator * value.numerator, denominator * value.denominator
        key = tuple(powers)
        sums[key] = sums.get(key, ZERO).plus_multiple(numerator, denominator, Rational(1))
    scale = 1
    for each in sums.values():
        scale = lcm(scale, each.denominator)
    return {k: c.numerator * (scale // c.denominator) for k, c in sums.items() if c.numerator != 0}


def _enclosure(terms: Coefficients, numbers: list[Irrational], bits: int) -> tuple[int, int, int]:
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


def _sign_by_arithmetic(budget: Budget, terms: Coefficients, numbers: list[Irrational]) -> int:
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


def eliminated(relation: Any, numbers: list[Irrational]) -> Any:
    """The product of `relation` over all conjugates of `numbers`, its first variables."""
    generators = relation.context().gens()
    for index, number in enumerate(numbers):
        relation = relation.resultant(horner(number.polynomial(), generators[index]), index)
    return relation


def with_result(terms: Coefficients) -> Any:
    """`z - polynomial`, for a new last variable z."""
    ring = fmpz_mpoly_ctx.get(("v", len(next(iter(terms))) + 1), "lex")
    return ring.gens()[-1] - ring.from_dict({(*powers, 0): c for powers, c in terms.items()})


def _separation(terms: Coefficients, numbers: list[Irrational]) -> int:
    """A k such that the value is zero or above 2^-k in size (Cauchy); 0 if it must be zero."""
    coefficients = [c for c in dense(eliminated(with_result(terms), numbers), len(numbers)) if c]
    if len(coefficients) == 1:
        return 0
    largest = max(abs(c) for c in coefficients)
    return max(1, largest.bit_length() - abs(coefficients[0]).bit_length() + 3)


def horner(coefficients: list[int], generator: Any) -> Any:
    result = 0 * generator
    for coefficient in reversed(coefficients):
        result = result * generator + coefficient
    return result


def dense(polynomial: Any, index: int) -> list[int]:
    """The coefficients of a FLINT polynomial whose only variable is that at `index`."""
    terms = {int(powers[index]): int(coefficient) for powers, coefficient in polynomial.terms()}
    return [terms.get(power, 0) for power in range(max(terms, default=-1) + 1)]
