"""`qsma qe`."""

from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import open_reader, write
from qsma.cli.ticker import Ticker
from qsma.languages.smtlib.pretty import pretty as infix
from qsma.languages.smtlib.printer import Printer
from qsma.queries.elimination import eliminate
from qsma.script.context import Context
from qsma.solver.solver import Solver


def qe(
    file: str, pretty: bool, language: str | None, timeout: float | None, memory_limit: int | None
) -> int:
    def work(table: TermTable) -> int:
        context, options = Context(table), Options()
        context.load(open_reader(file, table.budget))
        with Ticker("eliminating", table, options):
            result = eliminate(Solver(table, options), context.formula())
        if language is not None:
            from qsma.script.claims import format_condition  # for a quick start

            text = format_condition(context, result, language)
        else:
            text = infix(table, result) if pretty else Printer(table, context.symbols).term(result)
        write("stdout", text + "\n")
        return 0

    return run_limited(file, timeout, memory_limit, work)
