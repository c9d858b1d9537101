"""`qsma check`."""

from mcsat.terms.term import TermTable
from qsma.cli.running import run_limited
from qsma.cli.streams import note, open_reader, read_text, report, write
from qsma.errors import CertificateError, InputError
from qsma.script.replay import replay


def check(file: str, certificate: str, timeout: float | None, memory_limit: int | None) -> int:
    def work(table: TermTable) -> int:
        reader = open_reader(file, table.budget)
        try:
            text = read_text(certificate, table.budget.limits)
        except InputError as error:
            return report(certificate, error)
        try:
            answers = list(enumerate(replay(table, reader, text), 1))
        except CertificateError as error:
            return report(certificate, error)
        write("stdout", "".join(f"query {n}: proved {answer}\n" for n, answer in answers if answer))
        uncovered = [str(n) for n, answer in answers if answer is None]
        if uncovered:
            noun = "query" if len(uncovered) == 1 else "queries"
            note(f"the certificate does not cover {noun} {', '.join(uncovered)}")
        return 0

    return run_limited(file, timeout, memory_limit, work)
