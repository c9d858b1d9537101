"""What SymPy's connectives and functions mean, given the terms of their arguments."""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy.logic import boolalg

from mcsat.terms import boolean, linear, nonlinear
from mcsat.terms.boolean import FALSE, conjunction, disjunction, ite, negate
from mcsat.terms.linear import GE, GT, INT, compare, number, scale, to_real
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.term import Term, TermTable


def choice(table: TermTable, condition: Term, then: Term, otherwise: Term) -> Term:
    if then.sort is not otherwise.sort:
        then, otherwise = to_real(table, then), to_real(table, otherwise)
    return ite(table, condition, then, otherwise)


def _negative(table: TermTable, term: Term) -> Term:
    return scale(table, Rational(-1), term)


def _extreme(table: TermTable, args: list[Term], is_greatest: bool) -> Term:
    result = args[0]
    for arg in args[1:]:
        high, low = (result, arg) if is_greatest else (arg, result)
        result = choice(table, compare(table, high, GE, low), result, arg)
    return result


def _step(table: TermTable, term: Term, if_negative: int, if_zero: Term) -> Term:
    """1 if `term` is positive. `sign` and `Heaviside` differ in the other two cases."""
    zero, low, one = (number(table, Rational(each), INT) for each in (0, if_negative, 1))
    below = choice(table, compare(table, zero, GT, term), low, if_zero)
    return choice(table, compare(table, term, GT, zero), one, below)


def _modulo(table: TermTable, args: list[Term]) -> Term:
    """The remainder, with the divisor's sign as in Python. `Reading` handles a divisor of zero."""
    dividend, divisor = args
    if dividend.sort is INT and divisor.sort is INT:
        rest = _rest(table, dividend, divisor, nonlinear.whole_quotient(table, dividend, divisor))
        zero = number(table, ZERO, INT)
        opposite = [compare(table, zero, GT, divisor), compare(table, rest, GT, zero)]
        return ite(table, conjunction(table, opposite), linear.add(table, [rest, divisor]), rest)
    quotient = linear.floor(table, nonlinear.total_quotient(table, dividend, divisor))
    return _rest(table, dividend, divisor, quotient)


def _rest(table: TermTable, dividend: Term, divisor: Term, quotient: Term) -> Term:
    multiple = nonlinear.multiply(table, quotient, divisor)
    return linear.add(table, [dividend, _negative(table, multiple)])


def _parity(table: TermTable, args: list[Term]) -> Term:
    result = FALSE
    for arg in args:
        result = negate(boolean.iff(table, result, arg))
    return result


CONNECTIVES: dict[type, Callable[[TermTable, list[Term]], Term]] = {
    sympy.And: conjunction,
    sympy.Or: disjunction,
    sympy.Not: lambda table, args: negate(args[0]),
    sympy.Xor: _parity,
    sympy.Implies: lambda table, args: boolean.implies(table, *args),
    sympy.ITE: lambda table, args: ite(table, *args),
    sympy.Equivalent: lambda table, args: conjunction(
        table, [boolean.iff(table, args[0], each) for each in args[1:]]
    ),
    sympy.Nand: lambda table, args: negate(conjunction(table, args)),
    sympy.Nor: lambda table, args: negate(disjunction(table, args)),
    boolalg.Xnor: lambda table, args: negate(_parity(table, args)),
}
FUNCTIONS: dict[type, Callable[[TermTable, list[Term]], Term]] = {
    sympy.Add: linear.add,
    sympy.Mul: nonlinear.product,
    sympy.Abs: lambda table, args: _extreme(table, [args[0], _negative(table, args[0])], True),
    sympy.Max: lambda table, args: _extreme(table, args, True),
    sympy.Min: lambda table, args: _extreme(table, args, False),
    sympy.sign: lambda table, args: _step(table, args[0], -1, number(table, ZERO, INT)),
    sympy.Heaviside: lambda table, args: _step(table, args[0], 0, args[1]),
    sympy.floor: lambda table, args: linear.floor(table, args[0]),
    sympy.ceiling: lambda table, args: _negative(
        table, linear.floor(table, _negative(table, args[0]))
    ),
    sympy.frac: lambda table, args: _modulo(table, [args[0], number(table, Rational(1))]),
    sympy.Mod: _modulo,
}
