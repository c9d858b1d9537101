"""The order in which NLSAT assigns its unknowns. It eliminates them in the opposite one."""

from __future__ import annotations

from mcsat.terms.term import Term, Variable
from mcsat.theories.arithmetic.nonlinear.unknowns import PolynomialAtom, Unknown


def sort_unknowns(
    unknowns: list[Unknown], atoms: list[PolynomialAtom], leading: list[Term], attempt: int
) -> None:
    """At first the `leading` variables, as they come; and then by Brown's heuristic: high degrees
    first, and then frequent unknowns. Later attempts break its ties otherwise, and then shuffle."""
    # Cells of another engine are cheap to project in the order that made them, and in no other.
    places = {term: place for place, term in enumerate(leading)}
    degrees = dict.fromkeys(unknowns, 0)
    uses = dict.fromkeys(unknowns, 0)
    for atom in atoms:
        for unknown in [] if atom.derived else atom.unknowns:
            if unknown in degrees:
                degrees[unknown] = max(degrees[unknown], atom.polynomial.degree(unknown.term))
                uses[unknown] += 1
    keys: dict[Unknown, tuple[int, int, int]] = {}
    state = 1 + 7919 * attempt
    for unknown in unknowns:
        term, state = unknown.term, state * 48271 % 2147483647
        if not isinstance(term, Variable):
            # A constant goes first. A defined term goes last, where its definition fixes it.
            keys[unknown] = (1 if term.args else -1, 0, term.id)
        elif attempt == 0 and term in places:
            keys[unknown] = (-1, 1, places[term])
        elif attempt == 0:
            keys[unknown] = (0, -degrees[unknown], -uses[unknown])
        else:
            degree = degrees[unknown] if attempt == 1 else min(degrees[unknown], 2)
            keys[unknown] = (0, -degree, -term.id if attempt == 1 else state)
    unknowns.sort(key=keys.__getitem__)
