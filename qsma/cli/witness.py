"""`qsma witness`."""

from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import note, open_reader, write
from qsma.cli.ticker import Ticker
from qsma.queries.witness import synthesize
from qsma.script.claims import format_counterexample, format_witness, read_claim
from qsma.script.context import Context
from qsma.solver.solver import Solver

_REFUTED = 3


def witness(
    file: str,
    claim: str | None,
    pretty: bool,
    language: str | None,
    timeout: float | None,
    memory_limit: int | None,
) -> int:
    def work(table: TermTable) -> int:
        context, options = Context(table), Options()
        context.load(open_reader(file, table.budget))
        stated = read_claim(context, None if claim is None else claim == "negated")
        with Ticker("finding witnesses", table, options):
            result = synthesize(Solver(table, options), stated)
        if result.terms is None:
            text = format_counterexample(context, stated, result.counterexample or {}, pretty)
        else:
            text = format_witness(context, stated, result.terms, "pretty" if pretty else language)
        write("stdout", text + "\n")
        if result.terms is None and not stated.inputs:
            note(
                "the claim is false, and has no input to blame: `qsma strategy` shows how it fails"
            )
        return _REFUTED if result.terms is None else 0

    return run_limited(file, timeout, memory_limit, work)
