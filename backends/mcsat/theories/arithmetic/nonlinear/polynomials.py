"""Polynomials as rows over monomials. FLINT sees each in a ring of just its own unknowns."""

from __future__ import annotations

from flint import fmpq_mpoly_ctx

from mcsat.hints import final
from mcsat.terms.nonlinear import factors, monomial
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.theories.arithmetic.nonlinear.resultants import (
    Coefficients,
    factored,
    flint_polynomial,
    plain_terms,
    resultant,
)
from mcsat.work.caps import MOST_REMEMBERED


@final
class Polynomial:
    """Made by `Ring.of`, so equal ones are mostly one object."""

    def __init__(self, row: Row) -> None:
        self.row = row
        self.degrees: dict[Term, int] = {}
        self.unknowns: list[Term] = []
        # A summand has a weight, and powers: a place in `unknowns`, its exponent, and so on.
        self.weights = [row.constant, *row.coefficients]
        self.powers: list[list[int]] = [[]]
        places: dict[Term, int] = {}
        for term in row.variables:
            powers: list[int] = []
            for part in factors(term):
                if part not in places:
                    places[part], self.degrees[part] = len(self.unknowns), 0
                    self.unknowns.append(part)
                if not powers or powers[-2] != places[part]:
                    powers += [places[part], 0]
                powers[-1] += 1
                self.degrees[part] = max(self.degrees[part], powers[-1])
            self.powers.append(powers)
        self.irreducibles: list[Polynomial] | None = None
        self.coefficients: dict[Term, list[Polynomial]] = {}

    def degree(self, unknown: Term) -> int:
        return self.degrees.get(unknown, 0)


@final
class Ring:
    def __init__(self, table: TermTable) -> None:
        self.table = table
        self._known: dict[object, Polynomial] = {}

    def of(self, row: Row) -> Polynomial:
        self.table.budget.spend(2 + len(row.variables))
        key = (row.constant, *row.variables, *row.coefficients)
        polynomial = self._known.get(key)
        if polynomial is None:
            if len(self._known) > MOST_REMEMBERED:
                self._known = {}
            polynomial = self._known[key] = Polynomial(row)
        return polynomial

    def coefficients(self, polynomial: Polynomial, unknown: Term) -> list[Polynomial]:
        """The coefficients of the powers of `unknown`, from the constant term up."""
        result = polynomial.coefficients.get(unknown)
        if result is None:
            row = polynomial.row
            rows: list[list[Row]] = [[] for _ in range(polynomial.degree(unknown) + 1)]
            rows[0].append(Row([], [], row.constant))
            for term, coefficient in zip(row.variables, row.coefficients, strict=True):
                rest = [part for part in factors(term) if part is not unknown]
                rows[len(factors(term)) - len(rest)].append(self._term(rest, coefficient))
            result = polynomial.coefficients[unknown] = [self.of(total(each)) for each in rows]
        return result

    def truncated(self, polynomial: Polynomial, unknown: Term, degree: int) -> Polynomial:
        row = polynomial.row
        kept = [i for i, term in enumerate(row.variables) if factors(term).count(unknown) <= degree]
        return self.of(row.part(kept, row.constant))

    def derivative(self, polynomial: Polynomial, unknown: Term) -> Polynomial:
        rows: list[Row] = []
        row = polynomial.row
        for term, coefficient in zip(row.variables, row.coefficients, strict=True):
            parts = list(factors(term))
            power = parts.count(unknown)
            if power > 0:
                parts.remove(unknown)
                rows.append(self._term(parts, power * coefficient))
        return self.of(total(rows))

    def irreducibles(self, polynomial: Polynomial) -> list[Polynomial]:
        """The factors that are not constant, each once."""
        result = polynomial.irreducibles
        if result is None:
            row = polynomial.row
            if not row.variables:
                result = []
            elif all(len(factors(term)) == 1 for term in row.variables):
                result = [self._normal(row)]
            else:
                unknowns = sorted(polynomial.degrees, key=term_id)
                size = len(row.variables)
                # Over the integers, python-flint 0.9 fails to sort factors with long coefficients.
                rationals = fmpq_mpoly_ctx.get(("v", len(unknowns)), "lex")
                whole = rationals.from_dict(self._terms(polynomial, unknowns))
                found = factored(
                    self.table.budget,
                    100 + size * (30 + size // 20),
                    lambda: [plain_terms(factor) for factor, _ in whole.factor()[1]],
                )
                result = [self._normal(self._import(factor, unknowns)) for factor in found]
            polynomial.irreducibles = result
            for factor in result:
                factor.irreducibles = [factor]
        return result

    def resultant(self, left: Polynomial, right: Polynomial, unknown: Term) -> Polynomial:
        """The resultant in `unknown`, up to sign."""
        key = (left, right, unknown)
        result = self._known.get(key) or self._known.get((right, left, unknown))
        if result is None:
            unknowns = sorted({*left.degrees, *right.degrees}, key=term_id)
            a, b = (
                flint_polynomial(self._terms(p, unknowns), len(unknowns)) for p in (left, right)
            )
            value = resultant(self.table.budget, a, b, unknowns.index(unknown))
            result = self._known[key] = self.of(self._import(plain_terms(value), unknowns))
        return result

    def _normal(self, row: Row) -> Polynomial:
        return self.of(row.primitive().scaled(1 if row.coefficients[0] > 0 else -1))

    def _term(self, parts: list[Term], coefficient: int) -> Row:
        if not parts:
            return Row([], [], coefficient)
        return Row([monomial(self.table, parts)], [coefficient], 0)

    def _terms(self, polynomial: Polynomial, unknowns: list[Term]) -> Coefficients:
        self.table.budget.spend(20 + len(polynomial.powers) * (2 + len(unknowns) // 4))
        places = [unknowns.index(each) for each in polynomial.unknowns]
        terms: Coefficients = {}
        for index, powers in enumerate(polynomial.powers):
            exponents = [0] * len(unknowns)
            for cell in range(0, len(powers), 2):
                exponents[places[powers[cell]]] = powers[cell + 1]
            if polynomial.weights[index] != 0:
                terms[tuple(exponents)] = polynomial.weights[index]
        return terms

    def _import(self, terms: Coefficients, unknowns: list[Term]) -> Row:
        rows: list[Row] = []
        degree = max([sum(powers) for powers in terms], default=0)
        self.table.budget.spend(len(terms) * (3 + len(unknowns) + degree // 2))
        for powers, coefficient in terms.items():
            parts = [unknowns[i] for i in range(len(unknowns)) for _ in range(powers[i])]
            rows.append(self._term(parts, coefficient))
        return total(rows)
