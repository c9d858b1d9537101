"""`qsma crosscheck`."""

import os
from collections import Counter
from importlib.util import find_spec

from mcsat.work.budget import Budget
from qsma.batch.records import Run, Settings
from qsma.batch.running import Plan
from qsma.cli.batches import run_shown
from qsma.cli.streams import note, open_reader, report, source_name, write
from qsma.crosscheck.findings import Finding, Outcome
from qsma.crosscheck.formulas import random_script
from qsma.crosscheck.shrinking import shrink
from qsma.errors import InputError
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import printable, quote_string


def crosscheck(
    files: list[str],
    plan: Plan | None,
    random: int,
    seed: int,
    logic: str,
    timeout: float,
    memory_limit: int | None,
) -> int:
    """With a `plan`, the files are a batch."""
    if find_spec("z3") is None:
        note('crosscheck needs z3; install the extra "qsma[crosscheck]"')
        return 2
    from qsma.crosscheck.comparison import compare  # for a quick start

    def compare_text(script: str) -> list[Finding]:
        return list(compare(Reader(Budget(), script), timeout))

    def disagrees(script: str) -> bool:
        try:
            return _any_disagreement(compare_text(script))
        except InputError:
            return False

    counts: Counter[Outcome] = Counter()
    status = 0
    if plan is not None:
        runs = run_shown(plan, Settings("crosscheck", timeout, memory_limit), _describe)
        counts.update(Outcome(check.answer) for run in runs for check in run.checks)
        status = int(any(run.failed for run in runs))
    elif files:
        (file,) = files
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
            path = _save(f"crosscheck-{number}", shrink(script, disagrees))
            write("stdout", f"seed {number}: saved a shrunk script as {path}\n")
    write("stdout", ", ".join(f"{outcome.value}: {counts[outcome]}" for outcome in Outcome) + "\n")
    return 1 if counts[Outcome.DISAGREED] else status


def _save(stem: str, script: str) -> str:
    """Write it under a new name, as an earlier finding may be another one, or have been edited."""
    path, count = f"{stem}.smt2", 1
    while os.path.lexists(path):
        count += 1
        path = f"{stem}-{count}.smt2"
    with open(path, "x", encoding="utf-8") as file:
        file.write(script)
    return path


def _any_disagreement(findings: list[Finding]) -> bool:
    return any(finding.outcome is Outcome.DISAGREED for finding in findings)


def _record(place: str, finding: Finding, counts: Counter[Outcome]) -> None:
    counts[finding.outcome] += 1
    if finding.outcome is not Outcome.AGREED:
        write("stdout", _line(place, finding.outcome.value, finding.detail))


def _describe(file: str, run: Run) -> str:
    """The lines that `file` would get if it were checked outside a batch."""
    lines = [
        _line(file if check.line is None else f"{file}:{check.line}", check.answer, check.reason)
        for check in run.checks
        if check.answer != Outcome.AGREED.value
    ]
    if run.error is not None:
        separator = ":" if run.error[:1].isdigit() else ": "  # A digit starts LINE:COLUMN.
        lines.append(f"(error {quote_string(printable(file + separator + run.error))})\n")
    return "".join(lines)


def _line(place: str, outcome: str, detail: str | None) -> str:
    return f"{printable(place)}: {outcome}: {detail}\n"
