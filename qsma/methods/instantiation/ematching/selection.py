"""Which instances a round adds: conflicting ones first, then the cheapest matches, and enumerated
ones last."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.work.caps import MOST_TRIED
from mcsat.work.throttle import Throttle
from qsma.methods.instantiation.ematching.axiom import Axiom, Match
from qsma.methods.instantiation.ematching.egraph import EGraph
from qsma.methods.instantiation.ematching.enumeration import Enumeration
from qsma.methods.instantiation.ematching.tactics import Tactic

Choice = tuple[Axiom, Match]

_RESERVE_AFTER: Final = 500  # After so many instances, the reserve patterns are used too.
_FIRST_ENUMERATION: Final = 100  # It comes after so many instances, and whenever they double.
_ENUMERATION_COST: Final = 3  # An axiom with patterns pays so many generations for enumeration.


@final
class Selection:
    """The choices of one check."""

    def __init__(self, graph: EGraph, tactic: Tactic) -> None:
        self.count = 0  # So many instances have been chosen.
        self._graph = graph
        self._tactic = tactic
        self._enumeration = Enumeration(graph)
        self._rescans = Throttle(graph.table.budget)
        self._next_enumeration = _FIRST_ENUMERATION
        self._enumerations = 0
        self._price = 0  # This price was paid last.
        self._enumeration_price = 2 * _ENUMERATION_COST  # Above it, idle axioms are offered terms.

    def by_patterns(self, axioms: list[Axiom]) -> list[Choice]:
        """The instances of a round. If there are none, the patterns in use match nothing more."""
        afresh = self._rescans.is_due()
        open_axioms = [each for each in axioms if self._tactic.is_liberal or not each.is_stated]
        for axiom in open_axioms if self.count >= _RESERVE_AFTER else []:
            axiom.use_reserve()
        self._search(axioms, afresh)
        if self.count >= self._next_enumeration:  # Endless matches must not starve enumeration.
            self._next_enumeration = 2 * self.count
            self._offer_where_no_pattern_is(axioms)
        if self._price > self._enumeration_price:
            self._enumeration_price = self._price
            idle = sorted([a for a in open_axioms if not a.waiting], key=lambda a: a.count)
            for axiom in idle[: 5 + self.count // 20]:
                self._enumeration.offer(axiom, 2, _ENUMERATION_COST)
        chosen = self._cheapest(axioms)
        if not chosen and not afresh:
            self._search(axioms, True)
            chosen = self._cheapest(axioms)
        return chosen

    def by_any_means(self, axioms: list[Axiom]) -> list[Choice]:
        """Instances by reserve patterns or enumeration, once the patterns in use match nothing."""
        self._offer_where_no_pattern_is(axioms)
        for axiom in axioms:
            axiom.use_reserve()
        self._search(axioms, False)
        chosen = self._cheapest(axioms)
        if not chosen:
            self._enumerations += 1
            for axiom in axioms:
                self._enumeration.offer(axiom, 1 + self._enumerations // 4, 0)
            chosen = self._cheapest(axioms)
        return chosen

    def _offer_where_no_pattern_is(self, axioms: list[Axiom]) -> None:
        for axiom in axioms:
            if not axiom.has_triggers():
                self._enumeration.offer(axiom, 1 + axiom.count // 2, 1)

    def _search(self, axioms: list[Axiom], afresh: bool) -> None:
        budget = self._graph.table.budget
        start = budget.spent()
        budget.spend(len(axioms))
        for axiom in axioms:
            axiom.search(afresh, self._tactic.room)
        if afresh:
            self._rescans.charge(start)

    def _cheapest(self, axioms: list[Axiom]) -> list[Choice]:
        """The conflicting instances, and then others by price until there are enough."""
        chosen: list[Choice] = []
        enough = 1 + len(self._graph.relevant) // self._tactic.terms_per_instance
        most = {each: 2 * each.count + MOST_TRIED for each in axioms}  # Counts at most double.
        while len(chosen) < enough:
            axioms = [each for each in axioms if each.waiting and each.count < most[each]]
            if not axioms:
                break
            lowest = self._price = min([each.price() for each in axioms])
            dearest = lowest + 1 if lowest > 0 else 0
            for axiom in axioms:
                while axiom.waiting and axiom.count < most[axiom] and axiom.price() <= dearest:
                    match = axiom.take()
                    if match is not None:
                        chosen.append((axiom, match))
                        enough += lowest == 0
        self.count += len(chosen)
        return chosen
