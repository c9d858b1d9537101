"""The methods of one check as entrants of the scheduler."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.work.limits import GaveUp
from mcsat.work.options import LEADER_SHARE, TURN
from mcsat.work.scheduler import Entrant, Race
from qsma.game.game import Verdict
from qsma.methods.base import Answer, Context, Goal, Method, Task

# These three are in units of the option `turn`. `Race` explains the last two.
_FIRST_PAUSE: Final = 3  # A resumable task is paused after this, plus half of its time so far.
_CREDIT: Final = 15
_GRACE: Final = 60


@final
class _Running(Entrant):
    """A method in a race. Its task is started on its first turn, and again if it was dropped."""

    def __init__(self, context: Context, goal: Goal, method: Method) -> None:
        super().__init__(method.share, method.delay * context.options.get(TURN))
        self.method = method
        self.task: Task | None = None
        self.verdict: Verdict | None = None
        self._context = context
        self._goal = goal
        self._turn = context.options.get(TURN)

    def adopt(self, task: Task) -> Task:
        self.task, self.share = task, self.method.share * task.promise
        return task

    def take_turn(self, must_yield: bool) -> bool:
        method = self.method
        self._context.options.announce(f"{method.name} has a turn")
        task = self.task or self.adopt(method.start(self._context, self._goal, method.name))
        if task.is_resumable and must_yield:
            # After a pause the game starts again from the root, so the turns must grow.
            steps = _FIRST_PAUSE * self._turn + int(self.share * self.clock / 2)
            self._context.table.budget.pausing(steps, self._step)
        else:
            self._step()
        self.share = method.share * task.promise
        self.is_exhausted, self.has_stalled = task.is_exhausted, task.has_stalled(False)
        return self.verdict is not None

    def _step(self) -> None:
        task = cast(Task, self.task)
        self.verdict = None if task.is_exhausted else task.step()

    def may_be_abandoned(self) -> bool:
        return self.task is None or not self.task.is_steady

    def abandon(self) -> None:
        if self.task is not None:
            self.has_stalled = self.task.has_stalled(self.failure is not None)
            if self.failure is not None or not self.task.is_resumable:
                self.task = None

    def charge(self, steps: int) -> None:
        super().charge(steps)
        if self.task is None and steps > _GRACE * self._turn:
            self._context.table.sweep()  # A dropped engine is full of cycles, which would linger.


def race(context: Context, goal: Goal, methods: list[Method], leading: Task) -> Answer:
    """The first answer of `methods`, of which the first has been started as `leading`."""
    entrants, turn = [_Running(context, goal, each) for each in methods], context.options.get(TURN)
    entrants[0].adopt(leading)
    entrants[0].share *= context.options.get(LEADER_SHARE) / 100
    winner = Race(context.table.budget, _CREDIT * turn, _GRACE * turn).run(list(entrants))
    for each in entrants:
        if each.task is not None:
            each.task.finish()
    if not isinstance(winner, _Running):
        raise _failure(entrants)
    context.options.announce(f"{winner.method.name} answers")
    return Answer(cast(Verdict, winner.verdict), cast(Task, winner.task), winner.method.name)


def _failure(entrants: list[_Running]) -> GaveUp:
    """Why the first method to have given up did so; or else what has held one up."""
    for each in entrants:
        if each.failure is not None:
            return each.failure
    for each in entrants[1:] + entrants[:1]:  # The leader's obstacle is the least specific.
        if each.task is not None and each.task.obstacle:
            return GaveUp(each.task.obstacle)
    return GaveUp("no method has settled the check")
