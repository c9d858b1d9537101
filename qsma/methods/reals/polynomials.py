"""Polynomials with integer coefficients in numbered variables, factored once and for all.

A set of variables is a bit mask. Each operation is paid for before FLINT is called.
"""

from __future__ import annotations

from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx

from mcsat.theories.arithmetic.nonlinear import resultants
from mcsat.work.budget import Budget

Expanded = Any  # This is FLINT's `fmpz_mpoly`, which has no type stubs.
Factorisation = tuple[int, list[tuple["Factor", int]]]  # It has a sign, and factors with exponents.


class Factor:
    """An irreducible, primitive polynomial whose leading coefficient is positive."""

    def __init__(self, value: Expanded, number: int) -> None:
        self.value = value
        self.number = number
        self.degrees = [int(each) for each in value.degrees()]
        self.variables = sum(1 << x for x, degree in enumerate(self.degrees) if degree)
        self.terms = resultants.plain_terms(value)
        self.size = sum(1 + sum(powers) for powers in self.terms)


def members(variables: int) -> list[int]:
    return [x for x in range(variables.bit_length()) if variables >> x & 1]


def by_number(factor: Factor) -> int:
    return factor.number


class Polynomials:
    def __init__(self, budget: Budget, count: int) -> None:
        self.budget = budget
        self.count = count  # It has so many variables.
        self._integers = fmpz_mpoly_ctx.get(("v", count), "lex")
        # Over the integers, python-flint 0.9 fails to sort factors with long coefficients.
        self._rationals = fmpq_mpoly_ctx.get(("v", count), "lex")
        self._factors: dict[object, Factor] = {}
        self._factorisations: dict[object, Factorisation] = {}
        self._resultants: dict[tuple[Factor, Factor, int], list[Factor]] = {}

    def constant(self, value: int) -> Expanded:
        return self._integers.constant(value)

    def variable(self, x: int) -> Expanded:
        return self._integers.gen(x)

    def of(self, terms: resultants.Coefficients) -> Expanded:
        self.budget.spend(2 * len(terms))
        return self._integers.from_dict(terms)

    def times(self, *factors: Expanded) -> Expanded:
        result = self.constant(1)
        for each in factors:
            result = resultants.times(self.budget, result, each)
        return result

    def coefficients(self, value: Expanded, x: int) -> list[Expanded]:
        """The coefficients of the powers of `x`, from the constant term up. Zero has none."""
        return resultants.split(self.budget, value, x)

    def at_quotient(self, value: Expanded, x: int, top: Expanded, bottom: Expanded) -> Expanded:
        """`value` at `x = top / bottom`, times `bottom` to the power of its degree in `x`."""
        result, power = self.constant(0), self.constant(1)
        for index, coefficient in enumerate(self.coefficients(value, x)[::-1]):
            power = self.times(power, bottom) if index else power
            result = self.times(result, top) + self.times(coefficient, power)
        return result

    def remainder(self, value: Expanded, divisor: Factor, x: int) -> Expanded:
        """The remainder in `x`, times a power of the divisor's leading coefficient."""
        a, b = self.coefficients(value, x), self.coefficients(divisor.value, x)
        result = self.constant(0)
        for coefficient in resultants.pseudo_remainder(self.budget, a, b)[::-1]:
            result = self.times(result, self.variable(x)) + coefficient
        return result

    def factorisation(self, value: Expanded) -> Factorisation:
        if value.is_constant():
            return (0 if value.is_zero() else 1 if value.leading_coefficient() > 0 else -1), []
        size = len(value)
        self.budget.spend(5 + size * (1 + self.count // 4))
        key = tuple(value.terms())
        if key not in self._factorisations:
            whole = self._rationals.from_dict(dict(key))
            found = resultants.factored(
                self.budget,
                100 + size * (30 + size // 20),
                lambda: [(resultants.plain_terms(p), int(n)) for p, n in whole.factor()[1]],
            )
            factors = [(self._factor(terms), exponent) for terms, exponent in found]
            self._factorisations[key] = (1 if value.leading_coefficient() > 0 else -1), factors
        return self._factorisations[key]

    def factors(self, value: Expanded) -> list[Factor]:
        return [factor for factor, _ in self.factorisation(value)[1]]

    def resultant(self, left: Factor, right: Factor, x: int) -> list[Factor]:
        """The factors of the resultant in `x`; or, of one polynomial twice, of its discriminant
        and its leading coefficient."""
        key = (left, right, x) if left.number < right.number else (right, left, x)
        if key not in self._resultants:
            other = right.value.derivative(x) if left is right else right.value
            if other.degrees()[x] > 0:
                other = resultants.resultant(self.budget, left.value, other, x)
            self._resultants[key] = self.factors(other)
        return self._resultants[key]

    def _factor(self, terms: resultants.Coefficients) -> Factor:
        value = self.of(terms)
        value = value if value.leading_coefficient() > 0 else -value
        key = tuple(value.terms())
        if key not in self._factors:
            self._factors[key] = Factor(value, len(self._factors))
            self._factorisations[key] = 1, [(self._factors[key], 1)]
        return self._factors[key]
