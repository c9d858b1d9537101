"""The trail of Boolean and first-order assignments, and the slots and literals that it assigns.

The state is in unboxed arrays, by the *index* of a slot or the *code* of a literal. As in MiniSat,
a slot's positive literal has the code `2 * index`, and `code ^ 1` is the negation. The core works
on these numbers. Theories use `Slot` and `Literal`, which read the same arrays.
"""

from __future__ import annotations

from mcsat.hints import Final, append, final, i16, i64, vec
from mcsat.terms.boolean import BOOL, negate
from mcsat.terms.term import Term

UNASSIGNED: Final = -1  # This is the level of a slot that has no value.

# A reason says why a slot is assigned. One that is not negative is a clause's place in the arena.
DECIDED: Final = -1  # The slot was decided or assumed.
EVALUATED: Final = -2  # Its value follows from first-order assignments.
LEMMA: Final = -3  # A theory implied it. See `Slot.reason`.


class Slot:
    """A term that the trail can assign: what a SAT solver calls a variable. It is an atom, a gate,
    or a first-order term such as a real. Theories extend it."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.trail = _NO_TRAIL  # `Trail.add` sets this, and `Trail.remove` resets it.
        self.index: i64 = 0
        self.first_order = term.sort is not BOOL  # If set, its theory holds its value.
        self.owner: Author | None = None  # Only a first-order slot has an owner.
        self.derived = False  # If set, only lemmas mention it, so it can be deleted with them.
        self.is_given = True  # If set, it was made for a client's formula, not during a search.
        self.deferred = False  # If set, it is first-order and only `Theory.complete` assigns it.
        self.arguments: list[Slot] = _NO_SLOTS  # An atom lists its first-order slots here.
        self.lemma: list[Literal] | None = None  # `reason` caches its result here.
        self.author: Author | None = None  # This theory last implied it, and can explain why.
        self.positive = Literal(self, True)  # On the trail, this also marks a first-order value.
        self.negative = Literal(self, False)
        self.positive.negation = self.negative
        self.negative.negation = self.positive

    @property
    def level(self) -> i64:
        return self.trail.levels[self.index]

    @property
    def evaluated(self) -> bool:
        return self.trail.reasons[self.index] == EVALUATED

    def is_implied_by(self, author: Author) -> bool:
        return self.author is author and self.trail.reasons[self.index] == LEMMA

    def reason(self) -> list[Literal]:
        """The lemma by which a theory implied it."""
        lemma = self.lemma
        if lemma is None:
            assert self.author is not None
            lemma = self.lemma = self.author.explain(self)
        return lemma

    def preferred(self) -> Literal:
        """The literal to try when this Boolean slot is decided: the one that last held."""
        return self.trail.literals[self.trail.phases[self.index]]


@final
class Literal:
    def __init__(self, slot: Slot, positive: bool) -> None:
        self.slot = slot
        self.positive = positive
        self.code: i64 = 0
        self.needed = False  # If set, an assertion or an assumption may depend on its being true.
        self.negation = self

    @property
    def true(self) -> bool:
        return self.slot.trail.values[self.code] > 0

    @property
    def false(self) -> bool:
        return self.slot.trail.values[self.code] < 0

    def term(self) -> Term:
        return self.slot.term if self.positive else negate(self.slot.term)


class Author:
    """A theory, as the trail knows it. It may imply a literal at once, and give the reason only
    when conflict analysis asks for it."""

    def explain(self, slot: Slot) -> list[Literal]:
        raise NotImplementedError


@final
class Trail:
    """A stack of assignments, in levels that each start with a decision or an assumption.

    An atom made during the search is evaluated at the level of its variables, which may lie below
    the top. Such an entry has no reason, so its place in the stack does not matter.
    """

    def __init__(self) -> None:
        self.slots: list[Slot] = []  # This is indexed by a slot's index, as are most arrays here.
        self.literals: list[Literal] = []  # This and `values` are indexed by code.
        self.values = vec[i16]()  # A literal has 1 if it is true, -1 if it is false, and else 0.
        self.levels = vec[i64]()
        self.reasons = vec[i64]()
        self.places = vec[i64]()  # Each slot was put at this place in the stack.
        self.phases = vec[i64]()  # Each slot has the code of its literal that last held.
        self.codes = vec[i64]()  # The first `size` cells are the stack. There is one for each slot.
        self.size: i64 = 0
        self.level: i64 = 0
        self.first_phase = False  # A new slot is first tried with this value.
        self.readers = vec[i64]()  # Each slot has a bit for each reader that has subscribed to it.
        self._reader_count: i64 = 0
        self._starts: list[int] = []  # The levels above 0 begin at these places.
        self._free: list[int] = []  # These indices of removed slots can be reused.

    def add(self, slot: Slot) -> None:
        """Give a slot its index, unless it has one."""
        if slot.trail is self:
            return
        if self._free:
            index: i64 = self._free.pop()
            self.slots[index] = slot
            self.literals[2 * index], self.literals[2 * index + 1] = slot.positive, slot.negative
        else:
            index = len(self.slots)
            self.slots.append(slot)
            self.literals.append(slot.positive)
            self.literals.append(slot.negative)
            self.grow()
        slot.trail, slot.index = self, index
        slot.positive.code, slot.negative.code = 2 * index, 2 * index + 1
        self.phases[index] = 2 * index if self.first_phase else 2 * index + 1

    def remove(self, slot: Slot) -> None:
        """Free the index of a slot that is unassigned and in no clause."""
        self._free.append(slot.index)
        self.readers[slot.index] = 0
        slot.trail, slot.index, slot.positive.code, slot.negative.code = _NO_TRAIL, 0, 0, 0

    def grow(self) -> None:
        """Extend the arrays by one unassigned slot."""
        self.values = append(append(self.values, 0), 0)
        self.levels = append(self.levels, UNASSIGNED)
        self.reasons = append(self.reasons, DECIDED)
        self.places = append(self.places, 0)
        self.phases = append(self.phases, 0)
        self.codes = append(self.codes, 0)
        self.readers = append(self.readers, 0)

    def new_reader(self) -> i64:
        """A new reader's bit. With it, `seek` skips gates and the atoms of other theories."""
        reader: i64 = 1
        self._reader_count += 1
        return reader << self._reader_count

    def subscribe(self, reader: i64, slot: Slot) -> None:
        self.add(slot)
        self.readers[slot.index] |= reader

    def seek(self, reader: i64, place: i64) -> i64:
        """The first place from this one on whose entry is for `reader`; or else `size`."""
        while place < self.size and not self.readers[self.codes[place] >> 1] & reader:
            place += 1
        return place

    def entry(self, place: i64) -> Literal:
        return self.literals[self.codes[place]]

    def entries(self) -> list[Literal]:
        return [self.entry(place) for place in range(self.size)]

    def open_level(self) -> None:
        self._starts.append(self.size)
        self.level += 1

    def assign(self, code: i64, reason: i64) -> None:
        self.values[code] = 1
        self.values[code ^ 1] = -1
        self.levels[code >> 1] = self.level
        self.reasons[code >> 1] = reason
        self.places[code >> 1] = self.size
        self.codes[self.size] = code
        self.size += 1

    def decide(self, literal: Literal) -> None:
        self.assign(literal.code, DECIDED)

    def imply(self, literal: Literal, author: Author) -> None:
        """Assign a literal that a theory implies. Its reason is asked for only if it is needed."""
        literal.slot.lemma, literal.slot.author = None, author
        self.assign(literal.code, LEMMA)

    def assign_evaluated(self, literal: Literal, level: i64) -> None:
        """Record that `literal` holds under the first-order values of `level` and below. Its slot
        may be one that a theory is still making."""
        self.add(literal.slot)
        self.assign(literal.code, EVALUATED)
        self.levels[literal.slot.index] = level

    def end_of(self, level: i64) -> i64:
        """How many entries precede the level after `level`."""
        return self._starts[level]

    def undo(self, level: i64) -> None:
        """Unassign all above `level`. The entries of lower levels among them move down."""
        codes, values, levels = self.codes, self.values, self.levels
        size = self.end_of(level)
        for place in range(size, self.size):
            code = codes[place]
            index = code >> 1
            if levels[index] <= level:
                codes[size] = code
                size += 1
                continue
            values[code] = 0
            values[code ^ 1] = 0
            levels[index] = UNASSIGNED
            self.reasons[index] = DECIDED
            self.phases[index] = code
        del self._starts[level:]
        self.size, self.level = size, level


_NO_SLOTS: Final[list[Slot]] = []
_NO_TRAIL: Final = Trail()  # Nothing is ever assigned on this trail.
_NO_TRAIL.grow()
