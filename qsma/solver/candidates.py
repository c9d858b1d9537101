"""A candidate model for a check that has given up without proposing one."""

from __future__ import annotations

from mcsat.terms.model import Model
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.passes.decidable_part import relax
from qsma.solver.solver import Solver


def relaxed_model(solver: Solver, formulas: list[Term]) -> Model | None:
    """A model of the part of `formulas` that is always decided, if one is found. Verifiers read
    from it which of their conditions may have failed."""
    try:
        relaxed = relax(solver.table, formulas)
        if relaxed == formulas:
            return None  # The check has given up on just this search.
        return solver.sibling(*relaxed).check().model
    except GaveUp:
        return None
