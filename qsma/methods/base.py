"""What a method is, what it is asked, and what the solver lends it."""

from __future__ import annotations

from mcsat.hints import Callable, cast, final, mypyc_attr
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, symbols_in
from mcsat.work.options import Options
from qsma.game.game import Observer, Verdict
from qsma.methods.root import Root
from qsma.methods.stack import Assertion, Stack
from qsma.passes.purification import is_playable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _Value = TypeVar("_Value")

# An oracle decides a formula under an assignment, and gives a reason if the flag asks for one.
Oracle = Callable[[Term, dict[Term, Value], bool], Verdict]


@final
class Memo:
    """Objects that are made on first use. Each key must always be asked for with one type."""

    def __init__(self) -> None:
        self._values: dict[str, object] = {}

    def get(self, key: str, make: Callable[[], _Value]) -> _Value:
        if key not in self._values:
            self._values[key] = make()
        return cast("_Value", self._values[key])


@final
class Context:
    """What a solver lends to its methods. It lasts from check to check."""

    def __init__(
        self,
        table: TermTable,
        options: Options,
        algorithm: str,
        observers: list[Observer],
        oracle: Oracle,
        nesting: int,
    ) -> None:
        self.table = table
        self.options = options
        self.oracle = oracle  # It answers a method's sub-questions with a new solver.
        self.nesting = nesting  # So many oracles lie between this solver and the user's.
        self.memo = Memo()  # Methods keep here what they have learnt.
        self._algorithm = algorithm
        self._observers = observers

    def is_on(self, method: str) -> bool:
        """A method's sub-questions get the whole plan, as most of them need the game."""
        return self.nesting > 0 or method not in self.options.switched_off

    def afresh(self) -> Context:
        """A context for another stack, in which no method has learnt anything."""
        return Context(
            self.table, self.options, self._algorithm, self._observers, self.oracle, self.nesting
        )

    def new_root(self, stack: Stack) -> Root:
        return Root(stack, self.options, self._algorithm, self._observers)


@final
class Goal:
    """One check: can `assignment` be extended to a model of the assertions and assumptions?"""

    def __init__(
        self,
        stack: Stack,
        assumptions: list[Term],
        assignment: dict[Term, Value],
        wants_reason: bool,
    ) -> None:
        self.stack = stack
        self.assumptions = assumptions
        self.assignment = assignment
        self.wants_reason = wants_reason  # The verdict must generalise the assignment.
        self.symbols = stack.symbols() | symbols_in(assumptions)
        self.is_playable = stack.is_playable() and all(
            is_playable(stack.table, each) for each in assumptions
        )
        # The game's rivals can neither take an assignment nor give a reason.
        self.admits_rivals = self.is_playable and not assignment and not wants_reason
        self.wants_proof = False  # Only methods that leave a `proof` may take it.
        self.candidate: Model | None = None  # A method puts here the last model that it tried.
        self.memo = Memo()  # Methods share here what they derive from the goal.

    def assertions(self) -> list[Assertion]:
        """The assertions, followed by the assumptions as tracked ones of a further level."""
        depth = self.stack.depth + 1
        return self.stack.assertions + [Assertion(a, depth, None, True) for a in self.assumptions]

    def formulas(self) -> list[tuple[Term, bool]]:
        """Each assertion and assumption, with whether cores name it."""
        return [(each.formula, each.tracked) for each in self.assertions()]


@mypyc_attr(allow_interpreted_subclasses=True)
class Task:
    """A method's work on one goal. Other methods have their turns between its steps."""

    def __init__(self) -> None:
        self.core: list[Term] = []  # After unsat, these are the tracked formulas that it needed.
        self.proof: object = None  # After unsat, this is the method's own evidence, if it has any.
        self.obstacle = ""  # This is the reason for unknown, should the check end now.
        self.promise = 1.0  # The method's share of its next turn is multiplied by this.
        self.is_exhausted = False  # Further steps would be of no use.
        self.is_decisive = False  # It is complete for this goal, so it needs no rivals.
        self.is_steady = False  # Abandoning the next step would be futile, as it must be redone.
        # If this is set, a step may be paused or abandoned, and is then called again. Otherwise a
        # task whose step has raised an exception is dropped.
        self.is_resumable = False

    def step(self) -> Verdict | None:
        """Do some work, and return the verdict if that has found it."""
        raise NotImplementedError

    def has_stalled(self, has_given_up: bool) -> bool:
        """Whether the check should soon say unknown, although other methods could go on."""
        return False

    def finish(self) -> None:
        """The check is over, and no exception has spoilt this task. It may keep what it has."""


@final
class Method:
    """A row of the plan. `Entrant` in `mcsat.work.scheduler` explains the share and the delay."""

    def __init__(
        self,
        name: str,
        applies: Callable[[Goal], bool],
        start: Callable[[Context, Goal, str], Task],
        share: float,
        delay: int,
        proves: bool = False,
    ) -> None:
        self.name = name
        self.applies = applies
        self.start = start  # It is given the name too, so that several rows can share it.
        self.share = share
        self.delay = delay  # The unit is the option `turn`.
        self.proves = proves  # If it answers unsat, its task has a `proof`.


@final
class Answer:
    def __init__(self, verdict: Verdict, task: Task, method: str) -> None:
        self.verdict = verdict
        self.core = [] if verdict.holds else task.core
        self.proof = task.proof
        self.method = method
