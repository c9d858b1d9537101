"""Rounds of instantiation: play the game, add the instances that its model falsifies, repeat."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.array_functions import as_functions
from mcsat.terms.boolean import conjunction, negate
from mcsat.terms.definitions import define_functions
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.game.game import Verdict
from qsma.methods.instantiation.closed_axioms import without_closed_axioms
from qsma.methods.instantiation.finding.instances import Instantiation
from qsma.methods.instantiation.finding.macros import Definitions
from qsma.methods.instantiation.finding.presentation import presented
from qsma.methods.instantiation.finding.unfolding import Unfolding
from qsma.methods.instantiation.finding.universes import Universes
from qsma.methods.instantiation.finite_ranges import FiniteRanges
from qsma.methods.instantiation.interpretation import Interpretation
from qsma.methods.instantiation.normal_form import NormalForm
from qsma.methods.instantiation.problem import EXPANDED, SMALL, TABLES, Method, Problem, Tools
from qsma.methods.stack import Stack
from qsma.passes.purification import is_playable


@final
class Rounds(Method):
    """One check. An instance may use the terms of any assertion, so it has a game of its own."""

    def __init__(self, tools: Tools, problem: Problem, kind: int) -> None:
        super().__init__()
        table = self._table = tools.table
        self._tools = tools
        self._problem = problem
        self._kind = kind
        self._stated = [without_closed_axioms(table, each.formula) for each in problem.assertions]
        self._arrays: dict[Term, Term] = {}  # the function that stands for each
        self._by_formulas = kind not in (TABLES, EXPANDED)
        if self._by_formulas:
            self._stated, self._arrays = as_functions(table, self._stated)
        is_valid = None if self._by_formulas else self._is_valid
        self._definitions = Definitions(table, self._stated, is_valid, not self._by_formulas)
        normal_form = NormalForm(table, keeps_patterns=False)
        self._applied = [normal_form.rewrite(self._definitions.applied(f)) for f in self._stated]
        if kind == EXPANDED:
            ranges, normal = FiniteRanges(table), self._applied
            self._applied = [ranges.rewrite(each) for each in normal]
            self.is_exhausted = self._applied == normal
        self._instantiation = Instantiation(table, tools.oracle, tools.options.statistics)
        wanted = [] if self.is_exhausted else self._applied
        self._formulas = [self._instantiation.abstract(each) for each in wanted]
        self._unfolding = Unfolding(table, self._definitions.recursive)
        self._universes = Universes(table, self._instantiation.domain)
        self._root = tools.new_root(Stack(table))
        for formula, assertion in zip(self._formulas, problem.assertions, strict=False):
            self._root.stack.add(formula, assertion.tracked)
            self._unfolding.note(formula)
        self._add_lemmas()
        self.is_decisive = kind in (TABLES, EXPANDED) and self._instantiation.is_exact()
        self._is_first_step = kind == TABLES

    def step(self) -> Verdict | None:
        if self._is_first_step:
            self._is_first_step = False
            return self._with_constant_functions()
        verdict = self._refined()
        if verdict is None:
            return None
        if verdict.model is None:
            core, assertions = set(self._root.core), self._problem.assertions
            self.core = [
                assertion.formula
                for index, assertion in enumerate(assertions)
                if assertion.tracked
                if self._formulas[index] in core or self._definitions.are_in(self._stated[index])
            ]
            return verdict
        model = verdict.model
        if self._problem.wants_reason:
            verdict = self._with_sound_reason(verdict, model)
        define_functions(self._table, model, self._definitions.all())
        for call in self._unfolding.stated:  # this gives up if a call goes round in a circle
            model.value(call)
        verdict.model = presented(self._table, model, self._arrays) if self._by_formulas else model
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
        assignment, wants_reason = self._problem.assignment, self._problem.wants_reason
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
        self.candidate = verdict.model
        if blamed:
            unfolding.deepen(blamed)
        verdict.model = instantiation.refine(verdict.model, self._by_formulas)
        self.open_quantifier = instantiation.open_quantifier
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
        table, assignment = self._table, self._problem.assignment
        view = Interpretation(table, model)
        plain = view.rewrite(conjunction(table, formulas))
        if view.assignment:
            raise GaveUp("generalising over functions with irrational values")
        if not is_playable(table, plain):
            raise GaveUp("generalising over a quantifier that ranges over arrays")
        verdict = self._tools.oracle(plain, assignment, self._problem.wants_reason)
        verdict.from_finite_basis = False
        if verdict.model is not None:  # it may have values for functions that only lemmas brought
            kept = [v for v in free_variables(table, [plain]) if not is_uninterpreted(v.sort)]
            verdict.model = Model(table, {v: verdict.model.value(v) for v in [*kept, *assignment]})
        return verdict

    def _is_valid(self, formula: Term) -> bool:
        """False also if that is not known."""
        try:
            return not self._tools.oracle(negate(formula), {}, False).holds
        except GaveUp as stop:
            self._table.budget.limits.reraise_if_final(stop)
            return False
