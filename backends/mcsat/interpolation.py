"""Wider clauses for MBO, where a refutation speaks only of assigned bits, or of whole arrays.

Where MBU reasons by intervals or slices, so does the clause (compare Graham-Lengrand, Jovanović and
Dutertre, IJCAR 2020).
"""

from __future__ import annotations

from mcsat.attempt import Attempt, Question
from mcsat.core.implicant import Implicant
from mcsat.core.interpolant import by_projection
from mcsat.core.projector import project_booleans
from mcsat.hints import final
from mcsat.projection import Projection
from mcsat.terms.boolean import disjunction
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.options import Options
from mcsat.work.throttle import Throttle


@final
class Interpolation:
    def __init__(self, table: TermTable, options: Options, formulas: list[Term]) -> None:
        self._table = table
        self._question = Question()
        self._question.formulas, self._question.is_first = formulas, False
        self._attempt = Attempt(table, options, self._question, 0)
        self._projection = Projection(self._attempt.encoder)
        self._throttle = Throttle(table.budget)  # Only the searches that fail are charged.

    def clause(self, assignment: dict[Term, Value], premises: list[Term]) -> Term:
        """A clause that the formulas and `premises` imply, and `assignment` falsifies."""
        table, attempt, question = self._table, self._attempt, self._question
        kept = set(assignment)

        def solve(excluded: list[Term]) -> tuple[bool, list[Term]]:
            question.assumptions = premises + excluded
            attempt.begin()
            search = attempt.encoder.search
            if not attempt.run(0):
                return False, [attempt.assumed[each] for each in search.refutation]
            model = attempt.encoder.models.read({})
            cube = Implicant(table, model, search).cover(question.formulas + premises)
            return True, self._projection.project(project_booleans(cube, kept), kept, model)[0]

        return disjunction(table, by_projection(table, Model(table, assignment.copy()), solve))

    def attempt(self, assignment: dict[Term, Value], premises: list[Term]) -> Term | None:
        """`clause` as side work, for a caller that has a narrow one already."""
        budget, found = self._table.budget, list[Term]()
        start = budget.spent()
        if self._throttle.is_due():
            self._throttle.attempt(lambda: found.append(self.clause(assignment, premises)))
            self._throttle.charge(budget.spent() if found else start)
        return found[0] if found else None
