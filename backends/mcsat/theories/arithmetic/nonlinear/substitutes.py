"""Terms that may stand for a variable in a cube of polynomial constraints.

They are the test points of virtual substitution (Weispfenning, 1997) that need no radical. Where
it would use an infinite or an infinitesimal number, Cauchy's bound on the roots gives a real one.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import TRUE, atom_of, ite
from mcsat.terms.integers import sign as sign_of_integer
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    NE,
    REAL,
    Constraint,
    add,
    as_number,
    compare,
    constraint,
    floor,
    holds,
    is_integral,
    number,
    oriented,
    quotient,
    scale,
)
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import multiply, total_quotient, whole_quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.terms.walk import substitute_all
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring


@final
class Substitutes:
    """`model` satisfies the cube. Each term that is returned keeps it so, and lacks `variable`."""

    def __init__(self, ring: Ring, variable: Term, cube: list[Term], model: Model) -> None:
        self._ring = ring
        self._table = ring.table
        self._variable = variable
        self._model = model
        self._cube = [each for each in cube if variable in free_variables(ring.table, [each])]
        self._constraints = self._oriented(self._cube)

    def is_linear(self) -> bool:
        return all(p.degree(self._variable) <= 1 for p, _ in self._constraints)

    def solving_an_equation(self) -> Term | None:
        roots = self._roots([p for p, relation in self._constraints if relation == EQ], True)
        return self._first_fitting(roots)

    def near_a_root(self) -> Term | None:
        """A root of a linear factor, or a point between or beside them. For a real, the roots of
        derivatives count too."""
        table, variable = self._table, self._variable
        polynomials = [p for p, kind in self._constraints if kind != NE or variable.sort is REAL]
        for polynomial in polynomials if variable.sort is REAL else []:
            if polynomial.degree(variable) > 1:
                polynomials.append(self._ring.derivative(polynomial, variable))
        roots = self._roots(polynomials, False)
        if variable.sort is INT:
            return self._first_fitting([self._plus(r, step) for r in roots for step in (0, 1, -1)])
        roots.insert(0, number(table, ZERO))
        pairs = [[a, b] for i, a in enumerate(roots) for b in roots[:i]]
        between = [scale(table, ratio(1, 2), add(table, pair)) for pair in pairs]
        beside = [self._plus(root, step) for root in roots for step in (1, -1)]
        return self._first_fitting(roots + between + beside) or self._first_fitting(
            [self._just_beside(root, side) for root in roots for side in (1, -1)]
        )

    def beyond_all_roots(self) -> Term | None:
        table, is_whole = self._table, self._variable.sort is INT
        ratios = self._ratios([self._coefficients(p, self._variable) for p, _ in self._constraints])
        # An integer that is not zero is at least 1, so there is no need to divide by it.
        parts = [
            a if is_whole and b.sort is INT else total_quotient(table, a, b) for a, b in ratios
        ]
        bound = add(table, [number(table, ONE, INT), *dict.fromkeys(parts)])
        if bound.sort is not INT and is_whole:
            bound = self._plus(floor(table, bound), 1)
        return self._first_fitting([bound, scale(table, Rational(-1), bound)])

    def at_infinity(self) -> list[Term] | None:
        """Literals without the variable, true in the model, under which all its large values, or
        all its large negative ones, satisfy its literals."""
        nested = [u for p, _ in self._constraints for u in p.unknowns if u is not self._variable]
        is_plain = len(self._constraints) == len(self._cube)
        if not is_plain or self._variable in free_variables(self._table, nested):
            return None
        for side in (1, -1):
            literals = [self._limit(p, relation, side) for p, relation in self._constraints]
            if all(each is not None for each in literals):
                return [
                    literal for each in literals for literal in each or [] if literal is not TRUE
                ]
        return None

    def _limit(self, polynomial: Polynomial, relation: int, side: int) -> list[Term] | None:
        rows = self._coefficients(polynomial, self._variable)
        literals: list[Term] = []
        for power in range(len(rows) - 1, 0, -1):
            row, sign = rows[power], self._sign(rows[power])
            literals.append(constraint(self._table, row.scaled(sign or 1), GT if sign else EQ))
            if sign != 0:
                return literals if holds(relation, sign * (side if power % 2 else 1)) else None
        last = constraint(self._table, rows[0], relation)
        return [*literals, last] if self._model.holds(last) else None

    def _roots(self, polynomials: list[Polynomial], is_exact: bool) -> list[Term]:
        """The roots of the linear factors, constant slopes first. For an integer they are rounded
        down, unless they are wanted only if exact."""
        ring, table, variable = self._ring, self._table, self._variable
        found = {
            f: None for p in polynomials for f in ring.irreducibles(p) if f.degree(variable) == 1
        }
        roots: list[Term] = []
        lines = [self._coefficients(factor, variable) for factor in found]
        for rest, slope in sorted(lines, key=_slope_size):
            sign = _leading_sign(slope) if is_exact else self._sign(slope) or 1
            dividend, divisor = self._term(rest.scaled(-sign)), self._term(slope.scaled(sign))
            if variable.sort is INT and dividend.sort is INT and divisor.sort is INT:
                roots.append(whole_quotient(table, dividend, divisor))
            else:
                root = total_quotient(table, dividend, divisor)
                roots.append(floor(table, root) if variable.sort is INT else root)
        return [root for root in roots if variable not in free_variables(table, [root])]

    def _just_beside(self, root: Term, side: int) -> Term:
        """No root lies between `root` and this. Their reciprocal distances obey Cauchy's bound."""
        table = self._table
        step = table.variable("step", REAL)
        moved = substitute_all(table, self._cube, {self._variable: add(table, [root, step])})
        ratios = self._ratios([self._coefficients(p, step)[::-1] for p, _ in self._oriented(moved)])
        unit = ratios[0][1] if ratios else number(table, ONE)  # The unit clears a denominator.
        parts = [
            a if b is unit else multiply(table, unit, total_quotient(table, a, b))
            for a, b in ratios
        ]
        signed_unit = scale(table, Rational(side), unit)
        distance = total_quotient(table, signed_unit, add(table, [unit, *parts]))
        return root if step in free_variables(table, [distance]) else add(table, [root, distance])

    def _ratios(self, polynomials: list[list[Row]]) -> list[tuple[Term, Term]]:
        """The size of each coefficient, with that of the leading one in the model. By Cauchy's
        bound, no root is as large as 1 plus the sum of these ratios."""
        ratios: dict[tuple[Term, Term], None] = {}
        for rows in polynomials:
            degree = max([0] + [power for power, row in enumerate(rows) if self._sign(row) != 0])
            for row in rows[:degree]:
                if row.variables or row.constant:
                    ratios[self._size(row), self._size(rows[degree])] = None
        return list(ratios)

    def _size(self, row: Row) -> Term:
        table = self._table
        row = row.scaled(_leading_sign(row))
        term = self._term(row)
        if as_number(term) is not None:
            return term
        is_positive = compare(table, term, GE, number(table, ZERO))
        return ite(table, is_positive, term, self._term(row.scaled(-1)))

    def _first_fitting(self, terms: list[Term]) -> Term | None:
        table, variable = self._table, self._variable
        for term in terms:
            if variable in free_variables(table, [term]):
                continue
            if self._model.satisfies(substitute_all(table, self._cube, {variable: term})):
                return term
        return None

    def _oriented(self, cube: list[Term]) -> list[tuple[Polynomial, int]]:
        constraints: list[tuple[Polynomial, int]] = []
        for literal in cube:
            atom = atom_of(literal)
            if isinstance(atom, Constraint):
                row, relation = oriented(atom, atom is literal)
                constraints.append((self._ring.of(row), relation))
        return constraints

    def _coefficients(self, polynomial: Polynomial, unknown: Term) -> list[Row]:
        return [each.row for each in self._ring.coefficients(polynomial, unknown)]

    def _sign(self, row: Row) -> int:
        if not row.variables:
            return sign_of_integer(row.constant)
        signs = [self._model.holds(constraint(self._table, row.scaled(s), GT)) for s in (1, -1)]
        return int(signs[0]) - int(signs[1])

    def _term(self, row: Row) -> Term:
        return quotient(self._table, row, 1, INT if is_integral(row) else REAL)

    def _plus(self, term: Term, step: int) -> Term:
        return add(self._table, [term, number(self._table, Rational(step), INT)])


def _leading_sign(row: Row) -> int:
    return -1 if (row.coefficients or [row.constant])[0] < 0 else 1


def _slope_size(coefficients: list[Row]) -> tuple[int, int]:
    return len(coefficients[1].variables), abs(coefficients[1].constant)
