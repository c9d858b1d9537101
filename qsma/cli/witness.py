"""`qsma witness`."""

from typing import Any

from qsma.cli.querying import Reply, run_query
from qsma.queries.witness import synthesize
from qsma.script.claims import format_counterexample, format_witness, read_claim
from qsma.script.context import Context
from qsma.solver.solver import Solver

_REFUTED = 3
_NO_INPUT = "the claim is false, and has no input to blame: `qsma strategy` shows how it fails"


def witness(file: str, claim: str | None, pretty: bool, language: str | None, **common: Any) -> int:
    def query(context: Context, solver: Solver) -> Reply:
        stated, negated = read_claim(context, None if claim is None else claim == "negated")
        result = synthesize(solver, stated)
        if result.terms is not None:
            notation = "pretty" if pretty else language
            return Reply(format_witness(context, stated, result.terms, notation, negated))
        text = format_counterexample(context, stated, result.counterexample or {}, pretty, negated)
        return Reply(text, _REFUTED, None if stated.inputs else _NO_INPUT)

    return run_query(file, "finding witnesses", query, **common)
