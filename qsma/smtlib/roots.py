"""Irrational values, which no term denotes: their notations, and formulas that fix them."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import conjunction
from mcsat.terms.linear import EQ, GT, add, compare, number
from mcsat.terms.nonlinear import multiply
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Value
from qsma.smtlib.syntax import format_integer

_DIGITS: Final = 10  # significant ones, at least


def format_root(value: Irrational) -> str:
    """As z3 writes it: `(root-obj (+ (^ x 2) (- 2)) 2)`."""
    summands: list[str] = []
    for power, coefficient in enumerate(value.polynomial()):
        text = format_integer(abs(coefficient))
        text = f"(- {text})" if coefficient < 0 else text
        if power > 0:
            monomial = "x" if power == 1 else f"(^ x {power})"
            text = monomial if coefficient == 1 else f"(* {text} {monomial})"
        if coefficient != 0:
            summands.append(text)
    return f"(root-obj (+ {' '.join(summands[::-1])}) {value.index()})"


def format_decimal(value: Irrational) -> str:
    """Its first digits, all correct: `1.414213562...`."""
    negative, bits, places = value.compare(ZERO) < 0, 64, 1
    while True:
        low, high = value.bounds(bits)
        size = abs(low.numerator) * 10**places // low.denominator
        if size != abs(high.numerator) * 10**places // high.denominator or bits < 4 * places:
            bits *= 2
        elif size < 10 ** (_DIGITS - 1):
            places += 1
        else:
            digits = format_integer(size).rjust(places + 1, "0")
            return f"{'-' if negative else ''}{digits[:-places]}.{digits[-places:]}..."


def pinned(table: TermTable, variable: Term, value: Value) -> Term:
    """The formula that `variable` has this value."""
    if not isinstance(value, Irrational):
        return variable.sort.equal(table, variable, variable.sort.constant(table, value))
    polynomial = zero = number(table, ZERO)
    for coefficient in value.polynomial()[::-1]:
        shifted = multiply(table, polynomial, variable)
        polynomial = add(table, [shifted, number(table, Rational(coefficient))])
    low, high = value.bounds(1)  # it holds no other root
    above = compare(table, variable, GT, number(table, low))
    below = compare(table, number(table, high), GT, variable)
    return conjunction(table, [compare(table, polynomial, EQ, zero), above, below])
