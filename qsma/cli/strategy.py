"""`qsma strategy`."""

from typing import Any

from qsma.cli.querying import Reply, run_query
from qsma.queries.strategy import winning_strategy
from qsma.script.claims import constants_of, format_strategy
from qsma.script.context import Context
from qsma.solver.solver import Solver


def strategy(file: str, pretty: bool, language: str | None, **common: Any) -> int:
    def query(context: Context, solver: Solver) -> Reply:
        found = winning_strategy(solver, context.formula(), constants_of(context))
        return Reply(format_strategy(context, found, "pretty" if pretty else language))

    return run_query(file, "finding a strategy", query, **common)
