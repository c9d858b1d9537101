"""The simplifier: other methods of elimination are run on a result, and the shortest is kept."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from qsma.queries.eliminators import COVER, CYLINDERS, ENUMERATION, Elimination, Question
from qsma.synthesis.polishing import polish

_STEPS_PER_ATOM = 150_000  # A method gets so many steps for each atom that it may save.
_MOST_STEPS = 4_000_000  # It gets no more than this, plus the steps of the elimination.


def size(table: TermTable, formula: Term) -> tuple[int, int]:
    """How many atoms it has, and how many subterms."""
    terms = subterms(table, [formula])
    atoms = [t for t in terms if t.sort is BOOL and t.args and t.args[0].sort is not BOOL]
    return len(atoms), len(terms)


def simplified(elimination: Elimination) -> Term:
    """Its result, or a shorter one. The methods are listed by how short their results tend to
    be, so none is tried after one that has succeeded."""
    solver, _, assumption = elimination.question
    table, best = solver.table, elimination.result
    assert best is not None
    for method in CYLINDERS, ENUMERATION, COVER:
        question, atoms = Question(solver, best, assumption), size(table, best)[0]
        if atoms < 2 or not method.applies(question) or not solver.options.uses("simplifier"):
            continue
        if elimination.method.endswith(method.name):
            break
        steps = min(atoms * _STEPS_PER_ATOM, _MOST_STEPS + elimination.steps)
        again = Elimination(question, [method])
        if method is ENUMERATION and method.applies(elimination.question):
            # The input suggests better terms than the result does.
            again.question, again.memo = elimination.question, elimination.memo
        result = _within(again, steps)
        if result is not None:
            best = min(best, result, key=lambda each: size(table, each))
            if best is result:
                break
    return best


def _within(elimination: Elimination, steps: int) -> Term | None:
    def work() -> None:
        while elimination.advance() is None:
            pass

    polish(elimination.question.solver.table.budget, steps, work)
    return elimination.result
