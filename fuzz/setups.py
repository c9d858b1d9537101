"""Solvers with random options, and the steps that several fuzzers take with them."""

from dataclasses import dataclass, replace
from random import Random

from mcsat.terms.term import TermTable
from mcsat.work.options import OPTIONS, Options
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context
from qsma.solver.catalogue import SWITCHES
from qsma.solver.solver import ALGORITHMS, Solver

_VALUES = {
    "restart-unit": [1, 1, 3, 100],
    "first-reduction": [1, 2, 10, 500],
    "relevancy-size": [0, 0, 20, 500],
    "simplex-dimension": [1, 2, 3, 5, 100],
    "tolerated-garbage": [-(10**6), 0, 20, 300],  # The first collects at each check.
    "sweep-interval": [1, 30, 200, 0],
    "turn": [20, 200, 20_000],
    "eager-width": [0, 0, 5],
    "simplex-atoms": [4, 12, 100],
}


@dataclass(frozen=True)
class Setup:
    algorithm: str = ALGORITHMS[0]
    seed: int = 0
    values: tuple[tuple[str, int], ...] = ()  # These are options by name, with their values.
    self_check: bool = True
    switched_off: tuple[str, ...] = ()

    def solver(self) -> Solver:
        options = Options(self.seed, self.self_check)
        options.values = {OPTIONS[name]: value for name, value in self.values}
        options.switched_off = set(self.switched_off)
        return Solver(TermTable(), options, self.algorithm)

    def load(self, script: str, timeout: float | None = None) -> Context:
        """`script` in a table of its own. The time starts once it is read."""
        context = Context(self.solver())
        context.load(Reader(context.table.budget, script))
        context.table.budget.limits.set_timeout(timeout)
        return context


def random_setup(random: Random) -> Setup:
    """Small formulas meet restarts, deletion and collection only at the lowest settings."""
    setup = Setup(
        algorithm=random.choice(ALGORITHMS),
        seed=random.choice([0, random.randrange(2**32)]),
        values=tuple((name, random.choice(values)) for name, values in _VALUES.items()),
    )
    if setup.seed % 2 == 0:
        return setup
    names = [name for name in SWITCHES if name not in ("game", "cover")]
    return replace(setup, switched_off=tuple(Random(setup.seed).sample(names, len(names) // 3)))
