"""The game as a method. Its tree lasts from check to check."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.nonlinear import PRODUCT
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task


@final
class GameTask(Task):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        self._goal = goal
        self._root = context.memo.get("game", lambda: context.new_root(goal.stack))
        self.is_resumable = True
        # Without products, the longest stretches between pauses are those that encode the formula.
        self.is_steady = goal.symbols & PRODUCT.symbols == 0

    def step(self) -> Verdict:
        goal = self._goal
        verdict = self._root.play(goal.assignment, goal.assumptions, goal.wants_reason)
        self.core = self._root.core
        return verdict

    def has_stalled(self, has_given_up: bool) -> bool:
        return has_given_up
