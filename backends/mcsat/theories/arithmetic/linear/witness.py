"""Terms that can stand for a variable in a cube (the test points of Ferrante and Rackoff)."""

from __future__ import annotations

from mcsat.terms.linear import EQ, GE, GT, NE, add, number, root, scale
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO, Rational, ratio
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import back_substitute, substitute_all
from mcsat.theories.arithmetic.linear.facts import Fact, facts_of, sides, tightest


def _interval(variable: Term, cube: list[Term], model: Model) -> tuple[Fact | None, Fact | None]:
    """The nearest lower and upper bounds. A disequality bounds the side that the model is on."""
    bounds: list[Fact] = []
    for fact in facts_of(cube):
        if fact.relation == EQ:
            bounds = [Fact(fact.row, GE), Fact(fact.row.scaled(-1), GE), *bounds]
        elif fact.relation == NE:
            side = 1 if fact.value(model).numerator > 0 else -1
            bounds.append(Fact(fact.row.scaled(side), GT))
        else:
            bounds.append(fact)
    lowers, uppers = sides(variable, bounds)
    lower = tightest(variable, lowers, model) if lowers else None
    return lower, tightest(variable, uppers, model) if uppers else None


def witness(table: TermTable, variable: Term, cube: list[Term], model: Model) -> Term:
    lower, upper = _interval(variable, cube, model)
    ends = [end for end in (lower, upper) if end is not None]
    roots = [root(table, end.row, variable) for end in ends]
    for end, term in zip(ends, roots, strict=True):
        if end.relation == GE:
            return term
    if len(roots) == 2:
        return scale(table, ratio(1, 2), add(table, roots))
    if roots:
        return add(table, [roots[0], number(table, Rational(1 if upper is None else -1))])
    return number(table, ZERO)


def witnesses(
    table: TermTable, variables: list[Term], cube: list[Term], model: Model
) -> tuple[dict[Term, Term], list[Term]]:
    """A term for each variable, over none of them; and the cube with the terms put in."""
    terms: list[Term] = []
    for variable in variables:
        terms.append(witness(table, variable, cube, model))
        cube = substitute_all(table, cube, {variable: terms[-1]})
    return back_substitute(table, variables, terms), cube


def extremum(variable: Term, cube: list[Term], model: Model, upward: bool) -> Rational | None:
    lower, upper = _interval(variable, cube, model)
    end = upper if upward else lower
    return None if end is None else ratio(-end.row.constant, end.row.coefficient(variable))
