"""`qsma witness`."""

from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import open_reader, write
from qsma.queries.witness import synthesize
from qsma.script.claims import format_counterexample, format_witness, read_claim
from qsma.script.context import Context
from qsma.solver.solver import Solver

_REFUTED = 3


def witness(file: str, claim: str | None, timeout: float | None, memory_limit: int | None) -> int:
    def work(table: TermTable) -> int:
        context = Context(table)
        context.load(open_reader(file, table.budget))
        stated = read_claim(context, None if claim is None else claim == "negated")
        result = synthesize(Solver(table, Options()), stated)
        if result.terms is None:
            text = format_counterexample(context, stated, result.counterexample or {})
        else:
            text = format_witness(context, stated, result.terms)
        write("stdout", text + "\n")
        return _REFUTED if result.terms is None else 0

    return run_limited(file, timeout, memory_limit, work)
