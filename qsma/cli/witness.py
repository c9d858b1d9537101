"""`qsma witness`."""

from mcsat.limits import GaveUp
from qsma.cli.streams import load, report, write
from qsma.errors import InputError
from qsma.game.witness import synthesize
from qsma.smtlib.claims import format_counterexample, format_witness, read_claim

_REFUTED = 3


def witness(file: str, claim: str | None, timeout: float | None) -> int:
    try:
        context = load(file, timeout)
        stated = read_claim(context, None if claim is None else claim == "negated")
        result = synthesize(context.solver, stated)
        if result.terms is None:
            text = format_counterexample(context, stated, result.counterexample or {})
        else:
            text = format_witness(context, stated, result.terms)
    except InputError as error:
        return report(file, error)
    except GaveUp as stop:
        return report(file, InputError(stop.reason))
    write("stdout", text + "\n")
    return _REFUTED if result.terms is None else 0
