"""`qsma qe`."""

from typing import Any

from qsma.cli.querying import Reply, run_query
from qsma.languages.smtlib.printer import Printer
from qsma.queries.elimination import eliminate
from qsma.script.context import Context
from qsma.solver.solver import Solver


def qe(file: str, pretty: bool, language: str | None, **common: Any) -> int:
    def query(context: Context, solver: Solver) -> Reply:
        table, result = context.table, eliminate(solver, context.formula())
        if language is not None:
            from qsma.script.claims import format_condition  # for a quick start

            return Reply(format_condition(context, result, language))
        if pretty:
            from qsma.languages.smtlib.pretty import pretty as infix  # for a quick start

            return Reply(infix(table, result))
        return Reply(Printer(table, context.symbols).term(result))

    return run_query(file, "eliminating", query, **common)
