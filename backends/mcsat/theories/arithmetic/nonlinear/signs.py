"""The exact sign of a polynomial at a point whose coordinates may be irrational.

The value is enclosed ever more tightly. Liouville's inequality says how small it can be without
being zero, so that ends.
"""

from __future__ import annotations

from typing import Any

from flint import fmpz

from mcsat.hints import Final
from mcsat.terms.integers import product, sign
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Irrational, Real, real_compare, real_dot, real_product
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.theories.arithmetic.nonlinear.resultants import Coefficients
from mcsat.theories.arithmetic.nonlinear.towers import tower_of
from mcsat.work.budget import STEPS_PER_POLL, Budget

LONG_BITS: Final = 1500  # From this length on, FLINT's integers are faster than Python's.
_MOST_BITS: Final = 100_000  # If a sign may need more precision, exact arithmetic is tried.


def sign_at(budget: Budget, polynomial: Polynomial, values: dict[Term, Real]) -> int:
    numbers = irrationals(polynomial, values, None)
    if not numbers:
        return sign(univariate(budget, polynomial, values, None)[0])
    return sign_among(budget, reduced(budget, polynomial, values, numbers, None), numbers)


def irrationals(
    polynomial: Polynomial, values: dict[Term, Real], but: Term | None
) -> list[Irrational]:
    """The distinct irrational values of its unknowns, `but` one."""
    numbers: list[Irrational] = []
    for unknown in polynomial.unknowns:
        if unknown is not but:
            value = values[unknown]
            if isinstance(value, Irrational) and value not in numbers:
                numbers.append(value)
    return numbers


def univariate(
    budget: Budget, polynomial: Polynomial, values: dict[Term, Real], left: Term | None
) -> list[int]:
    """A positive multiple of `polynomial` at rational values, as one in the unknown that is `left`.
    The coefficients go from the constant term up, and there is at least one."""
    place = polynomial.unknowns.index(left) if left in polynomial.degrees else -1
    result = [0] * (1 if left is None else polynomial.degree(left) + 1)
    factors = _rational_factors(budget, polynomial, values, left)
    for index in range(len(factors)):
        powers, power = polynomial.powers[index], 0
        for cell in range(0, len(powers), 2):
            if powers[cell] == place:
                power = powers[cell + 1]
        result[power] += factors[index]
    while len(result) > 1 and result[-1] == 0:
        result.pop()
    return result


def reduced(
    budget: Budget,
    polynomial: Polynomial,
    values: dict[Term, Real],
    numbers: list[Irrational],
    left: Term | None,
) -> Coefficients:
    """A positive multiple of `polynomial`, with its rational values put in. Its unknowns stand for
    `numbers`, and then for the one that is `left`, if any."""
    places: list[int] = []
    for unknown in polynomial.unknowns:
        value = None if unknown is left else values[unknown]
        if isinstance(value, Irrational):
            places.append(numbers.index(value))
        else:
            places.append(len(numbers) if value is None else -1)
    sums: Coefficients = {}
    factors = _rational_factors(budget, polynomial, values, left)
    for index in range(len(factors)):
        powers, exponents = polynomial.powers[index], [0] * (len(numbers) + int(left is not None))
        for cell in range(0, len(powers), 2):
            if places[powers[cell]] >= 0:
                exponents[places[powers[cell]]] += powers[cell + 1]
        key = tuple(exponents)
        sums[key] = sums.get(key, 0) + factors[index]
    return {key: each for key, each in sums.items() if each != 0}


