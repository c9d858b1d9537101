"""Taking functions and arrays out of a formula whose truth does not depend on them."""

from __future__ import annotations

from mcsat.terms.boolean import negate
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.solver.instantiation.dependence import dependence
from qsma.solver.solver import Solver


def specified(solver: Solver, formula: Term) -> Term:
    """`formula` with defaults for its functions and arrays. Gives up unless that is equivalent."""
    if not has_uninterpreted(formula):
        return formula
    from qsma.solver.instantiation.interpretation import Interpretation  # for a quick start

    chosen = Interpretation(solver.table, Model(solver.table, {})).rewrite(formula)
    for difference in ([formula, negate(chosen)], [negate(formula), chosen]):
        if solver.sibling().check(assumptions=difference).holds:
            raise dependence(solver.table, [formula])
    return chosen
