"""Searches by different methods take turns on one question, until one of them answers it.

Time is counted in steps of the budget, so that equal runs give equal answers. A paused search
loses nothing. The standard method starts alone, so an easy question costs nothing more.
"""

from __future__ import annotations

from functools import partial

from mcsat.attempt import Attempt, Question
from mcsat.hints import Final, final
from mcsat.terms.term import TermTable
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options

_PATIENCE: Final = 4  # times all that a method has spent


@final
class Turns:
    def __init__(self, table: TermTable, options: Options, question: Question) -> None:
        self._table = table
        self._options = options
        self._question = question
        self._attempts: dict[int, Attempt] = {}  # by method; they last from question to question
        self._begun: set[int] = set()  # the methods that have taken up this question
        self._outcome: bool | None = None  # of the last turn
        self._favourite = 0  # the method that last answered a hard question

    def finish(self, standard: Attempt) -> tuple[Attempt, bool]:
        """The attempt that answers first, and whether it has a model. `standard` has begun."""
        budget, shares, unit = self._table.budget, standard.encoder.shares, self._options.turn
        self._attempts[standard.method] = standard
        self._begun = {standard.method}
        costs = dict.fromkeys(shares, 1) | {standard.method: 0}  # the steps, over the share
        failure: GaveUp | None = None
        while costs:
            is_alone = standard.method in costs and not standard.encoder.wants_help
            method = standard.method if is_alone else min(costs, key=costs.__getitem__)
            share = max(shares.values()) if method == self._favourite else shares[method]
            attempt, start = self._attempt(method), budget.spent()
            # One step of a helper may be endless. It is then abandoned, and starts afresh.
            quota = 0 if method == standard.method else _PATIENCE * (unit + costs[method]) * share
            try:
                if not budget.within(quota, partial(self._step, attempt, unit * share)):
                    self._begun.discard(method)
            except GaveUp as stop:
                if budget.limits.stopped:
                    raise
                failure = failure or GaveUp(stop.reason)  # without the frames, which hold a search
                del costs[method]
                continue
            outcome = self._outcome
            if outcome is not None:
                self._favourite = method if len(self._begun) > 1 else self._favourite
                return attempt, outcome
            if standard.encoder.wants_help or not is_alone:
                costs[method] += 1 + (budget.spent() - start) // share
        assert failure is not None
        raise failure

    def _step(self, attempt: Attempt, steps: int) -> None:
        self._outcome = None
        if attempt.method not in self._begun:
            self._begun.add(attempt.method)
            attempt.begin()
        self._outcome = attempt.run(steps)

    def _attempt(self, method: int) -> Attempt:
        attempt = self._attempts.get(method)
        if attempt is None:
            attempt = Attempt(self._table, self._options, self._question, method)
            self._attempts[method] = attempt
        return attempt
