"""Reading models off the trail and the theories, at the cost of what changed since the last."""

from __future__ import annotations

from mcsat.core.search import Search
from mcsat.core.theory import Theory
from mcsat.core.trail import UNASSIGNED, Slot
from mcsat.hints import cast, final
from mcsat.terms.model import Model
from mcsat.terms.snapshot import Snapshot
from mcsat.terms.term import Term, TermTable, Value, Variable


@final
class ModelReader:
    """A Boolean variable that a search leaves unassigned is irrelevant, and keeps its value."""

    def __init__(self, table: TermTable, search: Search) -> None:
        self._table = table
        self._search = search
        self._snapshot = Snapshot({})  # This has the variables whose changes are tracked.
        self._unread: list[Slot] = []  # These tracked variables are not yet in the snapshot.
        self._volatile: list[Slot] = []  # These are not tracked, so each model reads them anew.

    def add(self, variable: Slot) -> None:
        if variable.first_order and not cast(Theory, variable.owner).reports_changes:
            self._volatile.append(variable)
        else:
            self._unread.append(variable)

    def read(self, assignment: dict[Term, Value]) -> Model:
        """The model of a search that has just succeeded under `assignment`."""
        search, trail = self._search, self._search.trail
        slots, self._unread = self._unread, []
        for place in range(search.undisturbed, trail.size):
            slot = trail.entry(place).slot
            if not slot.first_order and isinstance(slot.term, Variable):
                slots.append(slot)
        search.undisturbed = trail.size
        for theory in search.theories:
            if theory.reports_changes:
                slots.extend(theory.take_changes())
        changes: dict[Term, Value] = {}
        for slot in slots:
            value = value_of(slot)
            if isinstance(slot.term, Variable) and value is not self._snapshot.get(slot.term):
                changes[slot.term] = value
        self._snapshot = self._snapshot.updated(changes)
        values = {slot.term: value_of(slot) for slot in self._volatile}
        values.update(assignment)
        return Model(self._table, values).upon(self._snapshot)


def value_of(slot: Slot) -> Value:
    if slot.first_order:
        return cast(Theory, slot.owner).value(slot)
    return slot.positive.true if slot.level != UNASSIGNED else slot.preferred().positive
