"""The incremental solver."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Generic, cast

from mcsat.terms.boolean import TRUE, conjunction
from mcsat.terms.linear import REAL
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.operator import symbols
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, Value, Variable, symbols_in
from mcsat.work.budget import Budget
from qsma.api.arguments import flattened, is_several
from qsma.api.derivations import Fact, facts
from qsma.api.language import Formula, Formulas, Language, Part
from qsma.api.optimizing import Goal, optima, read_goal
from qsma.api.preferences import preferred
from qsma.api.results import Optimum, Result
from qsma.api.values import from_python
from qsma.api.workspace import Workspace, require_formula
from qsma.errors import GaveUpError, InputError, UnsupportedError
from qsma.queries.reachability import derivation
from qsma.synthesis.polishing import polish

_DERIVING_STEPS = 3_000_000  # If instances have refuted Horn clauses, facts are sought so long.
_QUANTIFIED_CALLS = symbols("exists", "Function")


class Solver(Generic[Formula]):
    """A stack of assertions, all of one kind of formula, that learns from check to check.

    >>> solver = Solver()
    >>> solver.add("(declare-const x Real) (assert (> x 0))")
    >>> solver.check(["(< x 5)", "(< x 0)"])
    Result(unsat, core=[(< x 0)])
    """

    def __init__(self) -> None:
        self._space = Workspace()
        self._lock = self._space.lock
        self._levels: list[Language | None] = []  # Each push saves the symbols here.
        self._named: dict[str, tuple[int, Term]] = {}  # Each has its depth; the deepest is last.
        self._goals: list[tuple[int, Goal]] = []  # Each has its depth too.

    def add(
        self, formula: Formulas[Formula], *more: Formulas[Formula], name: str | None = None
    ) -> None:
        """Assert the formulas. Cores can mention them only under a `name`, or if `:named`."""
        with self._lock:
            self._space.start(None)
            self._add([formula, *more], name)

    def maximize(self, objective: Formula) -> None:
        """Have each `check` maximise this term, after the objectives so far, until a `pop`."""
        self._aim(lambda: read_goal(self._space, objective, True))

    def minimize(self, objective: Formula) -> None:
        """As `maximize`, for the least value."""
        self._aim(lambda: read_goal(self._space, objective, False))

    def add_soft(
        self, formula: Formulas[Formula], weight: object = 1, *, group: str | None = None
    ) -> None:
        """Have each `check` minimise the total weight of the group's formulas that are false."""
        cost = cast(Rational, from_python(Variable("the weight", REAL), weight))
        if not isinstance(cost, Rational) or not isinstance(group, str | None):
            raise InputError("a weight must be an int or a Fraction, and a group a str")
        self._aim(lambda: Goal(self._space.formulas([formula])[0], REAL, False, cost, group))

    def push(self, levels: int = 1) -> None:
        """Open levels, whose assertions and declarations `pop` takes back."""
        with self._lock:
            self._levels += [self._space.snapshot()] * _count(levels)
            self._space.solver.push(levels)

    def pop(self, levels: int = 1) -> None:
        """Close the last levels that were opened."""
        with self._lock:
            depth = len(self._levels) - _count(levels)
            if depth < 0:
                raise InputError(f"cannot pop more levels than the {len(self._levels)} pushed")
            if levels:
                self._space.solver.pop(levels)
                self._space.restore(self._levels[depth])
                del self._levels[depth:]
            while self._named and next(reversed(self._named.values()))[0] > depth:
                self._named.popitem()
            self._goals = [each for each in self._goals if each[0] <= depth]

    def check(
        self,
        assumptions: Formulas[Formula] = (),
        *,
        assignment: Mapping[Any, object] | None = None,
        timeout: float | None = None,
    ) -> Result[Formula]:
        """Decide the assertions, with `assumptions` and `assignment` for this check alone."""
        with self._lock:
            self._space.start(timeout)
            return self._check(assumptions, assignment)

    def interrupt(self) -> None:
        """From any thread, stop the call in progress. If there is none, this does nothing."""
        self._space.limits.interrupted = True

    def _aim(self, read: Callable[[], Goal]) -> None:
        with self._lock:
            self._space.start(None)
            with self._reading():
                goal = read()
            self._goals.append((self._space.solver.depth, goal))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Assert the definitions of the symbols read within, or forget the symbols on an error."""
        space, before = self._space, self._space.snapshot()
        try:
            with space.working():
                yield
        except BaseException:
            space.restore(before)
            raise
        for axiom in self._new_definitions(before):
            space.solver.add(axiom)

    def _add(self, formulas: list[Any], name: str | None) -> None:
        space = self._space
        with self._reading():
            parts = [part for parts in space.read(formulas) for part in parts]
            space.warn_of_objectives()
            parts = parts if name is None else [Part(space.conjoin(parts), name)]
            for part in parts:
                require_formula(part.term)
                if not isinstance(part.name, str | None):
                    raise InputError(f"a name must be a str, not {type(part.name).__name__}")
                if part.name in self._named and not part.is_assumption:
                    raise InputError(f"an assertion is already named {part.name}")
        for part in parts:
            if part.name is not None and part.name not in self._named:
                self._named[part.name] = (space.solver.depth, part.term)
            space.solver.add(part.term, part.name is not None)

    def _check(self, argument: Any, assignment: Mapping[Any, object] | None) -> Result[Formula]:
        space, before = self._space, self._space.snapshot()
        try:
            with space.working():
                items = argument if is_several(argument) else [argument]
                given = [_kept(space.table.budget, each) for each in items]
                assumptions = space.formulas(given)
                values = space.assignment(assignment)
                assumed = assumptions + self._new_definitions(before)
                verdict = space.solver.check(values, assumed, bool(values))
                reason = self._generalization(verdict.reason if values else TRUE, values)
                if verdict.model is not None:
                    return self._best(verdict.model, assumed, values, reason)
                core = self._core(assumptions, given)
                derived = None if values else self._derivation(assumed)
                return Result("unsat", None, reason, core, derivation=derived)
        except GaveUpError as stop:
            return Result("unknown", reason=stop.reason)
        finally:
            space.restore(before)

    def _best(
        self, model: Model, assumed: list[Term], values: dict[Term, Value], reason: Any
    ) -> Result[Formula]:
        """The result for `model`, or for an optimal one if there are objectives."""
        space, found = self._space, list[Optimum[Formula]]()
        formulas = space.solver.assertions() + assumed
        if self._goals:
            pins = [pinned(space.table, variable, value) for variable, value in values.items()]
            formula = conjunction(space.table, formulas + pins)
            found, model, stop = optima(space, formula, [goal for _, goal in self._goals], model)
            if stop is not None:
                best = space.model(model, formulas)
                return Result("unknown", best, reason=stop, optima=tuple(found))
        model = preferred(space, model, formulas, [*values, *(g.term for _, g in self._goals)])
        return Result("sat", space.model(model, formulas), reason, optima=tuple(found))

    def _derivation(self, assumed: list[Term]) -> tuple[Fact, ...] | None:
        """Clauses without variables get none, as many a formula of Booleans is Horn by chance."""
        space, found = self._space, list[Fact]()
        mask = space.solver.symbols() | symbols_in(assumed)
        if space.solver.proof is None and mask & _QUANTIFIED_CALLS != _QUANTIFIED_CALLS:
            return None

        def derive() -> None:
            last = derivation(space.solver, assumed)
            formulas = [] if last is None else space.solver.assertions() + assumed
            found.extend(
                [] if last is None else facts(space.table.budget, space.language, last, formulas)
            )

        polish(space.table.budget, _DERIVING_STEPS * (space.solver.proof is None), derive)
        return tuple(found) or None

    def _new_definitions(self, before: Language | None) -> list[Term]:
        return self._space.language.definitions()[len(before.definitions() if before else []) :]

    def _generalization(self, reason: Term, values: dict[Term, Value]) -> Any:
        space, table = self._space, self._space.table
        try:
            return space.write(reason)
        except UnsupportedError:  # pySMT has no to_int, so the assignment itself must serve.
            pins = [pinned(table, variable, value) for variable, value in values.items()]
            return space.write(conjunction(table, pins))

    def _core(self, assumptions: list[Term], given: list[Any]) -> tuple[Any, ...]:
        candidates = [(term, name) for name, (_, term) in self._named.items()]
        candidates += zip(assumptions, given, strict=True)
        core = set(self._space.solver.core)
        labels: dict[Term, Any] = {}
        for term, label in candidates:
            if term in core:
                labels.setdefault(term, label)
        return tuple(labels.values())


def check_once(
    formula: Formulas[Formula], assignment: Mapping[Any, object] | None, timeout: float | None
) -> Result[Formula]:
    """Decide `formula` in a new solver, under one timeout for both reading and solving."""
    solver: Solver[Formula] = Solver()
    solver._space.start(timeout)
    try:
        solver._add([formula], None)
    except GaveUpError as stop:
        return Result("unknown", reason=stop.reason)
    return solver._check([], assignment)


def _kept(budget: Budget, assumption: Any) -> Any:
    """An assumption as a core holds it. An iterator can be read only once, so it is listed."""
    formulas = flattened(budget, assumption)
    if not is_several(assumption):
        return assumption
    return tuple(formulas) if isinstance(assumption, tuple) else formulas


def _count(levels: int) -> int:
    if not isinstance(levels, int) or levels < 0:
        raise InputError(f"the number of levels must be an int, 0 or more, not {levels!r}")
    return levels
