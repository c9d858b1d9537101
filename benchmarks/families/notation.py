"""Small pieces of SMT-LIB text."""

from collections.abc import Iterable
from fractions import Fraction


def number(value: int | Fraction) -> str:
    if value < 0:
        return f"(- {number(-value)})"
    return str(value) if value.denominator == 1 else f"(/ {value.numerator} {value.denominator})"


def call(operator: str, operands: Iterable[str]) -> str:
    return f"({operator} {' '.join(operands)})"


def binders(names: Iterable[str]) -> str:
    return "(" + " ".join(f"({name} Real)" for name in names) + ")"
