"""What `--stats` prints."""

from qsma.cli.streams import write
from qsma.script.session import format_statistics
from qsma.solver.solver import Solver


def write_statistics(solver: Solver, seconds: float) -> None:
    counts = solver.options.statistics.as_dict()
    counts["steps"] = solver.table.budget.spent()
    counts["milliseconds"] = round(1000 * seconds)
    write("stderr", format_statistics(counts) + "\n")
