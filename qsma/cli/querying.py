"""What `qe`, `witness` and `strategy` share: one query about a script, with its progress shown."""

from collections.abc import Callable
from typing import NamedTuple

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.cli.instruments import Instruments
from qsma.cli.running import run_limited
from qsma.cli.streams import note, open_reader, write
from qsma.cli.ticker import Ticker
from qsma.script.context import Context
from qsma.solver.solver import Solver


class Reply(NamedTuple):
    text: str
    status: int = 0
    hint: str | None = None  # It goes to standard error.


def run_query(
    file: str,
    activity: str,
    query: Callable[[Context, Solver], Reply],
    timeout: float | None,
    memory_limit: int | None,
    instruments: Instruments,
) -> int:
    """Print the reply of `query`, and return the exit status."""
    solver = Solver(TermTable(), Options())
    ticker = Ticker(activity, solver.options.statistics)

    def finish() -> None:
        ticker.stop()
        instruments.report(solver)

    def work(table: TermTable) -> int:
        context = Context(table)
        instruments.attach(solver, context)
        context.load(open_reader(file, table.budget))
        ticker.start(table.budget.limits)
        for definition in context.axioms():
            solver.add(definition)
        try:
            reply = query(context, solver)
        finally:
            ticker.stop()
        write("stdout", reply.text + "\n")
        if reply.hint is not None:
            note(reply.hint)
        finish()
        return reply.status

    return run_limited(file, timeout, memory_limit, work, finish, solver.table)
