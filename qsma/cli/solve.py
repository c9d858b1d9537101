"""`qsma solve`."""

from time import perf_counter

from mcsat.options import Options
from mcsat.terms.term import TermTable
from qsma.cli.streams import open_reader, report, source_name, write
from qsma.errors import InputError
from qsma.game.solver import Solver
from qsma.smtlib.session import Session, format_statistics


def solve(
    file: str,
    algorithm: str = "optiqsma",
    timeout: float | None = None,
    model: bool = False,
    stats: bool = False,
    trace: bool = False,
    seed: int = 0,
    self_check: bool = False,
) -> int:
    start = perf_counter()
    solver = Solver(TermTable(), Options(seed, self_check), algorithm)
    session = Session(solver, write)
    session.interactive, session.timeout, session.print_models = file == "-", timeout, model
    if trace:
        from qsma.cli.trace import Tracer

        solver.observers.append(Tracer(session.context).show)
    try:
        reader = open_reader(file, solver.table.budget)
    except InputError as error:
        return report(file, error)
    status = session.run(reader, source_name(file))
    if stats:
        counts = solver.options.statistics.as_dict()
        counts["milliseconds"] = round(1000 * (perf_counter() - start))
        write("stderr", format_statistics(counts) + "\n")
    return status
