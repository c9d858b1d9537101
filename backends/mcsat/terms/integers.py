"""Integer operations that stay in machine words, when compiled, if the operands are small.

mypyc's own `*` allocates as soon as a factor is negative, and `math.gcd` always does. `i64`
wraps silently, so each use stands behind a test of the range.
"""

from __future__ import annotations

import math

from mcsat.hints import Final, i64

_FACTOR_LIMIT: Final = 2**31 - 1
_WORD_LIMIT: Final = 2**61
_COMPILED: Final = not __file__.endswith(".py")


def product(a: int, b: int) -> int:
    if -_FACTOR_LIMIT < a < _FACTOR_LIMIT and -_FACTOR_LIMIT < b < _FACTOR_LIMIT:
        x: i64 = a
        y: i64 = b
        return x * y
    return a * b


def gcd(a: int, b: int) -> int:
    if _COMPILED and -_WORD_LIMIT < a < _WORD_LIMIT and -_WORD_LIMIT < b < _WORD_LIMIT:
        x: i64 = a
        y: i64 = b
        while y != 0:
            x, y = y, x % y
        return x if x >= 0 else -x
    return math.gcd(a, b)


def lcm(a: int, b: int) -> int:
    """The least common multiple of two positive numbers."""
    return a if b == 1 or a == b else product(a, b // gcd(a, b))


def sign(number: int) -> int:
    return 1 if number > 0 else -1 if number < 0 else 0
