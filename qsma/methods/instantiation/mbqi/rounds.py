"""Rounds of MBQI: play the game, add the instances that its model falsifies, and repeat."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.definitions import define_functions
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.instantiation.dependence import unsettled
from qsma.methods.instantiation.interpretation import Interpretation
from qsma.methods.instantiation.mbqi.instances import Instantiation
from qsma.methods.instantiation.mbqi.unfolding import Unfolding
from qsma.methods.instantiation.mbqi.universes import Universes
from qsma.methods.instantiation.store import store_of
from qsma.methods.stack import Stack
from qsma.passes.arrays_as_functions import FunctionsForArrays
from qsma.passes.base import Chain, Pass
from qsma.passes.finite_ranges import FiniteRanges
from qsma.passes.macros import Definitions
from qsma.passes.normal_form import NormalForm
from qsma.passes.purification import is_playable

# The plan has four kinds of MBQI. In the first two, a function is constant but for
# finitely many points, or else is defined by an axiom.
TABLES: Final = "mbqi-tables"
EXPANDED: Final = "mbqi-expanded"  # This first writes out the quantifiers over few values.
# In the other two, functions and arrays extend their tables by steps, lines or witnesses.
SMALL: Final = "mbqi-small"  # This one also keeps the declared sorts as small as they can be.


@final
class Rounds(Task):
    """One check. An instance may use the terms of any assertion, so it has a game of its own."""

    def __init__(self, context: Context, goal: Goal, kind: str) -> None:
        super().__init__()
        table = self._table = context.table
        self._oracle = context.oracle
        self._goal = goal
        assertions = self._assertions = goal.assertions()
        self._kind = kind
        self._by_formulas = kind not in (TABLES, EXPANDED)
        is_valid = None if self._by_formulas else self._is_valid
        self._definitions = Definitions(table, is_valid, not self._by_formulas)
        passes: list[Pass] = [FunctionsForArrays(table)] if self._by_formulas else []
        passes += [self._definitions, NormalForm(table, keeps_patterns=False)]
        passes += [FiniteRanges(table)] if kind == EXPANDED else []
        self._chain = Chain(context.options, passes)
        applied = self._chain.apply([each.formula for each in assertions])
        self._applied, self.is_exhausted = applied or [], applied is None
        self._instantiation = Instantiation(store_of(context, goal), context.oracle)
        self._formulas = [self._instantiation.abstract(each) for each in self._applied]
        self._unfolding = Unfolding(table, self._definitions.recursive)
        self._universes = Universes(table, self._instantiation.domain)
        self._root = context.new_root(Stack(table))
        for formula, assertion in zip(self._formulas, assertions, strict=False):
            self._root.stack.add(formula, assertion.tracked)
            self._unfolding.note(formula)
        self._add_lemmas()
        # Among hundreds of axioms a model is seldom found, and each round is slow. But with no
        # quantifier left to instantiate, one search of the game will settle the check.
        self.promise = 1 / min(1 + sum([each.formula.quantified for each in assertions]) // 100, 3)
        if not self._by_formulas and self._instantiation.is_exact():
            self.promise = 8.0
        self._is_first_step = kind == TABLES and context.options.uses("constant-functions")

    def step(self) -> Verdict | None:
        if self._is_first_step:
            self._is_first_step = False
            return self._with_constant_functions()
        verdict = self._refined()
        if verdict is None:
            return None
        if verdict.model is None:
            core, assertions = set(self._root.core), self._assertions
            self.core = [
                assertion.formula
                for index, assertion in enumerate(assertions)
                if assertion.tracked
                if self._formulas[index] in core or self._definitions.defining[index]
            ]
            return verdict
        model = verdict.model
        if self._goal.wants_reason:
            verdict = self._with_sound_reason(verdict, model)
        verdict.model = self._chain.restore(model)
        for call in self._unfolding.stated:  # This gives up if a call goes round in a circle.
            model.value(call)
        return verdict

    def _add_lemmas(self) -> None:
        stack, unfolding = self._root.stack, self._unfolding
        for lemma in self._instantiation.take_lemmas():
            stack.add(lemma)
            unfolding.note(lemma)
        for lemma in unfolding.take_lemmas():
            stack.add(lemma)
        for lemma in self._universes.take_lemmas() if self._kind == SMALL else []:
            stack.add(lemma)

    def _refined(self) -> Verdict | None:
        root, instantiation, unfolding = self._root, self._instantiation, self._unfolding
        assignment, wants_reason = self._goal.assignment, self._goal.wants_reason
        self._add_lemmas()
        blockers, bounds = unfolding.blockers(), self._universes.bounds()
        verdict = root.play(assignment, blockers + bounds, wants_reason)
        core = set(root.core)
        if not core.isdisjoint(bounds):
            root.stack.add(self._universes.enlarge(root.core))
            return None
        blamed = [each for each in blockers if each in core]
        if blamed:
            verdict = root.play(assignment, [], wants_reason)
        if verdict.model is None:
            return verdict
        self._goal.candidate = verdict.model
        if blamed:
            unfolding.deepen(blamed)
        verdict.model = instantiation.refine(verdict.model, self._by_formulas)
        name = instantiation.open_quantifier
        self.obstacle = unsettled(name) if name else ""
        if verdict.model is None or blamed:
            return None
        if instantiation.has_open_calls(set(self._definitions.recursive)):
            raise GaveUp("a recursive function is called under a quantifier")
        return verdict

    def _with_constant_functions(self) -> Verdict | None:
        """A quick try before any instance, which often gives a model."""
        definitions = self._definitions
        if self._instantiation.is_exact() and not definitions.recursive:
            return None
        try:
            formulas = self._applied + definitions.recursive_axioms
            verdict = self._interpreted(Model(self._table, {}), formulas)
        except GaveUp as stop:
            self._table.budget.limits.reraise_if_final(stop)
            return None
        if verdict.model is None:
            return None
        define_functions(self._table, verdict.model, list(definitions.macros.values()))
        return verdict

    def _with_sound_reason(self, verdict: Verdict, model: Model) -> Verdict:
        """Under other assignments these instances may be too few, so the game's reason may be
        wrong. A reason for the functions of this model is right."""
        if self._instantiation.is_exact():
            verdict.from_finite_basis = not self._definitions.recursive and self._kind != SMALL
            return verdict
        if self._definitions.recursive:
            raise GaveUp("generalising over recursive functions beside axioms")
        return self._interpreted(model, self._applied)

    def _interpreted(self, model: Model, formulas: list[Term]) -> Verdict:
        """A check with the functions, arrays and declared sorts as `model` has them."""
        table, assignment = self._table, self._goal.assignment
        view = Interpretation(table, model)
        plain = view.rewrite(conjunction(table, formulas))
        if view.assignment:
            raise GaveUp("generalising over functions with irrational values")
        if not is_playable(table, plain):
            raise GaveUp("generalising over a quantifier that ranges over arrays")
        verdict = self._oracle(plain, assignment, self._goal.wants_reason)
        verdict.from_finite_basis = False
        if verdict.model is not None:  # It may have values for functions that only lemmas brought.
            kept = [v for v in free_variables(table, [plain]) if not is_uninterpreted(v.sort)]
            verdict.model = Model(table, {v: verdict.model.value(v) for v in [*kept, *assignment]})
        return verdict

    def _is_valid(self, formula: Term) -> bool:
        """Whether the oracle proves `formula`. If it gives up, the answer is False."""
        try:
            return not self._oracle(negate(formula), {}, False).holds
        except GaveUp as stop:
            self._table.budget.limits.reraise_if_final(stop)
            return False
