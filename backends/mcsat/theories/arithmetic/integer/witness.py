"""Witness terms and extrema, over integers and the reals beside them."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import cast
from mcsat.terms.boolean import TRUE
from mcsat.terms.linear import GE, INT, constraint, floor_row, quotient, to_real
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute, substitute_all
from mcsat.theories.arithmetic.integer.conjunction import maximum
from mcsat.theories.arithmetic.integer.floors import floors_in, opened
from mcsat.theories.arithmetic.integer.projection import Projection
from mcsat.theories.arithmetic.linear import witness as reals
from mcsat.theories.arithmetic.linear.facts import Fact


def witnesses(
    host: Host, variables: list[Term], cube: list[Term], model: Model
) -> dict[Term, Term]:
    """Project, and then go back through the steps, putting each variable on its nearest bound."""
    table = host.table
    kept: set[Term] = {each for each in free_variables(table, cube) if each not in variables}
    projection = Projection(host, cube, kept, model)
    real_variables = [variable for variable in variables if variable.sort is not INT]
    point = projection.point()
    terms, literals = reals.witnesses(table, real_variables, projection.literals, point)
    steps: list[tuple[Term, list[Fact]]] = []
    projection.steps = steps
    projection.eliminate_integers(literals)
    solved = {v: v.sort.constant(table, ZERO) for v in [*projection.values, *variables]}
    for variable, bounds in reversed(steps):
        roots = [_root(table, variable, each.row) for each in bounds]
        options = substitute_all(table, roots, solved)
        heights = [cast(Rational, model.value(option)).numerator for option in options]
        is_lower = bounds[0].row.coefficient(variable) > 0
        solved[variable] = options[heights.index(max(heights) if is_lower else min(heights))]
    for variable in real_variables:
        solved[variable] = to_real(table, substitute(table, terms[variable], solved))
    return {variable: solved[variable] for variable in variables}


def extremum(
    host: Host, variable: Term, cube: list[Term], model: Model, upward: bool
) -> Rational | None:
    """The best integer, if it beats the model's value; else the best with every floor fixed."""
    table, sign = host.table, 1 if upward else -1
    now = cast(Rational, model.value(variable)).times(Rational(sign)).floor()
    whole = floor_row(table, Row([variable], [sign], 0), 1)
    no_worse = constraint(table, whole.shifted(-now), GE)
    literals = [each for each in opened(table, [*cube, no_worse]) if each is not TRUE]
    best = maximum(host, literals, whole, now)
    if best is None:
        return None
    if best > now or variable.sort is INT:
        return Rational(sign * best)
    frozen = {term: INT.constant(table, model.value(term)) for term in floors_in(literals)}
    return reals.extremum(variable, substitute_all(table, literals, frozen), model, upward)


def _root(table: TermTable, variable: Term, bound: Row) -> Term:
    """The integer nearest to the bound, on its side."""
    slope = bound.coefficient(variable)
    rest = combine(1, bound, -slope, Row([variable], [1], 0))
    rounded = floor_row(table, rest, abs(slope))
    return quotient(table, rounded.scaled(-1 if slope > 0 else 1), 1, INT)
