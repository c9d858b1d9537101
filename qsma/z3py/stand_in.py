"""What `Solver` and `Optimize` share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from itertools import pairwise
from time import monotonic
from typing import Any, Self, cast

import z3

from mcsat.terms.model import Model as EngineModel
from mcsat.terms.term import Term
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp, resident_bytes
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import Expr
from qsma.languages.z3py.solvers import guard_of
from qsma.z3py.assertions import Assertion, Assertions, Check
from qsma.z3py.errors import Z3InputError, as_z3_errors
from qsma.z3py.model import Model, Solution, moved, vector
from qsma.z3py.settings import Settings
from qsma.z3py.statistics import Statistics


class StandIn:
    """A mixin that precedes one of z3's classes as a base. That class keeps a second copy of the
    assertions, which it lists and prints, and never checks."""

    ctx: Any

    def _begin(self, holder: type[Any], settings: Settings) -> None:
        self._holder = holder  # This is the class of z3 among the bases.
        self._settings = settings
        self._stack = Assertions(self.ctx)
        self._guards: set[int] = set()  # These are z3's ids of the guards in use.
        self._solution: Solution | None = None
        self._model: Model | None = None  # It is made from the solution on demand.
        self._core: list[Any] = []
        self._reason = "unknown"
        self._checks = 0
        self._seconds = 0.0  # This is how long the last check took.

    def set(self, *args: Any, **keys: Any) -> None:
        judge = self._holder(ctx=self.ctx)
        judge.assertions()  # Only a solver that is in use refuses an unknown name or a bad type.
        judge.set(*args, **keys)
        self._settings.update(args, keys)

    def param_descrs(self) -> Any:
        return self._holder(ctx=self.ctx).param_descrs()

    def help(self) -> None:
        self._holder(ctx=self.ctx).help()

    def set_initial_value(self, var: Any, value: Any) -> None:
        """This is only a hint for z3's search, so it has no effect."""

    def assert_exprs(self, *args: Any) -> None:
        for formula in self._formulas(args):
            self._holder.assert_exprs(self, formula)
            self._record(formula, None)

    def assert_and_track(self, a: Any, p: Any) -> None:
        guard = z3.Bool(p, self.ctx) if isinstance(p, str) else p
        if not z3.is_bool(guard) or not z3.is_const(guard):
            raise Z3InputError("the guard of assert_and_track must be a name or a Boolean constant")
        formula, guard = self._formulas([a, guard])
        if guard.get_id() in self._guards:
            raise Z3InputError(f"named assertion defined twice: {guard}")
        self._holder.assert_exprs(self, z3.Implies(guard, formula))
        self._record(formula, guard)

    def tracked_assertions(self) -> list[Assertion]:
        """Each assertion with its guard, or with None. The functions of qsma read this."""
        return self._stack.entries.copy()

    def model(self) -> Any:
        if self._solution is None:
            raise z3.Z3Exception("model is not available")
        if self._model is None:
            self._model = Model(self._solution)
        return self._model

    def unsat_core(self) -> Any:
        return vector(self._core, self.ctx)

    def reason_unknown(self) -> str:
        return self._reason

    def interrupt(self) -> None:
        """From any thread, stop the check in progress. If there is none, this does nothing."""
        self._stack.space.limits.interrupted = True

    def statistics(self) -> Statistics:
        counts = dict[str, float](self._stack.space.solver.options.statistics.as_dict())
        counts |= {"time": round(self._seconds, 3), "num-checks": self._checks}
        return Statistics(counts | {"memory": round(resident_bytes() / 2**20, 2)})

    def translate(self, target: Any) -> Self:
        other: Self = cast(Any, type(self))(ctx=target)
        other._settings = deepcopy(self._settings)
        other._assert(
            Assertion(moved(formula, other.ctx), None if guard is None else moved(guard, other.ctx))
            for formula, guard in self._stack.entries
        )
        return other

    def _formulas(self, args: Sequence[Any]) -> list[Any]:
        """The arguments of `add` or `check`. Each may be a formula or a collection of them."""
        sort, formulas = z3.BoolSort(self.ctx), []
        for arg in args:
            if isinstance(arg, z3.Goal | z3.AstVector | Iterable) and not isinstance(arg, str):
                formulas += self._formulas(list(arg))
            else:
                formulas.append(sort.cast(arg))
                if formulas[-1].ctx is not self.ctx:
                    raise Z3InputError("the formula and the solver belong to different contexts")
        return formulas

    def _record(self, formula: Any, guard: Any) -> None:
        self._stack.entries.append(Assertion(formula, guard))
        if guard is not None:
            self._guards.add(guard.get_id())

    def _close_scopes(self, count: int) -> None:
        dropped = self._stack.pop(count)
        self._guards -= {guard.get_id() for _, guard in dropped if guard is not None}

    def _parsed(self, formulas: Sequence[Any], script: str) -> Iterator[Assertion]:
        """z3 has read `formulas` from `script`, and may have tracked its `:named` assertions."""
        names = set()
        for command in self._commands(script if ":named" in script else ""):
            parts = command.items[-1].items if command.items else []
            if parts and parts[0].is_word("!") and command.items[0].is_word("assert"):
                names |= {b.text for a, b in pairwise(parts) if a.is_keyword(":named")}
        for formula in formulas:
            guard = guard_of(formula)
            is_tracked = guard is not None and guard.decl().name() in names
            yield Assertion(formula.arg(1), guard) if is_tracked else Assertion(formula, None)

    def _commands(self, script: str) -> Iterator[Expr]:
        return iter(Reader(Budget(), script).next, None)

    def _assert(self, entries: Iterable[Assertion]) -> None:
        for formula, guard in entries:
            if guard is None:
                self.assert_exprs(formula)
            else:
                self.assert_and_track(formula, guard)

    def _decide(self, assumptions: Sequence[Any], work: Callable[[Check], Any]) -> Any:
        """Run `work` under the limits, and return its result, or `unknown`."""
        space, start = self._stack.space, monotonic()
        self._settings.refuse_global_limit()
        with space.lock, as_z3_errors():
            self._solution, self._model, self._core, self._reason = None, None, [], "unknown"
            self._checks += 1
            space.start(self._settings.timeout())
            space.limits.memory = self._settings.memory()
            try:
                with self._stack.checking() as check:
                    check.assume(assumptions)
                    return work(check)
            except GaveUp as stop:
                self._reason = stop.reason
                return z3.unknown
            finally:
                self._seconds, space.limits.memory = monotonic() - start, None
                space.start(None)

    def _satisfy(self, check: Check, *more: Term) -> EngineModel | None:
        """A model, which becomes the solver's. If there is none, the solver gets a core."""
        model = check.model(*more)
        if model is not None:
            self._solution = Solution(check.space, model, self._settings.timeout())
        else:
            self._core = check.core(self._settings.minimizes_cores() and not more)
        return model
