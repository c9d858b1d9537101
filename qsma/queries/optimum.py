"""Exact optima under quantified constraints."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.projection import by_projector
from mcsat.terms.boolean import conjuncts
from mcsat.terms.model import Model
from mcsat.terms.term import Term, Value
from qsma.solver.instantiation.dependence import dependence
from qsma.solver.solver import Solver

_MOST_CHOICES: Final = 30  # intervals that rest on a choice of functions; these might never end


@final
class Optimum:
    def __init__(self, status: str, value: Value, attained: bool, model: Model | None) -> None:
        self.status = status  # "optimal", "unbounded" or "infeasible"
        self.value = value  # the supremum or infimum, if optimal
        self.attained = attained
        self.model = model  # a solution, which is optimal if the optimum is attained


def optimize(solver: Solver, objective: Term, formula: Term, maximize: bool) -> Optimum:
    """MBU generalises each solution to an interval of values that the objective can take, and the
    next solution must lie beyond it. MBU has a finite basis, so there are finitely many intervals.
    """
    table, sort = solver.table, objective.sort
    score = table.variable("objective", sort)
    search = solver.sibling()
    search.add(formula)
    search.add(sort.equal(table, score, objective))
    [projector] = by_projector(table, [score])
    best: Value = None
    model: Model | None = None
    beyond: list[Term] = []
    choices_left = _MOST_CHOICES
    while (found := search.check(assumptions=beyond).model) is not None:
        model = found
        verdict = search.check({score: model.value(score)}, wants_reason=True)
        choices_left -= int(not verdict.from_finite_basis)
        if choices_left < 0:
            raise dependence(table, [formula, objective])
        best = projector.extremum(score, conjuncts(verdict.reason), model, maximize)
        if best is None:
            return Optimum("unbounded", None, False, model)
        beyond = [projector.beyond(score, best, maximize)]
    if model is None:
        return Optimum("infeasible", None, False, None)
    optimal = search.check({score: best}).model
    return Optimum("optimal", best, optimal is not None, optimal or model)
