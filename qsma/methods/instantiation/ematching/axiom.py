"""A universal formula, with the instances that it has had and those that wait their turn."""

from __future__ import annotations

from mcsat.hints import Final, final, i64
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term
from mcsat.work.caps import MOST_PARTS
from qsma.methods.instantiation.ematching.egraph import EGraph, Vertex, mix
from qsma.methods.instantiation.ematching.evaluation import (
    CONFLICTING,
    PROPAGATING,
    SATISFIED,
    Evaluator,
)
from qsma.methods.instantiation.ematching.matcher import Trigger
from qsma.methods.instantiation.ematching.patterns import Pattern, Patterns

# A reserve pattern costs so many more generations than an inferred pattern, or a stated one.
_BESIDE_INFERRED: Final = 2
_BESIDE_STATED: Final = 4


@final
class Match:
    def __init__(self, binding: list[Vertex], matched: list[Vertex]) -> None:
        self.binding = binding  # It has a vertex for each variable.
        self.matched = matched  # A pattern has matched these applications.
        self.generation = 0  # The terms that the instance makes get this generation.
        self.level = 0
        self.cost = 0  # The unit is half a generation. A conflicting instance costs 0.


@final
class Axiom:
    """The negation of `formula`, which holds while `proxy` is false."""

    def __init__(self, graph: EGraph, formula: Exists, proxy: Term, generation: int, level: int):
        self.formula = formula
        self.proxy = proxy
        self.generation = generation
        self.level = level
        used = set(free_variables(graph.table, formula.args))
        self.variables: list[Term] = [each for each in formula.bound if each in used]
        self.count = 0  # It has had so many instances in this check.
        self.waiting: list[Match] = []  # The cheapest comes last.
        self._is_crowded = False  # The last search was cut short.
        self._graph = graph
        self._evaluator = Evaluator(graph, formula, self.variables)
        self._used: list[Match] = []
        self._known: set[int] = set()  # These hash the bindings of used and waiting matches.
        self._known_round: i64 = 0
        self._patterns = Patterns(graph.table, formula, self.variables)
        self._reserve: list[Pattern] | None = None  # It is None until patterns have been inferred.
        patterns = self._patterns.stated()
        self.is_stated = len(patterns) > 0  # Its author has given it patterns.
        if not patterns:
            patterns, reserve = self._patterns.inferred()
            self._reserve = _dearer(reserve, _BESIDE_INFERRED)
        self._triggers = [self._trigger(each) for each in patterns]
        self._cost = 0  # This is the cost of the trigger that is searching, in generations.
        self._room = 0

    def has_triggers(self) -> bool:
        return len(self._triggers) > 0

    def use_reserve(self) -> None:
        """From now on use more liberal patterns too, at a higher cost."""
        reserve, self._reserve = self._reserve, []
        if reserve is None:
            first, second = self._patterns.inferred()
            reserve = _dearer(first + _dearer(second, _BESIDE_INFERRED), _BESIDE_STATED)
        self._triggers += [self._trigger(each) for each in reserve]

    def search(self, afresh: bool, room: int) -> None:
        """Bring `waiting` up to date. A match that was passed over is found again only `afresh`."""
        if afresh:
            self.waiting = [each for each in self.waiting if not each.matched]  # Offered ones stay.
            self._known_round = 0
        elif self._is_crowded and self.waiting:
            return
        before, self._is_crowded = len(self.waiting), False
        for trigger in self._triggers:
            if afresh:
                trigger.since = 0
            self._cost, self._room = trigger.cost, room + self.count
            if not trigger.search(self._report, self._room * MOST_PARTS):
                self._is_crowded = True
        if len(self.waiting) != before:
            self.waiting.reverse()
            self.waiting.sort(key=_dearest_first)

    def offer(self, binding: list[Vertex], cost: int) -> bool:
        """Queue an instance that no pattern gives. Return whether it is of any use."""
        before, self._cost = len(self.waiting), cost
        self._report(binding, [])
        self.waiting.sort(key=_dearest_first)
        return len(self.waiting) > before

    def price(self) -> int:
        """The price of the next match. It rises by one each time that the instances double, so that
        an axiom which matches very often starves no other."""
        match = self.waiting[-1]
        return 0 if match.cost == 0 else match.cost + (self.count >> 2).bit_length()

    def take(self) -> Match | None:
        """The next match, unless the trail has changed so that it is of no use."""
        match, now = self.waiting.pop(), self._graph.round
        is_relevant = all(each.relevant == now for each in match.matched)
        if not is_relevant or self._evaluator.effect(match.binding) == SATISFIED:
            return None
        self.count += 1
        self._used.append(match)
        return match

    def pop(self, level: int) -> None:
        self._used = [each for each in self._used if each.level <= level]
        self.waiting, self._known_round = [], 0

    def _trigger(self, pattern: Pattern) -> Trigger:
        return Trigger(self._graph, pattern, self.variables, set(self.formula.bound))

    def _report(self, binding: list[Vertex], matched: list[Vertex]) -> bool:
        if self._known_round != self._graph.round:
            self._known_round = self._graph.round
            self._known = {self._hash(each.binding) for each in self._used + self.waiting}
            self._graph.table.budget.spend(len(self._known) >> 2)
        key = self._hash(binding)
        if key in self._known:
            return True
        self._known.add(key)
        effect = self._evaluator.effect(binding)
        if effect == SATISFIED:
            return True
        # A sum or a product may have a real where the pattern has an integer.
        if any(binding[i].term.sort is not self.variables[i].sort for i in range(len(binding))):
            return True
        match = Match(binding, matched.copy())
        generation, match.level = max(self.generation - 1, 0), self.level
        for vertex in matched + binding:
            generation = max(generation, vertex.generation)
            match.level = max(match.level, vertex.level)
        match.generation = generation + 1
        if effect != CONFLICTING:
            match.cost = 2 * (match.generation + self._cost) - (effect == PROPAGATING)
        self.waiting.append(match)
        self._graph.table.budget.spend(2)
        self._room -= 1
        return self._room > 0

    def _hash(self, binding: list[Vertex]) -> int:
        state: i64 = 0
        for vertex in binding:
            state = mix(state, self._graph.class_of(vertex).number)
        return state


def _dearer(patterns: list[Pattern], generations: int) -> list[Pattern]:
    return [Pattern(each.terms, each.cost + generations) for each in patterns]


def _dearest_first(match: Match) -> int:
    return -match.cost
