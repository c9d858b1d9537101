"""Objectives and soft constraints, in order of priority."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.functions import EqualitySort
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term
from mcsat.work.limits import GaveUp
from qsma.api.results import Optimum
from qsma.api.values import to_scalar
from qsma.api.workspace import Workspace
from qsma.errors import InputError, UnsupportedError


class Goal(NamedTuple):
    """A term to optimise; or, if it has a `weight`, a soft constraint of a `group`."""

    term: Term
    sort: Sort  # The optimum is reported in this sort.
    maximize: bool = False
    weight: Rational | None = None
    group: str | None = None


def read_goal(space: Workspace, objective: Any, maximize: bool) -> Goal:
    [parts] = space.read_terms([objective])
    if len(parts) != 1 or parts[0].term.sort is BOOL:
        raise InputError("the objective must be a numeric term, not a formula")
    term = parts[0].term
    if isinstance(term.sort, EqualitySort):
        raise InputError(f"the objective must be numeric, not of sort {term.sort.name}")
    if space.language.axioms(term) is not TRUE:
        raise UnsupportedError("an abstract value in an objective is not supported")
    return Goal(term, parts[0].sort or term.sort, maximize)


def optima(
    space: Workspace, formula: Term, goals: Sequence[Goal], model: Model
) -> tuple[list[Optimum[Any]], Model, str | None]:
    """The optima over `formula`, which `model` satisfies, and the best model. If the search was cut
    short, there is also the reason. A group of soft constraints has the priority of its first."""
    from qsma.queries.objectives import Objective, Optimization, least_cost  # for a quick start

    groups: dict[object, list[Goal]] = {}
    for place, goal in enumerate(goals):
        groups.setdefault(place if goal.weight is None else (goal.group,), []).append(goal)
    objectives: list[Objective] = []
    for group in groups.values():
        wishes = [(each.term, each.weight) for each in group if each.weight is not None]
        term, maximize = group[0].term, group[0].maximize
        objectives.append(least_cost(space.solver, wishes) if wishes else Objective(term, maximize))
    search, reason = Optimization(objectives, model), None
    try:
        search.run(space.solver, formula)
    except GaveUp as stop:
        reason = stop.reason
        space.start(None)  # The model must still be written, which takes no search.
    found: list[Optimum[Any]] = []
    for group, each in zip(groups.values(), objectives, strict=True):
        value, lower, upper = (
            None if end is None else to_scalar(group[0].sort, end)
            for end in (each.value, each.lower, each.upper)
        )
        if not each.is_solved:
            found.append(Optimum("unknown", lower=lower, upper=upper))
        elif value is None:
            found.append(Optimum("unbounded"))
        else:
            found.append(Optimum("optimal", value, each.side == 0))
    return found, search.model, reason
