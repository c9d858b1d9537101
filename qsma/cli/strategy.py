"""`qsma strategy`."""

from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import open_reader, write
from qsma.cli.ticker import Ticker
from qsma.queries.strategy import winning_strategy
from qsma.script.claims import constants_of, format_strategy
from qsma.script.context import Context
from qsma.solver.solver import Solver


def strategy(
    file: str, pretty: bool, language: str | None, timeout: float | None, memory_limit: int | None
) -> int:
    def work(table: TermTable) -> int:
        context, options = Context(table), Options()
        context.load(open_reader(file, table.budget))
        with Ticker("finding a strategy", table, options):
            found = winning_strategy(
                Solver(table, options), context.formula(), constants_of(context)
            )
        write("stdout", format_strategy(context, found, "pretty" if pretty else language) + "\n")
        return 0

    return run_limited(file, timeout, memory_limit, work)
