"""The refuter: one engine, whose search is suspended for instances, across checks."""

from __future__ import annotations

import sys

from mcsat.hints import Final, final
from mcsat.limits import Suspended
from mcsat.terms.boolean import BOOL, disjunction, implies, negate
from mcsat.terms.term import Term
from mcsat.terms.walk import substitute
from qsma.game.game import Verdict
from qsma.solver.instantiation.closed_axioms import without_closed_axioms
from qsma.solver.instantiation.normal_form import NormalForm
from qsma.solver.instantiation.problem import Method, Problem, Tools
from qsma.solver.instantiation.refutation.abstraction import Abstraction
from qsma.solver.instantiation.refutation.axiom import Axiom, Match, knob
from qsma.solver.instantiation.refutation.egraph import EGraph
from qsma.solver.instantiation.refutation.selection import Selection
from qsma.solver.stack import Assertion, Stack

_MOST_INSTANCES: Final = 60_000  # in one check, which bounds its memory
_LAST_GENERATION: Final = 300  # a matching loop would go on for ever
_MOST_GUESSES: Final = 60  # rounds in which no pattern matched anything
_PATIENCE: Final = knob(
    "PATIENCE", 20
)  # lemmas that the theories may want for a model, before instances go on
_MODEL_SHARE: Final = knob(
    "MODEL", 4
)  # while patterns match, models take one part in so many of the time
_VALUES: Final = knob("VALUES", 0)
_DEBUG: Final = knob("DEBUG", 0)


@final
class Refuter(Method):
    """It answers `sat` only if no quantifier needs instances."""

    def __init__(self, tools: Tools) -> None:
        super().__init__()
        self._table = tools.table
        self._options = tools.options
        self._graph = EGraph(tools.table)
        self._abstraction = Abstraction(self._graph, tools.new_root)
        self._problem = Problem(Stack(tools.table), [], {}, False)
        self._tracked: dict[Term, Assertion] = {}  # by the variable that each is assumed by
        self._selection = Selection(self._graph)
        self._patience = 0
        self._guesses = 0
        self._steps = 0
        self._model_steps = 0

    def instances(self) -> int:
        """About how many it holds."""
        return self._abstraction.size() - len(self._problem.assertions)

    def begin(self, problem: Problem) -> None:
        """Catch up with the assertions."""
        live = problem.assertions
        asserted, kept = self._problem.assertions, 0
        while kept < min(len(asserted), len(live)) and asserted[kept] is live[kept]:
            kept += 1
        if kept < len(asserted):
            level = asserted[kept].depth - 1
            self._abstraction.pop(level)
            self._tracked = {v: each for v, each in self._tracked.items() if each.depth <= level}
        normal_form = NormalForm(self._table, keeps_patterns=True)
        for assertion in live[kept:]:
            self._assert(assertion, normal_form)
        self._problem = problem
        self._abstraction.begin()
        self._selection = Selection(self._graph)
        self._graph.level = live[-1].depth
        self._patience, self._guesses, self._model_steps = 0, 0, 0
        self._steps, self._graph.generation = 0, 0
        self.core, self.candidate, self.is_exhausted = [], None, False

    def step(self) -> Verdict | None:
        """Search until the trail satisfies the ground formulas, and then add a round of instances."""
        root, budget, selection = self._abstraction.root, self._table.budget, self._selection
        start = budget.spent()
        is_saturated = self._patience > 0
        is_due = _MODEL_SHARE * self._model_steps < self._steps and selection.count > 0
        root.patience = self._patience or _PATIENCE * is_due
        has_model = True
        assignment, wants_reason = self._problem.assignment, self._problem.wants_reason
        try:
            verdict = root.play(
                assignment, [*self._abstraction.guards(), *self._tracked], wants_reason
            )
            if not verdict.holds:
                self.core = [
                    self._tracked[each].formula for each in root.core if each in self._tracked
                ]
                return verdict
            if self._abstraction.is_exact() and not wants_reason:
                return verdict
            self.candidate = verdict.model
        except Suspended:
            has_model = False
        if is_due and not is_saturated:
            self._model_steps += budget.spent() - start
        middle = budget.spent()
        axioms = self._update(has_model and _VALUES > 0 and self._graph.round % _VALUES == 0)
        chosen = selection.by_patterns(axioms)
        if not chosen and has_model:
            axioms = self._update(True)
            chosen = selection.by_patterns(axioms)
        if not chosen and (has_model or self._patience > _PATIENCE):
            self._guesses += 1
            chosen = selection.by_any_means(axioms)
        self._patience = 0 if chosen else max(_PATIENCE, 4 * self._patience)
        end = budget.spent()
        for axiom, match in chosen:
            self._instantiate(axiom, match)
        if _DEBUG:
            print(
                f"round {self._graph.round} model {has_model} pat {root.patience} relevant {len(self._graph.relevant)} axioms {len(axioms)} chosen {len(chosen)} conf {sum([m.is_conflicting for _, m in chosen])} gen {max([0] + [m.generation for _, m in chosen])} total {selection.count} steps {middle - start} {end - middle} {budget.spent() - end}",
                file=sys.stderr,
            )
            for axiom, match in chosen if _DEBUG > 1 else []:
                from qsma.languages.smtlib.printer import Printer

                print(
                    "   ",
                    axiom.formula.name,
                    [Printer(self._table).term(v.term)[:100] for v in match.binding],
                    file=sys.stderr,
                )
        is_spent = selection.count > _MOST_INSTANCES or self._guesses > _MOST_GUESSES
        is_endless = self._graph.generation > _LAST_GENERATION
        self.is_exhausted = is_spent or is_endless or (has_model and not chosen)
        self._steps += budget.spent() - start
        return None

    def _assert(self, assertion: Assertion, normal_form: NormalForm) -> None:
        table, formula = self._table, assertion.formula
        formula = normal_form.rewrite(without_closed_axioms(table, formula))
        if assertion.tracked:
            guard = table.variable("tracked", BOOL)
            self._tracked[guard] = assertion
            formula = implies(table, guard, formula)
        self._abstraction.add(formula, 0, assertion.depth)

    def _update(self, by_values: bool) -> list[Axiom]:
        self._graph.update(self._abstraction.root.engine().search(), by_values)
        return self._abstraction.active_axioms()

    def _instantiate(self, axiom: Axiom, match: Match) -> None:
        table = self._table
        terms = {v: vertex.term for v, vertex in zip(axiom.variables, match.binding, strict=True)}
        instance = negate(substitute(table, axiom.formula.args[0], terms))
        self._abstraction.add(
            disjunction(table, [axiom.proxy, instance]), match.generation, match.level
        )
        self._graph.generation = match.generation
        self._options.statistics.count_instance(axiom.formula.name)
