"""When NLSAT turns to local search, and how long it follows what that finds."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final, final
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.local_search import LocalSearch
from mcsat.work.options import TURN

_STEPS_PER_STEP: Final = 5  # NLSAT's, for each of the local search
_CONFLICTS_PER_POINT: Final = 20


@final
class Guidance:
    """It lasts for one search."""

    def __init__(self, host: Host) -> None:
        self.point: dict[Term, Rational] = {}  # empty while there is none to follow
        self._host = host
        self._search: LocalSearch | None = None
        # The steps that NLSAT has spent, less the price of the attempts. It starts with a turn.
        self._credit = -host.options.get(TURN)
        self._conflicts_left = 0

    def count_steps(self, steps: int) -> None:
        self._credit += steps

    def count_conflict(self) -> None:
        self._conflicts_left -= 1
        if self._conflicts_left <= 0 and self.point:
            self.point = {}

    def is_due(self) -> bool:
        return self._credit > 0 and not self.point

    def attempt(self, fixed: dict[Term, Rational]) -> None:
        host = self._host
        table, start = host.table, host.table.budget.spent()
        if self._search is None:
            slots = {slot.term: slot for slot in host.slots}
            definitions = [each for term in slots for each in term.definition(table)]
            self._search = LocalSearch(table, host.assertions + host.assumed + definitions, slots)
        while not self.point and table.budget.spent() - start < host.options.get(TURN) // 4 + 1:
            self.point = self._search.sweep(fixed) or {}
        self._conflicts_left = _CONFLICTS_PER_POINT
        self._credit -= _STEPS_PER_STEP * (table.budget.spent() - start)
