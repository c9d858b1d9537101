"""Polynomials as rows over monomials. FLINT sees each in a ring of just its own unknowns."""

from __future__ import annotations

from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx

from mcsat.hints import Final, final
from mcsat.terms.nonlinear import factors, monomial
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable, term_id

_MOST_REMEMBERED: Final = 100_000


@final
class Polynomial:
    """Made by `Ring.of`, so equal ones are mostly one object."""

    def __init__(self, row: Row) -> None:
        self.row = row
        self.degrees: dict[Term, int] = {}  # by unknown
        for term in row.variables:
            parts = factors(term)
            for part in parts:
                self.degrees[part] = max(self.degrees.get(part, 0), parts.count(part))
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
            if len(self._known) > _MOST_REMEMBERED:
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
                # Over the integers, python-flint 0.9 fails to sort factors with long coefficients.
                rationals = fmpq_mpoly_ctx.get(("v", len(unknowns)), "lex")
                found = rationals.from_dict(self._terms(polynomial, unknowns)).factor()[1]
                result = [self._normal(self._import(factor, unknowns)) for factor, _ in found]
            polynomial.irreducibles = result
            for factor in result:
                factor.irreducibles = [factor]
        return result

    def subresultant(
        self, left: Polynomial, right: Polynomial, unknown: Term, j: int
    ) -> Polynomial:
        """The j-th principal subresultant coefficient, up to sign. The 0-th is the resultant."""
        key = (left, right, unknown, j)
        result = self._known.get(key)
        if result is None:
            unknowns = sorted({*left.degrees, *right.degrees}, key=term_id)
            if j == 0:
                value = self._export(left, unknowns).resultant(
                    self._export(right, unknowns), unknowns.index(unknown)
                )
            else:
                a, b = (
                    [self._export(c, unknowns) for c in self.coefficients(p, unknown)[::-1]]
                    for p in (left, right)
                )
                value = self._determinant(_sylvester(a, b, j))
            result = self._known[key] = self.of(self._import(value, unknowns))
        return result

    def _determinant(self, matrix: list[list[Any]]) -> Any:
        """Up to sign, by Bareiss's elimination, whose divisions are exact."""
        previous: Any = 1
        while len(matrix) > 1:
            self.table.budget.spend(1000)
            place = next((i for i, row in enumerate(matrix) if not row[0].is_zero()), None)
            if place is None:
                break
            pivot = matrix.pop(place)
            matrix = [
                [(row[k] * pivot[0] - row[0] * pivot[k]) / previous for k in range(1, len(row))]
                for row in matrix
            ]
            previous = pivot[0]
        return matrix[0][0]

    def _normal(self, row: Row) -> Polynomial:
        return self.of(row.primitive().scaled(1 if row.coefficients[0] > 0 else -1))

    def _term(self, parts: list[Term], coefficient: int) -> Row:
        if not parts:
            return Row([], [], coefficient)
        return Row([monomial(self.table, parts)], [coefficient], 0)

    def _export(self, polynomial: Polynomial, unknowns: list[Term]) -> Any:
        ring = fmpz_mpoly_ctx.get(("v", len(unknowns)), "lex")
        return ring.from_dict(self._terms(polynomial, unknowns))

    def _terms(self, polynomial: Polynomial, unknowns: list[Term]) -> Any:
        self.table.budget.spend(500)
        row = polynomial.row
        terms = {(0,) * len(unknowns): row.constant} if row.constant != 0 else {}
        for term, coefficient in zip(row.variables, row.coefficients, strict=True):
            powers = tuple([factors(term).count(unknown) for unknown in unknowns])
            terms[powers] = terms.get(powers, 0) + coefficient
        return terms

    def _import(self, value: Any, unknowns: list[Term]) -> Row:
        rows: list[Row] = []
        for powers, coefficient in value.terms():
            parts = [unknowns[i] for i in range(len(unknowns)) for _ in range(int(powers[i]))]
            rows.append(self._term(parts, int(coefficient.numerator)))
        return total(rows)


def _sylvester(a: list[Any], b: list[Any], j: int) -> list[list[Any]]:
    """The square part of Sylvester's j-th matrix. Coefficients come from the leading one down."""
    size, zero = len(a) + len(b) - 2 - 2 * j, 0 * a[0]
    return [
        ([zero] * shift + row + [zero] * size)[:size]
        for row, other in ((a, b), (b, a))
        for shift in range(len(other) - 1 - j)
    ]
