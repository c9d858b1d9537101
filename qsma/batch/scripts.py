"""What a worker does with a script: a function for each command, which reports each check."""

from io import BufferedReader, BytesIO
from time import monotonic

from mcsat.terms.term import TermTable
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp, Limits
from mcsat.work.options import OPTIONS, Options
from qsma.batch.messages import CHECK, DEADLINE, EXPECTED, Send
from qsma.languages.decoding import decompress
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.text import is_dimacs, reject_other_formats, whole_text
from qsma.script.checks import CHECKS, declared_status
from qsma.script.cnf import CnfQuery
from qsma.script.context import Context, command_name
from qsma.script.queries import Queries
from qsma.solver.solver import Solver

_CALLS_PER_COMPARISON = 3  # qsma is called once, and z3 up to twice.
_SECONDS_TO_PREPARE = 10  # A comparison also does work that its timeouts do not cover.


def solve(
    content: bytes,
    send: Send,
    timeout: float | None,
    memory_limit: int | None,
    algorithm: str,
    seed: int,
    self_check: bool,
    switched_off: tuple[str, ...],
    values: tuple[tuple[str, int], ...],
) -> None:
    """Run the checks. Other queries are passed over, as nobody would see their replies."""
    options = Options(seed, self_check)
    options.switched_off, options.values = set(switched_off), {OPTIONS[n]: v for n, v in values}
    context = Context(Solver(TermTable(), options, algorithm))
    queries, limits = Queries(context), context.table.budget.limits
    limits.memory = memory_limit
    if timeout is not None:
        limits.on_new_deadline = lambda: send((DEADLINE, limits.deadline))
    limits.set_timeout(timeout)
    try:
        text = _text(content, limits)
        if is_dimacs(text):
            query = CnfQuery(context.solver, text)
            send((CHECK, None, query.check(), query.reason_unknown))
            return
        reader = _reader(text, context.table.budget)
        for command in context.commands(reader, (*CHECKS, "query", "set-info")):
            if command_name(command) != "set-info":
                context.limit_query()
                ask = queries.query if command_name(command) == "query" else queries.check
                answer = ask(command).split()[0]
                send((CHECK, command.line, answer, queries.reason_unknown))
                limits.set_timeout(timeout)
                context.table.budget.limit_steps(0)
            elif status := declared_status(command):
                send((EXPECTED, status))
    except GaveUp as stop:
        send((CHECK, None, "unknown", stop.reason))
    except MemoryError:
        send((CHECK, None, "unknown", "memout"))


def crosscheck(content: bytes, send: Send, timeout: float, **_: object) -> None:
    """Compare the checks with z3. The limit on memory is left to the parent."""
    from qsma.crosscheck.comparison import compare  # for a quick start

    allowance = _CALLS_PER_COMPARISON * timeout + _SECONDS_TO_PREPARE
    send((DEADLINE, monotonic() + allowance))
    budget = Budget()
    for finding in compare(_reader(_text(content, budget.limits), budget), timeout):
        send((CHECK, finding.line, finding.outcome.value, finding.detail or None))
        send((DEADLINE, monotonic() + allowance))


def _text(content: bytes, limits: Limits) -> str:
    return whole_text(decompress(BufferedReader(BytesIO(content))), limits)


def _reader(text: str, budget: Budget) -> Reader:
    reject_other_formats(text)
    return Reader(budget, text)
