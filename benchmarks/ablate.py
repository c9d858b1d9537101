"""Switch off each method, pass and heuristic in turn, and print what that costs, as a table.

Only the files that are solved, and on which the technique had an effect, are run again.
"""

from argparse import ArgumentParser
from pathlib import Path
from statistics import geometric_mean

from argument_types import positive_integer
from problems import find_problems
from qsma.solver.catalogue import SWITCHES
from steps import run_all

_START_UP = 10_000  # These steps are added to each file, so that a trivial one has a ratio near 1.


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("--limit", type=positive_integer, default=5_000_000, help="steps a file")
    parser.add_argument("--only", nargs="+", choices=SWITCHES, metavar="NAME")
    parser.add_argument("--jobs", type=positive_integer, default=1)
    arguments = parser.parse_args()
    files = [problem.name for problem in find_problems(arguments.places)]
    runs = run_all(files, arguments.limit, [], arguments.jobs)
    solved = [(run, used) for run, used in runs if run.is_solved()]
    print(f"{len(solved)} of {len(files)} files are solved.\n")
    print("| Without | Files affected | Lost | Steps on the rest |\n|---|---|---|---|")
    for name in arguments.only or [each for each in SWITCHES if each != "game"]:
        before = [run for run, used in solved if name in used]
        after = run_all([run.file for run in before], arguments.limit, [name], arguments.jobs)
        ratios = [
            (new.steps + _START_UP) / (old.steps + _START_UP)
            for old, (new, _) in zip(before, after, strict=True)
            if new.is_solved()
        ]
        factor = f"{geometric_mean(ratios):.2f}x" if ratios else "-"
        print(f"| `{name}` | {len(before)} | {len(before) - len(ratios)} | {factor} |", flush=True)


if __name__ == "__main__":
    main()
