"""Trusted: follows a script, and has each proof checked against the query that it answers."""

from __future__ import annotations

from mcsat.terms.term import TermTable
from qsma.certificate.checker import read_proofs, verify
from qsma.errors import CertificateError, InputError
from qsma.languages.smtlib.reader import Reader
from qsma.script.checks import CHECKS, Check
from qsma.script.context import Context


def replay(table: TermTable, script: Reader, certificate: str) -> list[str | None]:
    """For each query of `script`, the answer proved; None where `certificate` has no proof."""
    try:
        proofs = {proof.query: proof for proof in read_proofs(certificate)}
    except InputError as error:
        raise CertificateError(error.cause, error.line, error.column) from None
    context = Context(table)
    answers: list[str | None] = []
    for command in context.commands(script, CHECKS):
        check, proof = Check(context, command), proofs.pop(len(answers) + 1, None)
        if proof is not None:
            try:
                verify(table, proof, check.assertions())
            except InputError as error:
                raise CertificateError(error.cause, error.line, error.column) from None
        answers.append(None if proof is None else proof.answer)
    if proofs:
        line = min([proof.line for proof in proofs.values()])
        raise CertificateError(f"the script has no such query: it has {len(answers)}", line, 1)
    return answers