def _rational_factors(
    budget: Budget, polynomial: Polynomial, values: dict[Term, Real], left: Term | None
) -> list[int]:
    """For each summand, its coefficient times its rational values, over a common denominator."""
    numerators: list[int] = []
    denominators: list[int] = []
    common, bits = 1, 0
    for unknown in polynomial.unknowns:
        value = None if unknown is left else values[unknown]
        if isinstance(value, Rational):
            own = value.bits() * (polynomial.degrees[unknown] - 1)
            budget.pay_for_product(bits + own, value.bits(), value.denominator != 1)
            bits += own + value.bits()
        numerators.append(value.numerator if isinstance(value, Rational) else 1)
        denominators.append(value.denominator if isinstance(value, Rational) else 1)
        if denominators[-1] != 1:
            common *= _power(denominators[-1], polynomial.degrees[unknown])
    budget.spend(2 + len(polynomial.powers) * (1 + common.bit_length() // 200))
    factors: list[int] = []
    for index, powers in enumerate(polynomial.powers):
        factor, denominator = polynomial.weights[index], 1
        for cell in range(0, len(powers), 2):
            factor = product(factor, _power(numerators[powers[cell]], powers[cell + 1]))
            if common != 1:
                denominator *= _power(denominators[powers[cell]], powers[cell + 1])
        factors.append(factor if common == denominator else factor * (common // denominator))
    return factors


def _power(base: int, exponent: int) -> int:
    return base if exponent == 1 or base == 1 else int(base**exponent)


def sign_among(budget: Budget, terms: Coefficients, numbers: list[Irrational]) -> int:
    """The sign of a polynomial whose unknowns stand for these distinct numbers."""
    if not terms:
        return 0
    degrees = [max([powers[place] for powers in terms]) for place in range(len(numbers))]
    error = _error(terms, numbers)
    bits, tiny = 32 + error.bit_length(), -1  # A value below 2^-tiny can only be zero.
    while True:
        value = _approximation(budget, terms, numbers, degrees, bits)
        if abs(value) > error:
            return sign(value)
        if tiny < 0:
            tiny = _liouville(terms, numbers, degrees)
        enough = tiny + error.bit_length() + 2
        if bits >= enough:
            return 0
        if enough > _MOST_BITS and bits > LONG_BITS and len(numbers) > 2:
            return _sign_by_arithmetic(budget, terms, numbers)
        bits = min(3 * bits, enough)


def _approximation(
    budget: Budget, terms: Coefficients, numbers: list[Irrational], degrees: list[int], bits: int
) -> int:
    """The value times 2^bits, in fixed-point arithmetic."""
    cost = 1 + bits // 1000 * (1 + bits // 20_000)
    ladders: list[list[Any]] = []  # A ladder has the powers of one number.
    for place, number in enumerate(numbers):
        budget.spend(cost * (degrees[place] + 1))
        base: Any = number.floor_at(bits, budget)
        base = fmpz(base) if bits > LONG_BITS else base
        ladder: list[Any] = [1 << bits]
        for _ in range(degrees[place]):
            ladder.append(ladder[-1] * base >> bits)
        ladders.append(ladder)
    total: Any = 0
    for powers, coefficient in terms.items():
        budget.spend(cost * len(numbers))
        monomial = ladders[0][powers[0]]
        for place in range(1, len(numbers)):
            if powers[place] > 0:
                monomial = monomial * ladders[place][powers[place]] >> bits
        total += coefficient * monomial
    return int(total)


def _error(terms: Coefficients, numbers: list[Irrational]) -> int:
    """How far `_approximation` can be off, at any precision.

    Each number and each product is rounded by less than one unit. By induction, a monomial of
    degree n is off by less than 2n - 1 units times an integer that bounds its size.
    """
    sizes = [abs(number.floor_at(0, None)) + 1 for number in numbers]
    error = 0
    for powers, coefficient in terms.items():
        bound = 2 * sum(powers) * abs(coefficient)
        for place, size in enumerate(sizes):
            bound *= _power(size, powers[place])
        error += bound
    return error


def _liouville(terms: Coefficients, numbers: list[Irrational], degrees: list[int]) -> int:
    """A k such that the value is zero or above 2^-k in size.

    In a field of degree D, it is at least (L * prod(H_i ^ N_i)) ^ -D. L is the sum of the sizes of
    the coefficients, N_i is the degree in the i-th number, and H_i is that number's height: at most
    the d-th root of the same sum for its minimal polynomial, of degree d.
    """
    bits = sum([abs(each) for each in terms.values()]).bit_length()
    for place, number in enumerate(numbers):
        minimal = number.polynomial()
        length = sum([abs(each) for each in minimal]).bit_length()
        bits += degrees[place] * length // (len(minimal) - 1) + 1
    return tower_of(numbers).degree * bits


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
        else:  # The last sum is the costliest, and comparing saves it.
            order = real_compare(total, real_dot(0, [-coefficient], [monomial]))
    return order
