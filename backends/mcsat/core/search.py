"""The MCSAT search (de Moura and Jovanović, 2013), under assumed literals and values."""

from __future__ import annotations

from mcsat.core.activity import ActivityHeap
from mcsat.core.analysis import Analysis
from mcsat.core.arena import PERMANENT
from mcsat.core.clauses import NO_CONFLICT, Clauses
from mcsat.core.journal import Journal
from mcsat.core.relevancy import Relevancy
from mcsat.core.schedule import Schedule
from mcsat.core.steps import LEARNT, Lemma, count_lemma
from mcsat.core.theory import Theory
from mcsat.core.trail import DECIDED, UNASSIGNED, Literal, Slot, Trail
from mcsat.hints import Final, cast, final, i64, vec
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.limits import Suspended
from mcsat.work.options import PHASE, RELEVANCY_SIZE, SWEEP_INTERVAL, Options

# A search with more conflicts than this is hard rather than large, and does better by VSIDS alone.
_RELEVANCY_CONFLICTS: Final = 1000


@final
class Assumption:
    """A literal to make true, or the positive literal of a first-order slot and its `value`."""

    def __init__(self, literal: Literal, value: Value = None) -> None:
        self.literal = literal
        self.value = value


@final
class Search:
    def __init__(self, table: TermTable, options: Options) -> None:
        self.trail = Trail()
        self.trail.first_phase = options.get(PHASE) == 1
        self.heap = ActivityHeap(self.trail, options.seed, table.budget)
        self.relevancy = Relevancy(self.trail, table.budget)
        self.is_partial = False  # If set, the last model left irrelevant slots unassigned.
        self.slot_of: dict[Term, Slot] = {}
        self.theories: list[Theory] = []  # Those that read others' values come last.
        self.leaders: list[Theory] = []  # These may make a decision before the search does.
        self.needed_count = 0  # This counts the literals that are marked as needed.
        self.unprepared = False  # If set, some theory has yet to hear of new slots.
        self.undisturbed: i64 = 0  # So many entries of the trail have stood since the last model.
        self.refutation: list[Literal] = []  # After unsat, the assumptions falsify this lemma.
        self.is_running = False  # `Attempt` sets this, to tell a client's slots from the search's.
        self.patience = -1  # See `Engine.patience`.
        self._clauses = Clauses(self.trail, table.budget)
        self._analysis = Analysis(self.trail, self._clauses.arena, self.heap)
        self._assumptions: list[Assumption] = []  # The one at index i opens level i + 1.
        self._inconsistent = False  # If set, the clauses have no model under any assumptions.
        self._table = table
        self._options = options
        self._statistics = options.statistics
        is_recorded = options.self_check or options.journal or options.traces_search
        self.journal = Journal(table, options) if is_recorded else None
        self._relevancy_size = options.get(RELEVANCY_SIZE)
        self._schedule = Schedule(options)
        self._relevancy_left = 0  # After so many more conflicts, this call decides every slot.

    def solve(self, assumptions: list[Assumption]) -> bool:
        """Extend the assumptions to a model, left on the trail, or set `refutation`.

        Termination: order trails lexicographically, with a propagation above a Boolean decision
        above a first-order one. Each conflict replaces a decision by something higher, atoms come
        from a finite basis, and the runs between restarts grow without bound.
        """
        self.begin(assumptions)
        return self.run(0) is True

    def begin(self, assumptions: list[Assumption]) -> None:
        """Start a search. Keep the levels of the assumptions that the last call shares."""
        previous, self._assumptions = self._assumptions, assumptions
        self._relevancy_left = _RELEVANCY_CONFLICTS
        shared = 0
        while (
            shared < min(len(previous), len(assumptions))
            and previous[shared].literal is assumptions[shared].literal
            and previous[shared].value == assumptions[shared].value
        ):
            shared += 1
        if shared < max(len(previous), len(assumptions)):
            self._backtrack(shared)
        for theory in self.theories:
            theory.begin()
        self._prepare()

    def run(self, pause: int) -> bool | None:
        """Go on with the search that has begun. Unless `pause` is 0, return None once the budget
        has spent that much. The search can then be run again."""
        assumptions = self._assumptions
        while not self._inconsistent:
            if pause > 0 and self._table.budget.spent() > pause:
                return None
            if self.unprepared:
                self._prepare()
                continue
            conflict = self._propagate()
            if conflict is not None:
                level = _top_level(conflict)
                if level <= len(assumptions):
                    return self._refute(self._analysis.final(conflict), level)
                self._backtrack(level)
                self._recover(self._analysis.learn(conflict))
            elif self.trail.level < len(assumptions):
                if self.trail.level == 0 and self._uses_relevancy():
                    self.relevancy.advance()  # What is justified here stays so in later calls.
                if not self._assume(assumptions[self.trail.level]):
                    return False
            elif self._schedule.wants_restart():
                self._restart()
                for theory in self.theories:
                    theory.restarted()
            elif self._decide():
                if self.journal is not None:
                    self._show_decision()
            elif self._complete():
                return True
        self.refutation = []
        return False

    def add_theory(self, theory: Theory) -> None:
        place = sum(theory.reads_values or not each.reads_values for each in self.theories)
        self.theories.insert(place, theory)
        self.unprepared = True

    def add_slot(self, slot: Slot) -> None:
        self.slot_of[slot.term] = slot
        slot.is_given = not self.is_running
        self.trail.add(slot)
        self.heap.add(slot)

    def add_clause(self, literals: list[Literal]) -> None:
        """Add a clause for good, at any time. The trail is undone only as far as it requires."""
        self._table.budget.spend(len(literals))
        codes, satisfied = self._clauses.simplified(literals)
        if not satisfied:
            self._insert(codes, PERMANENT)

    def record(self, lemma: Lemma, transition: str = "T-Lemma") -> None:
        count_lemma(self._options, lemma.rule)
        if self.journal is not None:
            self.journal.record(lemma.rule, lemma.literals, lemma.arguments)
            self.journal.show(transition, self.trail.level, lemma.literals, None, lemma.rule.name)

    def retract(self, literal: Literal) -> None:
        """Undo an assignment above level 0, so that the theories meet it again."""
        if literal.true and literal.slot.level > 0:
            self._backtrack(literal.slot.level - 1)

    def reset(self) -> None:
        """Backtrack to level 0, and put the deferred slots back in the heap."""
        self._backtrack(0)
        self.heap.keep_only(self.heap.slots)

    def _prepare(self) -> None:
        """A theory may make slots for another as it prepares; then all must prepare again."""
        size = len(self.heap.slots) + self.needed_count
        self.unprepared = False
        assumed = [assumption.literal.slot for assumption in self._assumptions]
        for theory in self.theories.copy():
            theory.prepare([slot for slot in assumed if slot.owner is theory])
        if len(self.theories) > 1 and size != len(self.heap.slots) + self.needed_count:
            self.unprepared = True

    def _propagate(self) -> list[Literal] | None:
        """Run the clauses and the theories to a fixed point, or return a false clause."""
        while True:
            start = self._clauses.propagated
            place = self._clauses.propagate()
            size = self.trail.size
            self._statistics.propagations += self._clauses.propagated - start
            self._table.budget.spend(5 + ((size - start) >> 3))
            if place != NO_CONFLICT:
                self._clauses.arena.mark_used(place, self._analysis.count)
                conflict = self._clauses.literals(place)
                self._show("Conflict", conflict)
                return conflict
            for theory in reversed(self.theories):  # Congruence is cheaper than arithmetic.
                lemma = theory.propagate()
                if lemma is not None:
                    self.record(lemma, "T-Conflict")
                    self._schedule.has_theory_conflicts = True
                    if self._options.self_check and not all(e.false for e in lemma.literals):
                        raise AssertionError("self-check: an explanation is not false on the trail")
                    return lemma.literals
            if size == self.trail.size:
                return None

    def _assume(self, assumption: Assumption) -> bool:
        literal = assumption.literal
        self.trail.open_level()
        if literal.slot.first_order:
            violated = cast(Theory, literal.slot.owner).assume(literal.slot, assumption.value)
        else:
            violated = literal.negation if literal.false else None
            if literal.slot.level == UNASSIGNED:
                self.trail.decide(literal)
        if self.journal is not None:
            self._show("Assume", [literal], assumption.value)
        if violated is None:
            self.relevancy.assume(literal)
            return True
        # Earlier assumptions imply `violated`, and this one falsifies it: that is the refutation.
        refutation = [violated, *self._analysis.final([violated.negation])]
        return self._refute(refutation, self.trail.level)

    def _uses_relevancy(self) -> bool:
        return self._relevancy_left > 0 and len(self.heap.slots) >= self._relevancy_size

    def _decide(self) -> bool:
        """Make a decision, unless none is left to make."""
        if self.leaders and self._follow_leader():
            return True
        slot = self._next_decision()
        if slot is None:
            return False
        self._statistics.decisions += 1
        self.trail.open_level()
        if slot.first_order:
            cast(Theory, slot.owner).decide()
        else:
            self.trail.decide(slot.preferred())
        return True

    def _follow_leader(self) -> bool:
        needed = self.needed_count
        for theory in self.leaders:
            if theory.lead():
                self.unprepared = self.unprepared or needed != self.needed_count
                return True
        return False

    def _next_decision(self) -> Slot | None:
        """A slot of recent conflicts, and after those only one that the assertions need."""
        slot = self.heap.best() if self.trail.size < len(self.heap.slots) else None
        self.is_partial = slot is not None
        if slot is None or self.heap.is_recent(slot.index) or not self._uses_relevancy():
            return slot
        slot = self.relevancy.advance()
        for theory in self.theories:
            slot = slot or theory.undecided()
        return slot

    def _complete(self) -> bool:
        """The assertions are true on the trail. Can the theories make a model of it?"""
        if self.patience >= 0:  # A client that sets `patience` reads which literals are justified.
            self.relevancy.advance()
        if self.patience == 0:
            raise Suspended
        self.patience -= 1
        return all(theory.complete() for theory in self.theories)

    def _recover(self, learnt: vec[i64]) -> None:
        """Learn a clause whose literals of the top level come first, and leave the conflict."""
        trail, first = self.trail, learnt[0]
        self._statistics.conflicts += 1
        self._schedule.count_conflict()
        self._relevancy_left -= 1
        is_split = len(learnt) > 1 and trail.levels[learnt[1] >> 1] == trail.level
        self._insert(learnt, self._analysis.glue(learnt))
        if self.journal is not None:
            clause = [trail.literals[code] for code in learnt]
            self.journal.record(LEARNT, clause)
            self._show("T-Backjump-Decide" if is_split else "Backjump", clause)
        if is_split:
            # T-Backjump-Decide: undoing the value unassigns several literals. Decide one.
            self._statistics.semantic_splits += 1
            trail.open_level()
            trail.assign(first, DECIDED)

    def _refute(self, clause: list[Literal], level: int) -> bool:
        """End a search whose conflict at `level` rests on assumptions alone."""
        if self.journal is not None:
            self.journal.record(LEARNT, clause)
            self._show("Unsat", clause)
        self.refutation = clause
        self._inconsistent = not clause
        self._backtrack(max(level - 1, 0))
        return False

    def _show(self, transition: str, clause: list[Literal], value: Value = None) -> None:
        if self.journal is not None:
            self.journal.show(transition, self.trail.level, clause, value)

    def _show_decision(self) -> None:
        """A leader may have restarted the search, and then there is no decision to show."""
        trail = self.trail
        if trail.level > len(self._assumptions):
            literal = trail.entry(trail.end_of(trail.level - 1))
            slot = literal.slot
            value = cast(Theory, slot.owner).value(slot) if slot.first_order else None
            self._show("T-Decide" if slot.first_order else "Decide", [literal], value)

    def _insert(self, codes: vec[i64], glue: i64) -> None:
        """Add a clause that has no slot twice, and none that is assigned at level 0."""
        if len(codes) == 0:
            self._inconsistent = True
            return
        trail = self.trail
        _move_best_watch(trail, codes, 0)
        first = codes[0]
        reason: i64 = DECIDED  # At level 0 no reason is ever read.
        level: i64 = 0  # This will be the lowest level at which the clause is unit.
        if len(codes) > 1:
            _move_best_watch(trail, codes, 1)
            reason = self._clauses.attach(codes, glue)
            self._clauses.arena.mark_used(reason, self._analysis.count)
            level = trail.levels[codes[1] >> 1]
            if trail.values[codes[1]] >= 0:
                return
            if trail.values[first] > 0 and trail.levels[first >> 1] <= level:
                return
            if trail.levels[first >> 1] == level:
                self._backtrack(level - 1)
                return
        self._backtrack(level)
        trail.assign(first, reason)

    def _backtrack(self, level: i64) -> None:
        trail = self.trail
        if level >= trail.level:
            return
        size = trail.end_of(level)
        self._table.budget.spend((trail.size - size) >> 3)
        for entry in range(size, trail.size):
            self.heap.restore(trail.codes[entry] >> 1)
        trail.undo(level)
        self.relevancy.backtrack(level)
        self.undisturbed = min(self.undisturbed, size)
        self._clauses.propagated = min(self._clauses.propagated, size)
        for theory in self.theories:
            theory.backtrack(level, size)

    def _restart(self) -> None:
        self._statistics.restarts += 1
        if not self._schedule.restart():
            self._backtrack(len(self._assumptions))
            return
        self._backtrack(0)
        deleted = self._clauses.reduce(self._analysis.count, self._schedule.longest_idle)
        self._statistics.deleted_clauses += deleted
        self._delete_unused_atoms()

    def _delete_unused_atoms(self) -> None:
        derived = {s for s in self.heap.slots if s.derived and s.level == UNASSIGNED}
        unused = self._clauses.unmentioned(derived)
        if unused:
            self._statistics.deleted_atoms += len(unused)
            slots = self.heap.slots
            self.heap.keep_only([slot for slot in slots if slot not in unused])
            for theory in self.theories:
                theory.delete(unused)
            for slot in slots:  # The order is fixed, so that equal runs reuse the same indices.
                if slot in unused:
                    del self.slot_of[slot.term]
                    self.trail.remove(slot)
            self._table.sweep_if_due(self._options.get(SWEEP_INTERVAL))


def _move_best_watch(trail: Trail, codes: vec[i64], place: i64) -> None:
    """Bring to `place` a literal that is not false, or else the one that became false last."""
    values, levels, best = trail.values, trail.levels, place
    for index in range(place + 1, len(codes)):
        if values[codes[best]] >= 0:
            break
        if values[codes[index]] >= 0 or levels[codes[index] >> 1] > levels[codes[best] >> 1]:
            best = index
    codes[place], codes[best] = codes[best], codes[place]


def _top_level(clause: list[Literal]) -> int:
    level = 0
    for literal in clause:
        level = max(level, literal.slot.level)
    return level
