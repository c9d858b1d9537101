"""Why a conjunction has no integer solution at the assumed values: MBO by way of MBU."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.terms.boolean import atom_of, negate
from mcsat.terms.linear import Floor
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute_all
from mcsat.theories.arithmetic.integer.conjunction import solve_conjunction
from mcsat.theories.arithmetic.integer.floors import opened
from mcsat.theories.arithmetic.integer.projection import Projection


def explain(host: Host, core: list[Term], assumed: dict[Term, Rational]) -> list[Term]:
    """Literals over the assumed variables, false at their values, of which `core` implies one.

    Solve `core` with those variables free, project the solution, and exclude the projection by one
    of its literals that the assumed values falsify. MBU has a finite basis, so this ends.
    """
    table = host.table
    point = Model(table, dict(assumed.items()))
    kept: set[Term] = {term for term in assumed if isinstance(term, Variable)}
    core = _over_variables(table, core, assumed)
    excluded: list[Term] = []
    while True:
        outcome = solve_conjunction(host, opened(table, core + excluded), {})
        if outcome.model is None:
            return [negate(literal) for literal in excluded if literal in outcome.core]
        model = Model(table, dict(outcome.model.items()))
        projection = Projection(host, core, kept, model).cube()
        excluded.append(negate(next(each for each in projection if not point.holds(each))))


def _over_variables(
    table: TermTable, core: list[Term], assumed: dict[Term, Rational]
) -> list[Term]:
    """Put fresh variables for the unassumed terms that `core` leaves undefined, as an `ite`."""
    rows = [atom_of(literal) for literal in opened(table, core)]
    terms = [each for row in rows for each in row.args if each not in assumed]
    opaque = [term for term in dict.fromkeys(terms) if not isinstance(term, (Variable, Floor))]
    return substitute_all(table, core, {each: table.variable("open", each.sort) for each in opaque})
