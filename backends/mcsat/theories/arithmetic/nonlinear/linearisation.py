"""Products of integers, by incremental linearisation (Cimatti and others, SAT 2018).

A product is a variable, and lemmas rule out the values that it cannot have. This is sound, but it
need not end: the problem is undecidable.
"""

from __future__ import annotations

from mcsat.core.lemma import Rule
from mcsat.core.theory import Host, Theory
from mcsat.hints import Final, cast, final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import negate, negate_all
from mcsat.terms.linear import EQ, GE, GT, INT, Constraint, constraint, root
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient, halves
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute_all, subterms
from mcsat.theories.arithmetic.integer.theory import Integers, check_at_small_points

_UNDECIDABLE: Final = "nonlinear integer arithmetic is undecidable"
_MOST_BITS: Final = 2048
_MOST_LEMMAS: Final = 30_000  # in one search
_TANGENT_PLANE: Final = Rule("tangent-plane", check_at_small_points)


@final
class Linearisation(Theory):
    """Once the integers are whole, adds lemmas against each product that has a wrong value."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        host.partner(Integers)
        self._products: list[Term] = []
        self._admitted = 0  # how many of the host's slots have been scanned for products
        self._lemma_count = 0

    def begin(self) -> None:
        self._lemma_count = 0

    def complete(self) -> bool:
        host, table = self.host, self.host.table
        new, self._admitted = host.slots[self._admitted :], len(host.slots)
        self._products += [slot.term for slot in new if isinstance(slot.term, Product)]
        lemmas: list[list[Term]] = []
        for product in self._products:
            a, b = (cast(Rational, host.value(half)) for half in halves(table, product))
            if host.value(product) != a.times(b):
                lemmas += _tangents(table, product, a, b) + _tangents(table, product, ZERO, ZERO)
        self._lemma_count += len(lemmas)
        if self._lemma_count > _MOST_LEMMAS:
            raise GaveUp(_UNDECIDABLE)
        host.learn(_TANGENT_PLANE, lemmas)
        return not lemmas


def _require_small(value: Rational) -> None:
    """Values can double in length each round, until one step of arithmetic outlasts any timeout."""
    if max(abs(value.numerator), value.denominator).bit_length() > _MOST_BITS:
        raise GaveUp(_UNDECIDABLE)


def _tangents(table: TermTable, product: Term, a: Rational, b: Rational) -> list[list[Term]]:
    """With halves x and y, the sign of (x - a)(y - b) is the product of theirs. That is linear."""
    _require_small(a)
    _require_small(b)
    x, y = halves(table, product)
    dx, dy = Row([x], [a.denominator], -a.numerator), Row([y], [b.denominator], -b.numerator)
    plane = total(
        [
            Row([product], [a.denominator * b.denominator], a.numerator * b.numerator),
            Row([x], [1], 0).scaled(-a.denominator * b.numerator),
            Row([y], [1], 0).scaled(-b.denominator * a.numerator),
        ]
    )
    lemmas: list[list[Term]] = []
    for i in (1, -1):
        lemmas += [
            [negate(constraint(table, d, EQ)), constraint(table, plane.scaled(i), GE)]
            for d in (dx, dy)
        ]
        for j in (1, -1):
            premises = [constraint(table, dx.scaled(i), GT), constraint(table, dy.scaled(j), GT)]
            lemmas.append([*negate_all(premises), constraint(table, plane.scaled(i * j), GT)])
    return lemmas


def linearised(table: TermTable, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    """Replace each variable to eliminate that occurs in a product or a quotient.

    An equality may give a term for it. Otherwise its value is used, so MBU may not converge.
    """
    while True:
        inner: list[Term] = [
            term for term in subterms(table, cube) if isinstance(term, (Product, Quotient))
        ]
        eliminated = [variable for variable in free_variables(table, inner) if variable not in kept]
        if not eliminated:
            return cube
        variable: Term = eliminated[0]
        term = _definition(table, variable, cube)
        if term is None:
            value = cast(Rational, model.value(variable))
            _require_small(value)
            term = variable.sort.constant(table, value)
        cube = substitute_all(table, cube, {variable: term})


def _definition(table: TermTable, variable: Term, cube: list[Term]) -> Term | None:
    for literal in cube:
        if (
            isinstance(literal, Constraint)
            and literal.relation == EQ
            and literal.integral
            and variable.sort is INT
            and abs(literal.row.coefficient(variable)) == 1
        ):
            term = root(table, literal.row, variable)
            if variable not in free_variables(table, [term]):
                return term
    return None
