"""Searches by different methods take turns on one question, until one of them answers it.

Time is counted in steps of the budget, so that equal runs give equal answers. A paused search
loses nothing. The standard method starts alone, so an easy question costs nothing more.
"""

from __future__ import annotations

from mcsat.attempt import Attempt, Question
from mcsat.hints import Final, final
from mcsat.limits import GaveUp
from mcsat.options import Options
from mcsat.terms.term import TermTable

_TURN: Final = 20_000  # steps, for each unit of a method's share


@final
class Turns:
    def __init__(self, table: TermTable, options: Options, question: Question) -> None:
        self._table = table
        self._options = options
        self._question = question
        self._attempts: dict[int, Attempt] = {}  # by method; they last from question to question
        self._favourite = 0  # the method that last answered a hard question

    def finish(self, standard: Attempt) -> tuple[Attempt, bool]:
        """The attempt that answers first, and whether it has a model. `standard` has begun."""
        budget, shares = self._table.budget, standard.encoder.shares
        self._attempts[standard.method] = standard
        begun = {standard.method}
        costs = {method: 0 if method == standard.method else _TURN // 2 for method in shares}
        failure: GaveUp | None = None
        while costs:
            is_alone = standard.method in costs and not standard.encoder.wants_help
            method = standard.method if is_alone else min(costs, key=costs.__getitem__)
            share = max(shares.values()) if method == self._favourite else shares[method]
            attempt, start = self._attempt(method), budget.spent()
            try:
                if method not in begun:
                    begun.add(method)
                    attempt.begin()
                outcome = attempt.run(_TURN * (share if costs[method] else 1))
            except GaveUp as stop:
                if budget.limits.stopped:
                    raise
                failure = failure or GaveUp(stop.reason)  # without the frames, which hold a search
                del costs[method]
                continue
            if outcome is not None:
                self._favourite = method if len(begun) > 1 else self._favourite
                import os

                if os.environ.get("TRACE") and len(begun) > 1:
                    print("; won", method, costs)
                return attempt, outcome
            if not is_alone or standard.encoder.wants_help:
                costs[method] += (budget.spent() - start) // (share if costs[method] else 1)
        assert failure is not None
        raise failure

    def _attempt(self, method: int) -> Attempt:
        attempt = self._attempts.get(method)
        if attempt is None:
            attempt = Attempt(self._table, self._options, self._question, method)
            self._attempts[method] = attempt
        return attempt
