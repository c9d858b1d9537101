"""Run solvers side by side on SMT-LIB files, and check that their answers agree."""

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import argument_types as types
from contenders import DEFAULT_SOLVERS, SOLVERS, Command, find_executable
from families import FAMILIES
from generate import write_suite
from outcomes import Result, disagreements, run_solver
from problems import Problem, find_problems, read_problem
from reporting import file_table, summary_table, write_csv


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("places", nargs="*", type=Path, metavar="FOLDER_OR_FILE", help="default: a generated suite")
    among = f"of {','.join(SOLVERS)} (default: %(default)s)"
    add("--solvers", type=types.solver_names, default=DEFAULT_SOLVERS, help=among)
    add(
        "--extra",
        type=types.named_command,
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another solver; the file's name is appended to the command",
    )
    add("--timeout", type=types.seconds, default=10.0, help="seconds a run (default: 10)")
    add("--jobs", type=types.positive_integer, default=1, help="runs at a time (default: 1)")
    add("--per-file", action="store_true", help="print a row for each file")
    add("--csv", type=types.output_file, metavar="FILE", help="save every result")
    add("--plot", type=types.plot_file, metavar="FILE", help="draw a cactus plot, .png or .svg")
    return parser


def note(message: str) -> None:
    print(message, file=sys.stderr)


def installed(names: Sequence[str], extras: Sequence[tuple[str, Command]]) -> dict[str, Command]:
    commands = {name: SOLVERS[name]() for name in names}
    for name, (program, *options) in extras:
        executable = find_executable(program)
        commands[name] = [executable, *options] if executable else None
    for name, command in commands.items():
        if not command:
            note(f"skipping {name}: not installed")
    return {name: command for name, command in commands.items() if command}


def gather(places: Sequence[Path], scratch: Path) -> list[Problem]:
    if not places:
        return [read_problem(path, path.name) for path in write_suite(scratch, FAMILIES)]
    problems = find_problems(places)
    for problem in problems:
        if not problem.expected:
            note(f"skipping {problem.name}: no check-sat")
    return [problem for problem in problems if problem.expected]


def run_all(
    problems: Sequence[Problem], commands: dict[str, Command], timeout: float, jobs: int
) -> list[Result]:
    # Solvers take turns on each file, so that a change in the machine's load affects all alike.
    runs = [(problem, *solver, timeout) for problem in problems for solver in commands.items()]
    results = []
    with ThreadPoolExecutor(jobs) as pool:
        for result in pool.map(lambda run: run_solver(*run), runs):
            results.append(result)
            if sys.stderr.isatty():
                print(f"{len(results)}/{len(runs)} runs", end="\r", file=sys.stderr)
    return results


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    options = parser.parse_args(argv)
    names = options.solvers + [name for name, _ in options.extra]
    if len(set(names)) < len(names):
        parser.error("two solvers have the same name")
    commands = installed(options.solvers, options.extra)
    if not commands:
        parser.error("no solver to run")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            problems = gather(options.places, Path(scratch))
        except OSError as error:
            parser.error(f"{error.filename}: {error.strerror}")
        if not problems:
            parser.error("no SMT-LIB file to run")
        results = run_all(problems, commands, options.timeout, options.jobs)

    for result in results:
        if result.detail:
            note(f"{result.solver} failed on {result.problem.name}: {result.detail}")
    if options.per_file:
        print(file_table(results), end="\n\n")
    print(summary_table(results, options.timeout))
    conflicts = disagreements(results)
    for line in conflicts:
        print(line)
    if options.csv:
        write_csv(results, options.csv)
    if options.plot:
        from cactus_plot import draw_cactus  # matplotlib is optional.

        draw_cactus(results, options.timeout, options.plot)
    return 1 if conflicts else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
