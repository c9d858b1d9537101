"""`qsma solve`."""

from mcsat.terms.term import TermTable
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from qsma.cli.process import can_fork, enforce_limits, fork_workers
from qsma.cli.streams import note, open_input, report, source_name, write
from qsma.errors import InputError
from qsma.script.session import Session
from qsma.solver.solver import Solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.batch.portfolio import Portfolio
    from qsma.cli.cnf import CnfRun
    from qsma.cli.instruments import Instruments


def solve(
    file: str,
    algorithm: str = "optiqsma",
    timeout: float | None = None,
    memory_limit: int | None = None,
    certificate: str | None = None,
    model: bool = False,
    derivation: bool = False,
    seed: int = 0,
    self_check: bool = False,
    portfolio: int = 1,
    takes_any_option: bool = False,
    instruments: "Instruments | None" = None,
) -> int:
    solver = Solver(TermTable(), Options(seed, self_check), algorithm)
    limits = solver.table.budget.limits
    limits.memory = memory_limit
    session = Session(solver, write)
    session.interactive, session.timeout, session.print_models = file == "-", timeout, model
    session.takes_any_option, session.print_derivations = takes_any_option, derivation
    if instruments is not None:
        instruments.attach(solver, session.context)
    cnf_run: CnfRun | None = None  # It takes the session's place if the file is DIMACS.
    certifier = None
    if certificate is not None:
        from qsma.cli.certifying import Certifier  # for a quick start

        certifier = Certifier(certificate)
        if refusal := certifier.start(file):
            return refusal
        session.after_check = certifier.add

    def finish(status: int) -> int:
        limits.stopped = True
        if status == 0 and cnf_run is None and session.is_mute():
            note(f"{source_name(file)} asks nothing: it has no (check-sat) or other query")
        if certifier is not None:
            status = certifier.finish(session.failed or status != 0) or status
        if instruments is not None:
            instruments.report(solver)
        return status

    rivals: Portfolio | None = None

    def abandon(reason: str) -> int:
        if rivals is not None:
            rivals.settle(False)
        return finish((cnf_run or session).abandon(reason))

    enforce_limits(limits, abandon, timeout is not None or memory_limit is not None)
    if portfolio > 1 and can_fork():
        import qsma.batch.portfolio  # for a quick start

        rivals = qsma.batch.portfolio.Portfolio(solver, fork_workers(limits, abandon, portfolio))
        session.race = rivals.race
    elif portfolio > 1:
        note("this system cannot fork, so only one strategy is run")
    session.start_clock()
    try:
        source = open_input(file, solver.table.budget)
        if isinstance(source, str):
            if certifier is not None:
                raise InputError("a certificate needs an SMT-LIB script, and this is DIMACS")
            import qsma.cli.cnf  # for a quick start

            cnf_run = qsma.cli.cnf.CnfRun(solver, source)
            return finish(cnf_run.run(session.race))
    except InputError as error:
        return finish(report(file, error))
    except GaveUp as stop:
        return abandon(stop.reason)
    except MemoryError:
        return abandon("memout")
    return finish(session.run(source, source_name(file), clock_runs=True))
