"""Grow each generated family to ten times its usual size, and measure qsma on it."""

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from argument_types import positive_integer, seconds
from contenders import qsma_command
from families import FAMILIES
from generate import write_instance
from outcomes import Result, run_solver
from problems import read_problem
from reporting import table

FACTORS = (1, 2, 5, 10)
HEADER = ["family", "size", "kB", "ratio", "outcome", "seconds", "ratio", "peak MB", "ratio"]


def figures(result: Result) -> tuple[float, float, float]:
    return result.problem.path.stat().st_size / 1000, result.seconds, result.peak_mb


def row(family: str, size: int, result: Result, base: Result) -> list[str]:
    ratios = [f"{new / old:.1f}x" for new, old in zip(figures(result), figures(base), strict=True)]
    if not (result.solved and base.solved):
        ratios[1:] = ["-", "-"]  # An unfinished run measures the limit, not the solver.
    length, time, peak = figures(result)
    cost = [f"{time:.3f}", ratios[1], f"{peak:.1f}", ratios[2]]
    return [family, str(size), f"{length:.1f}", ratios[0], result.outcome, *cost]


def main(argv: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=FAMILIES, action="append", help="default: all")
    parser.add_argument("--size", type=positive_integer, help="start here, not at the usual size")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--timeout", type=seconds, default=60.0, help="seconds a run (default: 60)")
    options = parser.parse_args(argv)
    command = qsma_command()
    if command is None:
        parser.error("qsma is not installed")

    rows = [HEADER]
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for family in options.family or FAMILIES:
            results = []
            for factor in FACTORS:
                size = factor * (options.size or FAMILIES[family].usual_size)
                path = write_instance(Path(folder), family, size, options.seed)
                result = run_solver(read_problem(path, path.name), "qsma", command, options.timeout)
                results.append(result)
                rows.append(row(family, size, result, results[0]))
                failed |= result.outcome in ("wrong", "error")
                if result.detail:
                    print(f"qsma failed on {path.name}: {result.detail}", file=sys.stderr)
    print(table(rows))
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
