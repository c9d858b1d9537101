"""Shares the time of a check between the game and the methods for templates."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import TRUE, implies
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.solver.model_check import require_going_on
from qsma.solver.templates.certificates import Certificates, Shape
from qsma.solver.templates.counterexamples import Counterexamples
from qsma.solver.templates.template import Template

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.solver.solver import Solver

_TURN: Final = 100_000  # steps
_PATIENCE: Final = 10  # a step that does not pause within so many turns is abandoned
_WEIGHTS: Final = [Rational(1), Rational(2), Rational(1, 2), Rational(64), Rational(1, 64)]
_SHAPES: Final = [
    Shape(_WEIGHTS[:1], 0, False),
    Shape(_WEIGHTS, 0, True),
    Shape(_WEIGHTS[:1], 2, True),
    Shape([], 0, False),
]


class _Method:
    """`step` may be paused, and is then called again."""

    def __init__(self, weight: int) -> None:
        self.weight = weight  # what each step of the budget adds to the cost
        self.cost = 0
        self.verdict: Verdict | None = None
        self.core: list[Term] | None = None  # after unsat, unless the game has left its own
        self.is_exhausted = False

    def step(self) -> None:
        raise NotImplementedError


@final
class _Game(_Method):
    def __init__(self, play: Callable[[], Verdict]) -> None:
        super().__init__(1)
        self._play = play

    def step(self) -> None:
        self.verdict = self._play()


class _Ground(_Method):
    """It solves the ground formulas, beside formulas that stand in for the requirements."""

    def __init__(self, weight: int, solver: Solver, template: Template) -> None:
        super().__init__(weight)
        self.solver = solver
        self.template = template
        for formula in template.ground:
            solver.add(formula)

    def candidate(self, is_relaxation: bool) -> Model | None:
        guards = self.template.guards
        model = self.solver.check(None, list(guards)).model
        if model is None:
            self.is_exhausted = True
            self.core = [guards[guard] for guard in self.solver.core]
            self.verdict = Verdict(False, TRUE) if is_relaxation else None
        return model


@final
class _Instances(_Ground):
    def __init__(self, solver: Solver, template: Template) -> None:
        super().__init__(1, solver, template)
        self._checkers = {
            each.proxy: Counterexamples(solver.table, solver.options, each)
            for each in template.requirements.values()
        }

    def step(self) -> None:
        model, is_met = self.candidate(True), True
        for proxy, checker in self._checkers.items():
            for instance in checker.instances(model) if model and model.holds(proxy) else []:
                self.solver.add(implies(self.solver.table, proxy, instance))
                is_met = False
        if model is not None and is_met:
            self.verdict = Verdict(True, TRUE, model)


@final
class _Multipliers(_Ground):
    def __init__(self, solver: Solver, template: Template, shape: Shape) -> None:
        super().__init__(1, solver, template)
        self._shape = shape
        self._unencoded = list(template.requirements.values())
        self._is_exact = True

    def step(self) -> None:
        table = self.solver.table
        while self._unencoded:
            certificates = Certificates(table, self._unencoded[-1], self._shape)
            self.solver.add(implies(table, self._unencoded[-1].proxy, certificates.condition()))
            self._is_exact = self._is_exact and certificates.is_exact
            self._unencoded.pop()
        model = self.candidate(self._is_exact)
        if model is not None:
            self.verdict = Verdict(True, TRUE, model)


def race(
    solver: Solver, template: Template, play: Callable[[], Verdict]
) -> tuple[Verdict, list[Term] | None]:
    """The first verdict; and its core, unless it is the game's."""
    table = solver.table
    methods: list[_Method] = [_Game(play), _Instances(solver.sibling(), template)]
    methods += [_Multipliers(solver.sibling(), template, shape) for shape in _SHAPES]
    import os

    every = list(methods)
    if os.environ.get("TM"):
        methods = [methods[int(i)] for i in os.environ["TM"]]
    failure: GaveUp | None = None
    while methods:
        method, start = min(methods, key=_cost), table.budget.spent()
        steps = _TURN + method.cost // (2 * method.weight)
        try:
            table.budget.pausing(steps, _PATIENCE * steps, method.step)
        except GaveUp as stop:
            require_going_on(table, stop)
            failure, method.is_exhausted = failure or GaveUp(stop.reason), True
        if method.verdict is not None:
            if os.environ.get("TRACE"):
                print("; by", every.index(method), [m.cost // 1000 for m in every])
            return method.verdict, method.core
        method.cost += method.weight * (table.budget.spent() - start)
        if method.is_exhausted:
            methods.remove(method)
    raise failure or GaveUp("none")


def _cost(method: _Method) -> int:
    return method.cost
