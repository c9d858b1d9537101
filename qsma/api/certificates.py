"""Writing and checking the certificate of a script."""

from __future__ import annotations

from qsma.api.text_language import normalized
from qsma.api.workspace import workspace
from qsma.certificate import writer
from qsma.errors import GaveUpError, InputError
from qsma.languages.smtlib.reader import Reader
from qsma.script.checks import CHECKS
from qsma.script.context import Context
from qsma.script.queries import Queries
from qsma.script.replay import replay


def certify(script: str, *, timeout: float | None = None) -> str:
    """A certificate of the answer to each `check-sat` command of an SMT-LIB script."""
    with workspace(timeout) as space:
        reader, context = Reader(space.table.budget, _text(script)), Context(space.solver)
        queries, proofs = Queries(context), []
        for command in context.commands(reader, CHECKS):
            if queries.check(command) == "unknown":
                raise GaveUpError(str(queries.reason_unknown))
            proofs.append(queries.proof())
        if not proofs:
            raise InputError("the script has no (check-sat), so there is nothing to certify")
        return writer.certificate(proofs)


def check_certificate(
    script: str, certificate: str, *, timeout: float | None = None
) -> list[str | None]:
    """For each `check-sat` command, the answer proved; None if the certificate leaves it out.

    >>> script = "(assert (forall ((x Real)) (> x 0))) (check-sat)"
    >>> check_certificate(script, certify(script))
    ['unsat']
    """
    with workspace(timeout) as space:
        return replay(space.table, Reader(space.table.budget, _text(script)), _text(certificate))


def _text(argument: object) -> str:
    if not isinstance(argument, str):
        raise InputError(f"expected text, not {type(argument).__name__}")
    return normalized(argument)
