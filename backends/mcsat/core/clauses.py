"""The clause database: two watched literals, unit propagation, and deletion."""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.core.trail import Clause, Literal, Slot, Trail
from mcsat.hints import Final, final

_KEPT_GLUE: Final = 2  # clauses over so few levels are never deleted (Audemard and Simon)
_LONGEST_RESCAN: Final = 32  # a longer run of false literals moves to the back, to be read once
_ENTRIES_PER_CHARGE: Final = 1024  # limits are polled meanwhile: one call can take long


@final
class Clauses:
    def __init__(self, trail: Trail, budget: Budget) -> None:
        self.trail = trail
        self._budget = budget
        self.permanent: list[Clause] = []
        self.learnt: list[Clause] = []
        self.propagated = 0  # the entries of the trail before this one have been propagated

    def attach(self, literals: list[Literal], glue: int) -> Clause:
        clause = Clause(literals, glue)
        clause.first.watchers.append(clause)
        clause.second.watchers.append(clause)
        (self.learnt if glue else self.permanent).append(clause)
        return clause

    def propagate(self) -> Clause | None:
        """Propagate to a fixed point, or return a clause that is false."""
        entries = self.trail.entries
        while self.propagated < len(entries):
            falsified = entries[self.propagated].negation
            self.propagated += 1
            if self.propagated % _ENTRIES_PER_CHARGE == 0:
                self._budget.spend(_ENTRIES_PER_CHARGE)
            if falsified.watchers:
                conflict = self._visit_watchers(falsified)
                if conflict is not None:
                    return conflict
        return None

    def _visit_watchers(self, falsified: Literal) -> Clause | None:
        watchers = falsified.watchers
        index = len(watchers)
        while index > 0:  # downwards, so the last clause, which fills a gap, is already visited
            index -= 1
            clause = watchers[index]
            if clause.first is falsified:
                if clause.second.true:
                    continue
                clause.first = clause.second
                clause.second = falsified
            elif clause.first.true:
                continue
            if _move_second_watch(clause):
                last = watchers.pop()
                if last is not clause:
                    watchers[index] = last
            elif clause.first.false:
                return clause
            else:
                self.trail.assign(clause.first, clause)
        return None

    def reduce(self, slots: list[Slot]) -> int:
        """At level 0, delete the satisfied clauses and the less used half of the learnt ones."""
        for literal in self.trail.entries:
            literal.slot.reason = None
        loose = [clause for clause in self.learnt if clause.glue > _KEPT_GLUE]
        loose.sort(key=_last_used)
        for clause in loose[: len(loose) // 2]:
            clause.deleted = True
        before = len(self.permanent) + len(self.learnt)
        self.permanent = self._survivors(self.permanent)
        self.learnt = self._survivors(self.learnt)
        for slot in slots:
            self._budget.spend(1)
            for literal in (slot.positive, slot.negative):
                if literal.watchers:
                    literal.watchers = [c for c in literal.watchers if not c.deleted]
        return before - len(self.permanent) - len(self.learnt)

    def _survivors(self, clauses: list[Clause]) -> list[Clause]:
        for clause in clauses:
            self._budget.spend(1)
            if clause.first.true or clause.second.true or any(other.true for other in clause.rest):
                clause.deleted = True
        return [clause for clause in clauses if not clause.deleted]


def _move_second_watch(clause: Clause) -> bool:
    rest = clause.rest
    for index in range(len(rest)):
        if not rest[index].false:
            literal = rest[index]
            rest[index] = clause.second
            clause.second = literal
            literal.watchers.append(clause)
            if index > _LONGEST_RESCAN:
                rest.extend(rest[:index])
                del rest[:index]
            return True
    return False


def _last_used(clause: Clause) -> int:
    return clause.last_used
