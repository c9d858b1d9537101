"""MBO by way of MBU, for a theory whose own refutations do not give a good interpolant.

With the assigned variables left free, MBU projects a solution to a cube. The assignment has no
solution, so it falsifies some literal of that cube. Solutions are then sought where those literals
are all false, until there is none. MBU has a finite basis, so that happens.
"""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.boolean import negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms

# Given further premises, this returns True and the projection of a solution, or False and a core.
Solve = Callable[[list[Term]], tuple[bool, list[Term]]]


def by_projection(table: TermTable, point: Model, solve: Solve) -> list[Term]:
    """A clause that `point` falsifies, and that every solution satisfies."""
    excluded: list[Term] = []
    while True:
        is_solved, literals = solve(excluded)
        if not is_solved:
            return [negate(each) for each in excluded if each in literals]
        false = [each for each in literals if not point.holds(each)]
        excluded.append(negate(min(false, key=lambda each: len(subterms(table, [each])))))
