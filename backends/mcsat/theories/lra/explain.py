"""The lemmas of linear arithmetic.

Each new atom compares the roots of two atoms with the same top variable, and so lacks that
variable. Under a fixed order, closing the input under this step gives a finite basis.
A Farkas lemma's atom has only assumed variables, and comes from one of finitely many bases.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.core.trail import Literal
from mcsat.terms.boolean import FALSE
from mcsat.terms.integers import lcm
from mcsat.terms.linear import GE, GT, NE, constraint
from mcsat.terms.row import cancel, total
from mcsat.terms.term import Term
from mcsat.theories.lra.atoms import atom_at, is_strict


def resolve_bounds(host: Host, lower: Literal, upper: Literal, strict: bool) -> list[Literal]:
    """Fourier-Motzkin: l <= x and x <= u imply l <= u, strict if either bound is."""
    lemma = [lower.negation, upper.negation]
    _add_comparison(host, lemma, upper, GT if strict else GE, lower)
    return lemma


def exclude_point(host: Host, lower: Literal, upper: Literal, point: Literal) -> list[Literal]:
    """l <= x <= u and x != d imply l < d or d < u; and x = e and x != d imply e != d."""
    lemma = [point.negation, lower.negation]
    if lower is upper:
        _add_comparison(host, lemma, point, NE, lower)
    else:
        lemma.append(upper.negation)
        _add_comparison(host, lemma, point, GT, lower)
        _add_comparison(host, lemma, upper, GT, point)
    return lemma


def farkas(host: Host, bounds: list[Literal], weights: list[int]) -> list[Literal]:
    """Bounds q >= b (weight w > 0) and q <= b (w < 0) imply sum(w * (q - b)) >= 0.

    The weights cancel the quantities q, which leaves a constant or assumed variables.
    """
    lemma = [bound.negation for bound in bounds]
    atoms = [atom_at(bound) for bound in bounds]
    if any(atom.second is not None for atom in atoms):
        scale = 1
        for atom in atoms:
            scale = lcm(scale, abs(atom.slope))
        row = total([a.row.scaled(weights[i] * (scale // a.slope)) for i, a in enumerate(atoms)])
        strict = any(is_strict(bound) for bound in bounds)
        _add_false(host, lemma, constraint(host.table, row, GT if strict else GE))
    return lemma


def _add_comparison(
    host: Host, lemma: list[Literal], left: Literal, relation: int, right: Literal
) -> None:
    """Add the literal that says `relation` of the roots of two atoms. It evaluates to false."""
    minuend, subtrahend = atom_at(left), atom_at(right)
    root_minus_top = minuend.row.scaled(-1 if minuend.rising else 1)
    difference = cancel(minuend.top.term, root_minus_top, subtrahend.row)
    _add_false(host, lemma, constraint(host.table, difference, relation))


def _add_false(host: Host, lemma: list[Literal], literal: Term) -> None:
    if literal is not FALSE:
        lemma.append(host.derive(literal))
