"""What `qe`, `witness` and `strategy` share: one query about a script, with its progress shown."""

from collections.abc import Callable
from time import perf_counter

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.cli.running import run_limited
from qsma.cli.streams import note, open_reader, write
from qsma.cli.ticker import Ticker
from qsma.script.context import Context
from qsma.solver.solver import Solver


class Reply:
    def __init__(self, text: str, status: int = 0, hint: str | None = None) -> None:
        self.text = text
        self.status = status
        self.hint = hint  # for standard error


def run_query(
    file: str,
    activity: str,
    timeout: float | None,
    memory_limit: int | None,
    stats: bool,
    switched_off: set[str],
    query: Callable[[Context, Solver], Reply],
) -> int:
    """Print the reply of `query`, and return the exit status."""
    start, solver = perf_counter(), Solver(TermTable(), Options())
    solver.options.switched_off = switched_off
    ticker = Ticker(activity, solver.options.statistics)

    def finish() -> None:
        ticker.stop()
        if stats:
            from qsma.cli.statistics import write_statistics  # for a quick start

            write_statistics(solver, perf_counter() - start)

    def work(table: TermTable) -> int:
        context = Context(table)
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
