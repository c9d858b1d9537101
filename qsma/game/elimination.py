"""Quantifier elimination."""

from __future__ import annotations

from collections.abc import Iterator

from mcsat.terms.boolean import FALSE, TRUE, conjunction, disjunction, negate
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from qsma.game.solver import Solver


def approximations(solver: Solver, formula: Term) -> Iterator[tuple[Term, Term]]:
    table = solver.table
    variables = free_variables(table, [formula])
    picker, judge = solver.sibling(), solver.sibling()
    judge.add(formula)
    under, over = FALSE, TRUE
    while (model := picker.check().model) is not None:
        verdict = judge.check({v: model.value(v) for v in variables}, wants_reason=True)
        picker.add(negate(verdict.reason))
        if verdict.holds:
            under = disjunction(table, [under, verdict.reason])
        else:
            over = conjunction(table, [over, negate(verdict.reason)])
        yield under, over
    yield under, under


def eliminate(solver: Solver, formula: Term) -> Term:
    return list(approximations(solver, formula))[-1][0]
