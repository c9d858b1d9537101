"""`qsma solve`, on a batch."""

from typing import Any

from qsma.batch.records import Check, Run, Settings
from qsma.batch.running import Plan
from qsma.cli.batches import run_shown
from qsma.cli.instruments import Instruments
from qsma.languages.smtlib.syntax import printable


def solve_many(plan: Plan, instruments: Instruments, **settings: Any) -> int:
    settings["switched_off"] = tuple(instruments.switched_off)
    settings["values"] = tuple((option.name, n) for option, n in instruments.values.items())
    runs = run_shown(plan, Settings("solve", **settings), _describe)
    return int(any(run.failed for run in runs))


def _describe(file: str, run: Run) -> str:
    parts = [_answer(check) for check in run.checks]
    if run.error is not None:
        parts.append(f"error: {run.error}")
    return printable(f"{file}: {', '.join(parts) or 'none'}") + "\n"


def _answer(check: Check) -> str:
    if check.contradicts:
        return f"{check.answer} (CONTRADICTS :status {check.expected})"
    return check.answer if check.reason is None else f"{check.answer} ({check.reason})"
