"""Compare the conflicts and propagations a second of qsma and MiniSat, on generated clauses."""

import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from threading import Timer
from time import perf_counter

from pysat.solvers import Minisat22

from argument_types import positive_integer, seconds
from contenders import qsma_command
from families.cnf import CNF_FAMILIES, Clauses, dimacs
from reporting import table

COUNTS = ("conflicts", "propagations")


def qsma_rates(command: Sequence[str], clauses: Clauses, limit: float) -> list[float]:
    """Conflicts and propagations a second. The time includes reading the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.cnf")
        path.write_text("".join(f"{line}\n" for line in dimacs(clauses)))
        arguments = [*command, "--stats", "--timeout", str(limit), str(path)]
        report = subprocess.run(arguments, capture_output=True, text=True, check=False).stderr
    counts = {name: int(count) for name, count in re.findall(r":([a-z-]+) (\d+)", report)}
    return [1000 * counts[name] / max(counts["milliseconds"], 1) for name in COUNTS]


def minisat_rates(clauses: Clauses, limit: float) -> list[float]:
    with Minisat22(bootstrap_with=clauses) as solver:
        timer = Timer(limit, solver.interrupt)
        start = perf_counter()
        timer.start()
        solver.solve_limited(expect_interrupt=True)
        elapsed = perf_counter() - start
        timer.cancel()
        return [solver.accum_stats()[name] / elapsed for name in COUNTS]


def main(argv: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=CNF_FAMILIES, action="append", help="default: all")
    parser.add_argument("--size", type=positive_integer, help="default: the family's usual size")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--timeout", type=seconds, default=10.0, help="seconds a run (default: 10)")
    options = parser.parse_args(argv)
    command = qsma_command()
    if command is None:
        parser.error("qsma is not installed")
    rows = [["family", "conflicts/s", "MiniSat", "ratio", "propagations/s", "MiniSat", "ratio"]]
    for family in options.family or CNF_FAMILIES:
        generate, usual_size = CNF_FAMILIES[family]
        clauses = generate(options.size or usual_size, options.seed)
        ours = qsma_rates(command, clauses, options.timeout)
        row = [family]
        for our, their in zip(ours, minisat_rates(clauses, options.timeout), strict=True):
            row += [f"{our:,.0f}", f"{their:,.0f}", f"{our / their:.2f}" if their else "-"]
        rows.append(row)
    print(table(rows))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
