"""Searches by different methods race on one question to the engine.

The standard method runs alone until a theory asks for help, so an easy question costs nothing more.
A search that is paused at the end of its turn loses nothing.
"""

from __future__ import annotations

from mcsat.attempt import Attempt, Question
from mcsat.hints import Callable, cast, final
from mcsat.terms.term import TermTable
from mcsat.work.options import LEADER_SHARE, TURN, Options
from mcsat.work.scheduler import Entrant, Race


@final
class Turns:
    """The searches of one engine. They last from question to question."""

    def __init__(self, table: TermTable, options: Options, question: Question) -> None:
        self._table = table
        self._options = options
        self._question = question
        self._attempts: dict[int, Attempt] = {}  # The keys are methods.

    def finish(self, standard: Attempt) -> tuple[Attempt, bool]:
        """The attempt that answers first, and whether it has a model. `standard` has begun."""
        shares, turn = standard.encoder.shares.copy(), self._options.get(TURN)
        self._attempts[standard.method] = standard
        leader = _Search(self._attempt, standard.method, shares.pop(standard.method), turn, True)
        helpers = [_Search(self._attempt, m, share, turn, False) for m, share in shares.items()]
        leader.share *= self._options.get(LEADER_SHARE) / 100
        race = Race(self._table.budget, credit=turn)
        winner = cast("_Search | None", race.run([leader, *helpers]))
        if winner is None:
            assert race.failure is not None, "a search ends only by an answer or by giving up"
            raise race.failure
        return self._attempts[winner.method], winner.outcome is True

    def _attempt(self, method: int) -> Attempt:
        if method not in self._attempts:
            self._attempts[method] = Attempt(self._table, self._options, self._question, method)
        return self._attempts[method]


@final
class _Search(Entrant):
    """One method's search on one question. If it is abandoned, it starts afresh."""

    def __init__(
        self, attempt: Callable[[int], Attempt], method: int, share: int, turn: int, leads: bool
    ) -> None:
        super().__init__(float(share), 0 if leads else 1)
        self.method = method
        self.has_begun = leads
        self.outcome: bool | None = None
        self._attempt = attempt
        self._steps_per_turn = share * turn
        self._leads = leads

    def take_turn(self, must_yield: bool) -> bool:
        attempt = self._attempt(self.method)
        if not self.has_begun:
            self.has_begun = True
            attempt.begin()
        self.outcome = attempt.run(self._steps_per_turn)
        return self.outcome is not None

    def may_be_abandoned(self) -> bool:
        return not self._leads

    def abandon(self) -> None:
        self.has_begun = self.failure is not None

    def charge(self, steps: int) -> None:
        # While the leader's clock stands at zero, no helper has a turn.
        if not self._leads or self._attempt(self.method).encoder.wants_help:
            super().charge(steps)
