"""The incremental solver."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from threading import RLock
from typing import Any, Generic

from mcsat.terms.boolean import TRUE, conjunction
from mcsat.terms.nonlinear import pinned
from mcsat.terms.term import Term, Value
from qsma.api.language import Formula, Language, Part
from qsma.api.results import Result
from qsma.api.workspace import Workspace, require_formula
from qsma.errors import GaveUpError, InputError, UnsupportedError


class Solver(Generic[Formula]):
    """A stack of assertions, all pySMT formulas or all text, that learns from check to check.

    >>> solver = Solver()
    >>> solver.add("(declare-const x Real) (assert (> x 0))")
    >>> solver.check(["(< x 5)", "(< x 0)"])
    Result(unsat, core=[(< x 0)])
    """

    def __init__(self) -> None:
        self._space = Workspace()
        self._lock = RLock()
        self._levels: list[Language | None] = []  # the symbols as each push found them
        self._named: dict[str, tuple[int, Term]] = {}  # with the depth; the deepest is last

    def add(self, formula: Formula, *, name: str | None = None) -> None:
        """Assert `formula`. Cores can mention it only if it has a `name`, or is `:named`."""
        with self._lock:
            self._space.start(None)
            self._add(formula, name)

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

    def check(
        self,
        assumptions: Formula | Iterable[Formula] = (),
        *,
        assignment: Mapping[Any, object] | None = None,
        timeout: float | None = None,
    ) -> Result[Formula]:
        """Decide the assertions, with `assumptions` and `assignment` for this check alone."""
        several = isinstance(assumptions, Iterable) and not isinstance(assumptions, str)
        given = [*assumptions] if several else [assumptions]
        with self._lock:
            self._space.start(timeout)
            return self._check(given, assignment)

    def interrupt(self) -> None:
        """From any thread, stop the call in progress. If there is none, this does nothing."""
        self._space.limits.interrupted = True

    def _add(self, formula: Formula, name: str | None) -> None:
        space, before = self._space, self._space.snapshot()
        try:
            with space.working():
                [parts] = space.read([formula])
                parts = parts if name is None else [Part(space.conjoin(parts), name)]
                for part in parts:
                    require_formula(part.term)
                    if not isinstance(part.name, str | None):
                        raise InputError(f"a name must be a str, not {type(part.name).__name__}")
                    if part.name in self._named:
                        raise InputError(f"an assertion is already named {part.name}")
        except BaseException:
            space.restore(before)
            raise
        for axiom in self._new_definitions(before):
            space.solver.add(axiom)
        for part in parts:
            if part.name is not None:
                self._named[part.name] = (space.solver.depth, part.term)
            space.solver.add(part.term, part.name is not None)

    def _check(self, given: list[Any], assignment: Mapping[Any, object] | None) -> Result[Formula]:
        space, before = self._space, self._space.snapshot()
        try:
            with space.working():
                assumptions = space.formulas(given)
                values = space.assignment(assignment)
                verdict = space.solver.check(
                    values, assumptions + self._new_definitions(before), bool(values)
                )
                reason = self._generalization(verdict.reason if values else TRUE, values)
                if verdict.model is not None:
                    model = space.model(verdict.model, space.solver.assertions() + assumptions)
                    return Result("sat", model, reason)
                return Result("unsat", None, reason, self._core(assumptions, given))
        except GaveUpError as stop:
            return Result("unknown", reason=stop.reason)
        finally:
            space.restore(before)

    def _new_definitions(self, before: Language | None) -> list[Term]:
        return self._space.language.definitions()[len(before.definitions() if before else []) :]

    def _generalization(self, reason: Term, values: dict[Term, Value]) -> Any:
        language, table = self._space.language, self._space.table
        try:
            return language.write(reason)
        except UnsupportedError:  # pySMT has no to_int, which must not cost the answer
            pins = [pinned(table, variable, value) for variable, value in values.items()]
            return language.write(conjunction(table, pins))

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
    formula: Formula, assignment: Mapping[Any, object] | None, timeout: float | None
) -> Result[Formula]:
    """One limit covers both reading and solving."""
    solver: Solver[Formula] = Solver()
    solver._space.start(timeout)
    try:
        solver._add(formula, None)
    except GaveUpError as stop:
        return Result("unknown", reason=stop.reason)
    return solver._check([], assignment)


def _count(levels: int) -> int:
    if not isinstance(levels, int) or levels < 0:
        raise InputError(f"the number of levels must be an int, 0 or more, not {levels!r}")
    return levels
