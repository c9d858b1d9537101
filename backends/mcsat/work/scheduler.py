"""The scheduler: several searches take turns on one question, until one of them answers it.

The engine's methods for products and the solver's methods for a check all race here. Time is
counted in steps of the budget, so equal runs give equal answers.
"""

from __future__ import annotations

from mcsat.hints import Final, final, mypyc_attr
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _Entrant = TypeVar("_Entrant", bound="Entrant")

# A turn may never end. It is abandoned once it has taken this many times the steps of all its
# entrant's earlier turns. The quotas thus grow geometrically, and every finite turn is finished.
_QUOTA_FACTOR: Final = 4


@mypyc_attr(allow_interpreted_subclasses=True)
class Entrant:
    """A search in a race. One with twice the `share` of another gets twice as many steps.

    It has its first turn when an entrant with a share of 1 and no delay has had `delay` steps.
    """

    def __init__(self, share: float, delay: int) -> None:
        self.share = share
        self.clock = float(delay)  # This is the delay, plus the steps so far over the share.
        self.is_exhausted = False  # Further turns would be of no use.
        self.has_stalled = False  # The others may never end, so the race is wound down.
        self.failure: GaveUp | None = None  # This is set if the search has given up.

    def take_turn(self, must_yield: bool) -> bool:
        """Work for a while, and return True if that has answered the question.

        Unless it `must_yield`, nothing is waiting for the turn to end.
        """
        raise NotImplementedError

    def may_be_abandoned(self) -> bool:
        """Whether the next turn may be cut short when it overruns its quota."""
        return True

    def abandon(self) -> None:
        """The turn was cut short by its quota or by `failure`. Drop whatever that has spoilt."""

    def charge(self, steps: int) -> None:
        """Account for a turn that has not answered the question."""
        self.clock += steps / self.share


@final
class Race:
    """The entrant with the lowest clock has the next turn. Of equals, the first listed has it."""

    def __init__(self, budget: Budget, credit: int, grace: int = 0) -> None:
        """Quotas are set as if each entrant's clock were ahead by `credit`, so that none is zero.

        A race that is wound down goes on for as many steps as it has taken, plus `grace`.
        """
        self.failure: GaveUp | None = None  # The first entrant to give up sets this.
        self._budget = budget
        self._credit = credit
        self._grace = grace
        self._start = budget.spent()
        self._end = 0  # Unless this is 0, the race ends when the budget has spent so many steps.
        self._is_answered = False

    def run(self, entrants: list[Entrant]) -> Entrant | None:
        """The entrant that answers, or None if all have ended or the race has been wound down."""
        running = list(entrants)
        while running and not 0 < self._end < self._budget.spent():
            winner = self.advance(running)
            if winner is not None:
                return winner
        return None

    def advance(self, running: list[_Entrant]) -> _Entrant | None:
        """Give one turn, and return its entrant if that answers. One that ends leaves `running`."""
        entrant, start = min(running, key=lambda each: each.clock), self._budget.spent()
        if self._give_turn(entrant, len(running) > 1 or self._end > 0):
            return entrant
        entrant.charge(1 + self._budget.spent() - start)
        if entrant.is_exhausted or entrant.failure is not None:
            running.remove(entrant)
        if entrant.has_stalled:
            self.wind_down()
        return None

    def wind_down(self) -> None:
        """Give the race an end, unless it has one."""
        self._end = self._end or 2 * self._budget.spent() - self._start + self._grace + 1

    def _give_turn(self, entrant: Entrant, must_yield: bool) -> bool:
        def work() -> None:
            self._is_answered = entrant.take_turn(must_yield)

        budget, quota = self._budget, 0
        if must_yield and entrant.may_be_abandoned():
            quota = 1 + int(_QUOTA_FACTOR * entrant.share * (self._credit + entrant.clock))
            quota = min(quota, 1 + self._end - budget.spent()) if self._end else quota
        try:
            if budget.within(quota, work):
                return self._is_answered
        except GaveUp as stop:
            budget.limits.reraise_if_final(stop)
            entrant.failure = GaveUp(stop.reason)  # The frames of `stop` would hold the search.
            self.failure = self.failure or entrant.failure
        entrant.abandon()
        return False
