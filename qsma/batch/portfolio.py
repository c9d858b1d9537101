"""`qsma solve --portfolio`: a race of strategies on each check.

At a check the worker forks its rivals, so all start from the same assertions. The first to answer
kills the others and runs the rest of the script itself: no model or core has to be handed over.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, sleep

from mcsat.work.options import (
    EAGER_WIDTH,
    LEADER_SHARE,
    PHASE,
    RELEVANCY_SIZE,
    RESTART_UNIT,
    Option,
)
from qsma.batch.forking import ForkedWorkers
from qsma.solver.solver import ALGORITHMS, Solver

_HEAD_START = 0.01  # seconds; an easy check is won by the first worker, which keeps its lemmas
# These settings give the time to the methods that the default gives the least. The second also
# changes what it can for a check that has only one method.
_OTHER_METHODS = {LEADER_SHARE: 5}
_OTHER_SEARCH = _OTHER_METHODS | {
    PHASE: 1,
    RELEVANCY_SIZE: 10**9,
    EAGER_WIDTH: 64,
    RESTART_UNIT: 30,
}


class Portfolio:
    def __init__(self, solver: Solver, workers: ForkedWorkers) -> None:
        self._workers = workers
        self._solver = solver
        self._strategies = [_strategy(solver, index) for index in range(len(workers.processes))]
        self._index = 0
        # During a race, two pipes hold tokens of a byte each: one for the winner, and one for each
        # racer but the last, which lets it give up.
        self._pipes: list[int] = []

    def race(self, check: Callable[[], str]) -> str:
        """Run `check` in every racer. Only the winner returns."""
        answer = ""
        try:
            self._fork_rivals()
            answer = check()
        finally:
            self.settle(answer != "unknown")
        return answer

    def settle(self, has_answer: bool) -> None:
        """End the race, or leave it to those who may yet answer. Return in the winner only."""
        if not self._pipes:
            return
        winner_token, _, give_up_tokens, _ = self._pipes
        deadline = self._solver.table.budget.limits.deadline
        if not has_answer and (deadline is None or monotonic() < deadline):
            with suppress(BlockingIOError):  # the last racer stays, to say unknown
                os.read(give_up_tokens, 1)
                self._workers.processes[self._index] = 0
                os._exit(0)
        os.read(winner_token, 1)  # all but one wait here to be killed
        self._workers.kill_others()
        with suppress(ChildProcessError):
            while True:
                os.wait()
        while self._pipes:
            os.close(self._pipes.pop())

    def _fork_rivals(self) -> None:
        _, winner_token, reading_end, give_up_tokens = self._pipes = [*os.pipe(), *os.pipe()]
        os.set_blocking(reading_end, False)
        for index, strategy in enumerate(self._strategies):
            if index == self._index:
                continue
            try:
                child = self._workers.fork(index)
            except OSError:  # the system has no room for more, so fewer race
                break
            if child == 0:
                self._index = index
                sleep(_HEAD_START)
                self._solver.adopt(*strategy)
                return
            os.write(give_up_tokens, b".")
        os.write(winner_token, b".")  # only now does the winner know all its rivals


def _strategy(solver: Solver, index: int) -> tuple[str, int, dict[Option, int]]:
    """The algorithm, the seed and the options of a racer. docs/portfolio.md has the table."""
    algorithm, values = solver.algorithm, solver.options.values
    if index % 2 == 1:
        algorithm, values = ALGORITHMS[1 - ALGORITHMS.index(algorithm)], values | _OTHER_SEARCH
    elif index % 4 == 2:
        values = values | _OTHER_METHODS
    return algorithm, solver.options.seed + index // 2, values
