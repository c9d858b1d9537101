"""Signs and roots of polynomials at a point whose coordinates may be irrational."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.integers import sign
from mcsat.terms.linear import REAL
from mcsat.terms.nonlinear import monomial
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational, Origin, Real
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.nonlinear.algebraic import rational_between, real_roots, sign_of
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from mcsat.theories.arithmetic.nonlinear.signs import irrationals, reduced, sign_at, univariate
from mcsat.theories.arithmetic.nonlinear.towers import norm
from mcsat.work.budget import Budget
from mcsat.work.caps import MOST_REMEMBERED


@final
class SignTable:
    """The roots of a polynomial in one unknown, ascending, and its sign around each."""

    def __init__(self, roots: list[Real], signs: list[int]) -> None:
        self.roots = roots
        self.signs = signs  # There is one more than there are roots; [0] means zero everywhere.


@final
class Point:
    """Its owner may change `values` at any time. Results are remembered by what they rest on."""

    def __init__(self, budget: Budget, values: dict[Term, Real]) -> None:
        self.values = values
        self._budget = budget
        self._signs: dict[object, int] = {}
        self._tables: dict[object, SignTable] = {}

    def sign(self, polynomial: Polynomial) -> int:
        if not irrationals(polynomial, self.values, None):
            return sign(univariate(self._budget, polynomial, self.values, None)[0])
        key = self._key(polynomial, None)
        result = self._signs.get(key)
        if result is None:
            if len(self._signs) > MOST_REMEMBERED:
                self._signs = {}
            result = self._signs[key] = sign_at(self._budget, polynomial, self.values)
        return result

    def table(self, polynomial: Polynomial, unknown: Term) -> SignTable:
        """The sign table of `polynomial` in `unknown`, with the point's values for the rest."""
        numbers = irrationals(polynomial, self.values, unknown)
        coefficients: list[int] = []
        if not numbers:
            coefficients = univariate(self._budget, polynomial, self.values, unknown)
            if len(coefficients) <= 2:
                return _rational_table(self._budget, coefficients)
        key = self._key(polynomial, unknown) if numbers else tuple(coefficients)
        result = self._tables.get(key)
        if result is None:
            if len(self._tables) > MOST_REMEMBERED:
                self._tables = {}
            if numbers:
                result = self._algebraic_table(polynomial, unknown, numbers)
            else:
                result = _rational_table(self._budget, coefficients)
            self._tables[key] = result
        return result

    def _algebraic_table(
        self, polynomial: Polynomial, unknown: Term, numbers: list[Irrational]
    ) -> SignTable:
        """Its roots are among those of its norm, which also has the roots of its conjugates."""
        budget = self._budget
        terms = reduced(budget, polynomial, self.values, numbers, unknown)
        if not terms:
            return SignTable([], [0])
        moved = {each: self.values[each] for each in polynomial.unknowns if each is not unknown}

        def sign_for(value: Real) -> int:
            moved[unknown] = value
            return sign_at(budget, polynomial, moved)

        candidates = real_roots(norm(budget, terms, numbers), budget)
        signs = [sign_for(each) for each in _samples(candidates)]
        if signs[0] == 0:
            return SignTable([], [0])
        result = SignTable([], signs[:1])
        for index, candidate in enumerate(candidates):
            if signs[index] != signs[index + 1] or sign_for(candidate) == 0:
                if isinstance(candidate, Irrational):
                    candidate.origin = Origin(terms, numbers)
                result.roots.append(candidate)
                result.signs.append(signs[index + 1])
        return result

    def _key(self, polynomial: Polynomial, but: Term | None) -> object:
        values = [self.values[each] for each in polynomial.unknowns if each is not but]
        return (polynomial, but, *values)


def _rational_table(budget: Budget, coefficients: list[int]) -> SignTable:
    leading = sign(coefficients[-1])
    if len(coefficients) == 1:
        return SignTable([], [leading])
    roots = real_roots(coefficients, budget)
    if len(coefficients) == 2:
        return SignTable(roots, [-leading, leading])
    return SignTable(roots, [sign_of(coefficients, each) for each in _samples(roots)])


def _samples(roots: list[Real]) -> list[Rational]:
    ends: list[Real | None] = [None, *roots, None]
    return [rational_between(ends[index], ends[index + 1]) for index in range(len(roots) + 1)]


def roots_at(budget: Budget, coefficients: list[Real]) -> list[Real]:
    """The distinct real roots, ascending, of the polynomial with these coefficients from the
    constant term up. The zero polynomial counts as having none."""
    table = TermTable()
    x, values = table.variable("x", REAL), dict[Term, Real]()
    rows: list[Row] = []
    for power, value in enumerate(coefficients):
        coefficient = table.variable("c", REAL)
        values[coefficient] = value
        rows.append(Row([monomial(table, [coefficient, *[x] * power])], [1], 0))
    return Point(budget, values).table(Polynomial(total(rows)), x).roots
