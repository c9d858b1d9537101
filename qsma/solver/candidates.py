"""A candidate model for a check that has given up without proposing one."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import NO_ARGS, Term
from mcsat.terms.walk import Rewriter
from mcsat.work.limits import GaveUp
from qsma.solver.solver import Solver


def relaxed_model(solver: Solver, formulas: list[Term]) -> Model | None:
    """A model of the part of `formulas` that is always decided, if one is found. Verifiers read
    from it which of their conditions may have failed."""
    relaxation, search = _Relaxation(solver.table), solver.sibling()
    try:
        relaxed = [relaxation.rewrite(formula) for formula in formulas]
        if relaxed == formulas:
            return None  # The check has given up on just this search.
        for formula in relaxed:
            search.add(formula)
        return search.check().model
    except GaveUp:
        return None


@final
class _Relaxation(Rewriter):
    """Replaces each quantified formula and each nonlinear term by a variable."""

    def operands(self, term: Term) -> list[Term]:
        return NO_ARGS if isinstance(term, (Exists, Product, Quotient, Root)) else term.args

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if isinstance(term, (Exists, Product, Quotient, Root)):
            return self.table.variable("relaxed", term.sort)
        return super().combine(term, operands)
