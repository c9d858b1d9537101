"""`qsma solve` on a DIMACS or QDIMACS file."""

from __future__ import annotations

from itertools import islice

from mcsat.hints import Callable
from qsma.cli.streams import note, write
from qsma.script.cnf import EXIT_STATUSES, CnfQuery
from qsma.solver.solver import Solver

_LINES_PER_WRITE = 1000


class CnfRun:
    """`run` and `abandon` both print the reply, and return the exit status."""

    def __init__(self, solver: Solver, text: str) -> None:
        self._query = CnfQuery(solver, text)
        self._limits = solver.table.budget.limits

    def run(self, race: Callable[[Callable[[], str]], str] | None) -> int:
        answer = self._query.check() if race is None else race(self._query.check)
        reason = self._query.reason_unknown
        return self._reply(answer) if reason is None else self.abandon(reason)

    def abandon(self, reason: str) -> int:
        status = self._reply("unknown")
        note(reason)
        return status

    def _reply(self, answer: str) -> int:
        self._limits.stopped = True
        lines = self._query.reply(answer)
        while part := list(islice(lines, _LINES_PER_WRITE)):
            write("stdout", "\n".join(part) + "\n")
        return EXIT_STATUSES[answer]
