"""MBU for reals in polynomial constraints: by signs while the degrees are low, then by one cell."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import TRUE, atom_of
from mcsat.terms.linear import EQ, REAL, Constraint, Floor, floor_bounds
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import Real
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.terms.walk import substitute_all, subterms
from mcsat.theories.arithmetic.nonlinear.cells import Cells
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring


def opened(table: TermTable, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    """Put a new variable, under its definition, for each quotient or floor that is not kept."""
    renaming: dict[Term, Term] = {}
    for term in subterms(table, cube):
        is_defined = isinstance(term, (Quotient, Floor))
        if is_defined and not kept.issuperset(free_variables(table, [term])):
            if isinstance(term, Quotient):
                cube = cube + next([c, *then] for c, then in term.cases(table) if model.holds(c))
            else:
                cube = cube + floor_bounds(table, term, term.args[0])
            renaming[term] = table.variable("opened", term.sort)
            model.revise({renaming[term]: model.value(term)}, [])
    return substitute_all(table, cube, renaming) if renaming else cube


def project(ring: Ring, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    """Eliminate the reals of an `opened` cube."""
    table = ring.table
    free = free_variables(table, cube)
    eliminated: list[Term] = [each for each in free if each not in kept and each.sort is REAL]
    unknowns = sorted({u for each in cube for u in polynomial_of(ring, each).unknowns}, key=term_id)
    point = Point(table.budget, {each: cast(Real, model.value(each)) for each in unknowns})
    order = {unknown: rank for rank, unknown in enumerate(unknowns)}
    while eliminated:
        costs = {unknown: _cost(ring, cube, unknown) for unknown in eliminated}
        eliminated.sort(key=costs.__getitem__)
        order.update({each: 2 * len(unknowns) - rank for rank, each in enumerate(eliminated)})
        cells = Cells(ring, point, order, len(unknowns))
        involved, rest = _split(ring, cube, set(eliminated[:1]))
        signs = cells.with_solution(eliminated[0], involved) if involved else []
        if signs is None:
            involved, rest = _split(ring, cube, set(eliminated))
            cube = rest + cells.shadow(involved, set(eliminated))
            break
        cube, eliminated = rest + signs, eliminated[1:]
    return [literal for literal in dict.fromkeys(cube) if literal is not TRUE]


def polynomial_of(ring: Ring, literal: Term) -> Polynomial:
    """The polynomial of a literal's atom; or zero, for a literal of another theory."""
    atom = atom_of(literal)
    return ring.of(atom.row if isinstance(atom, Constraint) else Row([], [], 0))


def _split(
    ring: Ring, cube: list[Term], unknowns: set[Term]
) -> tuple[list[Polynomial], list[Term]]:
    """The polynomials that have any of `unknowns`, and the other literals."""
    involved: list[Polynomial] = []
    rest: list[Term] = []
    for literal in cube:
        polynomial = polynomial_of(ring, literal)
        if unknowns.isdisjoint(polynomial.unknowns):
            rest.append(literal)
        else:
            involved.append(polynomial)
    return involved, rest


def _cost(ring: Ring, cube: list[Term], unknown: Term) -> tuple[int, int]:
    """An unknown that a linear equality defines costs least. Then degree counts, and then uses."""
    degrees = [polynomial_of(ring, literal).degree(unknown) for literal in cube]
    for literal, degree in zip(cube, degrees, strict=True):
        if degree == 1 and isinstance(literal, Constraint) and literal.relation == EQ:
            return 0, sum(degrees)
    return max(degrees, default=0), sum(degrees)
