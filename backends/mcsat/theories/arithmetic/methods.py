"""The methods for products. On a hard problem, the engine has a search for each, and they take
turns. docs/nonlinear.md compares them."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final
from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import EQ, REAL, Constraint
from mcsat.terms.nonlinear import Product, Quotient
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from mcsat.terms.walk import subterms
from mcsat.theories.arithmetic.groups import INTEGERS, IRRATIONALS, PRODUCTS
from mcsat.work.options import Options

STANDARD: Final = 0  # NLSAT takes the reals, and linearisation any group with an integer.
LINEARISED: Final = 1  # Linearisation takes the reals too.
SMALL_FACTORS: Final = 2  # Linearisation first tries small values, which make products linear.
CYLINDRICAL: Final = 3  # NLSAT takes the integers too, and first tries small values for them.
_NAMES: Final = ["standard", "linearised", "small-factors", "cylindrical"]

UNDECIDABLE: Final = "nonlinear integer arithmetic is undecidable"
MOST_REFINEMENTS: Final = 1000  # A search over unbounded integers gives up after so many rounds.
_FEW_VARIABLES: Final = 6  # With no more reals than this, NLSAT is nearly always the best.


def takes_cells(method: int, traits: int) -> bool:
    """Whether a group with these traits is NLSAT's. The linear theory has no irrational values."""
    if traits & IRRATIONALS or not traits & PRODUCTS:
        return traits & IRRATIONALS != 0
    if traits & INTEGERS:
        return method == CYLINDRICAL
    return method not in (LINEARISED, SMALL_FACTORS)


def shares(
    traits: set[int], variable_count: int, has_assignment: bool, options: Options
) -> dict[int, int]:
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
    result = {m: share for m, share in result.items() if m == STANDARD or options.uses(_NAMES[m])}
    return result if len(result) > 1 else {}


def are_integers_bounded(host: Host) -> bool:
    """Whether each integer in a product or a quotient has an assumed value, or constant bounds on
    the trail. The methods then have finitely many points to exclude, and need not give up."""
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
    bounded = (lower & upper) | set(host.assigned)
    terms = subterms(host.table, host.assertions + host.assumed)
    inner = [arg for each in terms if isinstance(each, (Product, Quotient)) for arg in each.args]
    variables = free_variables(host.table, [each for each in inner if each not in bounded])
    # A real in a product can be tied to any integer, so beside one they must all be bounded.
    if any(each.sort is REAL for each in variables):
        variables = free_variables(host.table, host.assertions + host.assumed)
    return all(each in bounded or each.sort in (BOOL, REAL) for each in variables)
