"""Two ways to give qsma a command: as on a pipe, and as calls of the Python API."""

import re
from fractions import Fraction
from math import inf
from typing import Any, Protocol

import qsma
from campaign import FaultError
from mcsat.work.budget import STEPS_PER_POLL, Budget
from mcsat.work.limits import GaveUp, Limits
from qsma.api.results import Result
from qsma.api.solver import Solver
from qsma.languages.algebraic import irrational
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import Expr
from qsma.languages.smtlib.values import format_value
from qsma.script.session import Session
from setups import Setup

# A `get-` command cannot say unknown, so it gives an error with one of these causes.
_GIVING_UP = re.compile(
    "^timeout$|may depend on|did not settle|over arrays|undecidable|recursive function|does not end"
    "|model is not available"
)


class RefusedError(Exception):
    """The command got a clean error, whose cause is the message."""


class Client(Protocol):
    def send(self, command: Expr) -> str | None:
        """The reply in SMT-LIB, or None if the client has no such command."""


def parse(text: str) -> list[Expr]:
    return list(iter(Reader(Budget(), text).next, None))


def split_name(term: Expr) -> tuple[str, str | None]:
    """The text of an asserted term, and its name."""
    if len(term.items) == 4 and term.items[0].is_word("!"):
        return term.items[1].render(), term.items[3].text
    return term.render(), None


class _StrikingLimits(Limits):
    """A timeout that strikes after a number of steps, and so at the same place in every run."""

    def __init__(self) -> None:
        super().__init__()
        self.polls_left = inf

    def poll(self) -> None:
        self.polls_left -= 1
        if self.polls_left < 0:
            self.deadline = 0.0
        super().poll()


class PipeClient:
    """`(set-info :strike n)` has the next command time out after n steps of its budget."""

    def __init__(self, setup: Setup, timeout: float) -> None:
        solver = setup.solver()
        self._budget = solver.table.budget
        self._limits = self._budget.limits = _StrikingLimits()
        self._strike = 0
        self._replies: list[str] = []
        self._session = Session(solver, lambda _, reply: self._replies.append(reply))
        self._session.interactive, self._session.timeout = True, timeout

    def send(self, command: Expr) -> str | None:
        if len(command.items) == 3 and command.items[1].is_keyword(":strike"):
            self._strike = command.items[2].numeral()
            return None
        self._replies.clear()
        self._session.start_clock()
        self._limits.polls_left = inf
        if self._strike:
            self._budget.spend(STEPS_PER_POLL + 1)  # This forces a poll, from which steps count.
            self._budget.spend(STEPS_PER_POLL - self._strike % STEPS_PER_POLL)
            self._limits.polls_left, self._strike = self._strike // STEPS_PER_POLL, 0
        self._session.run(Reader(Budget(), command.render()), "in", clock_runs=True)
        if len(self._replies) > 1:
            raise FaultError("one command gets several replies", "".join(self._replies))
        reply = "".join(self._replies).strip()
        if reply.startswith("(error "):
            cause = parse(reply)[0].items[1].text.partition(" ")[2]
            if cause.startswith("there is no interpolant"):
                return "fail"
            raise GaveUp(cause) if _GIVING_UP.search(cause) else RefusedError(cause)
        return reply


class ApiClient:
    def __init__(self, timeout: float) -> None:
        self._solver: Solver[str] = qsma.Solver()
        self._timeout = timeout
        self._result: Result[str] | None = None
        self._assumptions: list[str] = []

    def send(self, command: Expr) -> str | None:
        name, arguments = command.items[0].text, command.items[1:]
        try:
            if name.startswith("get-"):
                return self._get(name)
            if name.startswith("check-sat"):
                return self._check([argument.items for argument in arguments])
            if name == "assert" and len(arguments) == 1:
                text, label = split_name(arguments[0])
                self._solver.add(text, name=label)
            elif name == "push":
                self._solver.push(arguments[0].numeral())
            elif name == "pop":
                self._solver.pop(arguments[0].numeral())
            elif name == "reset-assertions":
                self._solver = qsma.Solver()
            else:
                self._solver.add(command.render())
        except qsma.InputError as error:
            raise RefusedError(error.cause) from None
        return ""

    def _check(self, lists: list[list[Expr]]) -> str:
        assumptions = [term.render() for term in lists[0]] if len(lists) == 1 else []
        pairs = zip(*lists, strict=True) if len(lists) == 2 else []
        assignment = {name.text: _value(value) for name, value in pairs}
        self._result = self._solver.check(assumptions, assignment=assignment, timeout=self._timeout)
        self._assumptions = assumptions
        return self._result.status

    def _get(self, name: str) -> str | None:
        result = self._result
        if result is not None and result.model is not None and name == "get-model":
            entries = [f"(define-fun {key} () _ {_text(v)})" for key, v in result.model.items()]
            return f"({' '.join(entries)})"
        if result is None or result.core is None:
            return None
        if name in ("get-unsat-core", "get-unsat-assumptions"):
            assumed = name == "get-unsat-assumptions"
            return f"({' '.join(c for c in result.core if (c in self._assumptions) == assumed)})"
        return f"(not {result.generalization})" if name == "get-unsat-model-interpolant" else None


def _value(expr: Expr) -> bool | Fraction:
    if not expr.items:
        return expr.text == "true" if expr.is_symbol() else Fraction(expr.text)
    operands = [Fraction(_value(item)) for item in expr.items[1:]]
    return -operands[0] if expr.items[0].text == "-" else operands[0] / operands[1]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, qsma.Algebraic):
        return format_value(irrational(value))
    size = abs(value.numerator)
    text = str(size) if isinstance(value, int) else f"(/ {size}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text
