"""The rows of the plan that take Horn clauses."""

from __future__ import annotations

from mcsat.terms.boolean import TRUE
from mcsat.work.limits import OverQuota
from mcsat.work.options import TURN
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.horn.addresses import bases
from qsma.methods.horn.axioms import strengthened
from qsma.methods.horn.cells import Cells
from qsma.methods.horn.checking import Hints, checked_model
from qsma.methods.horn.clauses import Inference, Solution
from qsma.methods.horn.derivation import in_order
from qsma.methods.horn.guessing import Guessing
from qsma.methods.horn.induction import Induction, is_transition_system
from qsma.methods.horn.pdr import Pdr
from qsma.methods.horn.problem import Problem
from qsma.methods.horn.prover import count_dropped
from qsma.methods.horn.recognition import clauses_in
from qsma.methods.horn.replay import replayed
from qsma.methods.horn.unrolling import Unrolling

_FEW_STEPS = 4  # Induction over more steps than this seldom succeeds.


def start(context: Context, goal: Goal, name: str) -> Task:
    if name.startswith("cells"):
        return _Cells(context, goal, is_aligned=name == "cells-aligned")
    kinds = {"pdr": _Pdr, "guessing": _Guessing, "unrolling": _Unrolling, "k-induction": _Induction}
    return kinds[name](context, goal)


class _HornTask(Task):
    """A search, and then the way back for what it has found. That is never abandoned, as it would
    be the same work for any other method."""

    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        self.context = context
        self.given = clauses_in(goal) or []
        self.problem = goal.memo.get("horn problem", lambda: Problem(context, self.given))
        self.is_resumable = True
        self.hints: Hints | None = None
        self._tracked = [formula for formula, is_tracked in goal.formulas() if is_tracked]
        self._found: Solution | Inference | None = None

    def search(self) -> Solution | Inference | None:
        raise NotImplementedError

    def completed(self, solution: Solution) -> Solution:
        return self.problem.completed(solution)

    def step(self) -> Verdict | None:
        budget = self.context.table.budget
        if self._found is not None:
            budget.pause = 0
            return self._verdict(self._found)
        end = budget.spent() + self.context.options.get(TURN)
        try:
            while self._found is None and not self.is_exhausted and budget.spent() < end:
                budget.spend(1)
                self._found = self.search()
        except OverQuota:
            self.is_resumable = False  # Unlike a pause, this may come in the middle of a change.
            raise
        self.is_steady = self._found is not None
        return None

    def _verdict(self, found: Solution | Inference) -> Verdict:
        if isinstance(found, Inference):
            last = self.proof = replayed(self.context, found)
            used = {source for fact in in_order(last) for source in fact.sources}
            self.core = [each for each in self._tracked if each in used]
            return Verdict(False, TRUE)
        model = checked_model(self.context, self.given, self.completed(found), self.hints)
        return Verdict(True, TRUE, model)


class _Pdr(_HornTask):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__(context, goal)
        self._pdr = Pdr(context, self.problem.clauses, self.problem.invariants)

    def search(self) -> Solution | Inference | None:
        found = self._pdr.step()
        self.is_exhausted = isinstance(found, Inference) and not self.problem.is_exact
        return None if self.is_exhausted else found


class _Guessing(_HornTask):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__(context, goal)
        self._guessing = Guessing(context, self.problem.clauses, self.problem.invariants, [])

    def search(self) -> Solution | None:
        solution = self._guessing.step()
        self.is_exhausted = solution is None and self._guessing.is_exhausted
        return solution


class _Unrolling(_HornTask):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__(context, goal)
        if not self.problem.is_exact:
            self.problem = Problem(context, [strengthened(context.table, c) for c in self.given])
        self._unrolling = Unrolling(context, self.problem.clauses)

    def search(self) -> Inference | None:
        found = self._unrolling.step()
        self.is_exhausted = found is None and self._unrolling.is_exhausted
        if self.is_exhausted:  # The other methods can use its memory.
            slots = self._unrolling.size()
            del self._unrolling
            count_dropped(self.context, slots)
        return found


class _Induction(_HornTask):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__(context, goal)
        self.is_exhausted = not is_transition_system(context.table, self.problem.pruned)
        if not self.is_exhausted:
            self._induction = Induction(context, self.problem.pruned, self.problem.invariants)
            self.hints = self._induction.hints

    def search(self) -> Solution | None:
        solution = self._induction.step()
        self.is_exhausted = self._induction.is_exhausted
        self.promise = 6 if self._induction.depth() <= _FEW_STEPS else 1 / 4
        return solution

    def completed(self, solution: Solution) -> Solution:
        return self.problem.trivial | solution


class _Cells(_HornTask):
    """Guessing and PDR take turns on the clauses over cells."""

    def __init__(self, context: Context, goal: Goal, is_aligned: bool) -> None:
        super().__init__(context, goal)
        origins = bases(context.table, self.problem.pruned) if is_aligned else None
        self._cells = Cells(context.table, self.given, origins)
        self.is_exhausted = not self._cells.clauses
        if not self.is_exhausted:
            self.problem = problem = Problem(context, self._cells.clauses)
            self._pdr = Pdr(context, problem.clauses, problem.invariants)
            offsets = self._cells.offsets() if is_aligned else []
            self._guessing = Guessing(context, problem.clauses, problem.invariants, offsets)
            self._lead = 0  # PDR has had so many more steps than guessing.
            self.hints = self._cells.hints

    def search(self) -> Solution | None:
        budget = self.context.table.budget
        start, guesses = budget.spent(), self._lead > 0 and not self._guessing.is_exhausted
        found = self._guessing.step() if guesses else self._pdr.step()
        self._lead += (budget.spent() - start) * (-1 if guesses else 1)
        if isinstance(found, Inference):
            self.is_exhausted = True  # The instances may have been too few.
            return None
        return found

    def completed(self, solution: Solution) -> Solution:
        return self._cells.lifted(self.problem.completed(solution))
