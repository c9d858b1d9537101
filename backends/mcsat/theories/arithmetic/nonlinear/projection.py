"""MBU for polynomial constraints: one unknown at a time, each by a cell around the model."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import TRUE, atom_of, negate
from mcsat.terms.linear import EQ, REAL, Constraint
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import Real
from mcsat.terms.row import Row
from mcsat.terms.term import Term, term_id
from mcsat.terms.walk import subterms
from mcsat.theories.arithmetic.nonlinear.cells import Cells
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring


def project(ring: Ring, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    """A quotient that has a variable to eliminate is eliminated too, under its definition."""
    table = ring.table
    free = free_variables(table, cube)
    eliminated: list[Term] = [each for each in free if each not in kept and each.sort is REAL]
    for term in subterms(table, cube):
        if isinstance(term, Quotient) and not kept.issuperset(free_variables(table, [term])):
            by_zero, then, otherwise = term.cases(table)
            case = [by_zero, then] if model.holds(by_zero) else [negate(by_zero), otherwise]
            cube = cube + case
            eliminated.append(term)
    unknowns = sorted({u for each in cube for u in _polynomial(ring, each).degrees}, key=term_id)
    point = Point(table.budget, {each: cast(Real, model.value(each)) for each in unknowns})
    order = {u: rank + len(unknowns) * (u in eliminated) for rank, u in enumerate(unknowns)}
    while eliminated:
        costs = [_cost(ring, cube, unknown) for unknown in eliminated]
        unknown = eliminated.pop(costs.index(min(costs)))
        polynomials = [_polynomial(ring, literal) for literal in cube]
        involved = [each for each in polynomials if each.degree(unknown) > 0]
        cube = [each for i, each in enumerate(cube) if polynomials[i].degree(unknown) == 0]
        if involved:
            cube += Cells(ring, point, order).with_solution(unknown, involved)
    return [literal for literal in dict.fromkeys(cube) if literal is not TRUE]


def _polynomial(ring: Ring, literal: Term) -> Polynomial:
    atom = atom_of(literal)
    return ring.of(atom.row if isinstance(atom, Constraint) else Row([], [], 0))


def _cost(ring: Ring, cube: list[Term], unknown: Term) -> tuple[int, int]:
    """Least for an unknown that a linear equality defines; then by degree, and by uses."""
    degrees = [_polynomial(ring, literal).degree(unknown) for literal in cube]
    for literal, degree in zip(cube, degrees, strict=True):
        if degree == 1 and isinstance(literal, Constraint) and literal.relation == EQ:
            return 0, sum(degrees)
    return max(degrees, default=0), sum(degrees)
