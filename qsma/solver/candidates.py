"""A candidate model for a check that has given up without proposing one."""

from __future__ import annotations

from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.roots import RootOf
from mcsat.work.limits import GaveUp
from qsma.passes.purification import Abstractor
from qsma.solver.solver import Solver


def relaxed_model(solver: Solver, formulas: list[Term]) -> Model | None:
    """A model of the part of `formulas` that is always decided, if one is found. Verifiers read
    from it which of their conditions may have failed."""
    relaxation = Abstractor(solver.table, "relaxed", (Exists, Product, Quotient, Root, RootOf))
    try:
        relaxed = [relaxation.rewrite(formula) for formula in formulas]
        if relaxed == formulas:
            return None  # The check has given up on just this search.
        return solver.sibling(*relaxed).check().model
    except GaveUp:
        return None
