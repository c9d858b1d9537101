"""An incremental solver for quantified formulas."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import FALSE, TRUE
from mcsat.terms.functions import STAND_IN, Equal, EqualitySort, has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.terms.walk import QuantifierRewriter, substitute, subterms
from mcsat.work.limits import INTERNAL_ERROR, BrokenContract, GaveUp, Incomparable
from mcsat.work.options import Options
from qsma.game.game import Move, Observer, Verdict
from qsma.methods.base import Context, Goal
from qsma.methods.stack import Stack
from qsma.solver.model_check import ModelCheck
from qsma.solver.plan import answer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.solver.strategies import Strategy

ALGORITHMS: Final = ("optiqsma", "qsma")
_MOST_REUSES: Final = 200  # in a row: a model holds on to every term that it has evaluated
# New terms between sweeps in a nested solver: it asks many small questions beside large engines.
_NESTED_SWEEP: Final = 200_000


@final
class Solver:
    """The stack of assertions. `plan.py` answers its checks, and every model is checked here.

    A timeout or an interrupt can leave `_model_check` half updated. So it is None while it is in
    use, and is put back only if no exception was raised.
    """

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
        self.core: list[Term] = []  # the unsat core, among tracked assertions and assumptions
        self.candidate: Model | None = None  # the last model tried, if the check gave up
        self.races = True  # whether other methods may take turns with the game
        self._stack = Stack(table)
        self._context: Context | None = None  # It holds what the methods have learnt.
        self._model_check: ModelCheck | None = None  # It holds a prefix of the assertions.
        self._reuses_left = 0  # So many more checks may answer with the last model.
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
        check, self._model_check = self._model_check, None
        if check is not None:
            check.truncate(len(self._stack.assertions))
        self._model_check = check
        self.table.sweep_if_due(self.options.sweep_interval)

    def clear(self) -> None:
        self._stack = Stack(self.table)
        self._forget()

    def assertions(self) -> list[Term]:
        return self._stack.formulas()

    def sibling(self) -> Solver:
        """An empty solver with the same table and options."""
        return Solver(self.table, self.options, self.algorithm)

    def strategy(self) -> Strategy:
        from qsma.solver.strategies import Strategy  # for a quick start

        return Strategy(self.algorithm, self.options.seed, self.options.phase)

    def adopt(self, strategy: Strategy) -> None:
        """Use `strategy` for all later checks. What was learnt is dropped."""
        self.algorithm = strategy.algorithm
        self.options.seed, self.options.phase = strategy.seed, strategy.phase
        self._forget()

    def check(
        self,
        assignment: dict[Term, Value] | None = None,
        assumptions: list[Term] = NO_ARGS,
        wants_reason: bool = False,
    ) -> Verdict:
        """Can `assignment` be extended to a model of the assertions and `assumptions`?"""
        table, stack, given = self.table, self._stack, assignment or {}
        self.candidate = None
        table.sweep_if_due(self.options.sweep_interval or _NESTED_SWEEP * (self._nesting > 0))
        model = None if given or wants_reason else self._reusable_model(assumptions)
        if model is not None:
            self.core = []
            return Verdict(True, TRUE, model)
        goal = Goal(stack, assumptions, given, wants_reason)
        goal.admits_rivals = goal.admits_rivals and self.races and not self._is_watched()
        try:
            verdict = self._answer(goal)
            if verdict.model is not None:
                self._reuses_left = 0
                self._check_model(verdict.model, given, assumptions)
                if goal.symbols & STAND_IN:
                    from qsma.solver.stand_ins import require_true_sizes  # for a quick start

                    self.candidate, formulas = verdict.model, stack.formulas() + assumptions
                    holds = None if wants_reason else self._holds
                    require_true_sizes(table, formulas, verdict.model, holds)
                self._reuses_left = _MOST_REUSES if _is_easily_evaluated(goal, verdict.model) else 0
        except BrokenContract as broken:
            from warnings import warn  # for a quick start

            self._forget()
            warn(f"qsma has a bug: {broken.fault}", RuntimeWarning, stacklevel=1)
            raise GaveUp(INTERNAL_ERROR) from None
        return verdict

    def evaluate(self, term: Term, model: Model) -> Value:
        """The value of a term that may hold quantifiers."""
        larger: Model | None = None
        if term.symbols & STAND_IN:
            from qsma.solver.stand_ins import enlarged  # for a quick start

            larger = enlarged(self.table, term, model)

        def decide(formula: Term) -> Term:
            return TRUE if self._holds(formula, larger or model) else FALSE

        term = QuantifierRewriter(self.table, decide).rewrite(term)
        try:
            if larger is None:
                return model.value(term)
        except Incomparable:
            pass
        compared: dict[Term, Term] = {}
        for each in subterms(self.table, [term]):
            if isinstance(each, Equal) and cast(EqualitySort, each.args[0].sort).depth > 0:
                compared[each] = decide(each)
        return model.value(substitute(self.table, term, compared))

    def _holds(self, formula: Term, model: Model) -> bool:
        """Decide `formula` with the values of `model` written out."""
        values: dict[Term, Value] = {}
        if has_uninterpreted(formula):
            from qsma.methods.instantiation import interpretation  # for a quick start

            view = interpretation.Interpretation(self.table, model)
            formula, values = view.rewrite(formula), view.assignment
        for variable in free_variables(self.table, [formula]):
            if variable not in values and not is_uninterpreted(variable.sort):
                values[variable] = model.value(variable)
        return self._decide(formula, values, False).holds

    def _answer(self, goal: Goal) -> Verdict:
        context = self._context = self._context or self._new_context()
        try:
            found = answer(context, goal)
        except GaveUp:
            self.candidate = goal.candidate
            raise
        self.core = found.core
        if self._nesting == 0:
            self.options.statistics.count_answer(found.method)
        return found.verdict

    def _forget(self) -> None:
        """Drop all that earlier checks have learnt."""
        self._context = self._model_check = None

    def _is_watched(self) -> bool:
        """Whether someone wants to see a game."""
        return len(self.observers) > self.options.self_check

    def _new_context(self) -> Context:
        return Context(
            self.table, self.options, self.algorithm, self.observers, self._decide, self._nesting
        )

    def _decide(self, formula: Term, assignment: dict[Term, Value], wants_reason: bool) -> Verdict:
        solver = Solver(self.table, self.options, self.algorithm, self._nesting + 1)
        solver.add(formula)
        return solver.check(assignment, NO_ARGS, wants_reason)

    def _reusable_model(self, assumptions: list[Term]) -> Model | None:
        """The last model, if it satisfies what has been asserted since. Scripts that explore paths
        or fill in a form often meet this."""
        check = self._model_check
        if check is None or self._reuses_left == 0 or self._is_watched():
            return None
        unchecked = [assertion.formula for assertion in self._stack.assertions[check.checked :]]
        if any(each.quantified or each.symbols & STAND_IN for each in unchecked + assumptions):
            return None
        self._reuses_left -= 1
        check = self._take_model_check(assumptions)
        holds = check.holds_in_last()
        self._put_back(check)
        return check.last if holds else None

    def _check_model(
        self, model: Model, assignment: dict[Term, Value], assumptions: list[Term]
    ) -> None:
        """Give up rather than answer with a model that is wrong."""
        check = self._take_model_check(assumptions)
        fault = check.fault(model)
        if fault is None and any(model.value(v) != value for v, value in assignment.items()):
            fault = "an assigned value has changed"
        if fault is not None:
            raise BrokenContract(f"in its model, {fault}")
        self._put_back(check)

    def _take_model_check(self, assumptions: list[Term]) -> ModelCheck:
        check, self._model_check = self._model_check or ModelCheck(self.table), None
        for assertion in self._stack.assertions[check.height() :]:
            check.push(assertion.formula)
        for formula in assumptions:
            check.push(formula)
        return check

    def _put_back(self, check: ModelCheck) -> None:
        check.truncate(len(self._stack.assertions))
        self._model_check = check

    def _audit(self, move: Move) -> None:
        from qsma.solver.audit import audit  # for a quick start

        audit(self.table, move, ALGORITHMS[1 - ALGORITHMS.index(self.algorithm)])


def _is_easily_evaluated(goal: Goal, model: Model) -> bool:
    """Whether it is cheap to try the model on later assertions. The game's models always are."""
    if goal.is_playable:
        return True
    from mcsat.terms.definitions import is_easily_evaluated  # for a quick start

    return is_easily_evaluated(model)
