"""The floors in a cube, which integer procedures take for variables."""

from __future__ import annotations

from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import Floor, linear_form
from mcsat.terms.term import Term, TermTable, term_id


def floors_in(cube: list[Term]) -> list[Term]:
    """The floors in the cube's constraints, inner ones first."""
    found = [v for literal in cube for v in atom_of(literal).args if isinstance(v, Floor)]
    seen: set[Term] = set()
    for term in found:
        if term not in seen:
            seen.add(term)
            found += [v for v in linear_form(term.args[0])[0].variables if isinstance(v, Floor)]
    return sorted(seen, key=term_id)


def opened(table: TermTable, cube: list[Term]) -> list[Term]:
    """`cube` with the bounds that define its floors, which can then be taken for variables."""
    return cube + [bound for term in floors_in(cube) for bound in term.definition(table)]
