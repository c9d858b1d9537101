"""An incremental solver for quantified formulas."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import TRUE
from mcsat.terms.model import Model
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.work.limits import INTERNAL_ERROR, BrokenContract, GaveUp
from mcsat.work.options import SWEEP_INTERVAL, Option, Options
from mcsat.work.statistics import count
from qsma.game.game import Move, Observer, Verdict
from qsma.methods.base import Context, Goal
from qsma.methods.stack import Stack
from qsma.solver.last_model import LastModel
from qsma.solver.plan import answer

ALGORITHMS: Final = ("optiqsma", "qsma")
# A nested solver sweeps after so many new terms, as it asks small questions beside large engines.
_NESTED_SWEEP: Final = 200_000


@final
class Solver:
    """The stack of assertions. `plan.py` answers its checks, and `last_model.py` has the last
    word on each model."""

    def __init__(
        self, table: TermTable, options: Options, algorithm: str = "optiqsma", nesting: int = 0
    ) -> None:
        """`nesting` counts the solvers, each serving a method of the one before, that led here."""
        if algorithm not in ALGORITHMS:
            raise ValueError(f"unknown algorithm {algorithm!r}; choose one of {ALGORITHMS}")
        self.table = table
        self.options = options
        self.algorithm = algorithm
        self.observers: list[Observer] = [self._audit] if options.self_check else []
        self.core: list[Term] = []  # The unsat core has tracked assertions and assumptions.
        self.candidate: Model | None = None  # If the check gave up, it tried this model last.
        self.method = ""  # This one has answered the last check that needed any.
        self.proof: object = None  # That method may have left its evidence for unsat here.
        self.races = True  # Other methods may take turns with the game.
        self._stack = Stack(table)
        self._context: Context | None = None  # It holds what the methods have learnt.
        self._last = LastModel(table, self._decide)
        self._nesting = nesting

    @property
    def depth(self) -> int:
        """How many pushes are open."""
        return self._stack.depth

    def add(self, formula: Term, tracked: bool = False) -> None:
        """Assert `formula`. If it is `tracked`, cores name it."""
        self._stack.add(formula, tracked)

    def push(self, levels: int = 1) -> None:
        self._stack.depth += levels

    def pop(self, levels: int = 1) -> None:
        self._stack.pop(levels)
        self._sweep_if_due()

    def clear(self) -> None:
        self._stack = Stack(self.table)
        self._forget()

    def assertions(self) -> list[Term]:
        return self._stack.formulas()

    def symbols(self) -> int:
        """The operators and sorts that occur in the assertions."""
        return self._stack.symbols()

    def sibling(self, *formulas: Term) -> Solver:
        """A new solver with the same table and options, which asserts only `formulas`."""
        solver = Solver(self.table, self.options, self.algorithm)
        for formula in formulas:
            solver.add(formula)
        return solver

    def adopt(self, algorithm: str, seed: int, values: dict[Option, int]) -> None:
        """Use these settings for all later checks. What was learnt is dropped."""
        self.algorithm, self.options.seed, self.options.values = algorithm, seed, values
        self._forget()

    def check(
        self,
        assignment: dict[Term, Value] | None = None,
        assumptions: list[Term] = NO_ARGS,
        wants_reason: bool = False,
        wants_proof: bool = False,
    ) -> Verdict:
        """Can `assignment` be extended to a model of the assertions and `assumptions`?"""
        self.candidate = self.proof = None
        self._sweep_if_due()
        goal = Goal(self._stack, assumptions, assignment or {}, wants_reason)
        goal.wants_proof = wants_proof
        model = None if wants_proof else self._last.reusable(goal)
        if model is not None and self.options.uses("model-reuse"):
            self.options.announce("the last model still holds")
            self.core = []
            return Verdict(True, TRUE, model)
        goal.admits_rivals = goal.admits_rivals and self.races
        try:
            verdict = self._answer(goal)
            if verdict.model is not None:
                self.candidate = verdict.model
                self._last.confirm(goal, verdict.model)
        except BrokenContract as broken:
            from warnings import warn  # for a quick start

            self._forget()
            self.candidate = None
            warn(f"qsma has a bug: {broken.fault}", RuntimeWarning, stacklevel=1)
            raise GaveUp(INTERNAL_ERROR) from None
        return verdict

    def evaluate(self, term: Term, model: Model) -> Value:
        """The value of a term that may hold quantifiers."""
        from qsma.solver.evaluation import evaluate  # for a quick start

        return evaluate(self.table, self._decide, term, model)

    def _answer(self, goal: Goal) -> Verdict:
        context = self._context = self._context or self._new_context()
        try:
            found = answer(context, goal)
        except GaveUp:
            self.candidate = goal.candidate
            raise
        self.core, self.method, self.proof = found.core, found.method, found.proof
        if self._nesting == 0:
            count(self.options.statistics.answers, found.method)
            self.options.statistics.used.add(found.method)
        return found.verdict

    def _sweep_if_due(self) -> None:
        """Unless an option says when, the table decides. A nested solver only sweeps seldom."""
        default = _NESTED_SWEEP if self._nesting else 0
        self.table.sweep_if_due(self.options.get(SWEEP_INTERVAL) or default)

    def _forget(self) -> None:
        """Drop all that earlier checks have learnt."""
        self._context, self._last = None, LastModel(self.table, self._decide)

    def _new_context(self) -> Context:
        options = self.options
        observers = self.observers if options.trace is None else [*self.observers, options.trace]
        return Context(self.table, options, self.algorithm, observers, self._decide, self._nesting)

    def _decide(self, formula: Term, assignment: dict[Term, Value], wants_reason: bool) -> Verdict:
        solver = Solver(self.table, self.options, self.algorithm, self._nesting + 1)
        solver.add(formula)
        return solver.check(assignment, NO_ARGS, wants_reason)

    def _audit(self, move: Move) -> None:
        from qsma.solver.audit import audit  # for a quick start

        audit(self.table, move, ALGORITHMS[1 - ALGORITHMS.index(self.algorithm)])
