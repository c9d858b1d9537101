"""Signs and roots of polynomials at a point whose coordinates may be irrational."""

from __future__ import annotations

from flint import fmpz_mpoly_ctx

from mcsat.budget import Budget
from mcsat.hints import final
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational, Real
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.algebraic import rational_between, real_roots, sign_of
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.theories.arithmetic.nonlinear.signs import (
    Coefficients,
    dense,
    eliminated,
    reduced,
    sign_at,
    with_result,
)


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
        return sign_at(self._budget, polynomial, self.values)

    def table(self, polynomial: Polynomial, unknown: Term) -> SignTable:
        """The sign table of `polynomial` in `unknown`, with the point's values for the rest."""
        rest = [each for each in polynomial.degrees if each is not unknown]
        others = [each for each in rest if isinstance(self.values[each], Irrational)]
        terms = reduced(self._budget, polynomial, self.values, [*others, unknown])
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
            changes_sign = signs[index] != signs[index + 1]
            if changes_sign or self._moved(unknown, candidate).sign(polynomial) == 0:
                result.roots.append(candidate)
                result.signs.append(signs[index + 1])
        return result

    def _moved(self, unknown: Term, value: Real) -> Point:
        return Point(self._budget, {**self.values, unknown: value})


def _samples(roots: list[Real]) -> list[Rational]:
    ends: list[Real | None] = [None, *roots, None]
    return [rational_between(ends[index], ends[index + 1]) for index in range(len(roots) + 1)]


def _norm(terms: Coefficients, numbers: list[Irrational]) -> list[int]:
    """A nonzero integer polynomial whose roots include those of `terms` in the last unknown."""
    place = len(numbers)
    ring = fmpz_mpoly_ctx.get(("v", place + 1), "lex")
    coefficients = dense(eliminated(ring.from_dict(terms), numbers), place)
    if coefficients:
        return coefficients
    # At some conjugates it vanishes altogether. They contribute a power of z, which is divided out.
    product = eliminated(with_result(terms), numbers)
    lowest = min(int(powers[-1]) for powers, _ in product.terms())
    lowest_terms = {p: c for p, c in product.terms() if p[-1] == lowest}
    return dense(product.context().from_dict(lowest_terms), place)
