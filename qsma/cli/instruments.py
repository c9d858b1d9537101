"""The flags that choose the solver's methods and options, and that show it at work."""

from time import perf_counter

from mcsat.work.options import Option
from qsma.cli.streams import write
from qsma.script.context import Context
from qsma.script.session import format_statistics
from qsma.solver.solver import Solver


class Instruments:
    def __init__(
        self, off: set[str], values: dict[Option, int], stats: bool, trace: bool, engine: bool
    ) -> None:
        self.switched_off = off
        self.values = values
        self._stats = stats
        self._traces = trace or engine
        self._traces_search = engine
        self._start = perf_counter()

    def attach(self, solver: Solver, context: Context) -> None:
        options = solver.options
        options.switched_off, options.values = self.switched_off, self.values
        if self._traces:
            from qsma.cli.trace import Tracer  # for a quick start

            options.trace, options.traces_search = Tracer(context).show, self._traces_search

    def report(self, solver: Solver) -> None:
        if self._stats:
            counts = solver.options.statistics.as_dict()
            counts["steps"] = solver.table.budget.spent()
            counts["milliseconds"] = round(1000 * (perf_counter() - self._start))
            write("stderr", format_statistics(counts) + "\n")
