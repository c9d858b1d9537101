"""Products, quotients and irrational constants. A polynomial is a sum of monomials."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import conjunction, implies, ite, negate
from mcsat.terms.functions import FunctionSort, apply
from mcsat.terms.integers import sign
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    INT,
    REAL,
    add,
    as_number,
    compare,
    div,
    linear_form,
    mod,
    number,
    quotient,
    scale,
    to_real,
)
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.rational import ONE, ZERO, Rational, paid_product
from mcsat.terms.reals import Irrational, Real, is_zero, real_inverse, real_product
from mcsat.terms.row import Row, total
from mcsat.terms.term import NO_ARGS, Sort, Term, TermTable, Value, Variable, term_id


def _quotient_value(term: Term, values: list[Real]) -> Value:
    dividend, divisor = values
    return ZERO if is_zero(divisor) else real_product([dividend, real_inverse(divisor)])


def _whole_quotient_value(term: Term, values: list[Rational]) -> Value:
    dividend, divisor = values[0].numerator, values[1].numerator
    return ZERO if divisor == 0 else Rational(dividend // abs(divisor) * sign(divisor))


PRODUCT: Final = Operator("*", "Int|Real* -> Int|Real", lambda term, values: real_product(values))
QUOTIENT: Final = Operator("/", "Int|Real Int|Real -> Real", _quotient_value)
WHOLE_QUOTIENT: Final = Operator("div", "Int Int -> Int", _whole_quotient_value)
ROOT: Final = Operator("root-obj", "-> Real", lambda term, values: term.value)
DIVISIONS: Final = symbols("/", "div")
NONLINEAR: Final = DIVISIONS | symbols("*", "root-obj", "root")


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
    """Real division, or Euclid's if its sort is Int. It is made total by `a / 0 = 0`; `divide` and
    `integer_division` add SMT-LIB's meaning."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return (whole_quotient if self.sort is INT else total_quotient)(table, args[0], args[1])

    def cases(self, table: TermTable) -> list[tuple[Term, list[Term]]]:
        """Literals of which just one holds, each with the literals that then fix its value."""
        (dividend, divisor), zero = self.args, number(table, ZERO)
        is_by_zero, undone = compare(table, divisor, EQ, zero), multiply(table, self, divisor)
        cases = [(is_by_zero, [compare(table, self, EQ, zero)])]
        if self.sort is not INT:
            return [*cases, (negate(is_by_zero), [compare(table, undone, EQ, dividend)])]
        for size in (divisor, scale(table, Rational(-1), divisor)):
            below = compare(table, add(table, [undone, size]), GT, dividend)
            is_positive = compare(table, size, GT, zero)
            cases.append((is_positive, [compare(table, dividend, GE, undone), below]))
        return cases

    def definition(self, table: TermTable) -> list[Term]:
        return [implies(table, case, each) for case, then in self.cases(table) for each in then]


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


def value_term(table: TermTable, value: Value, sort: Sort) -> Term:
    """Like `Sort.constant`, but the value may be irrational."""
    if isinstance(value, Irrational):
        return real_constant(table, value)
    return sort.constant(table, value)


def isolation(table: TermTable, term: Term, value: Irrational) -> list[Term]:
    """Constraints with rational coefficients, which together say that `term` is `value`."""
    polynomial = zero = number(table, ZERO)
    for coefficient in value.polynomial()[::-1]:
        shifted = multiply(table, polynomial, term)
        polynomial = add(table, [shifted, number(table, Rational(coefficient))])
    low, high = value.bounds(1)  # This interval holds no other root.
    above = compare(table, term, GT, number(table, low))
    below = compare(table, number(table, high), GT, term)
    return [compare(table, polynomial, EQ, zero), above, below]


def pinned(table: TermTable, variable: Term, value: Value) -> Term:
    """The formula that `variable` has this value."""
    if not isinstance(value, Irrational):
        return variable.sort.equal(table, variable, variable.sort.constant(table, value))
    return conjunction(table, isolation(table, variable, value))


# For a divisor of zero, an operator gives an uninterpreted function of the dividend.
_BY_ZERO: Final = {
    "/": Variable("/", FunctionSort([REAL], REAL)),
    "div": Variable("div", FunctionSort([INT], INT)),
    "mod": Variable("mod", FunctionSort([INT], INT)),
    # So does an even root of a negative number, of that number and the exponent.
    "^": Variable("^", FunctionSort([REAL, REAL], REAL)),
}


