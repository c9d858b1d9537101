"""`qsma qe`."""

from mcsat.limits import GaveUp
from qsma.cli.streams import load, report, write
from qsma.errors import InputError
from qsma.game.elimination import eliminate
from qsma.smtlib.pretty import pretty as infix
from qsma.smtlib.printer import Printer


def qe(file: str, pretty: bool, timeout: float | None) -> int:
    try:
        context = load(file, timeout)
        result = eliminate(context.solver, context.formula())
        text = infix(context.table, result) if pretty else Printer(context.table).term(result)
    except InputError as error:
        return report(file, error)
    except GaveUp as stop:
        return report(file, InputError(stop.reason))  # `unknown` would be read as a term
    write("stdout", text + "\n")
    return 0
