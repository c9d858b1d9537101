"""Record how many steps each file takes, or compare with such a record.

Steps do not depend on the machine or its load. So a change that should leave the search as it was
can be shown to, and the effect of any other can be told from noise.
"""

import csv
import gc
import sys
from argparse import ArgumentParser
from functools import partial
from math import exp, log
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from zlib import crc32

from argument_types import positive_integer
from mcsat.terms.term import TermTable
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from problems import find_problems
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.queries.elimination import eliminate
from qsma.script.session import Session
from qsma.solver.catalogue import SWITCHES
from qsma.solver.solver import Solver

_SECONDS_PER_COMMAND = 30  # Calls into FLINT are not counted in steps, so time is limited too.


class Run(NamedTuple):
    file: str
    outcome: str  # sat, unsat, mixed, unknown or error
    steps: int
    replies: str  # This is a checksum of everything that the script printed.

    def is_solved(self) -> bool:
        return self.outcome not in ("unknown", "error")


def run(file: str, limit: int, without: list[str]) -> tuple[Run, set[str]]:
    """Run a script to its end, or for `limit` steps. Return also what had an effect on it."""
    solver = Solver(TermTable(), Options())
    budget, solver.options.switched_off = solver.table.budget, set(without)

    def stop_at_limit() -> None:
        budget.limits.interrupted = budget.spent() > limit

    replies: list[str] = []
    session = Session(solver, lambda _, reply: replies.append(reply.strip()))
    session.timeout, budget.limits.on_poll = _SECONDS_PER_COMMAND, stop_at_limit
    text = Path(file).read_text(errors="replace")
    status = session.run(Reader(budget, text.replace("(apply qe)", "")), file)
    if status == 0 and session.is_mute():
        replies += _eliminated(session, solver)
    answers = {reply for reply in replies if reply in ("sat", "unsat", "unknown", "eliminated")}
    if "unknown" in answers or budget.spent() > limit:
        outcome = "unknown"
    elif status != 0 or not answers:
        outcome = "error"
    else:
        outcome = answers.pop() if len(answers) == 1 else "mixed"
    checksum = crc32("\n".join(replies).encode(errors="replace"))
    return Run(file, outcome, budget.spent(), f"{checksum:08x}"), solver.options.statistics.used


def _eliminated(session: Session, solver: Solver) -> list[str]:
    """A file that asks nothing, or only for z3's `(apply qe)`, is one for `qsma qe`."""
    solver.table.budget.limits.set_timeout(_SECONDS_PER_COMMAND)
    try:
        result = eliminate(solver.sibling(), session.context.formula())
        return ["eliminated", Printer(solver.table).term(result)]
    except GaveUp:
        return ["unknown"]


def run_all(
    files: list[str], limit: int, without: list[str], jobs: int
) -> list[tuple[Run, set[str]]]:
    """Each file gets a process of its own, so that none meets what another has left."""
    gc.freeze()  # Otherwise each process would copy the parent's pages as it collects garbage.
    with get_context("fork").Pool(jobs, gc.set_threshold, (400_000,), maxtasksperchild=1) as pool:
        return pool.map(partial(run, limit=limit, without=without), files, chunksize=1)


def read_record(path: Path) -> dict[str, Run]:
    with path.open(newline="") as stream:
        rows = list(csv.reader(stream, "excel-tab"))[1:]
    return {file: Run(file, outcome, int(steps), replies) for file, outcome, steps, replies in rows}


def write_record(path: Path, runs: list[Run]) -> None:
    with path.open("w", newline="") as stream:
        csv.writer(stream, "excel-tab", lineterminator="\n").writerows([Run._fields, *runs])


def compare(pairs: list[tuple[Run, Run]]) -> bool:
    """Print what has changed. Return False if a file is lost, or has another answer."""
    changed = [(old, new) for old, new in pairs if old.outcome != new.outcome]
    for old, new in changed:
        print(f"{new.file}: {old.outcome} in {old.steps} steps, now {new.outcome} in {new.steps}")
    both = [(old, new) for old, new in pairs if old.is_solved() and new.is_solved()]
    ratio = exp(fmean([log((new.steps + 1) / (old.steps + 1)) for old, new in both] or [0]))
    same = sum(old == new for old, new in both)
    print(f"{sum(old.is_solved() for old, _ in pairs)} were solved before")
    print(f"of the {len(both)} that both solve, {same} have the same steps and replies")
    print(f"the geometric mean of new steps over old is {ratio:.3f}")
    return not any(old.is_solved() for old, _ in changed)


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*", type=Path, help="files, or folders of them")
    parser.add_argument("--limit", type=positive_integer, default=5_000_000, help="steps a file")
    parser.add_argument("--against", type=Path, help="a record; its files are the default")
    parser.add_argument("--output", type=Path, help="where to write this run's record")
    parser.add_argument("--without", nargs="+", choices=SWITCHES, default=[], metavar="NAME")
    parser.add_argument("--jobs", type=positive_integer, default=1)
    arguments = parser.parse_args()
    record = read_record(arguments.against) if arguments.against else {}
    files = [problem.name for problem in find_problems(arguments.places)] or list(record)
    runs = [each for each, _ in run_all(files, arguments.limit, arguments.without, arguments.jobs)]
    if arguments.output:
        write_record(arguments.output, runs)
    print(f"{sum(each.is_solved() for each in runs)} of {len(runs)} files are solved")
    pairs = [(record[each.file], each) for each in runs if each.file in record]
    return 0 if not pairs or compare(pairs) else 1


if __name__ == "__main__":
    sys.exit(main())
