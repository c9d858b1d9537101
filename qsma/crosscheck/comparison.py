"""Runs a script, and has z3 judge the answer and the model of each check."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.term import TermTable
from mcsat.work.limits import INTERNAL_ERROR
from mcsat.work.options import Options
from qsma.crosscheck.findings import Finding, Outcome
from qsma.crosscheck.oracle import NoAnswerError, is_satisfiable
from qsma.crosscheck.pinning import PinnedModel
from qsma.errors import InputError
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import Expr
from qsma.script.checks import CHECKS, Check
from qsma.script.context import Context, command_name
from qsma.script.queries import Queries
from qsma.solver.solver import Solver

_GLOBAL = -1  # This is the depth of a declaration that no pop removes.


def compare(reader: Reader, timeout: float) -> Iterator[Finding]:
    """A finding for each check. Raises `InputError` at the script's first error."""
    context = Context(Solver(TermTable(), Options()))
    transcript = _Transcript()
    for command in context.commands(reader):
        if command_name(command) in CHECKS:
            yield Finding(command.line, *_compare_check(context, command, transcript, timeout))
        else:
            context.take(command, reader)
            transcript.follow(command, context)


class _Transcript:
    """The commands in force. z3 gets their text and not our terms, so that reading is checked."""

    def __init__(self) -> None:
        self._commands: list[tuple[int, Expr]] = []  # Each comes with its depth of pushes.

    def follow(self, command: Expr, context: Context) -> None:
        name, depth = command_name(command), context.solver.depth
        if name == "assert":
            self._commands.append((depth, command))
        elif name.startswith(("declare-", "define-")):
            is_global = context.settings.flags[":global-declarations"]
            self._commands.append((_GLOBAL if is_global else depth, command))
        elif name == "reset":
            self._commands = []
        elif name in ("pop", "reset-assertions"):
            deepest = depth if name == "pop" else _GLOBAL
            self._commands = [entry for entry in self._commands if entry[0] <= deepest]

    def script(self, assumptions: list[str], model: PinnedModel | None = None) -> str:
        standing = [command for _, command in self._commands]
        if model is None:
            commands = [command.render() for command in standing]
        else:
            commands, assumptions = model.applied(standing), assumptions + model.pins
        return "\n".join(commands + [f"(assert {text})" for text in assumptions])


def _compare_check(
    context: Context, command: Expr, transcript: _Transcript, timeout: float
) -> tuple[Outcome, str]:
    queries, limits = Queries(context), context.table.budget.limits
    limits.set_timeout(timeout)
    try:
        answer = queries.check(command)
    except InputError:
        raise
    except Exception as error:  # A crash is a fault to report and to shrink, like any other.
        return Outcome.DISAGREED, f"qsma failed with {error!r}"
    finally:
        limits.set_timeout(None)
    if queries.reason_unknown == INTERNAL_ERROR:
        return Outcome.DISAGREED, "qsma refutes its own model"
    if answer == "unknown":
        return Outcome.QSMA_GAVE_UP, str(queries.reason_unknown)
    assumptions = _assumptions(command)
    model = queries.last_model()
    assertions = Check(context, command).assertions()
    nonlinear = any(is_nonlinear(t) or has_uninterpreted(t) for t in assertions)
    ask = partial(is_satisfiable, timeout=timeout, nonlinear=nonlinear)
    try:
        if model is not None:
            pinned = PinnedModel(context, assertions, model)
            if not ask(transcript.script(assumptions, pinned)):
                return Outcome.DISAGREED, _blame(transcript.script(assumptions), pinned, ask)
            if not model.satisfies([t for t in assertions if not t.quantified]):
                return Outcome.DISAGREED, f"qsma refutes its own model {pinned}"
        elif ask(transcript.script(assumptions)):
            return Outcome.DISAGREED, "qsma says unsat, z3 says sat"
    except NoAnswerError as reason:
        return Outcome.Z3_GAVE_UP, f"{reason}; qsma says {answer}"
    return Outcome.AGREED, ""


def _blame(script: str, model: PinnedModel, ask: Callable[[str], bool]) -> str:
    """The message for a model that z3 has refuted. It says if the answer is wrong too."""
    with suppress(NoAnswerError):
        if not ask(script):
            return "qsma says sat, z3 says unsat"
    return f"z3 refutes qsma's model {model}"


def _assumptions(check: Expr) -> list[str]:
    if command_name(check) == "check-sat-using":
        return []
    lists = [[item.render() for item in argument.items] for argument in check.items[1:]]
    if len(lists) == 2:
        return [f"(= {name} {value})" for name, value in zip(*lists, strict=True)]
    return lists[0] if lists else []
