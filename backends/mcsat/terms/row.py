"""Linear forms with integer coefficients."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.integers import gcd, product
from mcsat.terms.rational import ZERO, Rational, ratio
from mcsat.terms.term import Term


@final
class Row:
    """`constant + sum(coefficients[i] * variables[i])`, immutable.

    The variables ascend by id, and no coefficient is zero. A variable is any arithmetic term.
    """

    def __init__(self, variables: list[Term], coefficients: list[int], constant: int) -> None:
        self.variables = variables
        self.coefficients = coefficients
        self.constant = constant

    def coefficient(self, variable: Term) -> int:
        for index in range(len(self.variables)):
            if self.variables[index] is variable:
                return self.coefficients[index]
        return 0

    def bits(self) -> int:
        """The total length of its numbers."""
        bits = self.constant.bit_length()
        for coefficient in self.coefficients:
            bits += coefficient.bit_length()
        return bits

    def scaled(self, factor: int) -> Row:
        if factor == 1:
            return self
        if factor == 0:
            return Row([], [], 0)
        coefficients = [product(c, factor) for c in self.coefficients]
        return Row(self.variables, coefficients, self.constant * factor)

    def shifted(self, amount: int) -> Row:
        return Row(self.variables, self.coefficients, self.constant + amount)

    def part(self, places: list[int], constant: int) -> Row:
        """The summands at `places`, and a new constant."""
        coefficients = [self.coefficients[place] for place in places]
        return Row([self.variables[place] for place in places], coefficients, constant)

    def at(self, fixed: dict[Term, Rational]) -> Row:
        """A positive multiple of this row, with values put for the variables that have them."""
        constant = self.value([fixed.get(variable, ZERO) for variable in self.variables])
        places = [i for i, variable in enumerate(self.variables) if variable not in fixed]
        return self.part(places, 0).scaled(constant.denominator).shifted(constant.numerator)

    def divided(self, divisor: int) -> Row:
        """`divisor` must divide every coefficient. The constant is rounded down."""
        if divisor == 1:
            return self
        coefficients = [c // divisor for c in self.coefficients]
        return Row(self.variables, coefficients, self.constant // divisor)

    def content(self, start: int) -> int:
        """The greatest common divisor of `start` and the coefficients."""
        divisor = abs(start)
        for coefficient in self.coefficients:
            if divisor == 1:
                break
            divisor = gcd(divisor, coefficient)
        return divisor

    def primitive(self) -> Row:
        """The smallest positive multiple that has integer numbers."""
        return self.divided(self.content(self.constant) or 1)

    def value(self, values: list[Rational]) -> Rational:
        """The value at `values`, one for each variable."""
        return dot(self.constant, self.coefficients, values)


def dot(constant: int, coefficients: list[int], values: list[Rational]) -> Rational:
    """`constant + sum(coefficients[i] * values[i])`."""
    numerator, denominator = constant, 1
    for index in range(len(values)):
        value = values[index]
        if value.numerator == 0:
            continue
        summand = product(coefficients[index], value.numerator)
        if value.denominator == denominator:
            numerator += summand
        else:
            shared = gcd(denominator, value.denominator)
            missing = value.denominator // shared
            numerator = product(numerator, missing) + product(summand, denominator // shared)
            denominator = product(denominator, missing)
    return ratio(numerator, denominator)


def combine(a: int, left: Row, b: int, right: Row) -> Row:
    """`a * left + b * right`, for factors other than zero."""
    variables: list[Term] = []
    coefficients: list[int] = []
    i, j = 0, 0
    left_size, right_size = len(left.variables), len(right.variables)
    while i < left_size or j < right_size:
        if j == right_size or (i < left_size and left.variables[i].id < right.variables[j].id):
            variable, coefficient = left.variables[i], product(a, left.coefficients[i])
            i += 1
        elif i == left_size or left.variables[i] is not right.variables[j]:
            variable, coefficient = right.variables[j], product(b, right.coefficients[j])
            j += 1
        else:
            variable = left.variables[i]
            coefficient = product(a, left.coefficients[i]) + product(b, right.coefficients[j])
            i += 1
            j += 1
        if coefficient != 0:
            variables.append(variable)
            coefficients.append(coefficient)
    return Row(variables, coefficients, product(a, left.constant) + product(b, right.constant))


def total(rows: list[Row]) -> Row:
    """The sum of `rows`, merged in pairs so that a long sum costs n log n."""
    while len(rows) > 1:
        merged = [combine(1, rows[i], 1, rows[i + 1]) for i in range(0, len(rows) - 1, 2)]
        if len(rows) % 2:
            merged.append(rows[-1])
        rows = merged
    return rows[0] if rows else Row([], [], 0)


def cancel(variable: Term, row: Row, pivot: Row) -> Row:
    """A positive multiple of `row` plus the multiple of `pivot` that cancels `variable`."""
    a, b = row.coefficient(variable), pivot.coefficient(variable)
    return combine(abs(b), row, -a if b > 0 else a, pivot).primitive()
