"""The optima of a list of objectives, or what is known of them if the search is cut short."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.model import Model
from mcsat.terms.term import Term, Value
from qsma.queries.lexicographic import Lexicographic
from qsma.queries.soft import Wish, cost_of
from qsma.solver.solver import Solver


@final
class Objective:
    """A term to maximise or minimise, with what has been found out about its optimum."""

    def __init__(self, term: Term, maximize: bool, wishes: list[Wish] | None = None) -> None:
        self.term = term
        self.maximize = maximize
        self.wishes = wishes  # If there are any, the term is the cost of those that fail.
        self.is_solved = False
        self.value: Value = None  # Once it is solved, None is an infinite optimum.
        self.side = 0  # The solutions stay below the value (-1), attain it, or stay above (1).
        self.lower: Value = None  # Until it is solved, these are bounds, and None is no bound.
        self.upper: Value = None


def least_cost(solver: Solver, wishes: list[Wish]) -> Objective:
    return Objective(cost_of(solver.table, wishes), False, wishes)


@final
class Optimization:
    """If `run` raises an exception, `model` is the best so far, and the objectives have bounds."""

    def __init__(self, objectives: list[Objective], model: Model) -> None:
        self.objectives = objectives
        self.model = model

    def run(self, solver: Solver, formula: Term, is_box: bool = False) -> None:
        """Optimise over `formula`, which `model` satisfies: in order of priority, or else each
        objective on its own. The model is then optimal for the last."""
        search = Lexicographic(solver, formula, self.model)
        for each in self.objectives:
            search = Lexicographic(solver, formula, self.model) if is_box else search
            try:
                if each.wishes is None:
                    each.value, each.side = search.optimize(each.term, each.maximize)
                else:
                    each.value, each.side = search.minimize_cost(each.term, each.wishes)
                each.is_solved = True
            finally:
                self.model = search.best_model()
                if not each.is_solved:
                    each.lower, each.upper = search.bounds()
        self.model = search.model()
