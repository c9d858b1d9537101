"""Solvers with random options, and the steps that several fuzzers take with them."""

from dataclasses import dataclass, replace
from random import Random

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context
from qsma.solver.catalogue import METHODS, PASSES
from qsma.solver.solver import ALGORITHMS, Solver


@dataclass(frozen=True)
class Setup:
    algorithm: str = ALGORITHMS[0]
    seed: int = 0
    restart_unit: int = 100
    first_reduction: int = 500
    relevancy_size: int = 500
    simplex_dimension: int = 5
    simplex_atoms: int = 100
    tolerated_garbage: int = 300
    sweep_interval: int = 0
    turn: int = 20_000
    only_method: int = 0
    eager_width: int = 5
    self_check: bool = True
    switched_off: tuple[str, ...] = ()

    def solver(self) -> Solver:
        options = Options(self.seed, self.self_check)
        options.restart_unit = self.restart_unit
        options.first_reduction = self.first_reduction
        options.relevancy_size = self.relevancy_size
        options.simplex_dimension = self.simplex_dimension
        options.simplex_atoms = self.simplex_atoms
        options.tolerated_garbage = self.tolerated_garbage
        options.sweep_interval = self.sweep_interval
        options.turn = self.turn
        options.only_method = self.only_method
        options.eager_width = self.eager_width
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
        restart_unit=random.choice([1, 1, 3, 100]),
        first_reduction=random.choice([1, 2, 10, 500]),
        relevancy_size=random.choice([0, 0, 20, 500]),
        simplex_dimension=random.choice([1, 2, 3, 5, 100]),
        tolerated_garbage=random.choice([-(10**6), 0, 20, 300]),  # the first collects at each check
        sweep_interval=random.choice([1, 30, 200, 0]),
        turn=random.choice([20, 200, 20_000]),
        eager_width=random.choice([0, 0, 5]),
        simplex_atoms=random.choice([4, 12, 100]),
    )
    if setup.seed % 2 == 0:
        return setup
    names = [name for name in METHODS | PASSES if name != "game"]
    return replace(setup, switched_off=tuple(Random(setup.seed).sample(names, len(names) // 3)))
