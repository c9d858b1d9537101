"""Bit-vector terms and their meaning. A value is the unsigned `int` of the bits.

The terms and sorts are built in `word_rewriting.py`, which most problems need not load.
"""

from __future__ import annotations

from mcsat.hints import Callable, Final, cast
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.term import Sort, Term, Value

Monomial = tuple[Term, ...]  # The factors are sorted, oldest first.
Polynomial = dict[Monomial, int]  # No coefficient is zero.


class WordSort(Sort):
    def __init__(self, width: int) -> None:
        super().__init__(f"(_ BitVec {width})", "BitVec", 0)
        self.width = width

    def size(self, values: dict[Term, Value]) -> int:
        return 1 << self.width if self.width < 64 else 0

    def admits(self, value: Value) -> bool:
        return type(value) is int and 0 <= value < 1 << self.width

    def between(self, near: Value, far: Value) -> Value:
        return (cast(int, near) + cast(int, far)) // 2


class Word(Term):
    """An application of one of the operators below.

    For `BVSUM`, `numbers` has a coefficient for each argument and then a constant; a constant is a
    sum of nothing. For `BIT` and `EXTRACT` it has the place of the lowest bit that they take.
    """

    def __init__(self, operator: Operator, sort: Sort, args: list[Term], numbers: list[int]):
        super().__init__(operator, sort, args)
        self.numbers = numbers
        self.width = width_of(self)  # A predicate has width 0.
        self.polynomial: Polynomial | None = None  # `polynomials.polynomial` caches this.


def width_of(term: Term) -> int:
    return term.sort.width if isinstance(term.sort, WordSort) else 0


def signed(value: int, width: int) -> int:
    return value - (1 << width) if value >> (width - 1) else value


def trailing_zeros(value: int) -> int:
    """How many zero bits end `value`, which must not be 0."""
    return (value & -value).bit_length() - 1


def constant_value(term: Term) -> int | None:
    return term.numbers[0] if isinstance(term, Word) and not term.args else None


def _sum_value(word: Word, values: list[int]) -> Value:
    total = word.numbers[-1] + sum([word.numbers[i] * values[i] for i in range(len(values))])
    return total & ((1 << word.width) - 1)


def _operator(
    name: str, rank: str, result: Callable[[int, int, int], int], spelling: str = ""
) -> Operator:
    """`result` takes the first argument, the index or else the last argument, and the width of the
    last argument. What it returns is cut to the width of the term."""

    def meaning(word: Word, values: list[int]) -> Value:
        second = word.numbers[0] if word.numbers else values[-1]
        bits = result(values[0], second, width_of(word.args[-1]))
        if word.width == 0:  # In one conditional expression, mypyc would make the bool an int.
            return bits != 0
        return bits & ((1 << word.width) - 1)

    return Operator(name, rank, meaning, spelling)


_BINARY: Final = "BitVec:a BitVec:a -> BitVec:a"
_COMPARISON: Final = "BitVec:a BitVec:a -> Bool"

BVEQUAL: Final = _operator("bvequal", _COMPARISON, lambda a, b, n: a == b, "=")
BVULT: Final = _operator("bvult", _COMPARISON, lambda a, b, n: a < b)
BVSLT: Final = _operator("bvslt", _COMPARISON, lambda a, b, n: signed(a, n) < signed(b, n))
BIT: Final = _operator("bit", "BitVec -> Bool", lambda a, place, n: a >> place & 1)
EXTRACT: Final = _operator("extract", "BitVec -> BitVec", lambda a, place, n: a >> place)
CONCAT: Final = _operator("concat", "BitVec BitVec -> BitVec", lambda a, b, n: a << n | b)
SIGN_EXTEND: Final = _operator("sign_extend", "BitVec -> BitVec", lambda a, _, n: signed(a, n))
BVSUM: Final = Operator("bvsum", "BitVec:a* -> BitVec:a", _sum_value, "bvadd")
BVNOT: Final = _operator("bvnot", "BitVec:a -> BitVec:a", lambda a, _, n: ~a)
BVAND: Final = _operator("bvand", _BINARY, lambda a, b, n: a & b)
BVOR: Final = _operator("bvor", _BINARY, lambda a, b, n: a | b)
BVXOR: Final = _operator("bvxor", _BINARY, lambda a, b, n: a ^ b)
BVMUL: Final = _operator("bvmul", _BINARY, lambda a, b, n: a * b)
BVUDIV: Final = _operator("bvudiv", _BINARY, lambda a, b, n: a // b if b else -1)
BVUREM: Final = _operator("bvurem", _BINARY, lambda a, b, n: a % b if b else a)
BVSHL: Final = _operator("bvshl", _BINARY, lambda a, b, n: a << min(b, n))
BVLSHR: Final = _operator("bvlshr", _BINARY, lambda a, b, n: a >> min(b, n))
BVASHR: Final = _operator("bvashr", _BINARY, lambda a, b, n: signed(a, n) >> min(b, n))
MULTIPLICATIVE: Final = (BVMUL, BVUDIV, BVUREM)  # Their circuits are quadratic in the width.
BITWISE: Final = (BVNOT, BVAND, BVOR, BVXOR)
NONLINEAR_WORDS: Final = symbols(*[operator.name for operator in MULTIPLICATIVE])
