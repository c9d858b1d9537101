"""An incremental solver for quantified formulas: an assertion stack over a game."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.limits import GaveUp
from mcsat.options import Options
from mcsat.terms.boolean import BOOL, FALSE, TRUE, atom_of, conjunction, implies, negate
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.terms.walk import QuantifierRewriter, subterms
from qsma.game.game import Call, Game, Move, Observer, Verdict
from qsma.game.model_check import ModelCheck
from qsma.game.optiqsma import OptiQsma
from qsma.game.qsma import Qsma
from qsma.game.strategies import Strategy
from qsma.game.tree import Tree

ALGORITHMS: Final = ("optiqsma", "qsma")
DEPENDS: Final = "the result may depend on a function, an array or a declared sort"
INTERNAL_ERROR: Final = "internal error"
_LEMMAS_PER_TERM: Final = 10  # a dead application goes on drawing lemmas
_NONLINEAR: Final = "nonlinear"


@final
class _Assertion:
    def __init__(self, formula: Term, depth: int, guard: Term | None, tracked: bool) -> None:
        self.formula = formula
        self.depth = depth  # of the stack when it was added
        self.guard = guard  # a Boolean variable that switches it on, if it can be switched off
        self.tracked = tracked
        self.impure = _is_impure(formula)  # or one below it is
        self.nonlinear = is_nonlinear(formula)  # likewise


@final
class Solver:
    """Popped assertions stay in the root's engine, switched off, until they outweigh the rest.
    Then the root is built anew. So no theory needs to support deletion, and memory is bounded."""

    def __init__(self, table: TermTable, options: Options, algorithm: str = "optiqsma") -> None:
        if algorithm not in ALGORITHMS:
            raise ValueError(f"unknown algorithm {algorithm!r}; choose one of {ALGORITHMS}")
        self.table = table
        self.options = options
        self.algorithm = algorithm
        self.depth = 0  # how many pushes are open
        self.observers: list[Observer] = [self._audit] if options.self_check else []
        self.core: list[Term] = []  # after unsat: the tracked assertions and assumptions to blame
        self._assertions: list[_Assertion] = []
        self._guarded: dict[Term, _Assertion] = {}  # the first under each live guard
        self._game: Game | None = None
        self._planted = 0  # how many of the assertions are in the root
        self._retired: list[_Assertion] = []  # in the root, and popped since the last check
        self._assumed: set[Term] = set()  # in the root, and perhaps never needed again
        self._garbage = 0
        self._garbage_kinds: set[object] = set()
        self._garbage_limit = options.tolerated_garbage
        self._model_check: ModelCheck | None = None  # it has the assertions up to some height

    def add(self, formula: Term, tracked: bool = False) -> None:
        """Assert `formula`. If it is `tracked`, cores name it."""
        guard: Term | None = None
        last = self._assertions[-1] if self._assertions else None
        if not tracked and last is not None and last.depth == self.depth and not last.tracked:
            guard = last.guard
        elif tracked or self.depth > 0:
            guard = self.table.variable("guard", BOOL)
        assertion = _Assertion(formula, self.depth, guard, tracked)
        assertion.impure = assertion.impure or (last is not None and last.impure)
        assertion.nonlinear = assertion.nonlinear or (last is not None and last.nonlinear)
        self._assertions.append(assertion)
        if guard is not None:
            self._guarded.setdefault(guard, assertion)

    def push(self, levels: int = 1) -> None:
        self.depth += levels

    def pop(self, levels: int = 1) -> None:
        if levels > self.depth:
            raise ValueError(f"cannot pop {levels} levels: the stack has {self.depth}")
        self.depth -= levels
        while self._assertions and self._assertions[-1].depth > self.depth:
            assertion = self._assertions.pop()
            if assertion.guard is not None:
                self._guarded.pop(assertion.guard, None)
            if self._planted > len(self._assertions):
                self._planted -= 1
                self._retired.append(assertion)
        check, self._model_check = self._model_check, None
        if check is not None:
            check.truncate(len(self._assertions))
        self._model_check = check
        self.table.sweep_if_due(self.options.sweep_interval)

    def clear(self) -> None:
        self.depth, self._assertions, self._guarded, self._game = 0, [], {}, None
        self._retired, self._assumed, self._model_check = [], set(), None

    def assertions(self) -> list[Term]:
        return [assertion.formula for assertion in self._assertions]

    def sibling(self) -> Solver:
        """An empty solver with the same table and options."""
        return Solver(self.table, self.options, self.algorithm)

    def strategy(self) -> Strategy:
        return Strategy(self.algorithm, self.options.seed, self.options.phase)

    def adopt(self, strategy: Strategy) -> None:
        """Search in another way from now on. What was learnt is dropped."""
        self.algorithm, self._game = strategy.algorithm, None
        self.options.seed, self.options.phase = strategy.seed, strategy.phase

    def check(
        self,
        assignment: dict[Term, Value] | None = None,
        assumptions: list[Term] = NO_ARGS,
        wants_reason: bool = False,
    ) -> Verdict:
        """Can `assignment` be extended to a model of the assertions and `assumptions`?"""
        self.table.sweep_if_due(self.options.sweep_interval)
        impure = len(self._assertions) > 0 and self._assertions[-1].impure
        if impure or any(_is_impure(formula) for formula in assumptions):
            verdict = self._instantiate(assignment or {}, assumptions, wants_reason)
        else:
            verdict = self._play(assignment or {}, assumptions, wants_reason)
        if verdict.model is not None:
            self._confirm(verdict.model, assignment or {}, assumptions)
        return verdict

    def _confirm(
        self, model: Model, assignment: dict[Term, Value], assumptions: list[Term]
    ) -> None:
        """Give up rather than answer with a model that is wrong."""
        check, self._model_check = self._model_check or ModelCheck(self.table), None
        for assertion in self._assertions[check.height() :]:
            check.push(assertion.formula)
        for formula in assumptions:
            check.push(formula)
        fault = check.fault(model)
        if fault is None and any(model.value(v) != value for v, value in assignment.items()):
            fault = "an assigned value has changed"
        if fault is not None:
            from warnings import warn  # slow to import

            self._game = None
            warn(f"qsma has a bug: in its model, {fault}", RuntimeWarning, stacklevel=1)
            raise GaveUp(INTERNAL_ERROR)
        check.truncate(len(self._assertions))
        self._model_check = check

    def _play(
        self, assignment: dict[Term, Value], assumptions: list[Term], wants_reason: bool
    ) -> Verdict:
        # The game is put back only at the end: one that an exception cut short is not reused.
        game, self._game = self._game, None
        game = self._updated(game, assumptions)
        blame = self._guarded
        abstractions = [game.tree.abstract(formula) for formula in assumptions]
        unseen = [atom_of(a) for a in assumptions if atom_of(a) not in self._assumed]
        self._assumed.update(unseen)
        self._count_garbage([atom for atom in unseen if atom.args])
        call = Call(game.tree.root, assignment)
        call.assumptions = [*blame, *abstractions]
        call.wants_reason = wants_reason
        verdict = game.run(call)
        core = set() if verdict.holds else set(game.player(call.node).engine.core())
        self.core = [a.formula for guard, a in blame.items() if a.tracked and guard in core]
        self.core += [assumptions[i] for i in range(len(assumptions)) if abstractions[i] in core]
        self._game = game
        return verdict

    def evaluate(self, term: Term, model: Model) -> Value:
        """The value of a term that may hold quantifiers."""

        def decide(formula: Exists) -> Term:
            plain, values = self._interpreted(formula, model)
            values |= {v: model.value(v) for v in formula.free if not is_uninterpreted(v.sort)}
            return FALSE if self._solution(plain, values) is None else TRUE

        return model.value(QuantifierRewriter(self.table, decide).rewrite(term))

    def specified(self, formula: Term) -> Term:
        """An equivalent of `formula` with no function or array. Gives up unless that is proved."""
        if not has_uninterpreted(formula):
            return formula
        from qsma.game.uninterpreted.dependence import dependence

        chosen = self._interpreted(formula, Model(self.table, {}))[0]
        for difference in ([formula, negate(chosen)], [negate(formula), chosen]):
            if self.sibling().check(assumptions=difference).holds:
                raise dependence(self.table, [formula], DEPENDS)
        return chosen

    def _interpreted(self, formula: Term, model: Model) -> tuple[Term, dict[Term, Value]]:
        """`formula` under the functions of `model`, and the values of the variables that adds."""
        if not has_uninterpreted(formula):
            return formula, {}
        from qsma.game.uninterpreted.interpretation import Interpretation

        view = Interpretation(self.table, model)
        return view.rewrite(formula), view.assignment

    def _solution(self, formula: Term, assignment: dict[Term, Value]) -> Model | None:
        solver = self.sibling()
        solver.add(formula)
        return solver.check(assignment).model

    def _instantiate(
        self, assignment: dict[Term, Value], assumptions: list[Term], wants_reason: bool
    ) -> Verdict:
        """Instances tie all formulas together, so each such check has a game of its own."""
        from qsma.game.uninterpreted.instantiation import Instantiation

        stated, count = self.assertions() + assumptions, len(self._assertions)
        blamable = [a.tracked for a in self._assertions] + [True] * len(assumptions)
        instantiation = Instantiation(self.table, self._solution)
        formulas = [instantiation.abstract(formula) for formula in stated]
        if not instantiation.is_exact():  # often any functions will do, and the game sees that best
            try:
                verdict = self._check_under(Model(self.table, {}), stated, assignment, wants_reason)
                if verdict.holds:
                    self.core = []
                    return verdict
            except GaveUp as stop:
                if self.table.budget.limits.stopped or stop.reason == INTERNAL_ERROR:
                    raise
        solver = self.sibling()
        solver.observers = self.observers
        for index in range(count):
            solver.add(formulas[index], blamable[index])
        while True:
            for lemma in instantiation.take_lemmas():
                solver.add(lemma)
            verdict = solver._play(assignment, formulas[count:], wants_reason)
            if verdict.model is None or not instantiation.refine(verdict.model):
                break
        core = set(solver.core)
        self.core = [f for i, f in enumerate(stated) if blamable[i] and formulas[i] in core]
        if verdict.model is None or not wants_reason or instantiation.is_exact():
            return verdict
        # The instances may be too few elsewhere, so the reason is found for these functions.
        fixed = self._check_under(verdict.model, stated, assignment, True)
        fixed.model = verdict.model
        return fixed

    def _check_under(
        self, model: Model, formulas: list[Term], assignment: dict[Term, Value], wants_reason: bool
    ) -> Verdict:
        """A check with the functions, arrays and declared sorts as `model` has them."""
        plain, values = self._interpreted(conjunction(self.table, formulas), model)
        if values:
            raise GaveUp("generalising over functions with irrational values")
        solver = self.sibling()
        solver.add(plain)
        verdict = solver.check(assignment, wants_reason=wants_reason)
        verdict.from_finite_basis = False
        return verdict

    def _updated(self, game: Game | None, assumptions: list[Term]) -> Game:
        """`game`, or a new one, with the root as the assertion stack now is."""
        if game is None:
            tree = Tree(self.table)
            if self.algorithm == "qsma":
                game = Qsma(tree, self.options, self.observers)
            else:
                game = OptiQsma(tree, self.options, self.observers)
            self._planted, self._retired, self._assumed, self._garbage = 0, [], set(), 0
            self._garbage_kinds = set()
        if self._retired:
            self._garbage += 1
            self._count_garbage([a.formula for a in self._retired])
            guards = {a.guard: None for a in self._retired if a.guard is not None}
            game.tree.root.formulas.extend([negate(guard) for guard in guards])
            proxied = game.tree.root.proxied
            del proxied[len(proxied) - sum(a.formula.quantified for a in self._retired) :]
            self._retired = []
        if self._is_hampered(assumptions):
            return self._updated(None, assumptions)
        if self._garbage > self._garbage_limit:
            self._collect_garbage(game)
        for assertion in self._assertions[self._planted :]:
            formula = game.tree.abstract(assertion.formula)
            if assertion.guard is not None:
                formula = implies(self.table, assertion.guard, formula)
            game.tree.root.add(formula, assertion.formula.quantified)
        self._planted = len(self._assertions)
        return game

    def _count_garbage(self, formulas: list[Term]) -> None:
        terms = subterms(self.table, formulas)
        self._garbage += len(terms) + _LEMMAS_PER_TERM * sum([has_uninterpreted(t) for t in terms])
        self._garbage_kinds.update(_kinds(terms))

    def _is_hampered(self, assumptions: list[Term]) -> bool:
        """Whether only garbage brings products and some sort together, at a cost in power."""
        if not self._garbage_kinds:
            return False
        nonlinear = len(self._assertions) > 0 and self._assertions[-1].nonlinear
        if not nonlinear and not any(is_nonlinear(formula) for formula in assumptions):
            return _NONLINEAR in self._garbage_kinds
        live = subterms(self.table, self.assertions() + assumptions)
        return not self._garbage_kinds.issubset(_kinds(live))

    def _collect_garbage(self, game: Game) -> None:
        live = subterms(self.table, self.assertions())
        self._garbage_limit = len(live) + self.options.tolerated_garbage
        if self._garbage > self._garbage_limit:
            game.tree.replant(self.assertions())
            game.dismiss_players()
            self._planted, self._assumed, self._garbage = 0, set(), 0

    def _audit(self, move: Move) -> None:
        """Check a reason against its node's formula, by a new game of the other algorithm."""
        verdict, call = move.verdict, move.call
        if verdict is None or call.node.number == 0:
            return
        if not all(v in call.assignment for v in free_variables(self.table, [verdict.reason])):
            raise AssertionError("self-check: an approximation has a variable that is not rigid")
        if not Model(self.table, call.assignment.copy()).holds(verdict.reason):
            raise AssertionError("self-check: an approximation misses the assignment")
        judge = Solver(self.table, Options(), ALGORITHMS[self.algorithm == ALGORITHMS[0]])
        judge.add(verdict.reason)
        judge.add(negate(call.node.source) if verdict.holds else call.node.source)
        if judge.check().holds:
            raise AssertionError("self-check: an approximation is wrong")


def _is_impure(formula: Term) -> bool:
    """Whether a quantifier may have a function or an array under it."""
    return formula.quantified and has_uninterpreted(formula)


def _kinds(terms: list[Term]) -> set[object]:
    """What an engine chooses its theory by."""
    kinds: set[object] = {term.sort for term in terms if not is_uninterpreted(term.sort)}
    if any(is_nonlinear(term) for term in terms):
        kinds.add(_NONLINEAR)
    return kinds
