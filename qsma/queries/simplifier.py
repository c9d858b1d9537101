"""The simplifier: other methods of elimination are run on a result, and the shortest is kept."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from mcsat.terms.words import constant_value
from qsma.queries.eliminators import COVER, CYLINDERS, ENUMERATION, Elimination, Question
from qsma.synthesis.polishing import polish

_STEPS_PER_ATOM = 150_000  # A method gets so many steps for each atom that it may save.
_MOST_RUNS = 6  # A word with more runs of equal bits looks random.
_MOST_STEPS = 4_000_000  # It gets no more than this, plus the steps of the elimination.


def size(table: TermTable, formula: Term) -> tuple[int, int]:
    """How many atoms it has, and how many subterms. A constant word whose bits look random counts
    as an atom, as it has come from a model and tells a reader nothing."""
    terms = subterms(table, [formula])
    atoms = [t for t in terms if t.sort is BOOL and t.args and t.args[0].sort is not BOOL]
    words = [each for each in map(constant_value, terms) if each is not None]
    arbitrary = [each for each in words if (each ^ each >> 1).bit_count() > _MOST_RUNS]
    return len(atoms) + len(arbitrary), len(terms)


def simplified(elimination: Elimination) -> Term:
    """Its result, or a shorter one. No method is given its own result."""
    solver, _, assumption = elimination.question
    table, best, author = solver.table, elimination.result, elimination.method
    assert best is not None
    for method in CYLINDERS, ENUMERATION, COVER:
        question, atoms = Question(solver, best, assumption), size(table, best)[0]
        if atoms < 2 or method.name == author or not method.applies(question):
            continue
        again = Elimination(question, [method])
        if method is ENUMERATION and method.applies(elimination.question):
            # The input suggests better terms than the result does.
            again.question, again.memo = elimination.question, elimination.memo
        steps = min(atoms * _STEPS_PER_ATOM, _MOST_STEPS + elimination.steps)
        if author in (CYLINDERS.name, ENUMERATION.name):  # Their results have little to spare.
            steps //= 5
        result = _within(again, steps) if solver.options.uses("simplifier") else None
        if result is not None and size(table, result) < size(table, best):
            best, author = result, method.name
    return best


def _within(elimination: Elimination, steps: int) -> Term | None:
    def work() -> None:
        while elimination.advance() is None:
            pass

    polish(elimination.question.solver.table.budget, steps, work)
    return elimination.result
