"""MBO by way of MBU, for refutations that speak only of the bits of the assigned values.

With the assigned variables left free, MBU projects a solution to a cube. The assignment has no
solution, so it falsifies some literal of that cube. Solutions are then sought where those literals
are all false, until there is none: their disjunction is implied. Where MBU reasons by intervals or
slices, so does the clause (compare Graham-Lengrand, Jovanović and Dutertre, IJCAR 2020).
"""

from __future__ import annotations

from functools import partial

from mcsat.attempt import Attempt, Question
from mcsat.core.implicant import Implicant
from mcsat.core.projector import project_booleans
from mcsat.hints import Final, final
from mcsat.projection import Projection
from mcsat.terms.boolean import disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import subterms
from mcsat.work.options import Options

_MOST_LITERALS: Final = 12
_STEPS: Final = 100_000  # for one clause, beyond what the refutation itself took


@final
class Interpolation:
    """After each failure it passes over twice as many refutations, so it costs a bounded share."""

    def __init__(self, table: TermTable, options: Options, formulas: list[Term]) -> None:
        self._table = table
        self._question = Question()
        self._question.formulas, self._question.is_first = formulas, False
        self._attempt = Attempt(table, options, self._question, 0)
        self._projection = Projection(self._attempt.encoder)
        self._delay = 0  # how many refutations the last failure passed over
        self._waiting = 0  # how many of those are left

    def clause(self, assignment: dict[Term, Value], premises: list[Term], cost: int) -> Term | None:
        """A clause that the formulas and `premises` imply, and `assignment` falsifies."""
        if self._waiting > 0:
            self._waiting -= 1
            return None
        found: list[Term] = []
        self._table.budget.within(_STEPS + cost, partial(self._find, assignment, premises, found))
        self._delay = self._waiting = 0 if found else 2 * self._delay + 1
        return found[0] if found else None

    def _find(self, assignment: dict[Term, Value], premises: list[Term], found: list[Term]) -> None:
        table, attempt, question = self._table, self._attempt, self._question
        point, kept = Model(table, assignment.copy()), set(assignment)
        excluded: list[Term] = []
        for _ in range(_MOST_LITERALS + 1):
            question.assumptions = premises + excluded
            attempt.begin()
            search = attempt.encoder.search
            if not attempt.run(0):
                core = [attempt.assumed[each] for each in search.refutation]
                found.append(disjunction(table, [negate(e) for e in excluded if e in core]))
                return
            model = attempt.encoder.models.read({})
            cube = Implicant(table, model, search).cover(question.formulas + premises)
            cube, _ = self._projection.project(project_booleans(cube, kept), kept, model)
            false = [literal for literal in cube if not point.holds(literal)]
            excluded.append(negate(min(false, key=lambda each: len(subterms(table, [each])))))
