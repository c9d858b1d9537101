"""Why a conjunction has no integer solution at the assumed values: MBO by way of MBU."""

from __future__ import annotations

from mcsat.core.interpolant import by_projection
from mcsat.core.theory import Host
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import Floor
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute_all
from mcsat.theories.arithmetic.integer.conjunction import solve_conjunction
from mcsat.theories.arithmetic.integer.floors import opened
from mcsat.theories.arithmetic.integer.projection import Projection


def explain(host: Host, core: list[Term], assumed: dict[Term, Rational]) -> list[Term]:
    """Literals over the assumed variables, false at their values, of which `core` implies one."""
    table = host.table
    point = Model(table, dict(assumed.items()))
    kept: set[Term] = {term for term in assumed if isinstance(term, Variable)}
    core = _over_variables(table, core, assumed)

    def solve(excluded: list[Term]) -> tuple[bool, list[Term]]:
        outcome = solve_conjunction(host, opened(table, core + excluded), {})
        if outcome.model is None:
            return False, outcome.core
        return True, Projection(host, core, kept, Model(table, dict(outcome.model.items()))).cube()

    return by_projection(table, point, solve)


def _over_variables(
    table: TermTable, core: list[Term], assumed: dict[Term, Rational]
) -> list[Term]:
    """Put fresh variables for the unassumed terms that `core` leaves undefined, as an `ite`."""
    rows = [atom_of(literal) for literal in opened(table, core)]
    terms = [each for row in rows for each in row.args if each not in assumed]
    opaque = [term for term in dict.fromkeys(terms) if not isinstance(term, (Variable, Floor))]
    return substitute_all(table, core, {each: table.variable("open", each.sort) for each in opaque})
