"""Rounds of instantiation: play the game, add the instances that its model falsifies, repeat."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.definitions import define_functions
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, Value
from qsma.game.game import Verdict
from qsma.solver.instantiation.instances import Instantiation, Oracle
from qsma.solver.instantiation.interpretation import Interpretation
from qsma.solver.instantiation.macros import Definitions
from qsma.solver.instantiation.unfolding import Unfolding
from qsma.solver.model_check import INTERNAL_ERROR
from qsma.solver.root import Root
from qsma.solver.stack import Stack


@final
class Rounds:
    """One check. An instance may use the terms of any assertion, so it has a game of its own, whose
    `root` must start empty."""

    def __init__(
        self,
        stack: Stack,
        assumptions: list[Term],
        root: Root,
        oracle: Oracle,
        assignment: dict[Term, Value],
        wants_reason: bool,
        unfolds: bool,
    ) -> None:
        self.core: list[Term] = []  # after unsat: tracked assertions and assumptions
        self.candidate: Model | None = None  # the last model that the game has proposed
        self.needs_instances = False  # it gave up, and may not if no definition is unfolded
        self._table = table = stack.table
        self._stack = stack
        self._stated = stack.formulas() + assumptions
        self._root = root
        self._oracle = oracle
        self._assignment = assignment
        self._wants_reason = wants_reason
        self.definitions = Definitions(table, self._stated, self._is_valid if unfolds else None)
        self._instantiation = Instantiation(table, oracle)
        self._unfolding = Unfolding(table, self.definitions.recursive)

    def run(self) -> Verdict:
        definitions, assertions, stated = self.definitions, self._stack.assertions, self._stated
        applied = [definitions.applied(formula) for formula in stated]
        formulas = [self._instantiation.abstract(formula) for formula in applied]
        verdict = self._with_constant_functions(applied + definitions.recursive_axioms)
        defined = definitions.all() if verdict is None else list(definitions.macros.values())
        if verdict is None:
            for index, assertion in enumerate(assertions):
                self._root.stack.add(formulas[index], assertion.tracked)
            for formula in formulas:
                self._unfolding.note(formula)
            verdict = self._refined(formulas[len(assertions) :])
            if verdict.model is not None and self._wants_reason:
                verdict = self._with_sound_reason(verdict, verdict.model, applied)
        if verdict.model is not None and defined:
            define_functions(self._table, verdict.model, defined)
            self.needs_instances = True  # if a call goes round in a circle
            for call in self._unfolding.stated:
                verdict.model.value(call)
        core = set(self._root.core)
        tracked = [each.tracked for each in assertions] + [True] * (len(stated) - len(assertions))
        self.core = [
            formula
            for index, formula in enumerate(stated)
            if tracked[index] and not verdict.holds
            if formulas[index] in core or definitions.are_in(formula)
        ]
        return verdict

    def _refined(self, assumptions: list[Term]) -> Verdict:
        root, instantiation, unfolding = self._root, self._instantiation, self._unfolding
        while True:
            for lemma in instantiation.take_lemmas():
                root.stack.add(lemma)
                unfolding.note(lemma)
            for lemma in unfolding.take_lemmas():
                root.stack.add(lemma)
            blockers = unfolding.blockers()
            verdict = root.play(self._assignment, assumptions + blockers, self._wants_reason)
            core = set(root.core)
            blamed = [each for each in blockers if each in core]
            if blamed:
                verdict = root.play(self._assignment, assumptions, self._wants_reason)
            if verdict.model is None:
                return verdict
            self.candidate = verdict.model
            if blamed:
                unfolding.deepen(blamed)
            if not instantiation.refine(verdict.model) and not blamed:
                if instantiation.has_open_calls(set(self.definitions.recursive)):
                    self.needs_instances = True
                    raise GaveUp("a recursive function is called under a quantifier")
                return verdict

    def _with_constant_functions(self, formulas: list[Term]) -> Verdict | None:
        """A quick try before any instance, which often gives a model."""
        if self._instantiation.is_exact() and not self.definitions.recursive:
            return None
        try:
            verdict = self._interpreted(Model(self._table, {}), formulas)
        except GaveUp as stop:
            self._require_going_on(stop)
            return None
        return verdict if verdict.holds else None

    def _with_sound_reason(self, verdict: Verdict, model: Model, formulas: list[Term]) -> Verdict:
        """Under other assignments these instances may be too few, so the game's reason may be
        wrong. A reason for the functions of this model is right."""
        if self._instantiation.is_exact():
            verdict.from_finite_basis = not self.definitions.recursive
            return verdict
        if self.definitions.recursive:
            raise GaveUp("generalising over recursive functions beside axioms")
        fixed = self._interpreted(model, formulas)
        fixed.model = model
        return fixed

    def _interpreted(self, model: Model, formulas: list[Term]) -> Verdict:
        """A check with the functions, arrays and declared sorts as `model` has them."""
        view = Interpretation(self._table, model)
        plain = view.rewrite(conjunction(self._table, formulas))
        if view.assignment:
            raise GaveUp("generalising over functions with irrational values")
        verdict = self._oracle(plain, self._assignment, self._wants_reason)
        verdict.from_finite_basis = False
        if verdict.model is not None:  # it may have values for functions that only lemmas brought
            kept = [*free_variables(self._table, [plain]), *self._assignment]
            verdict.model = Model(self._table, {each: verdict.model.value(each) for each in kept})
        return verdict

    def _is_valid(self, formula: Term) -> bool:
        """False also if that is not known."""
        try:
            return not self._oracle(negate(formula), {}, False).holds
        except GaveUp as stop:
            self._require_going_on(stop)
            return False

    def _require_going_on(self, stop: GaveUp) -> None:
        if self._table.budget.limits.stopped or stop.reason == INTERNAL_ERROR:
            raise stop
