"""Witness terms, where there are any, and extrema, which may be irrational."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import cast
from mcsat.terms.boolean import TRUE, atom_of, conjunction, disjunction, negate
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    REAL,
    Constraint,
    Floor,
    compare,
    constraint,
    number,
    to_real,
)
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import DIVISIONS, Quotient, Root, monomial
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Irrational, Real, real_compare, real_floor
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.walk import back_substitute, substitute, substitute_all, subterms
from mcsat.theories.arithmetic.integer import witness as whole
from mcsat.theories.arithmetic.nonlinear.algebraic import sign_of
from mcsat.theories.arithmetic.nonlinear.mixed import nonlinear_variables
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Ring
from mcsat.theories.arithmetic.nonlinear.projection import polynomial_of
from mcsat.theories.arithmetic.nonlinear.substitutes import Substitutes
from mcsat.work.limits import GaveUp

NO_TERM = "the witness is not a term: it needs a root of a polynomial"


def witnesses(
    host: Host, ring: Ring, variables: list[Term], cube: list[Term], model: Model
) -> dict[Term, Term]:
    """Witnesses are found one at a time, first for the variables that an equation gives."""
    table = ring.table
    inputs: set[Term] = {each for each in free_variables(table, cube) if each not in variables}
    left, solved = list(variables), dict[Term, Term]()
    while left:
        has_integers = symbols_in(cube) & INT.symbols != 0
        is_linear = not nonlinear_variables(table, cube, inputs, model)
        if has_integers and is_linear and not any(each.branching for each in cube):
            solved |= whole.witnesses(host, left, cube, model)
            break
        variable, term = _next_witness(ring, left, cube, model)
        left.remove(variable)
        solved[variable] = to_real(table, term) if variable.sort is REAL else term
        instance = substitute_all(table, cube, {variable: solved[variable]})
        cube = [literal for literal in instance if literal is not TRUE]
    return back_substitute(table, list(solved), list(solved.values()))


def _next_witness(
    ring: Ring, variables: list[Term], cube: list[Term], model: Model
) -> tuple[Term, Term]:
    """A constant is the last resort. Finitely many suffice only where the inputs are bounded."""
    table = ring.table
    options = {variable: Substitutes(ring, variable, cube, model) for variable in variables}
    solutions = [(variable, each.solving_an_equation()) for variable, each in options.items()]
    solved = [(variable, term) for variable, term in solutions if term is not None]
    if solved:
        return min(solved, key=_divides)
    for variable, each in options.items():
        if variable not in free_variables(table, cube):
            return variable, variable.sort.constant(table, ZERO)
        term = None if each.is_linear() else each.beyond_all_roots()
        term = term or each.near_a_root() or each.beyond_all_roots()
        if term is not None:
            return variable, term
    for variable in variables:
        if isinstance(model.value(variable), Rational):
            return variable, variable.sort.constant(table, model.value(variable))
    raise GaveUp(NO_TERM)


def _divides(solution: tuple[Term, Term]) -> bool:
    return solution[1].symbols & DIVISIONS != 0


def extremum(
    ring: Ring, variable: Term, cube: list[Term], model: Model, upward: bool
) -> Real | None:
    """The nearest root of any polynomial of the cube, at or beyond the value in `model`. For an
    integer, it is the last one short of that root."""
    if variable.sort is REAL:
        cube = _without_floors(ring.table, cube, model)
    terms = subterms(ring.table, cube)
    value, side = cast(Real, model.value(variable)), 1 if upward else -1
    if any(isinstance(term, (Quotient, Floor)) for term in terms):
        if not symbols_in(cube) & INT.symbols:
            raise GaveUp("optimising through a division by the objective")
        return value
    point = Point(ring.table.budget, {t: t.value for t in terms if isinstance(t, Root)})
    nearest: Real | None = None
    for literal in cube:
        for root in point.table(polynomial_of(ring, literal), variable).roots:
            if real_compare(root, value) != -side and (
                nearest is None or real_compare(nearest, root) == side
            ):
                nearest = root
    if nearest is None or variable.sort is not INT or nearest == value:
        return nearest
    floor = real_floor(nearest)
    return Rational(floor - int(nearest == Rational(floor)) if upward else floor + 1)


def _without_floors(table: TermTable, cube: list[Term], model: Model) -> list[Term]:
    """A cube that is true in `model`, implies `cube`, and has no floor."""
    result, queue = list[Term](), list(cube)
    for literal in queue:
        floors = [term for term in subterms(table, [literal]) if isinstance(term, Floor)]
        atom = atom_of(literal)
        if not floors:
            result += [] if literal is TRUE else [literal]
        elif isinstance(atom, Constraint) and atom.relation != EQ and atom.args == floors[-1:]:
            # The atom says that the floor is at least some whole k, and so is its argument.
            bound = _at_least(table, floors[-1].args[0], -atom.row.constant)
            queue.append(bound if atom is literal else negate(bound))
        else:
            value, argument = cast(Rational, model.value(floors[0])), floors[0].args[0]
            queue.append(_at_least(table, argument, value.numerator))
            queue.append(negate(_at_least(table, argument, value.numerator + 1)))
            queue.append(substitute(table, literal, {floors[0]: INT.constant(table, value)}))
    return result


def _at_least(table: TermTable, term: Term, bound: int) -> Term:
    return compare(table, term, GE, number(table, Rational(bound)))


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
