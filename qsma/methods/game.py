"""The game as a method. Its tree lasts from check to check."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.nonlinear import PRODUCT
from mcsat.terms.operator import symbols
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task

_BOUND_INTEGERS: Final = symbols("exists", "Int")


@final
class GameTask(Task):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        self._goal = goal
        self._root = context.memo.get("game", lambda: context.new_root(goal.stack))
        self.is_resumable = True
        # The longest stretches between pauses are those that encode the formula, unless there are
        # products, or integers to project.
        projects_integers = goal.symbols & _BOUND_INTEGERS == _BOUND_INTEGERS
        self.is_steady = goal.symbols & PRODUCT.symbols == 0 and not projects_integers

    def step(self) -> Verdict:
        goal = self._goal
        verdict = self._root.play(goal.assignment, goal.assumptions, goal.wants_reason)
        self.core = self._root.core
        return verdict

    def has_stalled(self, has_given_up: bool) -> bool:
        return has_given_up
