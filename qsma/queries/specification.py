"""Taking functions and arrays out of a formula, for the queries that have no method for them."""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.boolean import negate
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from mcsat.terms.walk import QuantifierRewriter, substitute
from qsma.methods.instantiation.dependence import dependence
from qsma.passes.base import Chain
from qsma.passes.finite_ranges import FiniteRanges
from qsma.passes.normal_form import NormalForm
from qsma.passes.purification import Purifier, is_playable
from qsma.solver.solver import Solver


def specified(solver: Solver, formula: Term) -> Term:
    """`formula` with defaults for its functions and arrays. Gives up unless that is equivalent."""
    result = _with_defaults(solver, formula)
    if result is None:
        raise dependence(solver.table, [formula])
    return result


def eliminated_among_functions(
    solver: Solver, formula: Term, eliminate: Callable[[Solver, Term], Term]
) -> Term:
    """An equivalent formula without quantifiers. It has no function or array, if none matters.

    A term without bound variables is a free variable to `eliminate`. Bound arrays, defined
    variables and small ranges are taken out first, as they may leave no other terms.
    """
    table = solver.table
    normal = Chain(solver.options, [NormalForm(table, keeps_patterns=False)]).rewrite(formula)
    if not is_playable(table, normal):
        normal = Chain(solver.options, [FiniteRanges(table)]).rewrite(normal)
    if not is_playable(table, normal):
        return eliminate(solver, specified(solver, formula))
    purifier = Purifier(table)
    plain = QuantifierRewriter(table, lambda part: eliminate(solver, purifier.purified(part)))
    result = substitute(table, plain.rewrite(normal), purifier.terms())
    independent = _with_defaults(solver, result)
    return result if independent is None else eliminate(solver, independent)


def _with_defaults(solver: Solver, formula: Term) -> Term | None:
    if not has_uninterpreted(formula):
        return formula
    from qsma.methods.instantiation.interpretation import Interpretation  # for a quick start

    chosen = Interpretation(solver.table, Model(solver.table, {})).rewrite(formula)
    if has_uninterpreted(chosen):
        return None
    for difference in ([formula, negate(chosen)], [negate(formula), chosen]):
        if solver.sibling().check(assumptions=difference).holds:
            return None
    return chosen
