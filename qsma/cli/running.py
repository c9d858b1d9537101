"""What the commands that give one reply share: limits, and errors."""

from collections.abc import Callable

from mcsat.terms.term import TermTable
from mcsat.work.limits import GaveUp
from qsma.cli.process import enforce_limits
from qsma.cli.streams import report
from qsma.errors import InputError


def run_limited(
    file: str,
    timeout: float | None,
    memory_limit: int | None,
    work: Callable[[TermTable], int],
    clean_up: Callable[[], None] = lambda: None,
    table: TermTable | None = None,
) -> int:
    """The exit status of `work`. Giving up is an error: `unknown` would be read as a term.

    A limit may end `work` without unwinding it, so `clean_up` runs before that is reported.
    """
    table = table or TermTable()
    limits = table.budget.limits
    limits.memory = memory_limit
    limits.set_timeout(timeout)

    def abandon(reason: str) -> int:
        clean_up()
        return report(file, InputError(reason))

    enforce_limits(limits, abandon, timeout is not None or memory_limit is not None)
    try:
        return work(table)
    except InputError as error:
        return report(file, error)
    except GaveUp as stop:
        return abandon(stop.reason)
    except MemoryError:
        pass  # The reply has to wait until the traceback lets go of the memory.
    finally:
        limits.stopped = True
    return abandon("memout")
