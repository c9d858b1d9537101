"""A root of a polynomial in the inputs, or a point between two, as a witness."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.linear import REAL, add, as_number, number, quotient, scale, to_real
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import multiply, real_constant, total_quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ONE, Rational, ratio
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring
from mcsat.theories.arithmetic.nonlinear.projection import opened, polynomial_of, project
from mcsat.theories.arithmetic.nonlinear.substitutes import Substitutes
from mcsat.theories.arithmetic.roots import radical, root_of

_End = tuple[Real, Polynomial]  # This is a root at the model, with its polynomial.


def witness_with_roots(ring: Ring, variable: Term, cube: list[Term], model: Model) -> Term:
    """A term for the real `variable` that keeps `cube` true in `model`. It has a root only if it
    must."""
    table, value = ring.table, cast(Real, model.value(variable))
    kept: set[Term] = set(free_variables(table, cube))
    cube = project(ring, opened(table, cube, kept - {variable}, model), kept, model)
    own = [polynomial_of(ring, each) for each in cube if polynomial_of(ring, each).degree(variable)]
    if all(len(each.unknowns) == 1 for each in own):
        return real_constant(table, value)
    options = Substitutes(ring, variable, cube, model)
    term = options.solving_an_equation() or options.near_a_root() or options.beyond_all_roots()
    if term is not None:
        return to_real(table, term)
    point = Point(table.budget, {u: cast(Real, model.value(u)) for p in own for u in p.unknowns})
    ends: dict[int, _End] = {}  # The keys are the sides of the value: -1, 0 and 1.
    factors = [factor for each in own for factor in ring.irreducibles(each)]
    for factor in sorted(factors, key=lambda each: each.degree(variable)):
        for root in point.table(factor, variable).roots if factor.degree(variable) else []:
            side = real_compare(root, value)
            if side not in ends or (side != 0 and real_compare(ends[side][0], root) == side):
                ends[side] = root, factor
    terms = {side: _term(ring, point, variable, end) for side, end in ends.items()}
    if 0 in terms or not terms:
        return terms.get(0) or number(table, ONE)
    if len(terms) == 2:
        return scale(table, ratio(1, 2), add(table, list(terms.values())))
    side, term = terms.popitem()
    return add(table, [term, number(table, Rational(-side))])


def _term(ring: Ring, point: Point, variable: Term, end: _End) -> Term:
    """The root by the formula for its degree at the point, if that is 1 or 2, or else by index."""
    table, (root, polynomial) = ring.table, end
    coefficients = ring.coefficients(polynomial, variable)
    degree = max([power for power, each in enumerate(coefficients) if point.sign(each) != 0])
    sign = point.sign(coefficients[degree])  # Times this, the polynomial rises in the end.
    terms = [quotient(table, each.row.scaled(sign), 1, REAL) for each in coefficients[: degree + 1]]
    roots = point.table(polynomial, variable).roots
    is_pure = all(as_number(each) == Rational(0) for each in terms[1:-1])
    if is_pure:
        radicand = total_quotient(table, scale(table, Rational(-1), terms[0]), terms[-1])
        term = radicand if degree == 1 else radical(table, radicand, degree)
        return term if root == roots[-1] else scale(table, Rational(-1), term)
    if degree > 2:
        return root_of(table, -1 if root == roots[-1] else roots.index(root) + 1, terms)
    if as_number(terms[2]) is not None:
        terms = [total_quotient(table, each, terms[2]) for each in terms]
    half = scale(table, ratio(-1, 2), terms[1])
    product = scale(table, Rational(-1), multiply(table, terms[0], terms[2]))
    spread = radical(table, add(table, [multiply(table, half, half), product]), 2)
    spread = spread if root == roots[-1] else scale(table, Rational(-1), spread)
    return total_quotient(table, add(table, [half, spread]), terms[2])
