"""Resultants by the subresultant sequence (Collins, 1967).

FLINT has its own, but one call of that can take hours. Here each product is paid for before it is
made, so a limit or a quota can stop the work.
"""

from __future__ import annotations

import operator
from typing import Any

from flint import fmpz_mpoly_ctx

from mcsat.hints import Callable, Final
from mcsat.work.budget import Budget
from mcsat.work.native import can_be_stopped, stoppable

Coefficients = dict[tuple[int, ...], int]  # The keys are the powers of a polynomial's unknowns.

_SMALL: Final = 400  # FLINT's own resultant is used up to this product of sizes and degrees.
_LONG_STEPS: Final = 400_000  # A dearer call of FLINT could outlast a deadline noticeably.


def flint_polynomial(terms: Coefficients, unknown_count: int) -> Any:
    return fmpz_mpoly_ctx.get(("v", unknown_count), "lex").from_dict(terms)


def resultant(budget: Budget, left: Any, right: Any, index: int) -> Any:
    """The resultant of two of FLINT's polynomials in the unknown at `index`, up to sign."""
    size = len(left) * len(right) * (int(left.degrees()[index]) * int(right.degrees()[index])) ** 2
    if size <= _SMALL:
        budget.spend(20 + size // 4)
        return left.resultant(right, index)
    a, b = split(budget, left, index), split(budget, right, index)
    if len(a) < len(b):
        a, b = b, a
    g = h = left.context().constant(1)
    while len(b) > 1:
        gap = len(a) - len(b)
        divisor = times(budget, g, _power(budget, h, gap))
        a, b = b, [_over(budget, each, divisor) for each in pseudo_remainder(budget, a, b)]
        g = a[-1]
        if gap > 0:
            h = _over(budget, _power(budget, g, gap), _power(budget, h, gap - 1))
    if not b:
        return 0 * g
    return _over(budget, _power(budget, b[0], len(a) - 1), _power(budget, h, len(a) - 2))


def dense(polynomial: Any, index: int) -> list[int]:
    """The coefficients of a FLINT polynomial whose only unknown is that at `index`."""
    terms = {int(powers[index]): int(coefficient) for powers, coefficient in polynomial.terms()}
    return [terms.get(power, 0) for power in range(max(terms, default=-1) + 1)]


def split(budget: Budget, polynomial: Any, index: int) -> list[Any]:
    """The coefficients of the powers of one unknown, from the constant term up."""
    generator = polynomial.context().gen(index)
    result: list[Any] = []
    while not polynomial.is_zero():
        budget.spend(5 + len(polynomial) // 4)
        polynomial, rest = divmod(polynomial, generator)
        result.append(rest)
    return result


def pseudo_remainder(budget: Budget, a: list[Any], b: list[Any]) -> list[Any]:
    rest = list(a)
    while len(rest) >= len(b):
        top = rest.pop()
        rest = [times(budget, each, b[-1]) for each in rest]
        for back in range(1, len(b)):
            rest[-back] -= times(budget, top, b[-1 - back])
    while rest and rest[-1].is_zero():
        rest.pop()
    return rest


def _power(budget: Budget, base: Any, exponent: int) -> Any:
    result = base.context().constant(1)
    for _ in range(exponent):
        result = times(budget, result, base)
    return result


def times(budget: Budget, left: Any, right: Any) -> Any:
    return _paid(budget, _cost(left, right), operator.mul, left, right)


def _over(budget: Budget, left: Any, right: Any) -> Any:
    return _paid(budget, _cost(left, right) // 2, operator.truediv, left, right)


def _paid(budget: Budget, cost: int, operation: Any, left: Any, right: Any) -> Any:
    budget.spend(cost)
    if cost < _LONG_STEPS or not can_be_stopped(budget.limits):
        return operation(left, right)
    terms = stoppable(budget.limits, lambda: plain_terms(operation(left, right)))
    return left.context().from_dict(terms)


def plain_terms(polynomial: Any) -> Coefficients:
    """The terms of a FLINT polynomial, whose coefficients must be whole, in Python's integers."""
    return {tuple(map(int, powers)): int(c.numerator) for powers, c in polynomial.terms()}


def factored(budget: Budget, cost: int, factors: Callable[[], Any]) -> Any:
    """What `factors` gives. The time to factor is hard to foresee, so `cost` is taken loosely."""
    budget.spend(cost)
    return factors() if cost < _LONG_STEPS // 20 else stoppable(budget.limits, factors)


def _cost(left: Any, right: Any) -> int:
    pairs = len(left) * len(right)
    if pairs == 0:
        return 1
    words = [1 + int(p.coefficient(len(p) // 2).bit_length()) // 128 for p in (left, right)]
    return 3 + pairs * (4 + int(left.context().nvars()) + words[0] * words[1]) // 200
