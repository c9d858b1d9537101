"""Runs SMT-LIB commands and replies to them."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.work.limits import GaveUp
from qsma.errors import InputError
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import (
    STRING,
    SYMBOL_CHARACTERS,
    Expr,
    format_error,
    format_integer,
    printable,
    quote_string,
)
from qsma.script.checks import CHECKS, declared_status
from qsma.script.context import Context, command_name, unknown_command
from qsma.script.queries import Queries
from qsma.script.settings import Settings
from qsma.solver.solver import Solver

_SUCCESS: Final = ""  # This reply is printed only under :print-success.
# Reading from a pipe gets so many more seconds, as a timeout within it would end the session.
_READING_GRACE: Final = 0.2
# After one of these commands, the last answer and its model cannot be asked about.
_CHANGES: Final = frozenset(
    """assert assert-soft push pop reset reset-assertions maximize minimize define-fun-rec
    define-funs-rec rule""".split()  # noqa: SIM905 - a list would take a line for each
)
_QUERIES: Final[dict[str, Callable[[Queries, Expr], str]]] = {
    **dict.fromkeys(CHECKS, Queries.check),
    "eval": Queries.eval,
    "query": Queries.query,
    "simplify": Queries.simplify,
    "get-assertions": Queries.get_assertions,
    "get-assignment": Queries.get_assignment,
    "get-derivation": Queries.get_derivation,
    "get-interpolant": Queries.get_interpolant,
    "get-model": Queries.get_model,
    "get-objectives": Queries.get_objectives,
    "get-proof": Queries.get_proof,
    "get-qe": Queries.get_qe,
    "get-unsat-assumptions": Queries.get_unsat_assumptions,
    "get-unsat-core": Queries.get_unsat_core,
    "get-unsat-model-interpolant": Queries.get_unsat_model_interpolant,
    "get-value": Queries.get_value,
}


@final
class Session:
    """Runs a script. `write` is given a channel, "stdout" or "stderr", and the text of a reply."""

    def __init__(self, solver: Solver, write: Callable[[str, str], None]) -> None:
        self.interactive = False  # If so, errors end nothing and each command is timed by itself.
        # A query shares these seconds with the commands before it, unless `interactive` is set.
        self.timeout: float | None = None
        self.print_models = False  # If so, a model follows each sat.
        self.print_derivations = False  # If so, one follows each refutation of Horn clauses.
        self.takes_any_option = False  # z3's clients expect that no option is `unsupported`.
        self.after_check: Callable[[Queries], None] | None = None  # It has its own timeout.
        self.race: Callable[[Callable[[], str]], str] | None = None  # It runs a portfolio.
        self.failed = False  # A command other than a `get-` has had an error.
        self.context = Context(solver)
        self._write = write
        self._source = ""
        self._queries = Queries(self.context)
        self._limits = solver.table.budget.limits
        self._command: Expr | None = None  # This command is being carried out.
        self._status: str | None = None  # The script expects this answer of its next check.
        self._answered = False  # `_command` has had its reply.
        self._has_asked = False  # There has been a query, an error, or a reply on request.

    def start_clock(self) -> None:
        timeout = self.timeout
        if timeout is not None and self.interactive:
            timeout += _READING_GRACE
        self._limits.set_timeout(timeout)

    def run(self, reader: Reader, source: str, clock_runs: bool = False) -> int:
        """Run commands to the end, and return the exit status. `source` names them in errors."""
        self._source = source
        if not clock_runs:
            self.start_clock()
        while True:  # On a pipe, the command loop starts again after each error.
            self._command, self._answered = None, False
            reason = ""
            try:
                for command in self.context.commands(reader):
                    self._command = command
                    self._step(command, reader)
                    self._command, self._answered = None, False
                    if self.interactive:
                        self.start_clock()
                return 0
            except InputError as error:
                self._report(error)
                if reader.broken or not self.interactive:
                    return 1
            except GaveUp as stop:
                reason = stop.reason
            except MemoryError:
                reason = "memout"
            if reason:
                dropped = self._command
                if dropped is None or not self.interactive:
                    return self.abandon(reason)  # The rest could be wrong without this command.
                self._report(dropped.error(reason))
            if self.interactive:
                self.start_clock()

    def abandon(self, reason: str) -> int:
        """Give the last reply of a run that a limit has ended, and return the exit status."""
        command = self._command
        self._limits.stopped = self._has_asked = True
        if command is not None and self._in_get_command():
            self._report(command.error(reason))
            return 1
        if not self._answered:
            self._reply(self.context.settings, "unknown")
        self._write("stderr", f"qsma: {reason}; the rest of the script is not run\n")
        return 0

    def is_mute(self) -> bool:
        """Whether the script has asked nothing."""
        return not self._has_asked

    def _in_get_command(self) -> bool:
        """A `get-` command cannot reply unknown, and its failure leaves the problem intact."""
        items = [] if self._command is None else self._command.items
        return len(items) > 0 and items[0].text.startswith(("get-", "eval", "simplify"))

    def _report(self, error: InputError) -> None:
        self._has_asked = True
        self.failed = self.failed or not self._in_get_command()
        self._reply(self.context.settings, format_error(self._source, error))

    def _step(self, command: Expr, reader: Reader) -> None:
        """Carry out a command and reply."""
        name = command_name(command)
        settings = self.context.settings  # `reset` replaces these, but replies by the old ones.
        deadline = self._limits.deadline
        if self.interactive and deadline is not None:  # The grace was for reading only.
            self._limits.deadline = deadline - _READING_GRACE
        query = _QUERIES.get(name)
        if query is not None:
            self.context.limit_query()
            try:
                if self.race is not None and name in CHECKS:
                    reply = self.race(lambda: self._queries.check(command))
                else:
                    reply = query(self._queries, command)
            finally:
                self.context.table.budget.limit_steps(0)
            self._limits.set_timeout(self.timeout)
        elif self.context.execute(command, reader):
            reply = _SUCCESS
            if name in _CHANGES:
                self._queries.invalidate()
        else:
            reply = self._execute_other(name, command)
        if reply != _SUCCESS or settings.flags[":print-success"]:
            self._answered = True
            self._has_asked = self._has_asked or self.interactive or self._in_get_command()
            self._reply(settings, reply or "success")
        if query is not None:
            self._has_asked = True
            if name in CHECKS:
                self._compare_status(command, reply)
            if name in CHECKS or name == "query":
                self._finish_check(settings)
            self.start_clock()  # Time spent waiting to write the replies does not count.

    def _compare_status(self, check: Expr, answer: str) -> None:
        status, self._status = self._status, None
        if {answer, status} == {"sat", "unsat"}:
            place = f"{printable(self._source)}:{check.line}:{check.column}"
            self._write("stderr", f"qsma: {place}: {answer} contradicts :status {status}\n")

    def _finish_check(self, settings: Settings) -> None:
        model = self._queries.last_model()
        if self.print_models and model is not None:
            self._reply(settings, self._queries.format_model(model))
        if self.print_derivations:
            self._print_derivation(settings)
        if self.after_check is not None:
            self._limits.set_timeout(self.timeout)
            self.after_check(self._queries)

    def _print_derivation(self, settings: Settings) -> None:
        try:
            derivation = self._queries.derivation()
        except GaveUp as stop:
            self._write("stderr", f"qsma: no derivation was found: {stop.reason}\n")
            return
        if derivation:
            self._reply(settings, derivation)

    def _execute_other(self, name: str, command: Expr) -> str:
        """Carry out a command that neither states the problem nor asks about it."""
        if name == "set-info":
            if len(command.items) not in (2, 3):
                raise command.error("expected (set-info keyword value)")
            command.items[1].keyword()
            self._status = declared_status(command) or self._status
        elif name == "set-option":
            is_taken = self.context.set_option(command) or self.takes_any_option
            return _SUCCESS if is_taken else "unsupported"
        elif name == "get-option":
            option = command.arguments(1, "(get-option keyword)")[0]
            return self.context.settings.get(option.keyword())
        elif name == "get-info":
            return self._get_info(command.arguments(1, "(get-info keyword)")[0])
        elif name == "echo":
            text = command.arguments(1, "(echo string)")[0]
            if text.kind != STRING:
                raise text.error(f"expected a string, found {text.brief()}")
            return quote_string(text.text)
        elif name == "exit":
            command.arguments(0, "(exit)")
        else:
            raise unknown_command(command)
        return _SUCCESS

    def _get_info(self, keyword: Expr) -> str:
        from qsma.version import __version__  # for a quick start

        flag, solver = keyword.keyword(), self.context.solver
        if flag == ":all-statistics":
            return format_statistics(solver.options.statistics.as_dict())
        if flag == ":reason-unknown":
            reason = self._queries.reason_unknown or ""
            return f"({flag} {reason if reason.isalpha() else quote_string(reason)})"
        value = {
            ":name": '"qsma"',
            ":version": quote_string(__version__),
            ":authors": '"the qsma developers"',
            ":error-behavior": "continued-execution" if self.interactive else "immediate-exit",
            ":assertion-stack-levels": format_integer(solver.depth),
        }.get(flag)
        return "unsupported" if value is None else f"({flag} {value})"

    def _reply(self, settings: Settings, text: str) -> None:
        self._write(settings.channels[":regular-output-channel"], text + "\n")


def format_statistics(counts: dict[str, int]) -> str:
    """A name may come from a `:qid`, and have characters that no keyword can."""
    pairs = [f":{_as_keyword(name)} {count}" for name, count in counts.items()]
    return "(" + "\n ".join(pairs) + ")"


def _as_keyword(name: str) -> str:
    return "".join([c if c in SYMBOL_CHARACTERS else "_" for c in name])
