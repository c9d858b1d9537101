"""Exact optima under quantified constraints."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.projection import projector_of
from mcsat.terms.boolean import conjuncts
from mcsat.terms.linear import EQ, GE, compare
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Term, Value
from mcsat.work.caps import MOST_GUESSES, MOST_ROUNDS
from mcsat.work.limits import GaveUp
from mcsat.work.throttle import Throttle
from qsma.game.game import Verdict
from qsma.methods.instantiation.dependence import dependence
from qsma.solver.solver import Solver

# These methods win where the game is slow, so a reason may cost far more than their verdict.
_WITHOUT_REASONS = ("bilevel", "knapsack", "one-hot")


@final
class Optimum:
    def __init__(self, status: str, value: Value, attained: bool, model: Model | None) -> None:
        self.status = status  # It is "optimal", "unbounded" or "infeasible".
        self.value = value  # This is the supremum or infimum, if the status is "optimal".
        self.attained = attained
        self.model = model  # This solution is optimal if the optimum is attained.


@final
class Incumbent:
    """What the search for one optimum has shown so far. It outlasts a search that is cut short."""

    def __init__(self, maximize: bool) -> None:
        self.maximize = maximize
        self.model: Model | None = None  # This is the best solution that has been found.
        self.reached: Value = None  # The objective is at least this good in that model.
        self.limit: Value = None  # No solution lies beyond this value, unless it is None.
        self._throttle: Throttle | None = None

    def evaluate(self, solver: Solver, objective: Term, model: Model) -> bool:
        """Offer `model`, and return True, unless the objective is hard to evaluate in it. The
        search can do without that, so it is throttled."""
        budget = solver.table.budget
        throttle = self._throttle = self._throttle or Throttle(budget)
        start = budget.spent()
        try:
            return throttle.attempt(lambda: self.offer(model, solver.evaluate(objective, model)))
        except GaveUp as stop:
            solver.table.budget.limits.reraise_if_final(stop)
            return False
        finally:
            throttle.charge(start)

    def offer(self, model: Model, value: Value) -> None:
        """Keep this solution, in which the objective has `value`, if it is the best so far."""
        reached = self.reached
        if reached is not None:
            if isinstance(value, int):
                gain = value - cast(int, reached)
            else:
                gain = real_compare(cast(Real, value), cast(Real, reached))
            if (gain if self.maximize else -gain) <= 0:
                return
        self.model, self.reached = model, value


def optimize(
    solver: Solver, objective: Term, formula: Term, maximize: bool, so_far: Incumbent | None = None
) -> Optimum:
    """MBU generalises each solution to an interval of scores that the objective can reach, and the
    next solution must lie beyond it. MBU has a finite basis, so there are finitely many intervals.
    """
    table, sort, so_far = solver.table, objective.sort, so_far or Incumbent(maximize)
    search = solver.sibling(formula)
    if sort.size({}):
        return _optimize_finite(search, objective, so_far)
    score = table.variable("objective", sort)
    projector, mask = projector_of(table, sort.symbols), formula.symbols | objective.symbols
    # Where MBU has no finite basis, it may give no more than the value that was found, or all
    # below it. So the search gallops ahead, and then bisects.
    gallops, is_equation = bool(projector.obstacle(mask)), projector.prefers_equations(mask)
    is_discrete = not gallops and not sort.admits(Rational(1, 2))
    ends = (objective, score) if maximize else (score, objective)
    search.add(compare(table, ends[0], EQ if is_equation else GE, ends[1]))
    best: Value = None
    goal: Value = None
    model: Model | None = None
    beyond: list[Term] = []
    choices_left, leaps_left = MOST_GUESSES, 2 * MOST_ROUNDS
    stride, is_growing, throttle = 0, gallops, Throttle(table.budget)
    while (found := search.check(assumptions=beyond).model) is not None or stride > 0:
        is_growing = is_growing and found is not None
        if found is None:
            so_far.limit = goal
        else:
            model = found
            if is_equation or not so_far.evaluate(search, objective, model):
                so_far.offer(model, model.value(score))
            best = model.value(score)
            verdict = _generalised(search, {score: best}, throttle, is_discrete)
            if verdict is not None:
                choices_left -= int(not verdict.from_finite_basis)
                if choices_left < 0:
                    raise dependence(table, [formula, objective])
                best = projector.extremum(score, conjuncts(verdict.reason), model, maximize)
            elif stride == 0:
                is_growing = True
            if best is None:
                return Optimum("unbounded", None, False, model)
        leaps_left -= int(gallops and (is_growing or stride == 0))
        if leaps_left < 0:
            raise GaveUp(projector.obstacle(mask))
        stride = 2 * stride + 1 if is_growing else stride // 2
        goal = best
        if isinstance(best, Rational):
            goal = best.plus(Rational(stride if maximize else -stride))
        beyond = [projector.beyond(score, goal, maximize)]
    if model is None:
        return Optimum("infeasible", None, False, None)
    so_far.limit = best
    optimal = model if model.value(score) == best else search.check({score: best}).model
    return Optimum("optimal", best, optimal is not None, optimal or model)


def _generalised(
    search: Solver, point: dict[Term, Value], throttle: Throttle, is_discrete: bool
) -> Verdict | None:
    """A verdict with a reason, which only the game gives. Among discrete scores, or if another
    method has beaten the game to this solution, that is side work, and the result may be None."""
    found: list[Verdict] = []
    start = search.table.budget.spent()

    def ask() -> None:
        found.append(search.check(point, wants_reason=True))

    if not is_discrete and search.method not in _WITHOUT_REASONS:
        ask()
    elif throttle.is_due():
        throttle.attempt(ask)
        throttle.charge(start)
    return found[0] if found else None


def _optimize_finite(search: Solver, objective: Term, so_far: Incumbent) -> Optimum:
    """Bisect on the unsigned value, as MBU could give the solutions one by one. A solution
    is often the only one, so the first question is whether there is any better."""
    table, sort, maximize = search.table, objective.sort, so_far.maximize
    so_far.limit = last = sort.size({}) - 1 if maximize else 0
    model = search.check().model
    if model is None:
        return Optimum("infeasible", None, False, None)
    best = goal = cast(int, search.evaluate(objective, model))
    while best != last:
        so_far.offer(model, best)
        ends = [objective, sort.constant(table, goal)]
        is_better = sort.exceeds(table, *ends[:: 1 if maximize else -1])
        found = search.check(assumptions=[is_better]).model
        if found is None:
            so_far.limit = last = goal
        else:
            model, best = found, cast(int, search.evaluate(objective, found))
        goal = (best + last + int(not maximize)) // 2
    return Optimum("optimal", best, True, model)
