"""E-matching as a method: one engine, whose search is suspended for each round of instances."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, implies
from mcsat.terms.term import Term
from mcsat.work.caps import MOST_GUESSES, MOST_LISTED, MOST_ROUNDS
from mcsat.work.limits import GaveUp, Suspended
from mcsat.work.throttle import Throttle
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.instantiation.dependence import unsettled
from qsma.methods.instantiation.ematching.abstraction import Abstraction
from qsma.methods.instantiation.ematching.axiom import Axiom, Match
from qsma.methods.instantiation.ematching.egraph import EGraph
from qsma.methods.instantiation.ematching.selection import Choice, Selection
from qsma.methods.instantiation.ematching.tactics import BROAD, GOAL_DIRECTED, Tactic
from qsma.methods.instantiation.store import store_of
from qsma.methods.stack import Assertion
from qsma.passes.base import Chain
from qsma.passes.normal_form import NormalForm

# Instantiation need not end, so a check stops at any of these.
_MOST_TERMS: Final = 60_000  # This counts relevant terms, and so bounds the memory.
_MOST_INSTANCES: Final = 40_000

_PATIENCE: Final = 6  # A round may ask the theories for a model so often: see `Engine.patience`.
_DEEPEST_NESTING: Final = 6  # This bounds the solvers that MBQI stacks up for inner quantifiers.


def start(context: Context, goal: Goal, name: str) -> Task:
    """An E-matching task for the goal. It is that of the last check, if that one was kept."""
    if context.nesting > _DEEPEST_NESTING:
        raise GaveUp("quantifiers over arrays alternate too often")
    kept: list[EMatching] = context.memo.get(name, list)
    tactic = BROAD if name == "e-matching" else GOAL_DIRECTED
    task = kept.pop() if kept else EMatching(context, tactic, goal, kept)
    task.begin(goal)
    # Every method must search the ground formulas, so the check's first search is never abandoned.
    task.is_steady = goal.memo.get("first e-matching", lambda: task) is task
    return task


@final
class EMatching(Task):
    """It lasts from check to check. It answers `sat` only if no quantifier needs instances.

    Most rounds stop as soon as the trail satisfies the ground formulas. Only some go on to a model,
    for which arithmetic, arrays and the combination of theories may need many lemmas.
    """

    def __init__(self, context: Context, tactic: Tactic, goal: Goal, kept: list[EMatching]) -> None:
        """To last until the next check, it puts itself in `kept`."""
        super().__init__()
        self.obstacle = unsettled("")
        self._table = context.table
        self._context = context
        self._tactic = tactic
        self._kept = kept
        self._graph = EGraph(context.table)
        self._abstraction = Abstraction(store_of(context, goal), self._graph, context.new_root)
        self._goal = goal
        self._assertions: list[Assertion] = []  # The abstraction has caught up with these.
        self._tracked: dict[Term, Assertion] = {}  # A key is the variable that guards each.
        self._selection = Selection(self._graph, tactic)
        self._patience = 0  # This is for the next round. It grows while no instance is found.
        self._verdict: Verdict | None = None  # It is on the ground formulas, or None if suspended.
        self._guesses = 0
        self._models = Throttle(context.table.budget)  # It limits the rounds that seek a model.

    def has_stalled(self, has_given_up: bool) -> bool:
        """Verifiers ask for unknown soon after their patterns have run out of matches."""
        has_saturated = has_given_up or self._guesses > 0 or self.is_exhausted
        return has_saturated and self._tactic is BROAD and self._context.options.gives_up_soon

    def finish(self) -> None:
        instances = self._abstraction.size() - len(self._assertions)
        if self._tactic is BROAD and instances <= MOST_LISTED:
            self._kept.append(self)

    def begin(self, goal: Goal) -> None:
        """Catch up with the assertions."""
        old, new, kept = self._assertions, goal.assertions(), 0
        while kept < min(len(old), len(new)) and old[kept] is new[kept]:
            kept += 1
        if kept < len(old):
            level = old[kept].depth - 1
            self._abstraction.pop(level)
            self._tracked = {v: each for v, each in self._tracked.items() if each.depth <= level}
        self._abstraction.begin(store_of(self._context, goal))
        normal_form = Chain(self._context.options, [NormalForm(self._table, keeps_patterns=True)])
        for assertion in new[kept:]:
            formula = normal_form.rewrite(assertion.formula)
            if assertion.tracked:
                guard = self._table.variable("tracked", BOOL)
                self._tracked[guard] = assertion
                formula = implies(self._table, guard, formula)
            generation = 0 if assertion is new[-1] else self._tactic.handicap
            self._abstraction.add(formula, generation, assertion.depth)
        self._graph.generation, self._graph.level = 0, new[-1].depth
        self._goal, self._assertions = goal, new
        self._selection = Selection(self._graph, self._tactic)
        self._patience, self._guesses, self._models = 0, 0, Throttle(self._table.budget)
        self.core, self.is_exhausted = [], False
        self.is_decisive = self._abstraction.is_exact() and not goal.wants_reason

    def step(self) -> Verdict | None:
        self.is_steady = False
        if self.is_decisive:
            self._search(-1)
            return self._verdict
        budget, selection = self._table.budget, self._selection
        start = budget.spent()
        is_due = self._patience == 0 and selection.count > 0 and self._models.is_due()
        is_done = True
        if is_due:  # No model is needed yet, so one that is hard to find is not waited for.
            is_done = self._models.attempt(lambda: self._search(_PATIENCE))
        else:
            self._search(self._patience)
        if is_due or selection.count == 0:  # This leaves the first rounds to the patterns.
            self._models.charge(start)
        if not is_done:
            self._abstraction.rebuild()
            return None
        verdict = self._verdict
        if verdict is not None:
            if not verdict.holds:
                return verdict
            self._goal.candidate = verdict.model
        chosen = self._choose(has_model=verdict is not None)
        for axiom, match in chosen:
            self._instantiate(axiom, match)
        self._patience = 0 if chosen else max(_PATIENCE, 4 * self._patience)
        self.is_exhausted = (
            (verdict is not None and not chosen)
            or len(self._graph.relevant) > _MOST_TERMS
            or selection.count > _MOST_INSTANCES
            or self._graph.generation > MOST_ROUNDS
            or self._guesses > MOST_GUESSES
        )
        return None

    def _search(self, patience: int) -> None:
        root, goal = self._abstraction.root, self._goal
        root.patience = patience
        guards = [*self._abstraction.guards(), *self._tracked]
        try:
            self._verdict = root.play(goal.assignment, guards, goal.wants_reason)
        except Suspended:
            self._verdict = None
        self.core = [self._tracked[each].formula for each in root.core if each in self._tracked]

    def _choose(self, has_model: bool) -> list[Choice]:
        selection = self._selection
        by_values = has_model and self._tactic.uses_values and self._graph.round % 2 == 0
        axioms = self._update(by_values)
        chosen = selection.by_patterns(axioms)
        if not chosen and has_model:
            axioms = self._update(not by_values)
            chosen = selection.by_patterns(axioms)
        if not chosen and (has_model or self._patience > 0) and axioms:
            self._guesses += 1
            chosen = selection.by_any_means(axioms)
        return chosen

    def _update(self, by_values: bool) -> list[Axiom]:
        self._graph.update(self._abstraction.root.engine().search(), by_values)
        return self._abstraction.active_axioms()

    def _instantiate(self, axiom: Axiom, match: Match) -> None:
        terms = {v: vertex.term for v, vertex in zip(axiom.variables, match.binding, strict=True)}
        lemma = self._abstraction.store.instance(axiom.formula, axiom.proxy, terms)
        self._abstraction.add(lemma, match.generation, match.level)
        self._graph.generation = match.generation
