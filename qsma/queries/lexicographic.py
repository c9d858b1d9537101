"""Several objectives in order of priority."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import conjunction, implies
from mcsat.terms.linear import EQ, GE, GT, REAL, add, compare, number, scale
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import exists, forall, free_variables
from mcsat.terms.rational import ONE, ZERO
from mcsat.terms.reals import Irrational, Real
from mcsat.terms.term import Term, Value
from qsma.queries.optimum import Incumbent, Optimum, optimize
from qsma.queries.soft import MaxRes, Wish
from qsma.queries.specification import specified
from qsma.solver.solver import Solver


@final
class Lexicographic:
    """Narrows a satisfiable formula to the best solutions for one objective after another.

    An optimum that is not attained has no best solutions. Later objectives are then optimised in
    the limit, among the solutions that come ever nearer to it.
    """

    def __init__(self, solver: Solver, formula: Term, model: Model) -> None:
        """`model` is one of `formula`."""
        self._solver = solver
        self._table = solver.table
        self._formula = formula
        self._gap = solver.table.variable("gap", REAL)  # A score may be so far below a supremum.
        self._height = solver.table.variable("height", REAL)  # An unbounded score must exceed this.
        self._level = solver.table.variable("level", REAL)  # A score reaches this in the limit.
        self._nearness: list[Term] = []  # Each unattained optimum has a bound by gap or height.
        self._model: Model | None = model  # It is a model of the narrowed formula, or None.
        self._last_model = model  # It is a model of the original formula at least.
        self._so_far = Incumbent(True)  # This is for the objective that is being optimised.
        self._is_negated = False  # `_so_far` speaks of the negation of that objective.

    def optimize(self, objective: Term, maximize: bool) -> tuple[Value, int]:
        """The optimum of the next objective, and on which side of it the solutions stay: -1, 0
        or 1. An infinite one is None, with its sign."""
        self._so_far = Incumbent(True)
        self._is_negated = not maximize and not objective.sort.size({})
        if objective.sort.size({}):
            # Among finitely many values an optimum is attained, even in the limit.
            value = self._optimum(objective, maximize).value
            self._restrict(pinned(self._table, objective, value))
            return value, 0
        score = objective if maximize else scale(self._table, ONE.negated(), objective)
        optimum = self._optimum(score, True)
        if optimum.status == "infeasible":  # The score tends to -oo as earlier ones improve.
            return None, -1 if maximize else 1
        if optimum.status == "unbounded":
            self._nearness.append(compare(self._table, score, GT, self._height))
            return None, 1 if maximize else -1
        best = cast(Real, optimum.value)
        side = self._narrow(score, self._term_for(best), optimum.attained)
        if maximize:
            return best, side
        return _negated(best), -side

    def minimize_cost(self, cost: Term, wishes: list[Wish]) -> tuple[Value, int]:
        """`optimize` for `cost`, the total weight of the wishes that fail."""
        if self._nearness:
            return self.optimize(cost, False)
        self._is_negated = False
        self._begin(cost, False)
        search = MaxRes(self._solver, self._formula, wishes)
        self._model = self._last_model = search.solve(cost, self._so_far)
        self._restrict(compare(self._table, number(self._table, search.bound), GE, cost))
        return search.bound, 0

    def model(self) -> Model:
        model = self._model or self._solver.sibling(self._formula).check().model
        assert model is not None
        return model

    def best_model(self) -> Model:
        """After a call has been cut short: the best solution so far. In the limit there is none
        that is best, and the search is over another formula."""
        return (None if self._nearness else self._so_far.model) or self._last_model

    def bounds(self) -> tuple[Value, Value]:
        """After a call has been cut short: the least and the greatest value that its optimum can
        still have. None is no bound."""
        so_far = self._so_far
        ends = [so_far.reached, so_far.limit][:: 1 if so_far.maximize else -1]
        if self._is_negated:
            ends = [None if each is None else _negated(each) for each in reversed(ends)]
        return ends[0], ends[1]

    def _begin(self, objective: Term, maximize: bool) -> None:
        self._so_far = Incumbent(maximize)
        if self._model is not None and not self._nearness:
            self._so_far.evaluate(self._solver, objective, self._model)

    def _optimum(self, objective: Term, maximize: bool) -> Optimum:
        """The optimum among the solutions, or in the limit if an earlier one is not attained."""
        self._begin(objective, maximize)
        if not self._nearness:
            optimum = optimize(self._solver, objective, self._formula, maximize, self._so_far)
            self._model, self._last_model = optimum.model, optimum.model or self._last_model
            return optimum
        self._model = None
        table, level = self._table, self._level
        if objective.sort.size({}):
            level = table.variable("level", objective.sort)
            reaches = objective.sort.equal(table, objective, level)
        else:
            reaches = compare(table, objective, GE, level)
        formula = self._in_the_limit(reaches, level)
        return optimize(self._solver, level, formula, maximize, self._so_far)

    def _restrict(self, condition: Term) -> None:
        self._formula = conjunction(self._table, [self._formula, condition])

    def _term_for(self, value: Real) -> Term:
        if not isinstance(value, Irrational):
            return number(self._table, value)
        root = self._table.variable("optimum", REAL)
        self._restrict(pinned(self._table, root, value))
        return root

    def _narrow(self, score: Term, best: Term, attained: bool) -> int:
        """Hold `score` to its optimum. Return on which side of `best` it stays: -1, 0 or 1."""
        table = self._table
        if not attained:
            self._nearness.append(compare(table, add(table, [score, self._gap]), GT, best))
            return -1
        above = compare(table, score, GT, best)
        from_above = False
        if self._nearness:
            from_above = self._solver.sibling(self._in_the_limit(above, self._level)).check().holds
        self._restrict(above if from_above else compare(table, score, EQ, best))
        return 1 if from_above else 0

    def _in_the_limit(self, condition: Term, level: Term) -> Term:
        """The formula that solutions with `condition` come arbitrarily near the optima so far."""
        table = self._table
        near = conjunction(table, [self._formula, condition, *self._nearness])
        near = specified(self._solver, near)  # Otherwise each solution could choose its functions.
        own = (self._gap, self._height, level)
        solution = [variable for variable in free_variables(table, [near]) if variable not in own]
        is_positive = compare(table, self._gap, GT, number(table, ZERO))
        body = implies(table, is_positive, exists(table, solution, near))
        return forall(table, [self._gap, self._height], body)


def _negated(value: Value) -> Real:
    return cast(Real, value).negated()
