"""Integer expressions in C that cannot overflow, by interval arithmetic.

An expression whose interval lies within `int64_t` has that type, and C's own operators. Any other
has the helpers' type `big`, which is made as long as the widest interval needs.
"""

from __future__ import annotations

import operator
from typing import NamedTuple

from qsma.languages.code.c.terms import CGenerator

_MOST_BITS = 1 << 15  # Each value lives on the caller's stack.
_LONGEST = 100  # An expression of more characters gets a name.
_CHOICE, _SUM, _PRODUCT, _ATOM = range(4)  # These are C's precedences, from the lowest.
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Integer(NamedTuple):
    """An expression, and bounds that hold at all inputs, also in a case that is not chosen."""

    text: str
    low: int
    high: int
    precedence: int = _ATOM

    @property
    def value(self) -> int | None:
        return self.low if self.low == self.high else None

    @property
    def size(self) -> int:
        return max(-self.low, self.high)

    @property
    def is_big(self) -> bool:
        return _is_big(self.low, self.high)

    def operand(self, precedence: int = _ATOM) -> str:
        return self.text if self.precedence >= precedence else f"({self.text})"


class Integers:
    """Every operation is total, so any part may be given a name and computed early."""

    def __init__(self, generator: CGenerator) -> None:
        self._generator = generator

    def constant(self, value: int) -> Integer:
        self._make_room(abs(value))
        if _is_big(value, value):
            return Integer(self._big_numeral(value), value, value)
        if value == -(1 << 63):
            return Integer("INT64_MIN", value, value)
        text = str(abs(value)) if _may_be_int(value, value) else f"INT64_C({abs(value)})"
        return Integer("-" + text, value, value, _SUM) if value < 0 else Integer(text, value, value)

    def bounded(self, text: str, low: int, high: int, precedence: int = _ATOM) -> Integer:
        """The type of `text` must be the one that its bounds call for."""
        if low == high:
            return self.constant(low)
        number = Integer(text, low, high, precedence)
        self._make_room(number.size)
        return self.named(number) if len(text) > _LONGEST else number

    def named(self, number: Integer) -> Integer:
        if number.value is not None or number.text.isidentifier():
            return number
        kind = self._generator.helper("big") if number.is_big else "int64_t"
        return Integer(self._generator.declared(kind, number.text), number.low, number.high)

    def call(self, helper: str, *arguments: str) -> str:
        return f"{self._generator.helper(helper)}({', '.join(arguments)})"

    def as_big(self, number: Integer) -> str:
        return number.text if number.is_big else self.call("int", number.text)

    def add(self, a: Integer, b: Integer) -> Integer:
        if a.value == 0 or b.value == 0:
            return b if a.value == 0 else a
        return self._binary("add", "+", a, b, a.low + b.low, a.high + b.high)

    def subtract(self, a: Integer, b: Integer) -> Integer:
        if a.value != 0:
            return self._binary("sub", "-", a, b, a.low - b.high, a.high - b.low)
        if b.is_big or _is_big(-b.high, -b.low):
            return self._from_big(self.call("neg", self.as_big(b)), -b.high, -b.low)
        return self.bounded("-" + b.operand(), -b.high, -b.low, _SUM)

    def multiply(self, a: Integer, b: Integer) -> Integer:
        if a.value == 1 or b.value == 1:
            return b if a.value == 1 else a
        corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        return self._binary("mul", "*", a, b, min(corners), max(corners))

    def divide(self, a: Integer, b: Integer) -> Integer:
        """Euclid's quotient, or zero for a divisor of zero."""
        if b.value == 1:
            return a
        low, high = -a.size, a.size
        if b.low > 0:
            low, high = min(a.low // b.low, a.low // b.high), max(a.high // b.low, a.high // b.high)
        if a.is_big or b.is_big or _is_big(low, high):
            return self._from_big(self.call("div", self.as_big(a), self.as_big(b)), low, high)
        return self.bounded(self.call("div64", a.text, b.text), low, high)

    def remainder(self, a: Integer, modulus: int) -> Integer:
        """The modulus is positive."""
        b = self.constant(modulus)
        if not a.is_big and not b.is_big:
            return self.bounded(self.call("mod64", a.text, b.text), 0, modulus - 1)
        a = self.named(a)
        multiple = self.multiply(b, self.divide(a, b))
        text = self.call("sub", self.as_big(a), self.as_big(multiple))
        return self._from_big(text, 0, modulus - 1)

    def positive(self, number: Integer) -> Integer:
        """The same number, which the caller knows to be positive."""
        if number.is_big:
            return self._from_big(number.text, 1, number.high)
        return self.bounded(number.text, 1, number.high, number.precedence)

    def choose(self, condition: str, a: Integer, b: Integer) -> Integer:
        if condition in ("true", "false") or a == b:
            return a if condition == "true" else b
        low, high = min(a.low, b.low), max(a.high, b.high)
        cases = [self.as_big(x) if _is_big(low, high) else x.text for x in (a, b)]
        then, otherwise = (f"({x})" if "?" in x else x for x in cases)
        return self.bounded(f"{condition} ? {then} : {otherwise}", low, high, _CHOICE)

    def compare(self, a: Integer, relation: str, b: Integer) -> str:
        """What the bounds decide is written as a constant, as a compiler would warn of it."""
        low, high = (0, 0) if a.text == b.text else (a.low - b.high, a.high - b.low)
        outcomes = {_RELATIONS[relation](x, 0) for x in (low, high, min(max(low, 0), high))}
        if len(outcomes) == 1:
            return "true" if outcomes.pop() else "false"
        if not a.is_big and not b.is_big:
            return f"({a.operand(_SUM)} {relation} {b.operand(_SUM)})"
        if b.value == 0:
            return f"({self.call('sign', a.text)} {relation} 0)"
        return f"({self.call('cmp', self.as_big(a), self.as_big(b))} {relation} 0)"

    def _binary(
        self, helper: str, sign: str, a: Integer, b: Integer, low: int, high: int
    ) -> Integer:
        if a.is_big or b.is_big or _is_big(low, high):
            return self._from_big(self.call(helper, self.as_big(a), self.as_big(b)), low, high)
        precedence = _PRODUCT if sign == "*" else _SUM
        left = a.operand(precedence)
        if _may_be_int(a.low, a.high) and _may_be_int(b.low, b.high) and not _may_be_int(low, high):
            left = "(int64_t)" + a.operand()
        return self.bounded(f"{left} {sign} {b.operand(precedence + 1)}", low, high, precedence)

    def _from_big(self, text: str, low: int, high: int) -> Integer:
        return self.bounded(text if _is_big(low, high) else self.call("narrow", text), low, high)

    def _big_numeral(self, value: int) -> str:
        if value < 0:
            return self.call("neg", self._big_numeral(-value))
        zeros = (value & -value).bit_length() - 1
        if value == 1 << zeros:
            return self.call("pow2", str(zeros))
        if value < 1 << 64:
            return self.call("uint", f"UINT64_C({value})")
        if value >> zeros < 1 << 63:
            odd = self.as_big(self.constant(value >> zeros))
            return self.call("mul", self.call("pow2", str(zeros)), odd)
        limbs = [hex(value >> place & 0xFFFFFFFF) for place in range(0, value.bit_length(), 32)]
        return f"({self._generator.helper('big')}){{{{{', '.join(limbs)}}}}}"

    def _make_room(self, size: int) -> None:
        if size.bit_length() > _MOST_BITS:
            raise self._generator.unsupported(f"a number that may need over {_MOST_BITS:,} bits")
        self._generator.bits = max(self._generator.bits, size.bit_length())


def _is_big(low: int, high: int) -> bool:
    return low < -(1 << 63) or high >= 1 << 63


def _may_be_int(low: int, high: int) -> bool:
    """Only within these bounds may an expression have the type `int`, which can have 16 bits."""
    return low > -(1 << 15) and high < 1 << 15
