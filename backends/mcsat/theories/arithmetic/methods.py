"""The methods for products. On a hard problem, the engine has a search for each, and they take
turns. docs/nonlinear.md compares them."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final
from mcsat.terms.linear import EQ, INT, Constraint
from mcsat.terms.term import Term, Variable
from mcsat.theories.arithmetic.groups import INTEGERS, IRRATIONALS, PRODUCTS

STANDARD: Final = 0  # NLSAT for reals, and linearisation wherever there is an integer
LINEARISED: Final = 1  # linearisation for reals too
SMALL_FACTORS: Final = 2  # the same, but it first tries small values, which make products linear
CYLINDRICAL: Final = 3  # NLSAT for integers too; it first tries them small

UNDECIDABLE: Final = "nonlinear integer arithmetic is undecidable"
_FEW_VARIABLES: Final = 6  # with no more reals than this, NLSAT is nearly always the best


def takes_cells(method: int, traits: int) -> bool:
    """Whether a group with these traits is NLSAT's. The linear theory has no irrational values."""
    if traits & IRRATIONALS or not traits & PRODUCTS:
        return traits & IRRATIONALS != 0
    if traits & INTEGERS:
        return method == CYLINDRICAL
    return method not in (LINEARISED, SMALL_FACTORS)


def shares(traits: set[int], variable_count: int, has_assignment: bool) -> dict[int, int]:
    """The methods for groups with products and these traits, each with its share of the time.

    Under an assignment, reals are left to NLSAT: only its refutations come from a finite basis,
    and the game needs that to end.
    """
    has_reals = any(not each & INTEGERS for each in traits)
    result = {STANDARD: 6 if has_reals else 3}
    if PRODUCTS in traits and not has_assignment:
        is_small = variable_count <= _FEW_VARIABLES
        result |= {STANDARD: 16, LINEARISED: 1} if is_small else {LINEARISED: 2, SMALL_FACTORS: 1}
    if PRODUCTS | INTEGERS in traits:
        result[CYLINDRICAL] = 4
        if not (has_reals and has_assignment):
            result[SMALL_FACTORS] = 1
    return result if len(result) > 1 else {}


def are_integers_bounded(host: Host) -> bool:
    """Whether constants on the trail bound each integer variable on both sides. The methods then
    have finitely many points to exclude, and need not give up."""
    lower: set[Term] = set()
    upper: set[Term] = set()
    for literal in host.trail.entries():
        atom = literal.slot.term
        is_given = literal.slot.is_given and not literal.slot.evaluated
        if is_given and isinstance(atom, Constraint) and len(atom.args) == 1:
            if literal.positive:
                lower.add(atom.args[0])
            if literal.positive == (atom.relation == EQ):
                upper.add(atom.args[0])
    integers = [s.term for s in host.slots if s.term.sort is INT and isinstance(s.term, Variable)]
    return all(each in lower and each in upper for each in integers)
