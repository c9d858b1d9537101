"""`qsma crosscheck`."""

from collections import Counter
from collections.abc import Iterable
from importlib.util import find_spec

from mcsat.budget import Budget
from qsma.cli.files import write_whole
from qsma.cli.streams import open_reader, report, source_name, write
from qsma.crosscheck.findings import Finding, Outcome
from qsma.crosscheck.formulas import random_script
from qsma.crosscheck.shrinking import shrink
from qsma.errors import InputError
from qsma.smtlib.reader import Reader


def crosscheck(files: list[str], random: int, seed: int, logic: str, timeout: float) -> int:
    if find_spec("z3") is None:
        write("stderr", 'qsma: crosscheck needs z3; install the extra "qsma[crosscheck]"\n')
        return 2
    from qsma.crosscheck.comparison import compare

    def compare_text(script: str) -> list[Finding]:
        return list(compare(Reader(Budget(), script), timeout))

    def disagrees(script: str) -> bool:
        try:
            return _any_disagreement(compare_text(script))
        except InputError:
            return False

    counts: Counter[Outcome] = Counter()
    status = 0
    for file in files:
        try:
            for finding in compare(open_reader(file, Budget()), timeout):
                _record(f"{source_name(file)}:{finding.line}", finding, counts)
        except InputError as error:
            status = report(file, error)
    for number in range(seed, seed + random):
        script = random_script(number, logic)
        findings = compare_text(script)
        for finding in findings:
            _record(f"seed {number}", finding, counts)
        if _any_disagreement(findings):
            path = f"crosscheck-{number}.smt2"
            write_whole(path, shrink(script, disagrees))
            write("stdout", f"seed {number}: saved a shrunk script as {path}\n")
    write("stdout", ", ".join(f"{outcome.value}: {counts[outcome]}" for outcome in Outcome) + "\n")
    return 1 if counts[Outcome.DISAGREED] else status


def _any_disagreement(findings: Iterable[Finding]) -> bool:
    return any(finding.outcome is Outcome.DISAGREED for finding in findings)


def _record(place: str, finding: Finding, counts: Counter[Outcome]) -> None:
    counts[finding.outcome] += 1
    if finding.outcome is not Outcome.AGREED:
        write("stdout", f"{place}: {finding.outcome.value}: {finding.detail}\n")
