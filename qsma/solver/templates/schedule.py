"""Shares the time of a check between the game and the methods for templates."""

from __future__ import annotations

from functools import partial

from mcsat.hints import Callable, Final, final
from mcsat.limits import GaveUp
from mcsat.options import Options
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.solver.model_check import require_going_on
from qsma.solver.root import Root
from qsma.solver.stack import Stack
from qsma.solver.templates.certificates import CONSTRAINTS, HIGHER, PRODUCTS, SQUARES, Shape
from qsma.solver.templates.methods import Instances, Method, Multipliers
from qsma.solver.templates.template import Template

_UNIT: Final = 3  # of time, in the engine's turns
_PATIENCE: Final = 10  # a step that has not paused after so many times its allowance is abandoned
_WEIGHTS: Final = [Rational(1), Rational(2), Rational(1, 2), Rational(64), Rational(1, 64)]


@final
class _Game(Method):
    def __init__(self, play: Callable[[], tuple[Verdict, list[Term]]]) -> None:
        super().__init__()
        self._play = play

    def step(self) -> Verdict:
        verdict, self.core = self._play()
        return verdict


@final
class _Turn:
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
    template: Template,
    options: Options,
    new_root: Callable[[Stack], Root],
    play: Callable[[], tuple[Verdict, list[Term]]],
) -> tuple[Verdict, list[Term]]:
    """The first verdict and its core. `play` runs the game, which has the first turn."""
    budget, unit = template.table.budget, _UNIT * options.turn
    game = _Turn(partial(_Game, play), weight=3, delay=0)
    turns = [game, *_turns(template, options, new_root)]
    for turn in turns:
        turn.cost = turn.delay * unit
    failure: GaveUp | None = None
    begun, end = budget.spent(), 0
    while turns and not 0 < end < budget.spent():
        turn, start = min(turns, key=lambda each: each.cost), budget.spent()
        steps = unit + turn.cost // (2 * turn.weight)
        try:
            budget.pausing(steps, _PATIENCE * steps, turn.step)
        except GaveUp as stop:
            require_going_on(template.table, stop)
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


def _turns(template: Template, options: Options, new_root: Callable[[Stack], Root]) -> list[_Turn]:
    """Small certificates come first, as they are soon found or ruled out."""

    def multipliers(count: int, richness: int, weight: int, delay: int) -> _Turn:
        shape = Shape(_WEIGHTS[:count], richness)
        return _Turn(partial(Multipliers, template, new_root, shape), weight, delay)

    turns = [
        multipliers(1, CONSTRAINTS, weight=1, delay=0),
        _Turn(partial(Instances, template, new_root, options, False), weight=3, delay=1),
        _Turn(partial(Instances, template, new_root, options, True), weight=1, delay=1),
        multipliers(5, CONSTRAINTS, weight=4, delay=4),
        multipliers(0, PRODUCTS, weight=6, delay=10),
    ]
    if not template.is_linear():
        turns.append(multipliers(1, PRODUCTS, weight=1, delay=1))
        turns.append(multipliers(3, SQUARES, weight=4, delay=6))
        turns.append(multipliers(1, HIGHER, weight=6, delay=10))
    return turns
