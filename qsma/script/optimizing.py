"""The optima of a check, under each value of `:opt.priority`."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import disjunction
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable
from mcsat.work.limits import GaveUp
from qsma.languages.smtlib.values import format_optimum
from qsma.queries.objectives import Objective, Optimization, least_cost
from qsma.script.context import Context
from qsma.script.objectives import grouped


def optimization(context: Context, model: Model) -> Optimization:
    """The script's objectives, with a model of its assertions to start from."""
    objectives = [
        Objective(group[0].term, group[0].maximize)
        if group[0].weight is None
        else least_cost(context.solver, [(e.term, cast(Rational, e.weight)) for e in group])
        for group in grouped(context.objectives)
    ]
    return Optimization(objectives, model)


def format_objective(objective: Objective) -> str:
    if objective.is_solved:
        return format_optimum(objective.value, objective.side)
    lower = format_optimum(objective.lower, -1 if objective.lower is None else 0)
    upper = format_optimum(objective.upper, 1 if objective.upper is None else 0)
    return f"(interval {lower} {upper})"  # z3 writes an unknown optimum in this form.


def improvement(table: TermTable, objectives: list[Objective]) -> Term:
    """The formula that some objective is better than its optimum. Among the points that improve on
    all earlier ones, the lexicographic optimum is the next point of the Pareto front."""
    cases: list[Term] = []
    for each in objectives:
        value, sort = each.value, each.term.sort
        if value is None or each.side != 0:
            raise GaveUp("an optimum on the Pareto front is not attained")
        if isinstance(value, Irrational):
            best = real_constant(table, value)
        else:
            best = sort.constant(table, value)
        high, low = (each.term, best) if each.maximize else (best, each.term)
        cases.append(sort.exceeds(table, high, low))
    return disjunction(table, cases)