def is_by_zero(symbol: Term) -> bool:
    """Whether this is a function for division by zero. Its name is that of its operator."""
    return isinstance(symbol, Variable) and _BY_ZERO.get(symbol.name) is symbol


def multiply(table: TermTable, left: Term, right: Term) -> Term:
    """The product, expanded."""
    (a, a_denominator), (b, b_denominator) = linear_form(left), linear_form(right)
    sort = INT if left.sort is INT and right.sort is INT else REAL
    return quotient(table, expanded(table, a, b), a_denominator * b_denominator, sort)


def expanded(table: TermTable, a: Row, b: Row) -> Row:
    """The product of two polynomials."""
    table.budget.pay_for_product(a.bits(), b.bits(), False)
    rows = [b.scaled(a.constant), Row(a.variables, a.coefficients, 0).scaled(b.constant)]
    for i in range(len(a.variables)):
        for j in range(len(b.variables)):
            term = monomial(table, factors(a.variables[i]) + factors(b.variables[j]))
            rows.append(Row([term], [a.coefficients[i] * b.coefficients[j]], 0))
    return total(rows)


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
            coefficient = paid_product(table.budget, coefficient, value)
    if not unknown or coefficient.numerator == 0:
        return number(table, coefficient, sort)
    result = scale(table, coefficient, unknown[0])
    for term in unknown[1:]:
        result = multiply(table, result, term)
    return result if sort is INT else to_real(table, result)


def power(table: TermTable, base: Term, exponent: int) -> Term:
    """`base` to an exponent that is not negative, by squaring. Zero to the zeroth is one."""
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


def cofactor_of(table: TermTable, product: Term, factor: Term) -> Term:
    """What is left of a monomial without one of its factors."""
    rest = list(product.args)
    rest.remove(factor)
    return monomial(table, rest)


def whole_quotient(table: TermTable, dividend: Term, divisor: Term) -> Term:
    value = as_number(divisor)
    if value is not None and value.numerator != 0:
        return div(table, dividend, value.numerator)
    if value is not None or as_number(dividend) == ZERO:
        return number(table, ZERO, INT)
    key = (WHOLE_QUOTIENT, dividend, divisor)
    return table.find(key) or table.add(key, Quotient(WHOLE_QUOTIENT, INT, [dividend, divisor]))


def total_quotient(table: TermTable, dividend: Term, divisor: Term) -> Term:
    value = as_number(divisor)
    if value is not None:
        factor = ZERO if value.numerator == 0 else ONE.over(value)
        return to_real(table, scale(table, factor, dividend))
    if as_number(dividend) == ZERO:
        return number(table, ZERO)
    key = (QUOTIENT, dividend, divisor)
    return table.find(key) or table.add(key, Quotient(QUOTIENT, REAL, [dividend, divisor]))


def by_zero(table: TermTable, operator: str, dividend: Term) -> Term:
    return apply(table, _BY_ZERO[operator], [dividend])


def open_power(table: TermTable, base: Term, exponent: Rational) -> Term:
    return apply(table, _BY_ZERO["^"], [base, number(table, exponent)])


def divide(table: TermTable, dividend: Term, divisor: Term) -> Term:
    """SMT-LIB's `/`."""
    value = as_number(divisor)
    if value is not None and value.numerator != 0:
        return total_quotient(table, dividend, divisor)
    is_zero_divisor = compare(table, divisor, EQ, number(table, ZERO))
    unspecified = by_zero(table, "/", to_real(table, dividend))
    return ite(table, is_zero_divisor, unspecified, total_quotient(table, dividend, divisor))


def integer_division(table: TermTable, operator: str, dividend: Term, divisor: Term) -> Term:
    """SMT-LIB's `div` or `mod`."""
    value = as_number(divisor)
    if value is not None and value.numerator != 0:
        return (div if operator == "div" else mod)(table, dividend, value.numerator)
    defined = whole_quotient(table, dividend, divisor)
    if operator == "mod":
        multiple = multiply(table, divisor, defined)
        defined = add(table, [dividend, scale(table, Rational(-1), multiple)])
    is_zero_divisor = compare(table, divisor, EQ, number(table, ZERO))
    return ite(table, is_zero_divisor, by_zero(table, operator, dividend), defined)
