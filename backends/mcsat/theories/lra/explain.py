"""Lemmas for an empty feasible set.

Each new atom compares the roots of two atoms with the same top variable, and so lacks that
variable. Under a fixed order, closing the input under this step gives a finite basis.
"""

from __future__ import annotations

from typing import cast

from mcsat.core.theory import Host
from mcsat.core.trail import Literal
from mcsat.terms.boolean import FALSE
from mcsat.terms.linear import GE, GT, NE, constraint
from mcsat.terms.row import cancel
from mcsat.theories.lra.atoms import Atom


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


def _add_comparison(
    host: Host, lemma: list[Literal], left: Literal, relation: int, right: Literal
) -> None:
    """Add the literal that says `relation` of the roots of two atoms. It evaluates to false."""
    minuend, subtrahend = cast(Atom, left.slot), cast(Atom, right.slot)
    root_minus_top = minuend.row.scaled(-1 if minuend.rising else 1)
    difference = cancel(minuend.top.term, root_minus_top, subtrahend.row)
    comparison = constraint(host.table, difference, relation)
    if comparison is not FALSE:
        lemma.append(host.derive(comparison))
