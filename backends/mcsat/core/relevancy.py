"""Relevancy by justification: the search may stop once the assertions are true on the trail.

A true literal is *justified* if an assertion rests on it: it is the chosen literal of a required
clause, or an input that gives a justified gate its value. When every required clause has one, the
theories' model satisfies the assertions, whatever the unassigned slots turn out to be.
"""

from __future__ import annotations

from mcsat.core.trail import Literal, Slot, Trail
from mcsat.hints import Final, append, final, i64, vec
from mcsat.terms.boolean import And
from mcsat.work.budget import Budget

# A *rule* says which of some literals to justify. These are the offsets of its words.
_KIND: Final = 0
_NEXT: Final = 1  # This is the place of another rule with the same premise, or `_NONE`.
_END: Final = 2  # This is the place after the rule's last literal.
_FIRST: Final = 3  # The codes of the literals start here.

# A rule's kind says whether it justifies all of its literals, one of them, or a choice.
_ALL: Final = 0
_ONE: Final = 1
_CHOICE: Final = 2  # This justifies a condition, and the one of two branches that it selects.

_NONE: Final = -1


@final
class _Progress:
    """How far justification had come before any work at `level`."""

    def __init__(self, level: int, justified: i64, followed: i64, met: i64) -> None:
        self.level = level
        self.justified = justified
        self.followed = followed
        self.met = met


@final
class Relevancy:
    def __init__(self, trail: Trail, budget: Budget) -> None:
        self._trail = trail
        self._budget = budget
        self._words = vec[i64]()  # The rules lie here one after another.
        self._required = vec[i64]()  # The rules at these places always apply.
        self._met: i64 = 0  # So many of the required rules have a justified literal.
        self._rules = vec[i64]()  # This maps a code to the first rule that has it as a premise.
        self._is_justified = vec[bool]()  # This is indexed by code.
        self._justified = vec[i64]()  # The first `_count` cells are the justified codes, in order.
        self._count: i64 = 0
        self._followed: i64 = 0  # So many justified literals have had their rules applied.
        self._log: list[_Progress] = []

    def require(self, clause: list[Literal]) -> None:
        self._required = append(self._required, self._add(_ONE, clause))

    def require_if(self, premise: Literal, clause: list[Literal]) -> None:
        """The clause is valid, and matters only while `premise` is justified."""
        if self.is_justified(premise):
            self.require(clause)
        else:
            self._attach(premise, _ONE, clause)

    def add_gate(self, gate: Slot, inputs: list[Literal]) -> None:
        """`inputs` are the conjuncts of a conjunction, or else a condition and two branches."""
        if isinstance(gate.term, And):
            self._attach(gate.positive, _ALL, inputs)
            self._attach(gate.negative, _ONE, [each.negation for each in inputs])
        else:
            self._attach(gate.positive, _CHOICE, inputs)
            self._attach(gate.negative, _CHOICE, inputs)

    def is_justified(self, literal: Literal) -> bool:
        return literal.code < len(self._is_justified) and self._is_justified[literal.code]

    def justified(self) -> list[Literal]:
        literals, codes = self._trail.literals, self._justified
        return [literals[codes[place]] for place in range(self._count)]

    def assume(self, literal: Literal) -> None:
        """The level just opened assumes this literal, which is true."""
        self._save()
        self._justify(literal.code)

    def advance(self) -> Slot | None:
        """Justify as much as the trail allows, which must be closed under unit propagation.
        Return a slot to decide next, or None if nothing is left to justify."""
        self._save()
        before = self._followed + self._met
        decision: i64 = _NONE
        while decision == _NONE:
            if self._followed < self._count:
                place = self._rules[self._justified[self._followed]]
                while place != _NONE and decision == _NONE:
                    decision = self._apply(place)
                    place = self._words[place + _NEXT]
                if decision == _NONE:
                    self._followed += 1
            elif self._met < len(self._required):
                decision = self._apply(self._required[self._met])
                if decision == _NONE:
                    self._met += 1
            else:
                break
        self._budget.spend(1 + ((self._followed + self._met - before) >> 3))
        return None if decision == _NONE else self._trail.slots[decision >> 1]

    def backtrack(self, level: int) -> None:
        while self._log and self._log[-1].level > level:
            progress = self._log.pop()
            for position in range(progress.justified, self._count):
                self._is_justified[self._justified[position]] = False
            self._count, self._followed, self._met = (
                progress.justified,
                progress.followed,
                progress.met,
            )

    def _add(self, kind: i64, literals: list[Literal]) -> i64:
        words, place = self._words, len(self._words)
        words = append(append(append(words, kind), _NONE), place + _FIRST + len(literals))
        for literal in literals:
            words = append(words, literal.code)
        self._words = words
        return place

    def _attach(self, premise: Literal, kind: i64, literals: list[Literal]) -> None:
        self._make_room()
        place = self._add(kind, literals)
        self._words[place + _NEXT], self._rules[premise.code] = self._rules[premise.code], place

    def _make_room(self) -> None:
        while len(self._rules) < len(self._trail.values):
            self._rules = append(self._rules, _NONE)
            self._is_justified = append(self._is_justified, False)
            self._justified = append(self._justified, 0)

    def _save(self) -> None:
        self._make_room()
        level = self._trail.level
        if level > 0 and (not self._log or self._log[-1].level < level):
            self._log.append(_Progress(level, self._count, self._followed, self._met))

    def _justify(self, code: i64) -> None:
        assert self._trail.values[code] > 0, "unit propagation has missed a literal"
        if not self._is_justified[code]:
            self._is_justified[code] = True
            self._justified[self._count] = code
            self._count += 1

    def _apply(self, place: i64) -> i64:
        """Justify what a rule asks for. Return the code of a literal that it waits for, if any."""
        words, values = self._words, self._trail.values
        kind, first, end = words[place + _KIND], place + _FIRST, words[place + _END]
        if kind == _ALL:
            for cell in range(first, end):
                self._justify(words[cell])
        elif kind == _CHOICE:
            condition = words[first]
            if values[condition] == 0:
                return condition
            # With the condition assigned, propagation has assigned the branch that matters.
            branch = words[first + 1] if values[condition] > 0 else words[first + 2]
            self._justify(condition if values[condition] > 0 else condition ^ 1)
            self._justify(branch if values[branch] > 0 else branch ^ 1)
        else:
            return self._meet(first, end)
        return _NONE

    def _meet(self, first: i64, end: i64) -> i64:
        """Justify the true literal of the lowest level. If none is true, return one to decide,
        by preference one that a decision would make true."""
        trail, words = self._trail, self._words
        if end - first > 16:
            self._budget.spend((end - first) >> 4)
        true: i64 = _NONE
        for cell in range(first, end):
            code = words[cell]
            if self._is_justified[code]:
                return _NONE
            if trail.values[code] > 0 and (
                true == _NONE or trail.levels[code >> 1] < trail.levels[true >> 1]
            ):
                true = code
        if true != _NONE:
            self._justify(true)
            return _NONE
        decision: i64 = _NONE
        for cell in range(first, end):
            code = words[cell]
            if trail.values[code] == 0:
                if trail.slots[code >> 1].preferred().code == code:
                    return code
                if decision == _NONE:
                    decision = code
        assert decision != _NONE, "a clause is false after propagation"
        return decision
