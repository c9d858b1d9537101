"""Linear lemmas about one product (Cimatti, Griggio, Irfan, Roveri and Sebastiani, 2018).

Nearly all say that a product of two rows is not negative if neither row is. With x - a and y - b
for the rows, that is a tangent plane of x*y.
"""

from __future__ import annotations

from math import isqrt

from mcsat.hints import Final
from mcsat.terms.boolean import negate, negate_all
from mcsat.terms.integers import sign
from mcsat.terms.linear import GE, GT, INT, constraint
from mcsat.terms.nonlinear import expanded, halves
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate

Clauses = list[list[Term]]
_PRECISIONS: Final = [0, 1, 2, 4, 8, 16, 32, 64]  # A point of tangency has so many binary digits.


def sign_rule(candidate: Candidate, left: Row, right: Row) -> Clauses:
    """The case of the rule of signs for `left * right` that the candidate breaks, if any."""
    table = candidate.table
    i, j = sign(candidate.value(left).numerator), sign(candidate.value(right).numerator)
    row = expanded(table, left, right)
    k = sign(candidate.value(row).numerator)
    if k == i * j:
        return []
    if k == 0:
        return [_case(table, left.scaled(i), right.scaled(j), row.scaled(i * j), GT)]
    i = i or -k * (j or 1)  # A row that is zero counts with the sign that breaks the rule.
    j = j or -k * i
    return [_case(table, left.scaled(i), right.scaled(j), row.scaled(i * j), GE)]


def signs(candidate: Candidate, product: Term) -> Clauses:
    """All the cases of the rule of signs for a product's halves, if the candidate breaks one."""
    table = candidate.table
    x, y = (_offset(half, Rational(0)) for half in halves(table, product))
    if not sign_rule(candidate, x, y):
        return []
    return _cases(table, x, y, GE) + _cases(table, x, y, GT)


def tangents(candidate: Candidate, product: Term) -> Clauses:
    """Lemmas that exclude the candidate, at the simplest point near it that will do."""
    table = candidate.table
    x, y = halves(table, product)
    a, b = candidate.values[x], candidate.values[y]
    if x is y:
        return _parabola(candidate, x, candidate.values[product])
    for bits in _PRECISIONS if a.denominator * b.denominator > 16 else []:
        left, right = _offset(x, _rounded(a, bits)), _offset(y, _rounded(b, bits))
        error = candidate.value(expanded(table, left, right))
        if error.numerator * candidate.value(left).times(candidate.value(right)).numerator < 0:
            return _cases(table, left, right, GE)
    return _cases(table, _offset(x, a), _offset(y, b), GE)


def tightest(candidate: Candidate, bounds: list[Row]) -> list[Row]:
    """The best lower and the best upper one of some bounds on a term."""
    best: dict[bool, tuple[Rational, Row]] = {}
    for row in bounds:
        is_lower = row.coefficients[0] > 0
        slack = candidate.value(row).over(Rational(abs(row.coefficients[0])))
        if is_lower not in best or slack.compare(best[is_lower][0]) < 0:
            best[is_lower] = (slack, row)
    return [row for _, row in best.values()]


def box(candidate: Candidate, product: Term) -> Clauses:
    """|x| <= a and |y| <= b imply |x*y| <= a*b, for the widest box that excludes the candidate.
    Tangents alone would reach a large product in steps of one."""
    table = candidate.table
    x, y = halves(table, product)
    a, b = (max(1, _ceiling_of_size(candidate.values[half])) for half in (x, y))
    room = _ceiling_of_size(candidate.values[product]) - 1
    if room < a * b or (room < 2 * a * b and a * b > 1):
        return []
    a = max(a, isqrt(room * a // b))
    b = a if x is y else room // a
    inside = [Row([half], [side], end) for half, end in ((x, a), (y, b)) for side in (1, -1)]
    outside = list(dict.fromkeys([negate(constraint(table, row, GE)) for row in inside]))
    return [[*outside, constraint(table, Row([product], [side], a * b), GE)] for side in (1, -1)]


def _parabola(candidate: Candidate, x: Term, square: Rational) -> Clauses:
    """A square is above its tangents, and below a secant between that secant's ends."""
    table, a = candidate.table, candidate.values[x]
    is_low = square.compare(a.times(a)) < 0
    if x.sort is INT and is_low:  # No integer lies between two neighbours.
        rows = [expanded(table, _offset(x, a), _offset(x, a).shifted(step)) for step in (1, -1)]
        return [[constraint(table, row, GE)] for row in rows]
    for bits in [] if x.sort is INT else _PRECISIONS:
        if is_low:
            offset = _offset(x, _rounded(a, bits))
            row = expanded(table, offset, offset)
            clauses = [[constraint(table, row, GE)]] if candidate.value(row).numerator < 0 else []
        else:
            floor = a.times(Rational(1 << bits)).floor()
            low, high = (_offset(x, ratio(end, 1 << bits)) for end in (floor, floor + 1))
            is_broken = candidate.value(expanded(table, low, high)).numerator > 0
            clauses = sign_rule(candidate, low, high) if is_broken else []
        if clauses:
            return clauses
    offset = _offset(x, a)
    return [c for step in (1, -1) for c in sign_rule(candidate, offset, offset.shifted(step))]


def _cases(table: TermTable, left: Row, right: Row, relation: int) -> Clauses:
    row = expanded(table, left, right)
    return [
        _case(table, left.scaled(i), right.scaled(j), row.scaled(i * j), relation)
        for i in (1, -1)
        for j in (1, -1)
    ]


def _case(table: TermTable, left: Row, right: Row, row: Row, relation: int) -> list[Term]:
    table.budget.spend(30)  # This pays for learning the clause, and for its new atoms.
    premises = [constraint(table, left, relation), constraint(table, right, relation)]
    return [*dict.fromkeys(negate_all(premises)), constraint(table, row, relation)]


def _offset(term: Term, value: Rational) -> Row:
    """A positive multiple of `term - value`."""
    return Row([term], [value.denominator], -value.numerator)


def _rounded(value: Rational, bits: int) -> Rational:
    return ratio(value.times(Rational(1 << bits)).plus(Rational(1, 2)).floor(), 1 << bits)


def _ceiling_of_size(value: Rational) -> int:
    return -(-abs(value.numerator) // value.denominator)
