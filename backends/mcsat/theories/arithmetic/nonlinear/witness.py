"""Witness terms, where there are any, and extrema, which may be irrational."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.limits import GaveUp
from mcsat.terms.boolean import atom_of, conjunction, disjunction
from mcsat.terms.linear import GT, Constraint, add, constraint, number, quotient, scale
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Quotient, Root, monomial, total_quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.reals import Irrational, Real, real_compare
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import back_substitute, substitute_all, subterms
from mcsat.theories.arithmetic.nonlinear.algebraic import sign_of
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring

NO_TERM = "the witness is not a term: it needs a root of a polynomial"


def witnesses(
    ring: Ring, variables: list[Term], cube: list[Term], model: Model
) -> dict[Term, Term]:
    """Try, for each variable, the test points of the constraints that are linear in it."""
    table = ring.table
    terms: list[Term] = []
    for variable in variables:
        for candidate in _test_points(ring, variable, cube):
            if model.satisfies(substitute_all(table, cube, {variable: candidate})):
                break
        else:
            raise GaveUp(NO_TERM)
        terms.append(candidate)
        cube = substitute_all(table, cube, {variable: candidate})
    return back_substitute(table, variables, terms)


def _test_points(ring: Ring, variable: Term, cube: list[Term]) -> list[Term]:
    """The roots of linear factors, of derivatives too, and points beside and between them."""
    table = ring.table
    polynomials = _polynomials(ring, cube)
    for polynomial in polynomials:
        if polynomial.degree(variable) > 1:
            polynomials.append(ring.derivative(polynomial, variable))
    roots = [number(table, ZERO)]
    for factor in {f: None for each in polynomials for f in ring.irreducibles(each)}:
        if factor.degree(variable) == 1:
            rest, slope = ring.coefficients(factor, variable)
            dividend = quotient(table, rest.row.scaled(-1), 1)
            root = total_quotient(table, dividend, quotient(table, slope.row, 1))
            if variable not in free_variables(table, [root]):
                roots.append(root)
    beside = [add(table, [r, number(table, step)]) for r in roots for step in (ONE, Rational(-1))]
    pairs = [[a, b] for i, a in enumerate(roots) for b in roots[:i]]
    between = [scale(table, ratio(1, 2), add(table, pair)) for pair in pairs]
    return roots + between + beside


def extremum(
    ring: Ring, variable: Term, cube: list[Term], model: Model, upward: bool
) -> Real | None:
    """The nearest root of any polynomial of the cube, at or beyond the value in `model`."""
    terms = subterms(ring.table, cube)
    if any(isinstance(term, Quotient) for term in terms):
        raise GaveUp("optimising through a division by the objective")
    value, side = cast(Real, model.value(variable)), 1 if upward else -1
    point = Point(ring.table.budget, {t: t.value for t in terms if isinstance(t, Root)})
    nearest: Real | None = None
    for polynomial in _polynomials(ring, cube):
        for root in point.table(polynomial, variable).roots:
            if real_compare(root, value) != -side and (
                nearest is None or real_compare(nearest, root) == side
            ):
                nearest = root
    return nearest


def beyond(table: TermTable, variable: Term, value: Irrational, upward: bool) -> Term:
    """`variable > value`, or `<`, by the sign of the minimal polynomial near its root."""
    side = 1 if upward else -1

    def past(end: Rational) -> Term:
        row = Row([variable], [side * end.denominator], -side * end.numerator)
        return constraint(table, row, GT)

    low, high = value.bounds(1)
    near, far = (low, high) if upward else (high, low)
    coefficients = value.polynomial()
    rows = [
        Row([monomial(table, [variable] * power)], [1], 0).scaled(coefficients[power])
        for power in range(1, len(coefficients))
    ]
    row = total([Row([], [], coefficients[0]), *rows]).scaled(sign_of(coefficients, far))
    outside, inside = past(far), conjunction(table, [past(near), constraint(table, row, GT)])
    return disjunction(table, [outside, inside])


def _polynomials(ring: Ring, cube: list[Term]) -> list[Polynomial]:
    return [ring.of(atom.row) for atom in map(atom_of, cube) if isinstance(atom, Constraint)]
