"""The values of many variables at one time. The next snapshot costs only what has changed."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.term import Term, Value


@final
class Snapshot:
    """The latest snapshot has all the values. An earlier one keeps those in which it differs from
    the next, and asks that for the rest (Baker's shallow binding)."""

    def __init__(self, values: dict[Term, Value]) -> None:
        self._values = values
        self._next: Snapshot | None = None
        self._churn = 0  # So many values have changed along the chain that ends here.

    def get(self, variable: Term) -> Value:
        """Its value, or None."""
        snapshot = self
        while snapshot._next is not None and variable not in snapshot._values:
            snapshot = snapshot._next
        return snapshot._values.get(variable)

    def updated(self, changes: dict[Term, Value]) -> Snapshot:
        """The successor of the latest snapshot."""
        values, churn = self._values, self._churn + len(changes)
        if not changes:
            return self
        if churn > len(values):  # The changes pay for a copy, which ends the old models' chain.
            return Snapshot(values | changes)
        self._values = {variable: values.get(variable) for variable in changes}
        successor = self._next = Snapshot(values)
        successor._churn = churn
        values.update(changes)
        return successor

    def changes_until(self, later: Snapshot) -> list[Term] | None:
        """The variables that may differ in `later`; None if that is not further along the chain."""
        changed: list[Term] = []
        snapshot = self
        while snapshot is not later:
            if snapshot._next is None:
                return None
            changed.extend(snapshot._values)
            snapshot = snapshot._next
        return changed

    def variables(self) -> list[Term]:
        latest = self
        while latest._next is not None:
            latest = latest._next
        return [variable for variable in latest._values if self.get(variable) is not None]
