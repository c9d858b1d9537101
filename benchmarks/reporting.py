"""Results as text tables and as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

from outcomes import Result, by_problem, by_solver


def table(rows: Sequence[Sequence[str]]) -> str:
    """Align the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def file_table(results: Sequence[Result]) -> str:
    def cell(result: Result) -> str:
        word = result.answers[0] if result.solved and len(result.answers) == 1 else result.outcome
        return f"{word} {result.seconds:.3f}"

    rows = [["file", *by_solver(results)]]
    rows += [[problem.name, *map(cell, group)] for problem, group in by_problem(results).items()]
    return table(rows)


def summary_table(results: Sequence[Result], timeout: float) -> str:
    rows = [["solver", "solved", "PAR-2 s", "median s", "peak MB"]]
    for solver, group in by_solver(results).items():
        # Charging for failures keeps a solver from looking fast by giving up.
        charged = [result.seconds if result.solved else 2 * timeout for result in group]
        solved = f"{sum(result.solved for result in group)}/{len(group)}"
        peak = max(result.peak_mb for result in group)
        rows.append(
            [solver, solved, f"{mean(charged):.3f}", f"{median(charged):.3f}", f"{peak:.1f}"]
        )
    return table(rows)


def write_csv(results: Sequence[Result], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["file", "solver", "outcome", "answers", "seconds", "peak_mb", "detail"])
        for result in results:
            run = [result.problem.name, result.solver, result.outcome, " ".join(result.answers)]
            writer.writerow([*run, f"{result.seconds:.4f}", f"{result.peak_mb:.1f}", result.detail])
