"""Laws of products, such as `x <= y and 0 <= z imply x*z <= y*z` for all integers.

Verifiers assert them beside every goal. The game may fail to confirm one, but a true law is of no
use to a refutation, so a check first does without them.
"""

from __future__ import annotations

from itertools import islice, product

from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import INT
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import PRODUCT
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value

_SAMPLES = [Rational(n) for n in (0, 1, -1, 2, -3)]
_MOST_POINTS = 125


def seems_a_law(table: TermTable, formula: Term) -> bool:
    """Whether it is closed, universal, about products of integers, and true at small points."""
    block = atom_of(formula)
    if block is formula or not isinstance(block, Exists) or block.free:
        return False
    if block.args[0].quantified or not formula.symbols & PRODUCT.symbols:
        return False
    if any(variable.sort is not INT for variable in block.bound):
        return False
    for point in islice(product(_SAMPLES, repeat=len(block.bound)), _MOST_POINTS):
        values: dict[Term, Value] = dict(zip(block.bound, point, strict=True))
        if Model(table, values).holds(block.args[0]):
            return False
    return True
