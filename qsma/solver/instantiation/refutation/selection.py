"""Which instances a round adds: conflicting ones first, then the cheapest matches, and enumerated
ones last."""

from __future__ import annotations

from mcsat.hints import Final, final
from qsma.solver.instantiation.refutation.axiom import Axiom, Match, knob
from qsma.solver.instantiation.refutation.egraph import EGraph
from qsma.solver.instantiation.refutation.enumeration import Enumeration

_RESCAN_SHARE: Final = knob("RESCAN", 4)  # searching afresh takes one part in so many of the time
_MOST_CONFLICT_ROUNDS: Final = knob("CONF", 3)  # in a row
_TERMS_PER_INSTANCE: Final = knob(
    "BATCH", 400
)  # a round takes time linear in the terms, so it adds at least this share
_PATIENCE: Final = knob("LIBERAL", 1000)  # instances before the reserve of patterns is called up
_ENUMERATION_COST: Final = knob("ENUMCOST", 3)
_MOST_EFFORT: Final = 64
_SLACK: Final = knob("SLACK", 1)


@final
class Selection:
    """The choices of one check."""

    def __init__(self, graph: EGraph) -> None:
        self.count = 0  # instances chosen so far
        self._graph = graph
        self._enumeration = Enumeration(graph)
        self._next_rescan = 0  # in steps of the budget
        self._next_enumeration = 100  # in instances
        self._conflict_rounds = 0
        self._is_liberal = False
        self._enumerations = 0

    def by_patterns(self, axioms: list[Axiom]) -> list[tuple[Axiom, Match]]:
        """If it is empty, the patterns in use match nothing more."""
        afresh = self._graph.table.budget.spent() >= self._next_rescan
        self._is_liberal = self._is_liberal or self.count >= _PATIENCE
        self._search(axioms, afresh)
        if self.count >= self._next_enumeration:  # lest matches that never end starve it
            self._next_enumeration = 2 * self.count
            for axiom in axioms:
                if not axiom.has_triggers():
                    self._enumeration.offer(axiom, 1 + (axiom.count >> 1), 1)
                elif self._is_liberal and not axiom.waiting:
                    self._enumeration.offer(axiom, 1, _ENUMERATION_COST)
        chosen = self._cheapest(axioms)
        if not chosen and not afresh:
            self._search(axioms, True)
            chosen = self._cheapest(axioms)
        return chosen

    def by_any_means(self, axioms: list[Axiom]) -> list[tuple[Axiom, Match]]:
        """For when the patterns in use match nothing more."""
        for axiom in axioms:
            if not axiom.has_triggers():
                self._enumeration.offer(axiom, 1 + (axiom.count >> 1), 0)
        self._is_liberal = True
        for axiom in axioms:
            if axiom.is_crowded:
                axiom.effort = min(4 * axiom.effort, _MOST_EFFORT)
            axiom.call_up_reserve()
            axiom.search(False)
        chosen = self._cheapest(axioms)
        if not chosen:
            self._enumerations += 1
            for axiom in axioms:
                self._enumeration.offer(axiom, 1 + (self._enumerations >> 2), 0)
            chosen = self._cheapest(axioms)
        return chosen

    def _search(self, axioms: list[Axiom], afresh: bool) -> None:
        budget = self._graph.table.budget
        start = budget.spent()
        budget.spend(len(axioms))
        for axiom in axioms:
            if self._is_liberal:
                axiom.call_up_reserve()
            axiom.search(afresh)
        if afresh:
            self._next_rescan = start + _RESCAN_SHARE * (budget.spent() - start)

    def _cheapest(self, axioms: list[Axiom]) -> list[tuple[Axiom, Match]]:
        chosen: list[tuple[Axiom, Match]] = []
        fewest = 1 + len(self._graph.relevant) // _TERMS_PER_INSTANCE
        while len(chosen) < fewest and (axioms := [each for each in axioms if each.waiting]):
            lowest = min([each.price() for each in axioms])
            for axiom in axioms:
                while axiom.waiting and axiom.price() <= lowest + _SLACK * (lowest > 0):
                    match = axiom.take()
                    if match is not None:
                        chosen.append((axiom, match))
            if lowest == 0 and chosen:
                self._conflict_rounds += 1
                if self._conflict_rounds % (_MOST_CONFLICT_ROUNDS + 1) != 0:
                    break
                fewest += len(chosen)
        self.count += len(chosen)
        return chosen
