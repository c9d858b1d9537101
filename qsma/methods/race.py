"""Shares the time of a check between the game and other methods, until one of them answers."""

from __future__ import annotations

from functools import partial

from mcsat.hints import Callable, Final, final
from mcsat.terms.term import Term, TermTable
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from qsma.game.game import Verdict

_UNIT: Final = 3  # of time, in the engine's turns
_PATIENCE: Final = 10  # a step that has not paused after so many times its allowance is abandoned

Play = Callable[[], tuple[Verdict, list[Term]]]  # runs the game, for its verdict and its core


class Method:
    """`step` may be paused or abandoned, and is then called again."""

    def __init__(self) -> None:
        self.core: list[Term] = []  # after unsat
        self.is_exhausted = False

    def step(self) -> Verdict | None:
        raise NotImplementedError


@final
class _Game(Method):
    def __init__(self, play: Play) -> None:
        super().__init__()
        self._play = play

    def step(self) -> Verdict:
        verdict, self.core = self._play()
        return verdict


@final
class Turn:
    """A method's account. The one with the lowest `cost` takes the next step."""

    def __init__(self, start: Callable[[], Method], weight: int, delay: int) -> None:
        self.start = start
        self.weight = weight  # what each step of the budget adds to the cost
        self.delay = delay  # its first cost, in units
        self.cost = 0
        self.method: Method | None = None
        self.verdict: Verdict | None = None

    def step(self) -> None:
        self.method = self.method or self.start()
        self.verdict = self.method.step()


def race(
    table: TermTable, options: Options, play: Play, others: list[Turn], is_game_steady: bool
) -> tuple[Verdict, list[Term]]:
    """The first verdict and its core. The game has the first turn.

    If it `is_game_steady`, its longest steps are those that encode the formula. They would only
    have to be repeated, so it is never abandoned.
    """
    budget, unit = table.budget, _UNIT * options.turn
    game = Turn(partial(_Game, play), weight=3, delay=0)
    turns = [game, *others]
    for turn in turns:
        turn.cost = turn.delay * unit
    failure: GaveUp | None = None
    begun, end = budget.spent(), 0
    while turns and not 0 < end < budget.spent():
        turn, start = min(turns, key=lambda each: each.cost), budget.spent()
        steps = unit + turn.cost // (2 * turn.weight)
        most = 0 if turn is game and is_game_steady else _PATIENCE * steps
        try:
            if turns == [game]:
                game.step()
            else:
                budget.pausing(steps, most, turn.step)
        except GaveUp as stop:
            table.budget.limits.reraise_if_final(stop)
            turns.remove(turn)
            if turn is game:  # the others may never end, so they get only as long again
                failure, end = GaveUp(stop.reason), 2 * budget.spent() - begun
            continue
        if turn.method is not None and turn.verdict is not None:
            return turn.verdict, turn.method.core
        turn.cost += turn.weight * (1 + budget.spent() - start)
        if turn.method is not None and turn.method.is_exhausted:
            turns.remove(turn)
    assert failure is not None, "the game ends only by a verdict or by giving up"
    raise failure
