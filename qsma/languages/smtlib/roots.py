"""Irrational values: reading and writing `root-obj`, and writing their first digits."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.linear import linear_form
from mcsat.terms.nonlinear import factors, real_constant
from mcsat.terms.rational import ZERO
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable
from qsma.languages.smtlib.syntax import Expr, format_integer

_DIGITS: Final = 10  # At least so many significant digits are written.


def format_root(value: Irrational) -> str:
    """The value as z3 writes it: `(root-obj (+ (^ x 2) (- 2)) 2)`."""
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
    """The value's first digits, all correct: `1.414213562...`."""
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


def read_root(table: TermTable, expr: Expr, unknown: Term, polynomial: Term) -> Term:
    """`(root-obj polynomial index)`, given the term for a polynomial in `unknown`."""
    row = linear_form(polynomial)[0]
    weights = {0: row.constant}
    for monomial, coefficient in zip(row.variables, row.coefficients, strict=True):
        if any(factor is not unknown for factor in factors(monomial)):
            raise expr.items[1].error("expected a polynomial in x, with rational coefficients")
        weights[len(factors(monomial))] = coefficient
    table.budget.limits.expect_native_calls()
    from mcsat.theories.arithmetic.nonlinear.algebraic import root_of  # for a quick start

    coefficients = [weights.get(degree, 0) for degree in range(max(weights) + 1)]
    try:
        return real_constant(table, root_of(coefficients, expr.items[2].numeral(), table.budget))
    except ValueError as error:
        raise expr.items[2].error(f"{error}: its real roots count from 1") from None
