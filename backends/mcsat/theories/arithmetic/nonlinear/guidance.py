"""When NLSAT turns to local search, and how long it follows what that finds."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import final
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.local_search import LocalSearch
from mcsat.work.caps import MOST_TRIED
from mcsat.work.options import TURN
from mcsat.work.throttle import Throttle


@final
class Guidance:
    """Runs the local search under a throttle. Each search of NLSAT makes a new one."""

    def __init__(self, host: Host) -> None:
        self.point: dict[Term, Rational] = {}  # It is empty while there is no point to follow.
        self._host = host
        self._search: LocalSearch | None = None
        self._throttle = Throttle(host.table.budget, 2 * host.options.get(TURN))
        self._conflicts_left = 0

    def count_conflict(self) -> None:
        self._conflicts_left -= 1
        if self._conflicts_left <= 0:
            self.point = {}

    def is_due(self) -> bool:
        options = self._host.options
        return self._throttle.is_due() and not self.point and options.uses("local-search")

    def attempt(self, fixed: dict[Term, Rational]) -> None:
        host = self._host
        table, start = host.table, host.table.budget.spent()
        if self._search is None:
            slots = {slot.term: slot for slot in host.slots}
            definitions = [each for term in slots for each in term.definition(table)]
            self._search = LocalSearch(table, host.assertions + host.assumed + definitions, slots)
        while not self.point and table.budget.spent() - start < host.options.get(TURN) // 4 + 1:
            self.point = self._search.sweep(fixed) or {}
        self._conflicts_left = MOST_TRIED
        self._throttle.charge(start)
