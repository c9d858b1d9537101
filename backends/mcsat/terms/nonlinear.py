"""Products, quotients and irrational constants. A polynomial is a sum of monomials."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import conjunction, disjunction, implies, ite
from mcsat.terms.functions import FunctionSort, apply
from mcsat.terms.linear import (
    EQ,
    GT,
    INT,
    REAL,
    add,
    as_number,
    compare,
    div,
    floor,
    linear_form,
    mod,
    number,
    quotient,
    scale,
    to_real,
)
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.reals import Irrational, Real, is_zero, real_inverse, real_product
from mcsat.terms.row import Row, total
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value, Variable, term_id


def _quotient_value(term: Term, values: list[Real]) -> Value:
    dividend, divisor = values
    return ZERO if is_zero(divisor) else real_product([dividend, real_inverse(divisor)])


PRODUCT: Final = Operator("*", "Int|Real* -> Int|Real", lambda term, values: real_product(values))
QUOTIENT: Final = Operator("/", "Int|Real Int|Real -> Real", _quotient_value)
ROOT: Final = Operator("root-obj", "-> Real", lambda term, values: term.value)
NONLINEAR: Final = symbols("*", "/", "root-obj")


def is_nonlinear(term: Term) -> bool:
    return term.symbols & NONLINEAR != 0


@final
class Product(Term):
    """A monomial of two or more factors, by ascending id. No factor is a sum or a product."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        result = args[0]
        for arg in args[1:]:
            result = multiply(table, result, arg)
        return result


