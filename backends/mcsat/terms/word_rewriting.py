"""Builds bit-vector terms, simplified at word level."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, Ite, ite
from mcsat.terms.operator import Operator
from mcsat.terms.term import Sort, Term, TermTable, Value, term_id
from mcsat.terms.words import (
    BIT,
    BVAND,
    BVASHR,
    BVEQUAL,
    BVLSHR,
    BVMUL,
    BVNOT,
    BVOR,
    BVSHL,
    BVSLT,
    BVSUM,
    BVUDIV,
    BVULT,
    BVUREM,
    BVXOR,
    CONCAT,
    EXTRACT,
    SIGN_EXTEND,
    Word,
    WordSort,
    constant_value,
    width_of,
)

_COMMUTATIVE: Final = (BVAND, BVOR, BVXOR, BVMUL)
_WIDEST_MERGED: Final = 16  # summands; merging every sum would make a long chain quadratic


@final
class _Sort(WordSort):
    def constant(self, table: TermTable, value: Value) -> Term:
        return constant(table, cast(int, value), self.width)

    def equal(self, table: TermTable, left: Term, right: Term) -> Term:
        return apply(table, BVEQUAL, left, right)

    def exceeds(self, table: TermTable, left: Term, right: Term) -> Term:
        return apply(table, BVULT, right, left)


@final
class _Word(Word):
    def __init__(self, operator: Operator, args: list[Term], numbers: list[int], width: int):
        super().__init__(operator, word_sort(width) if width else BOOL, args, numbers)

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return build(table, self.operator, args, self.numbers, self.width)

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        if self.operator is not BVEQUAL or not positive:
            return None
        return self.args[1] if variable is self.args[0] else self.args[0]


_SORTS: Final[dict[int, Sort]] = {}  # sorts compare by identity, and never change


def word_sort(width: int) -> Sort:
    return _SORTS.get(width) or _SORTS.setdefault(width, _Sort(width))


def build(
    table: TermTable, operator: Operator, args: list[Term], numbers: list[int], width: int
) -> Term:
    if operator is BVSUM:
        return linear(table, args, numbers, width)
    values: list[Value] = [constant_value(arg) for arg in args]
    if None not in values:
        value = _Word(operator, args, numbers, width).evaluate(values)
        return constant(table, cast(int, value), width) if width else BOOL.constant(table, value)
    if operator is EXTRACT or operator is BIT:
        return _slice(table, operator, args[0], numbers[0], width)
    if operator in _COMMUTATIVE and (
        values[0] is not None or (values[1] is None and args[0].id > args[1].id)
    ):
        args = args[::-1]
    if operator is BVEQUAL:
        return _equality(table, args[0], args[1])
    return _simpler(table, operator, args, width) or _shared(table, operator, args, numbers, width)


def apply(table: TermTable, operator: Operator, left: Term, right: Term) -> Term:
    """A binary operator."""
    width = width_of(left) + width_of(right) if operator is CONCAT else width_of(left)
    return build(table, operator, [left, right], [], 0 if operator.is_predicate else width)


def constant(table: TermTable, value: int, width: int) -> Term:
    return _shared(table, BVSUM, [], [value & ((1 << width) - 1)], width)


def complement(table: TermTable, term: Term) -> Term:
    return build(table, BVNOT, [term], [], width_of(term))


def extract(table: TermTable, term: Term, low: int, width: int) -> Term:
    return build(table, EXTRACT, [term], [low], width)


def extend(table: TermTable, term: Term, width: int, is_signed: bool) -> Term:
    if width == width_of(term):
        return term
    if is_signed:
        return build(table, SIGN_EXTEND, [term], [], width)
    return apply(table, CONCAT, constant(table, 0, width - width_of(term)), term)


def linear(table: TermTable, args: list[Term], numbers: list[int], width: int) -> Term:
    """`sum(numbers[i] * args[i]) + numbers[-1]`."""
    weights, offset = _weights(args, numbers, width)
    terms = sorted(weights, key=term_id)
    if len(terms) == 1 and weights[terms[0]] == 1 and offset == 0:
        return terms[0]
    return _shared(table, BVSUM, terms, [*[weights[term] for term in terms], offset], width)


def _weights(args: list[Term], numbers: list[int], width: int) -> tuple[dict[Term, int], int]:
    weights: dict[Term, int] = {}
    offset, mask = numbers[-1], (1 << width) - 1
    for index, arg in enumerate(args):
        if isinstance(arg, Word) and arg.operator is BVSUM and len(arg.args) <= _WIDEST_MERGED:
            offset += numbers[index] * arg.numbers[-1]
            for place, inner in enumerate(arg.args):
                weights[inner] = weights.get(inner, 0) + numbers[index] * arg.numbers[place]
        else:
            weights[arg] = weights.get(arg, 0) + numbers[index]
    return {term: weight & mask for term, weight in weights.items() if weight & mask}, offset & mask


def _equality(table: TermTable, left: Term, right: Term) -> Term:
    """Cancel what the sides share, and give each summand the side where its weight is smaller."""
    width = width_of(left)
    weights, offset = _weights([left, right], [1, -1, 0], width)
    if not weights:
        return FALSE if offset else TRUE
    sides: list[Term] = [left, right]
    if len(weights) < len(_summands(left)) + len(_summands(right)):
        terms = sorted(weights, key=term_id)
        small = [term for term in terms if weights[term] <= 1 << (width - 1)]
        large = [term for term in terms if weights[term] > 1 << (width - 1)]
        sides = [
            linear(table, small, [*[weights[term] for term in small], 0], width),
            linear(table, large, [*[-weights[term] for term in large], -offset], width),
        ]
    for choice, other in (sides, sides[::-1]):
        value = constant_value(other)
        if isinstance(choice, Ite) and value is not None:
            then, otherwise = constant_value(choice.args[1]), constant_value(choice.args[2])
            if then is not None and otherwise is not None:
                yes, no = (BOOL.constant(table, each == value) for each in (then, otherwise))
                return ite(table, choice.args[0], yes, no)
    return _shared(table, BVEQUAL, sorted(sides, key=term_id), [], 0)


def _summands(term: Term) -> list[Term]:
    return term.args if isinstance(term, Word) and term.operator is BVSUM else [term]


def _slice(table: TermTable, operator: Operator, term: Term, low: int, width: int) -> Term:
    """Look through slices, concatenations and extensions that hold all the bits wanted."""
    end = low + max(width, 1)
    while isinstance(term, Word) and term.operator in (EXTRACT, CONCAT, SIGN_EXTEND):
        last = width_of(term.args[-1])
        if term.operator is EXTRACT:
            shift, term = term.numbers[0], term.args[0]
        elif end <= last:
            shift, term = 0, term.args[-1]
        elif term.operator is CONCAT and low >= last:
            shift, term = -last, term.args[0]
        else:
            break
        low, end = low + shift, end + shift
    value = constant_value(term)
    if value is not None:
        value >>= low
        return constant(table, value, width) if width else BOOL.constant(table, value & 1)
    return term if width == width_of(term) else _shared(table, operator, [term], [low], width)


def _simpler(table: TermTable, operator: Operator, args: list[Term], width: int) -> Term | None:
    """A simpler equal term, if a rule applies. Commutative operators have any constant last."""
    a, b = args[0], args[-1]
    size, value = width_of(a), constant_value(b)
    ones = (1 << size) - 1
    if operator is BVNOT:
        return a.args[0] if isinstance(a, Word) and a.operator is BVNOT else None
    if operator is BVULT:
        return FALSE if a is b or value == 0 or constant_value(a) == ones else None
    if operator is BVSLT:
        greatest = ones // 2
        return FALSE if a is b or value == greatest + 1 or constant_value(a) == greatest else None
    if operator is CONCAT:
        if (
            isinstance(a, Word)
            and isinstance(b, Word)
            and a.operator is b.operator is EXTRACT
            and a.args[0] is b.args[0]
            and a.numbers[0] == b.numbers[0] + b.width
        ):
            return extract(table, a.args[0], b.numbers[0], width)
        return None
    if a is b and operator in (BVAND, BVOR, BVXOR):
        return constant(table, 0, width) if operator is BVXOR else a
    if value is None or operator is SIGN_EXTEND:
        return None
    if operator is BVMUL:
        return linear(table, [a], [value, 0], width)
    if operator is BVSHL:
        return linear(table, [a], [1 << min(value, width), 0], width)
    if operator is BVAND or operator is BVOR:
        return None if value not in (0, ones) else a if (value == 0) == (operator is BVOR) else b
    if operator is BVXOR:
        return a if value == 0 else complement(table, a) if value == ones else None
    if operator is BVUDIV or operator is BVUREM:
        if value == 0:
            return a if operator is BVUREM else constant(table, ones, width)
        if value & (value - 1):
            return None
        if operator is BVUREM:
            return apply(table, BVAND, a, constant(table, value - 1, width))
        operator, value = BVLSHR, value.bit_length() - 1
    if operator is not BVLSHR and operator is not BVASHR:
        raise operator.unhandled()
    if operator is BVLSHR and value >= width:
        return constant(table, 0, width)
    value = min(value, width - 1)
    return extend(table, extract(table, a, value, width - value), width, operator is BVASHR)


def _shared(
    table: TermTable, operator: Operator, args: list[Term], numbers: list[int], width: int
) -> Term:
    key = (operator, width, *args, *numbers)
    return table.find(key) or table.add(key, _Word(operator, args, numbers, width))
