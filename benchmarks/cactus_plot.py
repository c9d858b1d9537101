"""The cactus plot: how many files each solver solves within a given time a file."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from outcomes import Result, by_problem, by_solver


def draw_cactus(results: Sequence[Result], timeout: float, path: Path) -> None:
    figure = Figure(figsize=(7, 4.5), layout="constrained")  # Unlike pyplot, it needs no display.
    axes = figure.add_subplot()
    for (solver, group), marker in zip(by_solver(results).items(), cycle("os^Dv")):
        times = sorted(result.seconds for result in group if result.solved)
        label = f"{solver} ({len(times)})"
        axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=3, label=label)
    axes.axhline(timeout, color="grey", linestyle="--", linewidth=1, label="time limit")
    axes.set_yscale("log")
    axes.set_xlabel(f"files solved, of {len(by_problem(results))}")
    axes.set_ylabel("wall seconds a file")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=150)
