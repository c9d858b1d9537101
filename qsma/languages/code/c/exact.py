"""Integers and reals in C without rounding: each is a fraction of integers that cannot overflow."""

from __future__ import annotations

from functools import reduce
from math import gcd
from typing import NamedTuple

from mcsat.terms.boolean import Ite
from mcsat.terms.linear import INT, REAL, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.row import Row
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.words import width_of
from mcsat.theories.arithmetic.roots import RootOf
from qsma.languages.code.c.integers import Integer, Integers
from qsma.languages.code.c.terms import CGenerator
from qsma.languages.code.generator import bare
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.layout import Folded, division

_DOUBLE_SCALE = 1074  # Every finite double is a multiple of 2^-1074, and is below 2^1024.
_DOUBLE_RANGE = 1 << (_DOUBLE_SCALE + 1024)
_WHOLE_DOUBLES = 1 << 53  # Every integer up to this is a double.


class _Fraction(NamedTuple):
    """It need not be in lowest terms. In linear arithmetic the denominator is a constant."""

    numerator: Integer
    denominator: Integer  # It is positive.


class ExactGenerator(CGenerator):
    def __init__(self, table: TermTable, routine: Routine, name: str) -> None:
        super().__init__(table, routine, name)
        self._integers = integers = Integers(self)
        self._zero, self._one = integers.constant(0), integers.constant(1)
        self._fractions: dict[Term, _Fraction] = {}

    def visit(self, term: Term, is_shared: bool, is_output: bool) -> None:
        if term.sort not in (INT, REAL) or isinstance(term, Root):
            super().visit(term, is_shared, is_output)
            return
        fraction = self._computed(term)
        if is_shared:
            fraction = _Fraction(*map(self._integers.named, fraction))
        self._fractions[term], self.texts[term] = fraction, ""

    def result(self, term: Term) -> str:
        if self.texts[term]:  # It is no number, or else a parameter or an irrational constant.
            return super().result(term)
        integers, (top, bottom) = self._integers, self._fractions[term]
        if term.sort is INT:
            if not top.is_big:
                return top.text
            if top.value is not None:
                raise self.unsupported("an output too large for int64_t")
            return integers.call("clamp", top.text, "&" + self.flag())
        if max(top.size, bottom.size) > _WHOLE_DOUBLES:
            parts = [integers.as_big(top), integers.as_big(bottom)]
            return integers.call("round", *parts, "&" + self.flag())
        return _as_double(top) + ("" if bottom.value == 1 else " / " + _as_double(bottom))

    def compared(self, left: Row, relation: str, right: Row) -> str:
        a, b, _ = self._aligned(self._row(left), self._row(right))
        return self._integers.compare(a, relation, b)

    def converted(self, term: Term, sort: Sort) -> str:
        if term.sort is not INT:
            return super().converted(term, sort)
        integers, kind, number = self._integers, self.type(sort), self._fraction(term).numerator
        if not number.is_big:
            return f"(({kind}){number.operand()})"
        if kind == "uint64_t":
            return integers.call("low", number.text)
        number = integers.named(number)
        high = integers.as_big(integers.divide(number, integers.constant(1 << 64)))
        return (
            f"((({kind}){integers.call('low', high)} << 64) | {integers.call('low', number.text)})"
        )

    def _fraction(self, term: Term) -> _Fraction:
        if isinstance(term, Root):
            raise self.unsupported("arithmetic on an irrational constant beside integers or words")
        if term not in self._fractions:  # It is a parameter.
            integers, name = self._integers, self.texts[term]
            if term.sort is INT:
                top, bottom = integers.bounded(name, -(1 << 63), (1 << 63) - 1), self._one
            else:
                top = integers.bounded(integers.call("scaled", name), -_DOUBLE_RANGE, _DOUBLE_RANGE)
                top, bottom = integers.named(top), integers.constant(1 << _DOUBLE_SCALE)
            self._fractions[term] = _Fraction(top, bottom)
        return self._fractions[term]

    def _computed(self, term: Term) -> _Fraction:
        if isinstance(term, RootOf):
            raise self.unsupported("a root beside integers or words")
        integers = self._integers
        if isinstance(term, Sum):
            top, bottom = self._row(term.row)
            return _Fraction(top, integers.multiply(integers.constant(term.denominator), bottom))
        if isinstance(term, Ite):
            return self._choice(self.texts[term.args[0]], *map(self._fraction, term.args[1:]))
        if isinstance(term, Product):
            tops, bottoms = zip(*map(self._fraction, term.args), strict=True)
            return _Fraction(reduce(integers.multiply, tops), reduce(integers.multiply, bottoms))
        if isinstance(term, Floor):
            parts = division(term)
            if parts is None:
                return _Fraction(integers.divide(*self._fraction(term.args[0])), self._one)
            dividend = self._row(parts[0]).numerator
            return _Fraction(integers.divide(dividend, integers.constant(parts[1])), self._one)
        if isinstance(term, Quotient):
            a, b, _ = self._aligned(*map(self._fraction, term.args))
            if term.sort is INT:
                return _Fraction(integers.divide(a, b), self._one)
            return self._ratio(a, integers.named(b))
        if term.operator.name == "ubv_to_int":
            return _Fraction(self._natural(term.args[0]), self._one)
        raise self.unsupported_term(term)

    def _row(self, row: Row) -> _Fraction:
        """Remainders are found again, as their bounds are far tighter than their summands'."""
        integers, folded = self._integers, Folded(row, {})
        row, remainders = folded.row, set(folded.remainders)
        values = [self._fraction(term) for term in row.variables]
        for place, term in enumerate(row.variables):
            if term in remainders and (parts := division(term)) is not None:
                dividend = self._sum(parts[0], list(map(self._fraction, parts[0].variables)))
                remainder = integers.remainder(dividend.numerator, parts[1])
                values[place] = _Fraction(remainder, self._one)
        return self._sum(row, values)

    def _sum(self, row: Row, values: list[_Fraction]) -> _Fraction:
        """The row, with `values` in the place of its variables."""
        integers, total = self._integers, _Fraction(self._zero, self._one)
        self.table.budget.spend(len(values))
        summands = list(zip(row.coefficients, values, strict=True))
        summands += [(row.constant, _Fraction(self._one, self._one))] * (row.constant != 0)
        for weight, (top, bottom) in sorted(summands, key=lambda each: each[0] < 0):
            size = _Fraction(integers.multiply(integers.constant(abs(weight)), top), bottom)
            a, b, common = self._aligned(total, size)
            total = _Fraction(integers.subtract(a, b) if weight < 0 else integers.add(a, b), common)
        return total

    def _aligned(self, a: _Fraction, b: _Fraction) -> tuple[Integer, Integer, Integer]:
        """The two numerators over a common denominator, and that."""
        integers, (first, second) = self._integers, (a.denominator, b.denominator)
        if first == second:
            return a.numerator, b.numerator, first
        if first.value is not None and second.value is not None:
            shared = gcd(first.value, second.value)
            first, second = (integers.constant(x // shared) for x in (first.value, second.value))
        return (
            integers.multiply(second, a.numerator),
            integers.multiply(first, b.numerator),
            integers.multiply(second, a.denominator),
        )

    def _choice(self, condition: str, a: _Fraction, b: _Fraction) -> _Fraction:
        choose = self._integers.choose
        if a.denominator.value is None or b.denominator.value is None:
            return _Fraction(*(choose(condition, x, y) for x, y in zip(a, b, strict=True)))
        then, otherwise, common = self._aligned(a, b)
        return _Fraction(choose(condition, then, otherwise), common)

    def _ratio(self, a: Integer, b: Integer) -> _Fraction:
        """`a / b`, or zero if `b` is zero."""
        integers, zero, one = self._integers, self._zero, self._one
        is_zero, is_negative = (integers.compare(b, relation, zero) for relation in ("==", "<"))
        sign = integers.named(integers.choose(is_negative, integers.constant(-1), one))
        top = integers.choose(is_zero, zero, integers.multiply(sign, a))
        bottom = integers.choose(is_zero, one, integers.multiply(sign, b))
        return _Fraction(top, integers.positive(bottom))

    def _natural(self, word: Term) -> Integer:
        integers, width = self._integers, width_of(word)
        if width < 64:
            return integers.bounded(f"(int64_t){self.texts[word]}", 0, (1 << width) - 1)
        text = integers.call("uint", bare(self.texts[word]))
        if width > 64:
            name = self.named(word)
            high, low = (integers.call("uint", f"(uint64_t){x}") for x in (f"({name} >> 64)", name))
            text = integers.call(
                "add", integers.call("mul", integers.call("pow2", "64"), high), low
            )
        return integers.bounded(text, 0, (1 << width) - 1)


def _as_double(number: Integer) -> str:
    return f"(double){number.operand()}" if number.value is None else repr(float(number.value))
