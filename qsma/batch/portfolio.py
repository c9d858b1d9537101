"""`qsma solve --portfolio`: a race of strategies on each check.

At a check the worker forks its rivals, so all start from the same assertions. The first to answer
kills the others and runs the rest of the script itself: no model or core has to be handed over.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, sleep

from qsma.batch.crew import Crew
from qsma.solver.solver import Solver
from qsma.solver.strategies import strategies

_HEAD_START = 0.01  # seconds; an easy check is left to the worker, with all that it has learnt


class Portfolio:
    def __init__(self, solver: Solver, crew: Crew) -> None:
        self._crew = crew
        self._solver = solver
        self._strategies = strategies(solver.strategy(), len(crew.processes))  # one for each seat
        self._seat = 0
        self._pipes: list[int] = []  # while a race is on

    def race(self, check: Callable[[], str]) -> str:
        """Return in the winner only."""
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
        prize, _, passes, _ = self._pipes
        deadline = self._solver.table.budget.limits.deadline
        if not has_answer and (deadline is None or monotonic() < deadline):
            with suppress(BlockingIOError):  # there is a pass for each racer but the last
                os.read(passes, 1)
                self._crew.processes[self._seat] = 0
                os._exit(0)
        os.read(prize, 1)  # all but one wait here to be killed
        self._crew.dismiss()
        with suppress(ChildProcessError):
            while True:
                os.wait()
        while self._pipes:
            os.close(self._pipes.pop())

    def _fork_rivals(self) -> None:
        _, prize, taken, passes = self._pipes = [*os.pipe(), *os.pipe()]
        os.set_blocking(taken, False)
        for seat, strategy in enumerate(self._strategies):
            if seat == self._seat:
                continue
            try:
                child = self._crew.fork(seat)
            except OSError:  # the system has no room for more, so fewer race
                break
            if child == 0:
                self._seat = seat
                sleep(_HEAD_START)
                self._solver.adopt(strategy)
                return
            os.write(passes, b".")
        os.write(prize, b".")  # only now does the winner know all its rivals
