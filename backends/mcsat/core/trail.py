"""The trail of Boolean and first-order assignments, and the records that it refers to."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, negate
from mcsat.terms.term import Term

UNASSIGNED: Final = -1


class Slot:
    """A term that the trail can assign, with the search's state for it: what a SAT solver calls a
    variable. It is an atom, a gate, or a first-order term such as a real. Theories extend it."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.first_order = term.sort is not BOOL  # its theory then holds its value
        self.owner: Author | None = None  # the theory of a first-order slot
        self.level = UNASSIGNED
        self.reason: Clause | None = None  # None if decided, assumed or evaluated
        self.evaluated = False  # its value follows from first-order assignments
        self.derived = False  # only lemmas mention it, so it can be deleted with them
        self.deferred = False  # first-order, and given its value only by `Theory.complete`
        self.phase = False  # its last truth value, which the next decision repeats
        self.activity = 0.0
        self.heap_index = -1
        self.mark = 0  # scratch, zero between uses
        self.arguments: list[Slot] = []  # the first-order slots of an atom
        self.positive = Literal(self, True)  # on the trail, also marks a first-order value
        self.negative = Literal(self, False)
        self.positive.negation = self.negative
        self.negative.negation = self.positive

    def preferred(self) -> Literal:
        """The literal to try when this Boolean slot is decided."""
        return self.positive if self.phase else self.negative


@final
class Literal:
    def __init__(self, slot: Slot, positive: bool) -> None:
        self.slot = slot
        self.positive = positive
        self.true = False
        self.false = False
        self.needed = False  # an assertion or an assumption may depend on its being true
        self.watchers: list[Clause] = []  # to visit when this literal becomes false
        self.negation = self

    def term(self) -> Term:
        return self.slot.term if self.positive else negate(self.slot.term)


class Author:
    """A theory, as the trail knows it. It may imply a literal at once, and give the reason only
    when conflict analysis asks for it."""

    def explain(self, slot: Slot) -> Clause:
        raise NotImplementedError


@final
class Clause:
    """A disjunction of two or more literals. It watches `first` and `second`."""

    def __init__(self, literals: list[Literal], glue: int) -> None:
        self.first = literals[0]
        self.second = literals[1]
        self.rest = literals[2:]
        self.glue = glue  # the number of levels in it when it was learnt; 0 if it is kept for good
        self.last_used = 0  # the conflict that it last took part in
        self.deleted = False
        self.author: Author | None = None  # if set, a placeholder: ask the author for the reason

    def literals(self) -> list[Literal]:
        return [self.first, self.second, *self.rest]


@final
class Trail:
    """A stack of assignments, in levels that each start with a decision or an assumption.

    An atom made during the search is evaluated at the level of its variables, which may lie below
    the top. Such an entry has no reason, so its place in the stack does not matter.
    """

    def __init__(self) -> None:
        self.entries: list[Literal] = []
        self.level = 0
        self._starts: list[int] = []  # where each level above 0 begins

    def open_level(self) -> None:
        self._starts.append(len(self.entries))
        self.level += 1

    def assign(self, literal: Literal, reason: Clause | None) -> None:
        self._push(literal, self.level)
        literal.slot.reason = reason

    def assign_evaluated(self, literal: Literal, level: int) -> None:
        """Record that `literal` holds under the first-order values of `level` and below."""
        self._push(literal, level)
        literal.slot.evaluated = True

    def _push(self, literal: Literal, level: int) -> None:
        literal.true = True
        literal.negation.false = True
        literal.slot.level = level
        self.entries.append(literal)

    def end_of(self, level: int) -> int:
        """How many entries precede the level after `level`."""
        return self._starts[level]

    def undo(self, level: int) -> list[Literal]:
        """Unassign all above `level`. Return the entries popped; lower ones are pushed back."""
        start = self._starts[level]
        removed = self.entries[start:]
        del self.entries[start:]
        del self._starts[level:]
        self.level = level
        for literal in removed:
            slot = literal.slot
            if slot.level <= level:
                self.entries.append(literal)
                continue
            literal.true = False
            literal.negation.false = False
            slot.level = UNASSIGNED
            slot.reason = None
            slot.evaluated = False
            slot.phase = literal.positive
        return removed
