"""The MCSAT search (de Moura and Jovanović, 2013), under assumed literals and values."""

from __future__ import annotations

from mcsat.core.activity import ActivityHeap
from mcsat.core.analysis import Analysis
from mcsat.core.clauses import Clauses
from mcsat.core.journal import LEARNT, Journal
from mcsat.core.lemma import Lemma
from mcsat.core.theory import Theory
from mcsat.core.trail import UNASSIGNED, Clause, Literal, Slot, Trail
from mcsat.hints import Final, cast, final
from mcsat.options import Options
from mcsat.terms.term import Term, TermTable, Value

_REDUCTION_GROWTH: Final = 100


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
        self.heap = ActivityHeap(options.seed, table.budget)
        self.slot_of: dict[Term, Slot] = {}
        self.theories: list[Theory] = []  # those that read values come last
        self.needed_count = 0  # literals that an assertion or an assumption may depend on
        self.unprepared = False  # some theory has yet to hear of new slots
        self.refutation: list[Literal] = []  # after unsat: an implied clause, false as assumed
        self._clauses = Clauses(self.trail, table.budget)
        self._analysis = Analysis(self.trail, self.heap)
        self._assumptions: list[Assumption] = []  # the one at index i opens level i + 1
        self._inconsistent = False  # the clauses have no model at all
        self._table = table
        self._options = options
        self._statistics = options.statistics
        is_recorded = options.self_check or options.journal
        self.journal = Journal(table, options.self_check) if is_recorded else None
        self._learnt_limit = options.first_reduction
        self._restarts = 0
        self._conflicts_left = options.restart_unit  # until the next restart

    def solve(self, assumptions: list[Assumption]) -> bool:
        """Extend the assumptions to a model, left on the trail, or set `refutation`.

        Termination: order trails lexicographically, with a propagation above a Boolean decision
        above a first-order one. Each conflict replaces a decision by something higher, atoms come
        from a finite basis, and the runs between restarts grow without bound.
        """
        self._begin(assumptions)
        while not self._inconsistent:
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
                if not self._assume(assumptions[self.trail.level]):
                    return False
            elif self._conflicts_left <= 0:
                self._restart()
                for theory in self.theories:
                    theory.restarted()
            elif not self._decide() and all(theory.complete() for theory in self.theories):
                return True
        self.refutation = []
        return False

    def add_theory(self, theory: Theory) -> None:
        place = sum(theory.reads_values or not each.reads_values for each in self.theories)
        self.theories.insert(place, theory)
        self.unprepared = True

    def add_slot(self, slot: Slot) -> None:
        self.slot_of[slot.term] = slot
        slot.phase = self._options.phase
        self.heap.add(slot)

    def add_clause(self, literals: list[Literal]) -> None:
        """Add a clause for good, at any time. The trail is undone only as far as it requires."""
        self._table.budget.spend(len(literals))
        self._insert(literals, 0)

    def record(self, lemma: Lemma) -> None:
        self._statistics.count_lemma(lemma.rule.name)
        if self.journal is not None:
            self.journal.lemma(lemma)

    def retract(self, literal: Literal) -> None:
        """Undo an assignment above level 0, so that the theories meet it again."""
        if literal.true and literal.slot.level > 0:
            self._backtrack(literal.slot.level - 1)

    def reset(self) -> None:
        """Backtrack to level 0, and put the deferred slots back in the heap."""
        self._backtrack(0)
        self.heap.keep_only(self.heap.slots)

    def _begin(self, assumptions: list[Assumption]) -> None:
        """Keep the levels of the assumptions that the last call shares."""
        previous, self._assumptions = self._assumptions, assumptions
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
            clause = self._clauses.propagate()
            size = len(self.trail.entries)
            self._table.budget.spend(5 + ((size - start) >> 2))
            if clause is not None:
                self._analysis.stamp(clause)
                return clause.literals()
            for theory in reversed(self.theories):  # congruence is cheaper than arithmetic
                lemma = theory.propagate()
                if lemma is not None:
                    self.record(lemma)
                    if self._options.self_check and not all(e.false for e in lemma.literals):
                        raise AssertionError("self-check: an explanation is not false on the trail")
                    return lemma.literals
            if size == len(self.trail.entries):
                return None

    def _assume(self, assumption: Assumption) -> bool:
        literal = assumption.literal
        self.trail.open_level()
        if literal.slot.first_order:
            violated = cast(Theory, literal.slot.owner).assume(literal.slot, assumption.value)
        else:
            violated = literal.negation if literal.false else None
            if literal.slot.level == UNASSIGNED:
                self.trail.assign(literal, None)
        if violated is None:
            return True
        # Earlier assumptions imply `violated`, and this one falsifies it: that is the refutation.
        refutation = [violated, *self._analysis.final([violated.negation])]
        return self._refute(refutation, self.trail.level)

    def _decide(self) -> bool:
        """Make a decision, unless none is left to make."""
        slot = self.heap.best() if len(self.trail.entries) < len(self.heap.slots) else None
        if slot is None:
            return False
        self._statistics.decisions += 1
        self.trail.open_level()
        if slot.first_order:
            cast(Theory, slot.owner).decide()
        else:
            self.trail.assign(slot.preferred(), None)
        return True

    def _recover(self, learnt: list[Literal]) -> None:
        """Learn a clause whose literals of the top level come first, and leave the conflict."""
        self._statistics.conflicts += 1
        self._conflicts_left -= 1
        if self.journal is not None:
            self.journal.record(LEARNT, learnt)
        is_split = len(learnt) > 1 and learnt[1].slot.level == self.trail.level
        self._insert(learnt, len({literal.slot.level for literal in learnt}))
        if is_split:
            # T-Backjump-Decide: undoing the value unassigns several literals. Decide one.
            self._statistics.semantic_splits += 1
            self.trail.open_level()
            self.trail.assign(learnt[0], None)

    def _refute(self, clause: list[Literal], level: int) -> bool:
        """End a search whose conflict at `level` rests on assumptions alone."""
        if self.journal is not None:
            self.journal.record(LEARNT, clause)
        self.refutation = clause
        self._inconsistent = not clause
        self._backtrack(max(level - 1, 0))
        return False

    def _insert(self, clause: list[Literal], glue: int) -> None:
        literals = _simplified(clause)
        if literals is None:
            return
        if not literals:
            self._inconsistent = True
            return
        _move_best_watch(literals, 0)
        first = literals[0]
        reason: Clause | None = None
        level = 0  # the lowest level at which the clause is unit
        if len(literals) > 1:
            _move_best_watch(literals, 1)
            reason = self._clauses.attach(literals, glue)
            self._analysis.stamp(reason)
            level = literals[1].slot.level
            if not literals[1].false or (first.true and first.slot.level <= level):
                return
            if first.slot.level == level:
                self._backtrack(level - 1)
                return
        self._backtrack(level)
        self.trail.assign(first, reason)

    def _backtrack(self, level: int) -> None:
        if level >= self.trail.level:
            return
        size = self.trail.end_of(level)
        self._table.budget.spend((len(self.trail.entries) - size) >> 2)
        for literal in self.trail.undo(level):
            self.heap.restore(literal.slot)
        self._clauses.propagated = min(self._clauses.propagated, size)
        for theory in self.theories:
            theory.backtrack(level, size)

    def _restart(self) -> None:
        self._statistics.restarts += 1
        self._restarts += 1
        self._conflicts_left = self._options.restart_unit * _luby(self._restarts + 1)
        if len(self._clauses.learnt) < self._learnt_limit:
            self._backtrack(len(self._assumptions))
            return
        self._backtrack(0)
        self._statistics.deleted_clauses += self._clauses.reduce(self.heap.slots)
        self._learnt_limit = max(self._learnt_limit, len(self._clauses.learnt)) + _REDUCTION_GROWTH
        self._delete_unused_atoms()

    def _delete_unused_atoms(self) -> None:
        unused = {s for s in self.heap.slots if s.derived and s.level == UNASSIGNED}
        for clause in self._clauses.learnt:
            for literal in clause.literals():
                unused.discard(literal.slot)
        if unused:
            self._statistics.deleted_atoms += len(unused)
            self.heap.keep_only([slot for slot in self.heap.slots if slot not in unused])
            for theory in self.theories:
                theory.delete(unused)
            for slot in unused:
                del self.slot_of[slot.term]
            self._table.sweep_if_due(self._options.sweep_interval)


def _simplified(clause: list[Literal]) -> list[Literal] | None:
    """`clause` without repeats and literals false at level 0; None if it is always true."""
    literals: list[Literal] = []
    satisfied = False
    for literal in clause:
        slot = literal.slot
        mark = 1 if literal.positive else -1
        if slot.mark == -mark or (slot.level == 0 and literal.true):
            satisfied = True
        elif slot.mark == 0 and slot.level != 0:
            slot.mark = mark
            literals.append(literal)
    for literal in literals:
        literal.slot.mark = 0
    return None if satisfied else literals


def _move_best_watch(literals: list[Literal], place: int) -> None:
    """Bring to `place` a literal that is not false, or else the one that became false last."""
    best = place
    for index in range(place + 1, len(literals)):
        if not literals[best].false:
            break
        if not literals[index].false or literals[index].slot.level > literals[best].slot.level:
            best = index
    literals[place], literals[best] = literals[best], literals[place]


def _top_level(clause: list[Literal]) -> int:
    level = 0
    for literal in clause:
        level = max(level, literal.slot.level)
    return level


def _luby(index: int) -> int:
    """The sequence 1, 1, 2, 1, 1, 2, 4, ..., from index 1."""
    while index & (index + 1):
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
