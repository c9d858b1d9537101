"""Shares the time of a check among the methods for quantifiers over functions and arrays."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.terms.model import Model
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term, symbols_in
from mcsat.work.limits import GaveUp
from qsma.game.game import Verdict
from qsma.methods.instantiation.closed_axioms import ClosedAxioms
from qsma.methods.instantiation.dependence import unsettled
from qsma.methods.instantiation.problem import (
    EXPANDED,
    FORMULAS,
    SMALL,
    TABLES,
    Method,
    Problem,
    Tools,
)
from qsma.methods.instantiation.refutation.refuter import Refuter
from qsma.methods.instantiation.refutation.tactics import BROAD, GOAL_DIRECTED, Tactic

_UNIT: Final = 30_000  # of time, in steps of the budget
_FIRST_QUOTA: Final = 40 * _UNIT
_GRACE: Final = 40 * _UNIT  # see `Options.gives_up_soon`
_KEPT_INSTANCES: Final = 3000  # a refuter with more would slow the checks that follow
_DECLARED: Final = symbols("Declared", "Opaque")


@final
class _Turn:
    """A method's account. The one with the lowest `cost` takes the next step."""

    def __init__(self, start: Callable[[], Method], weight: int, delay: int) -> None:
        self.start = start
        self.weight = weight  # what each step of the budget adds to the cost
        self.cost = delay * _UNIT
        self.method: Method | None = None  # None until it starts, and after it is cut short
        self.verdict: Verdict | None = None  # of its last step
        self.failure: GaveUp | None = None

    def step(self) -> None:
        self.verdict = None
        if self.method is None:
            self.method = self.start()
            if self.method.is_decisive:
                self.weight = 1
                return  # so that its first step has the larger quota
        if not self.method.is_exhausted:
            self.verdict = self.method.step()

    def is_exhausted(self) -> bool:
        return self.method is not None and self.method.is_exhausted


@final
class Schedule:
    """It lasts from check to check, and with it one refuter's instances and the proved axioms."""

    def __init__(self, tools: Tools) -> None:
        self.core: list[Term] = []
        self.candidate: Model | None = None
        self._tools = tools
        self._refuter: Refuter | None = None
        self._proved: set[Term] = set()

    def check(self, problem: Problem) -> Verdict:
        """A method that an exception cuts short is dropped, so this may be called again."""
        tools, self.candidate = self._tools, None
        first = self._refuter or Refuter(tools, BROAD)
        self._refuter = None
        first.begin(problem)
        refuter = _Turn(lambda: self._new_refuter(problem, BROAD), weight=2, delay=0)
        refuter.method = first
        closed = _Turn(lambda: ClosedAxioms(tools, problem, self._proved), weight=16, delay=4)
        others = [] if first.is_decisive else self._others(problem)
        verdict = self._race([closed, refuter, *others], refuter)
        if isinstance(refuter.method, Refuter) and refuter.method.instances() <= _KEPT_INSTANCES:
            self._refuter = refuter.method
        if verdict is None:
            raise _failure([*others, refuter])
        if verdict.holds and not closed.is_exhausted():
            self.candidate = verdict.model
            verdict = (None if closed.failure else self._race([closed], refuter)) or verdict
            if verdict.holds and not closed.is_exhausted():
                raise _failure([closed])
        return verdict

    def _others(self, problem: Problem) -> list[_Turn]:
        """Tables are the simplest models, so the search for them has a head start. Among hundreds
        of axioms a model is seldom found, and each round of the search for one is slow."""
        formulas = [each.formula for each in problem.assertions]
        weight = 8 * min(1 + sum([each.quantified for each in formulas]) // 100, 3)
        turns = [
            _Turn(lambda: self._finder(problem, TABLES), weight, delay=2),
            _Turn(lambda: self._finder(problem, EXPANDED), weight, delay=4),
            _Turn(lambda: self._finder(problem, FORMULAS), 2 * weight, delay=6),
        ]
        if symbols_in(formulas) & _DECLARED:
            turns.append(_Turn(lambda: self._finder(problem, SMALL), 2 * weight, delay=6))
        turns.append(_Turn(lambda: self._new_refuter(problem, GOAL_DIRECTED), 4, delay=20))
        return turns

    def _race(self, turns: list[_Turn], refuter: _Turn) -> Verdict | None:
        budget, is_hasty = self._tools.table.budget, self._tools.options.gives_up_soon
        start, end = budget.spent(), 0
        while turns and not 0 < end < budget.spent():
            turn = min(turns, key=lambda each: each.cost)
            before = budget.spent()
            # A step that takes far longer than all the method's others may never end.
            quota = (_FIRST_QUOTA + 4 * turn.cost) // turn.weight
            is_ground = turn is refuter and turn.cost == 0  # every method must do that search
            is_unlimited = is_ground or (len(turns) == 1 and not is_hasty)
            quota = min(quota, end - before + 1) if end else quota
            verdict = self._step(turn, 0 if is_unlimited else quota)
            if verdict is not None:
                return verdict
            turn.cost += turn.weight * (budget.spent() - before)
            if turn.method is None and budget.spent() - before > _FIRST_QUOTA:
                self._tools.table.sweep()  # an engine is full of cycles, which would linger
            if turn.failure is not None or turn.is_exhausted():
                turns.remove(turn)
            has_saturated = isinstance(refuter.method, Refuter) and refuter.method.has_saturated()
            if is_hasty and not end and (has_saturated or refuter not in turns):
                end = 2 * budget.spent() - start + _GRACE
        return None

    def _step(self, turn: _Turn, quota: int) -> Verdict | None:
        try:
            if not self._tools.table.budget.within(quota, turn.step):
                turn.method = None
        except GaveUp as stop:
            method, turn.method = turn.method, None
            self.candidate = (method.candidate if method else None) or self.candidate
            self._tools.table.budget.limits.reraise_if_final(stop)
            turn.failure = GaveUp(stop.reason)  # without the frames, which hold the method
        if turn.method is None:
            return None
        self.core, self.candidate = turn.method.core, turn.method.candidate or self.candidate
        return turn.verdict

    def _new_refuter(self, problem: Problem, tactic: Tactic) -> Method:
        refuter = Refuter(self._tools, tactic)
        refuter.begin(problem)
        return refuter

    def _finder(self, problem: Problem, kind: int) -> Method:
        from qsma.methods.instantiation.finding.rounds import Rounds  # for a quick start

        return Rounds(self._tools, problem, kind)


def _failure(turns: list[_Turn]) -> GaveUp:
    """The first reason that a method has given, or else the first quantifier that is open."""
    failures = [each.failure for each in turns if each.failure is not None]
    names = [each.method.open_quantifier for each in turns if each.method is not None]
    return failures[0] if failures else GaveUp(unsettled(next(filter(None, names), "")))
