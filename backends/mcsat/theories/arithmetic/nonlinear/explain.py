"""Why an unknown has no value: a few of its constraints fail on a whole cell around the point."""

from __future__ import annotations

from mcsat.core.trail import Literal
from mcsat.hints import cast
from mcsat.terms.reals import Real, real_floor
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.cells import Cells
from mcsat.theories.arithmetic.nonlinear.intervals import EVERYTHING, Intervals, intersection
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring
from mcsat.theories.arithmetic.nonlinear.root_bounds import RootBound
from mcsat.theories.arithmetic.nonlinear.unknowns import PolynomialAtom, Unknown


def explain(ring: Ring, cells: Cells, top: Unknown) -> tuple[list[Literal], list[Term]]:
    """Literals on the trail, and a cube that is true at the point, which cannot all hold.

    An integer may have only fractions left. The cell then keeps those between the same integers,
    which is branching without a branch (Jovanović, 2017).
    """
    core, left = _minimal_core(top, bool(top.feasible))
    signed: list[Polynomial] = []
    rooted: list[Polynomial] = []
    equality: Polynomial | None = None
    for literal in core:
        atom = cast(PolynomialAtom, literal.slot)
        (rooted if isinstance(atom.term, RootBound) else signed).append(atom.polynomial_of(literal))
        equality = atom.polynomial if atom.is_equation(literal) else equality
    for start, _ in left:
        floor = real_floor(cast(Real, start.value))
        signed += [ring.of(Row([top.term], [1], -end)) for end in (floor, floor + 1)]
    return core, cells.without_solution(top.term, signed, rooted, equality)


def _minimal_core(top: Unknown, needs_whole: bool) -> tuple[list[Literal], Intervals]:
    """Restrictions of low degrees that leave it no value; and the fractions that they leave."""
    candidates = sorted(top.restrictions, key=_complexity)
    core: list[Literal] = []
    feasible = EVERYTHING
    while top.has_value_in(feasible) if needs_whole else feasible:
        narrowed = feasible
        for literal in candidates:
            allowed = cast(PolynomialAtom, literal.slot).allowed(literal)
            narrowed = intersection(narrowed, allowed)
            if not (top.has_value_in(narrowed) if needs_whole else narrowed):
                core.append(literal)
                feasible = intersection(feasible, allowed)
                break
    return core, feasible


def _complexity(literal: Literal) -> tuple[int, int]:
    atom = cast(PolynomialAtom, literal.slot)
    return atom.polynomial.degree(atom.unknowns[-1].term), len(atom.polynomial.powers)
