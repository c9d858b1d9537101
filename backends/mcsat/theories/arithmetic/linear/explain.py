"""The lemmas of linear arithmetic.

Each new atom compares the roots of two atoms with the same top variable, and so lacks that
variable. Under a fixed order, closing the input under this step gives a finite basis.
A Farkas lemma's new atom has only assumed variables, and comes from one of finitely many tableaux.
"""

from __future__ import annotations

from mcsat.core.steps import Lemma, Rule
from mcsat.core.theory import Host
from mcsat.core.trail import Literal
from mcsat.hints import Final
from mcsat.terms.boolean import FALSE
from mcsat.terms.integers import lcm
from mcsat.terms.linear import GE, GT, NE, constraint
from mcsat.terms.row import Row, cancel, total
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.linear.atoms import Atom, atom_at, is_strict


def _check(table: TermTable, clause: list[Term], weights: list[int] | None) -> bool:
    from mcsat.theories.arithmetic.linear import audit  # for a quick start

    return audit.is_valid(clause) if weights is None else audit.is_farkas_sum(clause, weights)


# The arguments of the first three are a weight for each literal: the negated literals sum to 0 > 0.
FOURIER_MOTZKIN: Final = Rule("fourier-motzkin", _check, is_gap=False)
FARKAS: Final = Rule("farkas", _check, is_gap=False)
WEAKER_BOUND: Final = Rule("weaker-bound", _check, is_gap=False)
DISEQUALITY: Final = Rule("disequality", _check, is_gap=False)
EQUALITY_AS_BOUNDS: Final = Rule("equality-as-bounds", _check, is_gap=False)


def resolve_bounds(host: Host, lower: Literal, upper: Literal, strict: bool) -> Lemma:
    """Fourier-Motzkin: l <= x and x <= u imply l <= u, strict if either bound is."""
    lemma = [lower.negation, upper.negation]
    _add_comparison(host, lemma, upper, GT if strict else GE, lower)
    return Lemma(FOURIER_MOTZKIN, lemma, _weights(lemma, [1, -1]) if host.wants_arguments else None)


def weaker_bound(implied: Literal, bound: Literal, inward: int) -> Lemma:
    """q >= a implies q >= b for b <= a; and likewise for upper bounds, where `inward` is -1."""
    lemma = [implied, bound.negation]
    return Lemma(WEAKER_BOUND, lemma, _weights(lemma, [-inward, inward]))


def exclude_point(host: Host, lower: Literal, upper: Literal, point: Literal) -> Lemma:
    """l <= x <= u and x != d imply l < d or d < u; and x = e and x != d imply e != d."""
    lemma = [point.negation, lower.negation]
    if lower is upper:
        _add_comparison(host, lemma, point, NE, lower)
    else:
        lemma.append(upper.negation)
        _add_comparison(host, lemma, point, GT, lower)
        _add_comparison(host, lemma, upper, GT, point)
    return Lemma(DISEQUALITY, lemma)


def farkas(host: Host, bounds: list[Literal], weights: list[int]) -> Lemma:
    """Bounds q >= b (weight w > 0) and q <= b (w < 0) imply sum(w * (q - b)) >= 0.

    The weights cancel the quantities q, which leaves a constant or assumed variables.
    """
    lemma = [bound.negation for bound in bounds]
    atoms = [atom_at(bound) for bound in bounds]
    if any(atom.second is not None for atom in atoms):
        row = _combination(atoms, _multipliers(atoms, weights))
        strict = any(is_strict(bound) for bound in bounds)
        _add_false(host, lemma, constraint(host.table, row, GT if strict else GE))
    return Lemma(FARKAS, lemma, _weights(lemma, weights) if host.wants_arguments else None)


def _multipliers(atoms: list[Atom], weights: list[int]) -> list[int]:
    """Turn weights on the atoms' quantities into proportional weights on their whole rows."""
    scale = 1
    for atom in atoms:
        scale = lcm(scale, abs(atom.slope))
    return [weights[i] * (scale // atom.slope) for i, atom in enumerate(atoms)]


def _combination(atoms: list[Atom], multipliers: list[int]) -> Row:
    return total([atom.row.scaled(multipliers[i]) for i, atom in enumerate(atoms)])


def _weights(lemma: list[Literal], weights: list[int]) -> list[int]:
    """`weights` are as for `farkas`. A further literal in the lemma is their sum, normalised."""
    atoms = [atom_at(literal.negation) for literal in lemma[: len(weights)]]
    multipliers = _multipliers(atoms, weights)
    result = [-each if lemma[i].positive else each for i, each in enumerate(multipliers)]
    if len(lemma) > len(weights):
        leading = _combination(atoms, multipliers).coefficients[0]
        result.append(abs(leading) // atom_at(lemma[-1]).row.coefficients[0])
    return result


def _add_comparison(
    host: Host, lemma: list[Literal], left: Literal, relation: int, right: Literal
) -> None:
    """Add the literal `root(left) - root(right) relation 0`, which evaluates to false."""
    minuend, subtrahend = atom_at(left), atom_at(right)
    root_minus_top = minuend.row.scaled(-1 if minuend.rising else 1)
    difference = cancel(minuend.top.term, root_minus_top, subtrahend.row)
    _add_false(host, lemma, constraint(host.table, difference, relation))


def _add_false(host: Host, lemma: list[Literal], literal: Term) -> None:
    if literal is not FALSE:
        lemma.append(host.derive(literal))