@final
class Quotient(Term):
    """Real division, made total by `a / 0 = 0`. `divide` adds SMT-LIB's meaning."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return total_quotient(table, args[0], args[1])

    def cases(self, table: TermTable) -> tuple[Term, Term, Term]:
        """For `q = a / b`, the three formulas `b = 0`, `q = 0` and `q * b = a`."""
        zero = number(table, ZERO)
        undone = compare(table, multiply(table, self, self.args[1]), EQ, self.args[0])
        return compare(table, self.args[1], EQ, zero), compare(table, self, EQ, zero), undone

    def definition(self, table: TermTable) -> list[Term]:
        by_zero, then, otherwise = self.cases(table)
        return [implies(table, by_zero, then), disjunction(table, [by_zero, otherwise])]


@final
class Root(Term):
    """An irrational constant. To the theory it is a variable, which its definition fixes."""

    def __init__(self, value: Irrational) -> None:
        super().__init__(ROOT, REAL, NO_ARGS)
        self.value = value

    def definition(self, table: TermTable) -> list[Term]:
        return isolation(table, self, self.value)


def real_constant(table: TermTable, value: Real) -> Term:
    if isinstance(value, Rational):
        return number(table, value)
    key = (ROOT, value)
    return table.find(key) or table.add(key, Root(value))


def isolation(table: TermTable, term: Term, value: Irrational) -> list[Term]:
    """Constraints with rational coefficients, which together say that `term` is `value`."""
    polynomial = zero = number(table, ZERO)
    for coefficient in value.polynomial()[::-1]:
        shifted = multiply(table, polynomial, term)
        polynomial = add(table, [shifted, number(table, Rational(coefficient))])
    low, high = value.bounds(1)  # it holds no other root
    above = compare(table, term, GT, number(table, low))
    below = compare(table, number(table, high), GT, term)
    return [compare(table, polynomial, EQ, zero), above, below]


def pinned(table: TermTable, variable: Term, value: Value) -> Term:
    """The formula that `variable` has this value."""
    if not isinstance(value, Irrational):
        return variable.sort.equal(table, variable, variable.sort.constant(table, value))
    return conjunction(table, isolation(table, variable, value))


# What an operator gives for a divisor of zero: an uninterpreted function of the dividend.
_BY_ZERO: Final = {
    "/": Variable("/", FunctionSort([REAL], REAL)),
    "div": Variable("div", FunctionSort([INT], INT)),
    "mod": Variable("mod", FunctionSort([INT], INT)),
}


def is_by_zero(symbol: Term) -> bool:
    """Whether this is a function for division by zero. Its name is that of its operator."""
    return isinstance(symbol, Variable) and _BY_ZERO.get(symbol.name) is symbol


def multiply(table: TermTable, left: Term, right: Term) -> Term:
    """The product, expanded."""
    (a, a_denominator), (b, b_denominator) = linear_form(left), linear_form(right)
    rows = [b.scaled(a.constant), Row(a.variables, a.coefficients, 0).scaled(b.constant)]
    for i in range(len(a.variables)):
        for j in range(len(b.variables)):
            term = monomial(table, factors(a.variables[i]) + factors(b.variables[j]))
            rows.append(Row([term], [a.coefficients[i] * b.coefficients[j]], 0))
    sort = INT if left.sort is INT and right.sort is INT else REAL
    return quotient(table, total(rows), a_denominator * b_denominator, sort)


def product(table: TermTable, terms: list[Term]) -> Term:
    """The expanded product of any number of terms. It is an integer if they all are."""
    sort = INT if all(term.sort is INT for term in terms) else REAL
    coefficient = ONE
    unknown: list[Term] = []
    for term in terms:
        value = as_number(term)
        if value is None:
            unknown.append(term)
        else:
            coefficient = coefficient.times(value)
    if not unknown or coefficient.numerator == 0:
        return number(table, coefficient, sort)
    result = scale(table, coefficient, unknown[0])
    for term in unknown[1:]:
        result = multiply(table, result, term)
    return result if sort is INT else to_real(table, result)


def power(table: TermTable, base: Term, exponent: int) -> Term:
    """For an exponent that is not negative, by squaring. Zero to the zeroth is one."""
    result = number(table, ONE, base.sort)
    for place in range(exponent.bit_length() - 1, -1, -1):
        result = multiply(table, result, result)
        if exponent >> place & 1:
            result = multiply(table, result, base)
    return result


def factors(term: Term) -> list[Term]:
    return term.args if isinstance(term, Product) else [term]


def monomial(table: TermTable, parts: list[Term]) -> Term:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=term_id)
    key = (PRODUCT, *parts)
    sort = INT if all(part.sort is INT for part in parts) else REAL
    return table.find(key) or table.add(key, Product(PRODUCT, sort, parts))


def halves(table: TermTable, product: Term) -> list[Term]:
    """Split a monomial into its first factor and the rest."""
    return [product.args[0], monomial(table, product.args[1:])]


def total_quotient(table: TermTable, dividend: Term, divisor: Term) -> Term:
    value = as_number(divisor)
    if value is not None:
        factor = ZERO if value.numerator == 0 else ONE.over(value)
        return to_real(table, scale(table, factor, dividend))
    if as_number(dividend) == Rational(0):
        return number(table, ZERO)
    key = (QUOTIENT, dividend, divisor)
    return table.find(key) or table.add(key, Quotient(QUOTIENT, REAL, [dividend, divisor]))


def by_zero(table: TermTable, operator: str, dividend: Term) -> Term:
    return apply(table, _BY_ZERO[operator], [dividend])


def divide(table: TermTable, dividend: Term, divisor: Term) -> Term:
    """SMT-LIB's `/`."""
    if _is_nonzero_number(divisor):
        return total_quotient(table, dividend, divisor)
    is_zero_divisor = compare(table, divisor, EQ, number(table, ZERO))
    unspecified = by_zero(table, "/", to_real(table, dividend))
    return ite(table, is_zero_divisor, unspecified, total_quotient(table, dividend, divisor))


def integer_division(table: TermTable, operator: str, dividend: Term, divisor: Term) -> Term:
    """SMT-LIB's `div` or `mod`."""
    value = as_number(divisor)
    if value is not None and value.numerator != 0:
        return (div if operator == "div" else mod)(table, dividend, value.numerator)
    zero, minus = number(table, ZERO), Rational(-1)
    branches: list[Term] = []
    for size in (divisor, scale(table, minus, divisor)):
        rounded = floor(table, total_quotient(table, dividend, size))
        if operator == "div":
            branches.append(rounded if size is divisor else scale(table, minus, rounded))
        else:
            multiple = multiply(table, size, rounded)
            branches.append(add(table, [dividend, scale(table, minus, multiple)]))
    defined = ite(table, compare(table, divisor, GT, zero), branches[0], branches[1])
    is_zero_divisor = compare(table, divisor, EQ, zero)
    return ite(table, is_zero_divisor, by_zero(table, operator, dividend), defined)


def _is_nonzero_number(term: Term) -> bool:
    value = as_number(term)
    return value is not None and value.numerator != 0
