"""Record how many steps each file takes, or compare with such a record.

Steps do not depend on the machine or its load. So a change that should leave the search as it was
can be shown to, and the effect of any other can be told from noise.
"""

import csv
import sys
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import exp, log
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from zlib import crc32

from argument_types import positive_integer
from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from problems import find_problems
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.catalogue import METHODS, PASSES
from qsma.solver.solver import Solver

_SECONDS_PER_COMMAND = 30  # Calls into FLINT are not counted in steps, so time is limited too.


class Run(NamedTuple):
    file: str
    outcome: str  # sat, unsat, mixed, unknown or error
    steps: int
    replies: str  # This is a checksum of everything that the script printed.

    def is_solved(self) -> bool:
        return self.outcome not in ("unknown", "error")


def run(file: str, limit: int, without: list[str]) -> Run:
    """Run a script to its end, or for `limit` steps."""
    solver = Solver(TermTable(), Options())
    budget, solver.options.switched_off = solver.table.budget, set(without)

    def stop_at_limit() -> None:
        budget.limits.interrupted = budget.spent() > limit

    replies: list[str] = []
    session = Session(solver, lambda _, reply: replies.append(reply.strip()))
    session.timeout, budget.limits.on_poll = _SECONDS_PER_COMMAND, stop_at_limit
    status = session.run(Reader(budget, Path(file).read_text(errors="replace")), file)
    answers = {reply for reply in replies if reply in ("sat", "unsat", "unknown")}
    if "unknown" in answers or budget.spent() > limit:
        outcome = "unknown"
    elif status != 0 or not answers:
        outcome = "error"
    else:
        outcome = answers.pop() if len(answers) == 1 else "mixed"
    checksum = crc32("\n".join(replies).encode(errors="replace"))
    return Run(file, outcome, budget.spent(), f"{checksum:08x}")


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
    parser.add_argument(
        "--without", nargs="+", choices=METHODS | PASSES, default=[], metavar="NAME"
    )
    parser.add_argument("--jobs", type=positive_integer, default=1)
    arguments = parser.parse_args()
    record = read_record(arguments.against) if arguments.against else {}
    files = [problem.name for problem in find_problems(arguments.places)] or list(record)
    context = get_context("forkserver")
    context.set_forkserver_preload(["__main__"])
    with ProcessPoolExecutor(arguments.jobs, context, max_tasks_per_child=1) as pool:
        runs = list(pool.map(partial(run, limit=arguments.limit, without=arguments.without), files))
    if arguments.output:
        write_record(arguments.output, runs)
    print(f"{sum(each.is_solved() for each in runs)} of {len(runs)} files are solved")
    pairs = [(record[each.file], each) for each in runs if each.file in record]
    return 0 if not pairs or compare(pairs) else 1


if __name__ == "__main__":
    sys.exit(main())
