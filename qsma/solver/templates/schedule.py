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

_TURN: Final = 50_000  # steps
_PATIENCE: Final = 10  # a step that has not paused after so many turns is abandoned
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
        self.cost = delay * _TURN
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
    table = template.table
    turns = [_Turn(partial(_Game, play), weight=3, delay=0), *_turns(template, options, new_root)]
    import os

    every = list(turns)
    if os.environ.get("TM"):
        turns = [turns[int(i)] for i in os.environ["TM"]]
    failure: GaveUp | None = None
    while turns:
        turn, start = min(turns, key=lambda each: each.cost), table.budget.spent()
        steps = _TURN + turn.cost // (2 * turn.weight)
        import time

        t0 = time.time()
        try:
            table.budget.pausing(steps, _PATIENCE * steps, turn.step)
        except GaveUp as stop:
            require_going_on(table, stop)
            failure = failure or GaveUp(stop.reason)  # without the frames, which hold the method
            turns.remove(turn)
            continue
        turn.__dict__["wall"] = getattr(turn, "wall", 0) + time.time() - t0
        if os.environ.get("WALL"):
            print(
                [(m.cost // 1000 // m.weight, round(getattr(m, "wall", 0), 1)) for m in every],
                flush=True,
            )
        if turn.method is not None and turn.verdict is not None:
            if os.environ.get("TRACE"):
                print("; by", every.index(turn), [m.cost // 1000 // m.weight for m in every])
            return turn.verdict, turn.method.core
        turn.cost += turn.weight * (table.budget.spent() - start)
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
