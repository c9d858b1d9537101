"""Bit-vector terms and their meaning. A value is the unsigned `int` of the bits.

`rewriting.py` builds them; it is imported late, as most problems have no bit-vectors.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.term import Sort, Term, TermTable, Value

PREDICATES: Final = ("=", "bvult", "bvslt", "bit")


@final
class WordSort(Sort):
    def __init__(self, width: int) -> None:
        super().__init__(f"(_ BitVec {width})", 0)
        self.width = width

    def size(self, values: dict[Term, Value]) -> int:
        return 1 << self.width if self.width < 64 else 0

    def admits(self, value: Value) -> bool:
        return type(value) is int and 0 <= value < 1 << self.width

    def constant(self, table: TermTable, value: Value) -> Term:
        return _build(table, "sum", [], [cast(int, value)], self.width)

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return _build(table, "=", [left, right], [], 0)

    def between(self, near: Value, far: Value) -> Value:
        return (cast(int, near) + cast(int, far)) // 2

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        return _build(table, "bvult", [right, left], [], 0)


_SORTS: Final[dict[int, WordSort]] = {}  # sorts compare by identity, and never change


def word_sort(width: int) -> WordSort:
    return _SORTS.get(width) or _SORTS.setdefault(width, WordSort(width))


def width_of(term: Term) -> int:
    return term.sort.width if isinstance(term.sort, WordSort) else 0


@final
class Word(Term):
    """An operator of SMT-LIB by its name, or one of two more.

    `sum` has a coefficient for each argument and then a constant in `numbers`; a constant is a sum
    of nothing. `bit` says that the bit at `numbers[0]` is set. `extract` starts at `numbers[0]`.
    """

    def __init__(self, operator: str, args: list[Term], numbers: list[int], width: int) -> None:
        super().__init__(BOOL if operator in PREDICATES else word_sort(width), args)
        self.operator = operator
        self.numbers = numbers
        self.width = width  # 0 for a predicate

    def evaluate(self, values: list[Value]) -> Value:
        result = self._compute(cast(list[int], values))
        if self.width == 0:  # in one conditional expression, mypyc would make the bool an int
            return result != 0
        return result & ((1 << self.width) - 1)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return _build(table, self.operator, args, self.numbers, self.width)

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        if self.operator != "=" or not positive:
            return None
        return self.args[1] if variable is self.args[0] else self.args[0]

    def _compute(self, values: list[int]) -> int:
        operator = self.operator
        if operator == "sum":
            return self.numbers[-1] + sum([self.numbers[i] * values[i] for i in range(len(values))])
        a, b, size = values[0], values[-1], width_of(self.args[-1])
        if operator == "=":
            return int(a == b)
        if operator == "bvult":
            return int(a < b)
        if operator == "bvslt":
            return int(signed(a, size) < signed(b, size))
        if operator == "extract":
            return a >> self.numbers[0]
        if operator == "bit":
            return a >> self.numbers[0] & 1
        if operator == "concat":
            return a << size | b
        if operator == "sign_extend":
            return signed(a, size)
        if operator == "bvnot":
            return ~a
        if operator == "bvand":
            return a & b
        if operator == "bvor":
            return a | b
        if operator == "bvxor":
            return a ^ b
        if operator == "bvmul":
            return a * b
        if operator == "bvudiv":
            return a // b if b else -1
        if operator == "bvurem":
            return a % b if b else a
        if operator == "bvshl":
            return a << min(b, size)
        return (signed(a, size) if operator == "bvashr" else a) >> min(b, size)


def signed(value: int, width: int) -> int:
    return value - (1 << width) if value >> (width - 1) else value


def constant_value(term: Term) -> int | None:
    return term.numbers[0] if isinstance(term, Word) and not term.args else None


def _build(
    table: TermTable, operator: str, args: list[Term], numbers: list[int], width: int
) -> Term:
    from mcsat.terms.word_rewriting import build

    return build(table, operator, args, numbers, width)
