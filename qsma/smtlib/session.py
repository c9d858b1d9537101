"""Runs SMT-LIB commands and replies to them."""

from __future__ import annotations

from time import monotonic

from mcsat.hints import Callable, Final, final
from mcsat.limits import GaveUp
from qsma import __version__
from qsma.errors import InputError
from qsma.game.solver import Solver
from qsma.smtlib.context import Context, command_name, unknown_command
from qsma.smtlib.queries import Queries
from qsma.smtlib.reader import Reader
from qsma.smtlib.settings import Settings
from qsma.smtlib.syntax import STRING, Expr, format_integer, quote_string

_SUCCESS: Final = ""  # the reply that is printed only under :print-success
_INVALIDATING: Final = (
    "assert",
    "push",
    "pop",
    "reset",
    "reset-assertions",
    "maximize",
    "minimize",
)
_QUERIES: Final[dict[str, Callable[[Queries, Expr], str]]] = {
    "check-sat": Queries.check,
    "check-sat-assuming": Queries.check,
    "check-sat-assuming-model": Queries.check,
    "get-assertions": Queries.get_assertions,
    "get-assignment": Queries.get_assignment,
    "get-model": Queries.get_model,
    "get-objectives": Queries.get_objectives,
    "get-qe": Queries.get_qe,
    "get-unsat-assumptions": Queries.get_unsat_assumptions,
    "get-unsat-core": Queries.get_unsat_core,
    "get-unsat-model-interpolant": Queries.get_unsat_model_interpolant,
    "get-value": Queries.get_value,
}


@final
class Session:
    """`write` is given each reply, with its channel: "stdout" or "stderr"."""

    def __init__(self, solver: Solver, write: Callable[[str, str], None]) -> None:
        self.interactive = False  # go on after an error, and time each command by itself
        self.timeout: float | None = None  # for a query and, in a file, the commands before it
        self.print_models = False  # after each sat
        self.context = Context(solver)
        self._write = write
        self._queries = Queries(self.context)
        self._limits = solver.table.budget.limits

    def run(self, reader: Reader, source: str) -> int:
        """Run commands to the end, and return the exit status. `source` names them in errors."""
        self._limits.set_timeout(None if self.interactive else self.timeout)
        while True:
            command: Expr | None = None
            settings = self.context.settings  # `reset` replaces them, but replies under the old
            try:
                command = reader.next()
                if command is None or not self._step(command, reader, settings):
                    return 0
            except InputError as error:
                self._reply(settings, format_error(f"{source}:{error}"))
                if not self.interactive:
                    return 1
            except GaveUp as stop:
                if command is None or not self.interactive:
                    self._reply(settings, "unknown")  # the rest would lack this command
                    return 0
                self._reply(settings, format_error(f"{source}:{command.error(stop.reason)}"))
            if self.interactive:
                self._limits.set_timeout(None)

    def _step(self, command: Expr, reader: Reader, settings: Settings) -> bool:
        """Carry out a command and reply. Return whether to go on."""
        name = command_name(command)
        if self.interactive:
            self._limits.set_timeout(self.timeout)
        query = _QUERIES.get(name)
        if query is not None:
            self._shorten_deadline(settings.numbers[":timeout"])
            reply = query(self._queries, command)
            self._limits.set_timeout(self.timeout)
        elif self.context.execute(command, reader):
            reply = _SUCCESS
            if name in _INVALIDATING:
                self._queries.invalidate()
        else:
            reply = self._administer(name, command)
        if reply != _SUCCESS or settings.flags[":print-success"]:
            self._reply(settings, reply or "success")
        model = self._queries.last_model()
        if self.print_models and name.startswith("check-sat") and model is not None:
            self._reply(settings, self._queries.format_model(model))
        return name != "exit"

    def _administer(self, name: str, command: Expr) -> str:
        if name == "set-logic":
            command.arguments(1, "(set-logic name)")[0].symbol()
        elif name == "set-info":
            if len(command.items) not in (2, 3):
                raise command.error("expected (set-info keyword value)")
            command.items[1].keyword()
        elif name == "set-option":
            return _SUCCESS if self.context.set_option(command) else "unsupported"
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
        elif name == "get-proof":
            return "unsupported"
        elif name == "exit":
            command.arguments(0, "(exit)")
        else:
            raise unknown_command(command)
        return _SUCCESS

    def _get_info(self, keyword: Expr) -> str:
        flag, solver = keyword.keyword(), self.context.solver
        if flag == ":all-statistics":
            return format_statistics(solver.options.statistics.as_dict())
        if flag == ":reason-unknown" and self._queries.reason_unknown is None:
            raise keyword.error("the last check did not say unknown")
        value = {
            ":name": '"qsma"',
            ":version": quote_string(__version__),
            ":authors": '"the qsma developers"',
            ":error-behavior": "continued-execution" if self.interactive else "immediate-exit",
            ":assertion-stack-levels": format_integer(solver.depth),
            ":reason-unknown": self._queries.reason_unknown,
        }.get(flag)
        return "unsupported" if value is None else f"({flag} {value})"

    def _shorten_deadline(self, milliseconds: int) -> None:
        """Apply a script's own :timeout. As in z3 it is for queries only, and 0 means none."""
        if milliseconds:
            deadline = monotonic() + milliseconds / 1000
            self._limits.deadline = min(deadline, self._limits.deadline or deadline)

    def _reply(self, settings: Settings, text: str) -> None:
        self._write(settings.channels[":regular-output-channel"], text + "\n")


def format_error(message: str) -> str:
    return f"(error {quote_string(message)})"


def format_statistics(counts: dict[str, int]) -> str:
    return "(" + "\n ".join(f":{name} {count}" for name, count in counts.items()) + ")"
