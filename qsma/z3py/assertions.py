"""The stack of a stand-in's assertions, and the solver that decides them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import z3

from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.api.language import Language
from qsma.api.workspace import Workspace


class Assertion(NamedTuple):
    formula: Any
    guard: Any  # If it is tracked, this constant names it in cores. Else it is None.


class Assertions:
    """The solver gets an assertion only at the next check. So the timeout covers reading, and as
    in z3 a `RecFunction` may be defined after its calls are added."""

    def __init__(self, context: Any) -> None:
        self.entries: list[Assertion] = []
        self.space = Workspace()
        self.space.adopt(z3.BoolVal(True, context))
        self._marks: list[int] = []  # Each open scope began after this many entries.
        self._given = 0  # The solver has this many of the entries.
        self._guards: list[tuple[int, Term]] = []  # Each is the place of an entry, and its guard.
        self._snapshots: list[Language | None] = []  # The solver has one scope for each.

    def push(self) -> None:
        self._marks.append(len(self.entries))

    def pop(self, count: int) -> list[Assertion]:
        """Close up to `count` scopes, and return the entries that they had."""
        depth = max(0, len(self._marks) - count)
        height = self._marks[depth] if depth < len(self._marks) else len(self.entries)
        dropped = self.entries[height:]
        del self.entries[height:], self._marks[depth:]
        with self.space.lock:
            if depth < len(self._snapshots):
                self.space.solver.pop(len(self._snapshots) - depth)
                self.space.restore(self._snapshots[depth])
                del self._snapshots[depth:]
        self._given = min(self._given, height)
        while self._guards and self._guards[-1][0] >= height:
            self._guards.pop()
        return dropped

    @contextmanager
    def checking(self) -> Iterator[Check]:
        """The symbols that are read within this are forgotten at its end."""
        space = self.space
        for mark in self._marks[len(self._snapshots) :]:
            self._give(mark)
            self._snapshots.append(space.snapshot())
            space.solver.push()
        self._give(len(self.entries))
        before = space.snapshot()
        try:
            yield Check(space, {term: self.entries[place].guard for place, term in self._guards})
        finally:
            space.restore(before)

    def _give(self, height: int) -> None:
        """Have the solver hold the entries up to `height`. If reading fails, nothing changes."""
        space, before, new = self.space, self.space.snapshot(), self.entries[self._given : height]
        known = len(space.language.definitions())
        tracked = [place for place, each in enumerate(new) if each.guard is not None]
        formulas = [f if guard is None else z3.Implies(guard, f) for f, guard in new]
        try:
            terms = read(space, formulas + [new[place].guard for place in tracked])
        except BaseException:
            space.restore(before)
            raise
        for term in space.language.definitions()[known:] + terms[: len(new)]:
            space.solver.add(term)
        places = [self._given + each for each in tracked]
        self._guards += zip(places, terms[len(new) :], strict=True)
        self._given = height


class Check:
    """One check of the assertions, under their guards and some assumptions."""

    def __init__(self, space: Workspace, guards: dict[Term, Any]) -> None:
        self.space = space
        self.assumed = guards  # Each term has the expression that stands for it in a core.
        self._known = len(space.language.definitions())

    def assume(self, assumptions: Sequence[Any]) -> None:
        for term, each in zip(read(self.space, assumptions), assumptions, strict=True):
            self.assumed.setdefault(term, each)

    def model(self, *more: Term) -> Model | None:
        return self._model([*self.assumed, *more])

    def formulas(self) -> list[Term]:
        return self.space.solver.assertions() + self._definitions() + list(self.assumed)

    def core(self, is_minimal: bool) -> list[Any]:
        """The unsat core of the last call of `model`, which must have returned None."""
        core = self._last_core(list(self.assumed))
        for term in core.copy() if is_minimal else []:
            rest = [each for each in core if each is not term]
            if len(rest) < len(core) and self._model(rest) is None:
                core = self._last_core(rest)
        return [self.assumed[term] for term in core]

    def _last_core(self, terms: list[Term]) -> list[Term]:
        core = set(self.space.solver.core)
        return [term for term in terms if term in core]

    def _model(self, assumptions: list[Term]) -> Model | None:
        return self.space.solver.check(assumptions=assumptions + self._definitions()).model

    def _definitions(self) -> list[Term]:
        """The definitions that only this check needs."""
        return self.space.language.definitions()[self._known :]


def read(space: Workspace, expressions: Sequence[Any]) -> list[Term]:
    return [part.term for [part] in space.language.read(list(expressions))]
