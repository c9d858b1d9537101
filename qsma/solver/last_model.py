"""Checks each model before `sat` leaves the solver, and tries the last one on later checks."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.functions import STAND_IN
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.work.caps import MOST_PARTS
from mcsat.work.limits import BrokenContract
from qsma.methods.base import Goal, Oracle
from qsma.methods.stack import Assertion
from qsma.solver.model_check import ModelCheck


@final
class LastModel:
    """An exception that cuts one of its methods short loses the cached values, and nothing else."""

    def __init__(self, table: TermTable, oracle: Oracle) -> None:
        self._table = table
        self._oracle = oracle
        self._check = ModelCheck(table)
        self._pushed: list[Assertion] = []  # `_check` has these, and then the last assumptions.
        self._is_whole = True
        self._reuses_left = 0

    def reusable(self, goal: Goal) -> Model | None:
        """The last model, if it satisfies what has been asserted since. Scripts that explore paths
        or fill in a form often meet this."""
        if goal.assignment or goal.wants_reason or self._reuses_left == 0:
            return None
        check = self._catch_up(goal)
        unchecked = check.formulas[check.checked :]
        holds = False
        if not any(each.quantified or each.symbols & STAND_IN for each in unchecked):
            self._reuses_left -= 1
            holds = check.holds_in_last()
        self._is_whole = True
        return check.last if holds else None

    def confirm(self, goal: Goal, model: Model) -> None:
        """Give up rather than answer with a model that is wrong."""
        self._reuses_left = 0
        fault = self._catch_up(goal).fault(model)
        if fault is None and any(model.value(v) != x for v, x in goal.assignment.items()):
            fault = "an assigned value has changed"
        if fault is not None:
            raise BrokenContract(f"in its model, {fault}")
        self._is_whole = True
        if goal.symbols & STAND_IN:
            from qsma.solver.evaluation import holds  # for a quick start
            from qsma.solver.stand_ins import require_true_sizes  # for a quick start

            def judge(formula: Term, larger: Model) -> bool:
                return holds(self._table, self._oracle, formula, larger)

            formulas = goal.stack.formulas() + goal.assumptions
            require_true_sizes(self._table, formulas, model, None if goal.wants_reason else judge)
        self._reuses_left = MOST_PARTS if _is_easily_evaluated(goal, model) else 0

    def _catch_up(self, goal: Goal) -> ModelCheck:
        """Give the check the goal's formulas. It counts as spoilt until the caller is done."""
        if not self._is_whole:
            self._check, self._pushed = ModelCheck(self._table), []
        self._is_whole = False
        check, pushed, live = self._check, self._pushed, goal.stack.assertions
        while pushed and (len(pushed) > len(live) or pushed[-1] is not live[len(pushed) - 1]):
            pushed.pop()
        check.truncate(len(pushed))
        for assertion in live[len(pushed) :]:
            check.push(assertion.formula)
            pushed.append(assertion)
        for formula in goal.assumptions:
            check.push(formula)
        return check


def _is_easily_evaluated(goal: Goal, model: Model) -> bool:
    """Whether it is cheap to try the model on later assertions. The game's models always are."""
    if goal.is_playable:
        return True
    from mcsat.terms.definitions import is_easily_evaluated  # for a quick start

    return is_easily_evaluated(model)
