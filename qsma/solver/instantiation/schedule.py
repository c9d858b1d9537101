"""Shares the time of a check among the methods for quantifiers over functions and arrays."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.limits import GaveUp, OverQuota
from mcsat.terms.model import Model
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term, symbols_in
from qsma.game.game import Verdict
from qsma.solver.instantiation.closed_axioms import ClosedAxioms
from qsma.solver.instantiation.problem import Method, Problem, Tools
from qsma.solver.instantiation.refutation.axiom import knob
from qsma.solver.instantiation.refutation.refuter import Refuter
from qsma.solver.model_check import require_going_on

# All in steps of the budget.
_LEAST_QUOTA: Final = 200_000
_HEAD_START: Final = knob("HEAD", 30_000)  # of the refuter over tables, and of those over formulas
_KEPT_FORMULAS: Final = 3000  # a refuter with more instances would slow the checks that follow
_DECLARED: Final = symbols("Declared", "Opaque")
_FINDER: Final = knob("FINDER", 4)
_ONLY: Final = knob("ONLY", -1)


@final
class _Turn:
    """A method's account. The one with the lowest `cost` takes the next step."""

    def __init__(self, start: Callable[[], Method], weight: int, cost: int) -> None:
        self.start = start
        self.weight = weight  # what each step of the budget adds to the cost
        self.cost = cost
        self.method: Method | None = None  # None until it starts, and after it is cut short
        self.failure: GaveUp | None = None


@final
class Schedule:
    """It lasts from check to check, and with it the refuter's instances and the proved axioms."""

    def __init__(self, tools: Tools) -> None:
        self.core: list[Term] = []
        self.candidate: Model | None = None
        self._tools = tools
        self._refuter: Refuter | None = None
        self._proved: set[Term] = set()

    def check(self, problem: Problem) -> Verdict:
        """If this raises an exception, only `candidate` may be used afterwards."""
        tools, self.candidate = self._tools, None
        closed = _Turn(lambda: ClosedAxioms(tools, problem, self._proved), 8, _HEAD_START)
        refuter = _Turn(lambda: self._resumed(problem), 1, 0)
        finders = [_Turn(lambda: self._finder(problem, 0), _FINDER, _HEAD_START)]
        finders.append(_Turn(lambda: self._finder(problem, 1), 2 * _FINDER, 3 * _HEAD_START))
        if symbols_in([each.formula for each in problem.assertions]) & _DECLARED:
            finders.append(_Turn(lambda: self._finder(problem, 2), 2 * _FINDER, 3 * _HEAD_START))
        turns = [refuter, *finders, closed]
        if _ONLY >= 0:
            turns = [turns[_ONLY], closed]
        verdict = self._race(turns.copy())
        if (
            verdict is not None
            and verdict.holds
            and not (closed.method and closed.method.is_exhausted)
        ):
            self.candidate = verdict.model
            refutation = None if closed.failure else self._race([closed])
            if closed.failure is not None:
                raise closed.failure
            verdict = refutation or verdict
        if isinstance(refuter.method, Refuter):
            is_small = refuter.method.instances() <= _KEPT_FORMULAS
            self._refuter = refuter.method if is_small else None
        if verdict is None:
            raise next((t.failure for t in [*finders, refuter] if t.failure), GaveUp("incomplete"))
        return verdict

    def _race(self, turns: list[_Turn]) -> Verdict | None:
        budget = self._tools.table.budget
        start = budget.spent()
        while turns:
            turn = min(turns, key=lambda each: each.cost)
            before = budget.spent()
            # A step that has taken far longer than all before it may never end.
            quota = (_LEAST_QUOTA + before - start) * 8 // turn.weight
            verdict = self._step(turn, before + quota if len(turns) > 1 else 0)
            if verdict is not None:
                return verdict
            turn.cost += turn.weight * (budget.spent() - before)
            if turn.failure is not None or (turn.method is not None and turn.method.is_exhausted):
                turns.remove(turn)
        return None

    def _step(self, turn: _Turn, quota: int) -> Verdict | None:
        budget = self._tools.table.budget
        outer = budget.quota  # this check may itself be a part of some method's step
        budget.quota = min(outer, quota) if outer and quota else outer or quota
        method, turn.method = turn.method, None
        try:
            method = method or turn.start()
            verdict = None if method.is_exhausted else method.step()
            turn.method, self.core = method, method.core
            return verdict
        except OverQuota:
            if 0 < outer < budget.spent():
                raise
        except GaveUp as stop:
            require_going_on(self._tools.table, stop)
            turn.failure = stop
        finally:
            budget.quota = outer
            self.candidate = (method and method.candidate) or self.candidate
        return None

    def _resumed(self, problem: Problem) -> Method:
        refuter, self._refuter = self._refuter or Refuter(self._tools), None
        refuter.begin(problem)
        return refuter

    def _finder(self, problem: Problem, kind: int) -> Method:
        from qsma.solver.instantiation.finding.rounds import Rounds  # for a quick start

        return Rounds(self._tools, problem, kind)
