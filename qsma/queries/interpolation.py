"""Craig interpolants, from MBO."""

from __future__ import annotations

from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from qsma.solver.instantiation.dependence import dependence
from qsma.solver.solver import Solver


def interpolate(solver: Solver, a: Term, b: Term) -> Term | None:
    """A formula over the shared variables that `a` implies and `b` contradicts, if there is one.

    Each model of `b` is refuted by `a`, and the reason excludes it, until `b` has none left.
    """
    table = solver.table
    in_b = set(free_variables(table, [b]))
    shared = [variable for variable in free_variables(table, [a]) if variable in in_b]
    shared = [variable for variable in shared if not is_uninterpreted(variable.sort)]
    refuter, proposer = solver.sibling(), solver.sibling()
    refuter.add(a)
    proposer.add(b)
    clauses: list[Term] = []
    while (model := proposer.check().model) is not None:
        verdict = refuter.check({v: model.value(v) for v in shared}, wants_reason=True)
        if verdict.holds:
            # If both sides have functions, they may interpret them differently and still conflict.
            both_have_functions = has_uninterpreted(a) and has_uninterpreted(b)
            if both_have_functions and not refuter.check(assumptions=[b]).holds:
                raise dependence(table, [a, b])
            return None
        clauses.append(negate(verdict.reason))
        proposer.add(clauses[-1], tracked=True)
    return conjunction(table, proposer.core)
