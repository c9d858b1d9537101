"""Relevancy by justification: the search may stop once the assertions are true on the trail.

A true literal is *justified* if an assertion rests on it: it is the chosen literal of a required
clause, or an input that gives a justified gate its value. When every required clause has one, the
theories' model satisfies the assertions, whatever the unassigned slots turn out to be.
"""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.core.trail import UNASSIGNED, Literal, Slot, Trail
from mcsat.hints import final
from mcsat.terms.boolean import And, Iff


@final
class _Progress:
    """How far justification had come before any work at `level`."""

    def __init__(self, level: int, justified: int, followed: int, met: int) -> None:
        self.level = level
        self.justified = justified
        self.followed = followed
        self.met = met


@final
class Relevancy:
    def __init__(self, trail: Trail, budget: Budget) -> None:
        self._trail = trail
        self._budget = budget
        self._required: list[list[Literal]] = []
        self._conditional: dict[Literal, list[list[Literal]]] = {}
        self._met = 0  # how many of the required clauses have a justified literal
        self._justified: list[Literal] = []
        self._followed = 0  # how many of these have had their inputs justified
        self._log: list[_Progress] = []

    def require(self, clause: list[Literal]) -> None:
        self._required.append(clause)

    def require_if(self, premise: Literal, clause: list[Literal]) -> None:
        """The clause is valid, and matters only while `premise` is justified."""
        if premise.justified:
            self.require(clause)
        else:
            self._conditional.setdefault(premise, []).append(clause)

    def assume(self, literal: Literal) -> None:
        """The level just opened assumes this literal, which is true."""
        self._save()
        self._justify(literal)

    def advance(self) -> Slot | None:
        """Justify as much as the trail allows, which must be closed under unit propagation.
        Return a slot to decide next, or None if nothing is left to justify."""
        self._save()
        while True:
            self._budget.spend(1)
            if self._followed < len(self._justified):
                decision = self._follow(self._justified[self._followed])
                self._followed += decision is None
            elif self._met < len(self._required):
                decision = self._meet(self._required[self._met], True)
                self._met += decision is None
            else:
                return None
            if decision is not None:
                return decision

    def backtrack(self, level: int) -> None:
        while self._log and self._log[-1].level > level:
            progress = self._log.pop()
            self._followed, self._met = progress.followed, progress.met
            while len(self._justified) > progress.justified:
                self._justified.pop().justified = False

    def _save(self) -> None:
        level = self._trail.level
        if level > 0 and (not self._log or self._log[-1].level < level):
            self._log.append(_Progress(level, len(self._justified), self._followed, self._met))

    def _justify(self, literal: Literal) -> None:
        assert literal.true, "unit propagation has missed a literal"
        if not literal.justified:
            literal.justified = True
            self._justified.append(literal)

    def _follow(self, literal: Literal) -> Slot | None:
        """Justify what a true literal rests on, or return a slot that this waits for."""
        inputs, term = literal.slot.inputs, literal.slot.term
        if not inputs:
            for clause in self._conditional.get(literal) or []:
                if (decision := self._meet(clause, True)) is not None:
                    return decision
        elif isinstance(term, And):
            if not literal.positive:
                return self._meet(inputs, False)
            for each in inputs:
                self._justify(each)
        elif inputs[0].slot.level == UNASSIGNED:
            return inputs[0].slot
        else:  # with the first input assigned, propagation has assigned the other that matters
            other = inputs[1 if isinstance(term, Iff) or inputs[0].true else 2]
            for each in (inputs[0], other):
                self._justify(each if each.true else each.negation)
        return None

    def _meet(self, literals: list[Literal], positive: bool) -> Slot | None:
        """Justify one of these literals, or of their negations, or return a slot to decide."""
        self._budget.spend(len(literals) >> 3)
        true: Literal | None = None
        decision: Slot | None = None
        for each in literals:
            literal = each if positive else each.negation
            if literal.justified:
                return None
            if literal.true and (true is None or literal.slot.level < true.slot.level):
                true = literal
        if true is not None:
            self._justify(true)
            return None
        for each in literals:
            literal = each if positive else each.negation
            if not literal.false:
                if literal.slot.preferred() is literal:
                    return literal.slot
                decision = decision or literal.slot
        assert decision is not None, "a clause is false after propagation"
        return decision
