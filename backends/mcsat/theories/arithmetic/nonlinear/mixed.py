"""MBU where products meet integers.

Reals go by cells, and integers that are in no product by the linear method. Any other integer is
replaced: by infinity, by a term, or at worst by its value. That is sound, but need not converge.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import cast
from mcsat.terms.boolean import TRUE
from mcsat.terms.linear import INT, REAL
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import DIVISIONS, Product, Quotient, Root
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute_all, subterms
from mcsat.theories.arithmetic.integer.projection import Projection
from mcsat.theories.arithmetic.methods import UNDECIDABLE
from mcsat.theories.arithmetic.nonlinear import projection
from mcsat.theories.arithmetic.nonlinear.polynomials import Ring
from mcsat.theories.arithmetic.nonlinear.substitutes import Substitutes
from mcsat.work.caps import MOST_BITS
from mcsat.work.limits import GaveUp


def project(host: Host, ring: Ring, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    table = host.table
    cube = projection.opened(table, cube, kept, model)
    if any(each.sort is REAL for each in nonlinear_variables(table, cube, kept, model)):
        cube = projection.project(ring, cube, kept, model)
    while True:
        variables = nonlinear_variables(table, cube, kept, model)
        if not has_irrationals(table, cube, model):
            cube = Projection(host, cube, kept | set(variables), model).cube()
        if not variables:
            return cube
        # Their products may have gone with the linear variables, which leaves them linear too.
        variables = nonlinear_variables(table, cube, kept, model)
        if variables:
            cube = [each for each in _without_one(ring, variables, cube, model) if each is not TRUE]


def nonlinear_variables(
    table: TermTable, cube: list[Term], kept: set[Term], model: Model
) -> list[Term]:
    """The numbers to eliminate that the linear methods cannot take."""
    inner = [term for term in subterms(table, cube) if isinstance(term, (Product, Quotient))]
    free = free_variables(table, cube if has_irrationals(table, cube, model) else list(inner))
    return [each for each in free if each not in kept and each.sort in (INT, REAL)]


def has_irrationals(table: TermTable, cube: list[Term], model: Model) -> bool:
    leaves = [term for term in subterms(table, cube) if term.sort is REAL and not term.args]
    return any(isinstance(t, Root) or isinstance(model.value(t), Irrational) for t in leaves)


def _without_one(ring: Ring, variables: list[Term], cube: list[Term], model: Model) -> list[Term]:
    """Eliminate the variable that loses the least by it."""
    table = ring.table
    options = {variable: Substitutes(ring, variable, cube, model) for variable in variables}
    for variable, substitutes in options.items():
        limit = substitutes.at_infinity()
        if limit is not None:
            return [each for each in cube if variable not in free_variables(table, [each])] + limit
    for is_exact in (True, False):
        for variable, substitutes in options.items():
            term = substitutes.solving_an_equation() if is_exact else substitutes.near_a_root()
            # A division would hide the other variables from the steps that follow.
            if term is not None and (len(variables) == 1 or not term.symbols & DIVISIONS):
                return substitute_all(table, cube, {variable: term})
    factors = [f for each in subterms(table, cube) if isinstance(each, Product) for f in each.args]
    variable = max(variables, key=factors.count)
    value = cast(Rational, model.value(variable))
    if value.numerator.bit_length() > MOST_BITS:
        raise GaveUp(UNDECIDABLE)
    return substitute_all(table, cube, {variable: variable.sort.constant(table, value)})
