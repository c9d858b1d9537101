"""Recursive functions, unfolded on demand (Suter, Köksal and Kuncak, SAS 2011).

A call is *active* if an assertion has it, or an active call depends on it. A model in which every
active call has been unfolded gives those calls their true values.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, disjunction, implies, negate
from mcsat.terms.definitions import Definition
from mcsat.terms.functions import Apply, has_uninterpreted
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import Substitution, subterms_where
from mcsat.work.caps import MOST_LISTED, MOST_ROUNDS
from mcsat.work.limits import GaveUp


@final
class Unfolding:
    def __init__(self, table: TermTable, definitions: dict[Term, Definition]) -> None:
        self.stated: list[Term] = []  # The assertions have these quantifier-free calls.
        self._table = table
        self._definitions = definitions
        self._active: dict[Term, Term] = {}  # Each call has a variable that says it is active.
        self._folded: dict[Term, Term] = {}  # This maps blockers to the calls not unfolded yet.
        self._lemmas: list[Term] = []
        self._rounds = 0

    def note(self, formula: Term) -> None:
        """Activate the calls in a formula that has no function under a quantifier."""
        if self._definitions:
            for term in subterms_where(self._table, formula, has_uninterpreted):
                if isinstance(term, Apply) and term.args[0] in self._definitions:
                    self.stated += [] if term.quantified else [term]
                    self._lemmas.append(self._activity(term))
                    self._unfold([negate(self._active[term])])

    def take_lemmas(self) -> list[Term]:
        lemmas, self._lemmas = self._lemmas, []
        return lemmas

    def blockers(self) -> list[Term]:
        """Assumptions that no folded call is active, oldest first."""
        return list(self._folded)

    def deepen(self, blockers: list[Term]) -> None:
        """Unfold the calls that these block; and the oldest, so that none waits for ever."""
        self._rounds += 1
        if self._rounds > MOST_ROUNDS:
            raise GaveUp("unfolding did not settle a recursive function")
        self._unfold([next(iter(self._folded)), *blockers])

    def _activity(self, call: Term) -> Term:
        if call not in self._active:
            self._active[call] = self._table.variable("active", BOOL)
            self._folded[negate(self._active[call])] = call
        return self._active[call]

    def _unfold(self, blockers: list[Term]) -> None:
        table, most = self._table, len(blockers) + MOST_LISTED
        for blocker in blockers:
            call = self._folded.pop(blocker, None)
            if call is None:
                continue
            definition, instance = self._definitions[call.args[0]], Substitution(table)
            instance.results.update(zip(definition.parameters, call.args[1:], strict=True))
            equation = call.sort.equal(table, call, instance.rewrite(definition.body))
            self._lemmas.append(implies(table, negate(blocker), equation))
            for general, inner in definition.calls:
                guard = instance.rewrite(general)
                if guard is not FALSE:
                    active = self._activity(instance.rewrite(inner))
                    self._lemmas.append(disjunction(table, [blocker, negate(guard), active]))
                    if guard is TRUE and len(blockers) < most:
                        blockers.append(negate(active))
