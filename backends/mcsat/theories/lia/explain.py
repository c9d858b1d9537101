"""Why a conjunction has no integer solution at the assumed values: MBO by way of MBU."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.terms.boolean import negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, Value, Variable
from mcsat.theories.lia.conjunction import solve_conjunction
from mcsat.theories.lia.projection import Projection, opened


def explain(host: Host, core: list[Term], assumed: dict[Term, Value]) -> list[Term]:
    """Literals over the assumed variables, false at their values, of which `core` implies one.

    Solve `core` with those variables free, project the solution, and exclude the projection by one
    of its literals that the assumed values falsify. MBU has a finite basis, so this ends.
    """
    table = host.table
    point = Model(table, assumed.copy())
    kept: set[Term] = {term for term in assumed if isinstance(term, Variable)}
    excluded: list[Term] = []
    while True:
        outcome = solve_conjunction(host, opened(table, core + excluded), {})
        if outcome.model is None:
            return [negate(literal) for literal in excluded if literal in outcome.core]
        model = Model(table, dict(outcome.model.items()))
        projection = Projection(host, core, kept, model).cube()
        excluded.append(negate(next(each for each in projection if not point.holds(each))))
