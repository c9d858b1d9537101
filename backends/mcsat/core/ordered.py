"""A base for theories that assign their variables one at a time, in one order."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import cast
from mcsat.terms.term import Term, Value


class OrderedVariable(Slot):
    def __init__(self, term: Term, rank: int) -> None:
        super().__init__(term)
        self.rank = rank  # This is its position in the order.
        self.stamp = 0  # It or an earlier variable last changed at this time. Caches check that.
        self.atoms: list[OrderedAtom] = []  # It is the last variable of each of these.
        self.waiting: list[Literal] = []  # These true literals become unit once it has a value.


class OrderedAtom(Slot):
    def evaluate(self) -> Literal:
        """The literal that holds at the values of its variables."""
        raise NotImplementedError


class OrderedTheory(Theory):
    """The assumed variables come first. So lemmas eliminate the others first, and a refutation
    ends in atoms over the assumed ones alone.

    A subclass appends its new slots to `_order` and `_atoms`, and adds each atom to the `atoms`
    of its last variable.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._order: list[OrderedVariable] = []
        self._assumed = 0  # So many variables at the front of the order are assumed.
        self._assigned = 0  # So many variables at the front of the order are assigned.
        self._atoms: list[OrderedAtom] = []
        self._read = 0  # `propagate` has read so many entries of the trail.
        self._clock = 0  # This counts the changes of value, and supplies the stamps.

    def delete(self, atoms: set[Slot]) -> None:
        self._atoms = [atom for atom in self._atoms if atom not in atoms]
        for variable in self._order:
            variable.atoms = [atom for atom in variable.atoms if atom not in atoms]

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        variable = cast(OrderedVariable, slot)
        self._assign(variable, value)
        for atom in variable.atoms:
            if not atom.evaluated:
                literal = atom.evaluate()
                if literal.false:
                    return literal.negation
        return None

    def undecided(self) -> Slot | None:
        is_left = self._assigned < len(self._order) and not self._order[self._assigned].deferred
        return self._order[self._assigned] if is_left else None

    def backtrack(self, level: int, size: int) -> None:
        self._read = min(self._read, size)
        while self._assigned > 0 and self._order[self._assigned - 1].level == UNASSIGNED:
            self._assigned -= 1

    def _store(self, variable: OrderedVariable, value: Value) -> bool:
        """Keep the value of a variable. Return False if that is the one it last had."""
        raise NotImplementedError

    def _sort(self, variables: list[OrderedVariable]) -> None:
        """Put the variables that are not assumed in a better order, if there is one."""

    def _is_ordered_for(self, assumed: list[Slot]) -> bool:
        return self._order[: self._assumed] == assumed

    def _reorder(self, assumed: list[Slot]) -> None:
        """Start over with `assumed` at the front. The subclass must then refill `atoms`."""
        self.host.restart()
        self.backtrack(-1, 0)
        first = set(assumed)
        rest = [variable for variable in self._order if variable not in first]
        self._sort(rest)
        self._order = [cast(OrderedVariable, slot) for slot in assumed] + rest
        self._assumed = len(assumed)
        for rank, variable in enumerate(self._order):
            variable.rank, variable.atoms = rank, []

    def _assign(self, variable: OrderedVariable, value: Value) -> None:
        """Give the next variable its value, and evaluate the atoms in which it is the last."""
        trail = self.host.trail
        if self._store(variable, value):
            self._clock += 1
            variable.stamp = self._clock
        elif self._assigned > 0:
            variable.stamp = max(variable.stamp, self._order[self._assigned - 1].stamp)
        self._assigned += 1
        trail.decide(variable.positive)
        for atom in variable.atoms:
            if atom.level == UNASSIGNED:
                trail.assign_evaluated(atom.evaluate(), trail.level)
        self.host.options.statistics.evaluations += len(variable.atoms)
