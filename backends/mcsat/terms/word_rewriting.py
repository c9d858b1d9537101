"""Builds bit-vector terms, simplified at word level."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, Ite, ite, negate
from mcsat.terms.operator import Operator
from mcsat.terms.polynomials import difference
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
    signed,
    trailing_zeros,
    width_of,
)
from mcsat.work.caps import MOST_TRIED

_COMMUTATIVE: Final = (BVAND, BVOR, BVXOR, BVMUL)
_DEEPEST_UNKNOWN: Final = 3  # At most so many operators are inverted to solve an equation.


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

    def unknowns(self) -> list[Term]:
        return list(_invertible_paths(self)) if self.operator is BVEQUAL else []

    def solved_for(self, table: TermTable, positive: bool, variable: Term) -> Term | None:
        if self.operator is not BVEQUAL or not positive:
            return None
        path = [variable] if variable in self.args else _invertible_paths(self)[variable]
        target = self.args[1] if path[0] is self.args[0] else self.args[0]
        for index in range(1, len(path)):
            word = cast(Word, path[index - 1])
            target = inverse(table, word, word.args.index(path[index]), target)
        return target


_SORTS: Final[dict[int, Sort]] = {}  # Sorts compare by identity, so they are shared.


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
    if operator is BVULT or operator is BVSLT:
        return _comparison(table, operator, args[0], args[1])
    return _simpler(table, operator, args, width) or _shared(table, operator, args, numbers, width)


def apply(table: TermTable, operator: Operator, left: Term, right: Term) -> Term:
    """A binary operator."""
    width = width_of(left) + width_of(right) if operator is CONCAT else width_of(left)
    return build(table, operator, [left, right], [], 0 if operator.is_predicate else width)


def constant(table: TermTable, value: int, width: int) -> Term:
    return _shared(table, BVSUM, [], [value & ((1 << width) - 1)], width)


def equal(table: TermTable, left: Term, right: Term) -> Term:
    return apply(table, BVEQUAL, left, right)


def below(table: TermTable, left: Term, right: Term) -> Term:
    """`left < right`, unsigned."""
    return apply(table, BVULT, left, right)


def minus(table: TermTable, left: Term, right: Term) -> Term:
    return linear(table, [left, right], [1, -1, 0], width_of(left))


def shifted(table: TermTable, term: Term, offset: int) -> Term:
    """`term + offset`."""
    return linear(table, [term], [1, offset], width_of(term))


def negative(table: TermTable, term: Term) -> Term:
    return linear(table, [term], [-1, 0], width_of(term))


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
    if len(terms) == 1 and weights[terms[0]] == offset == (1 << width) - 1:
        return _shared(table, BVNOT, terms, [], width)
    return _shared(table, BVSUM, terms, [*[weights[term] for term in terms], offset], width)


def is_invertible(word: Word, place: int) -> bool:
    """Whether the argument at `place` maps one to one to the result, whatever the others are."""
    if word.operator is BVSUM:
        return word.numbers[place] & 1 == 1
    return word.operator is BVNOT or word.operator is BVXOR


def inverse(table: TermTable, word: Word, place: int, target: Term) -> Term:
    """What an argument of a sum, a complement or an exclusive or must be, for `word` to equal
    `target`. If its weight is even, this is one solution, provided that there is any."""
    width = word.width
    if word.operator is BVNOT:
        return complement(table, target)
    if word.operator is BVXOR:
        return apply(table, BVXOR, target, word.args[1 - place])
    weight = word.numbers[place]  # Its power of two is shifted out, and its odd part inverted.
    numbers = [0 if index == place else -number for index, number in enumerate(word.numbers)]
    zeros = trailing_zeros(weight)
    rest = linear(table, [target, *word.args], [1, *numbers], width)
    rest = apply(table, BVLSHR, rest, constant(table, zeros, width))
    return linear(table, [rest], [pow(signed(weight, width) >> zeros, -1, 1 << width), 0], width)


def _invertible_paths(equation: Word) -> dict[Term, list[Term]]:
    """The terms that it can be solved for, the shallowest first, each with the way from a side."""
    paths = {side: [side] for side in equation.args}
    queue = list(equation.args)
    for term in queue:
        if isinstance(term, Word) and len(paths[term]) <= _DEEPEST_UNKNOWN:
            for place, arg in enumerate(term.args):
                if is_invertible(term, place) and arg not in paths:
                    paths[arg] = [*paths[term], arg]
                    queue.append(arg)
    return paths


def _weights(args: list[Term], numbers: list[int], width: int) -> tuple[dict[Term, int], int]:
    weights: dict[Term, int] = {}
    offset, mask = numbers[-1], (1 << width) - 1
    for index, arg in enumerate(args):
        if isinstance(arg, Word) and arg.operator is BVSUM and len(arg.args) <= MOST_TRIED:
            offset += numbers[index] * arg.numbers[-1]
            for place, inner in enumerate(arg.args):
                weights[inner] = weights.get(inner, 0) + numbers[index] * arg.numbers[place]
        elif isinstance(arg, Word) and arg.operator is BVNOT:  # `not x` is `-x - 1`.
            offset -= numbers[index]
            weights[arg.args[0]] = weights.get(arg.args[0], 0) - numbers[index]
        else:
            weights[arg] = weights.get(arg, 0) + numbers[index]
    return {term: weight & mask for term, weight in weights.items() if weight & mask}, offset & mask


def _equality(table: TermTable, left: Term, right: Term) -> Term:
    """Cancel what the sides share, and give each summand the side where its weight is smaller."""
    width = width_of(left)
    weights, offset = _weights([left, right], [1, -1, 0], width)
    has_shrunk = len(weights) < len(_summands(left)) + len(_summands(right))
    if any(term.operator is BVMUL for term in weights):
        expanded = difference(table, left, right, width)
        if all(len(m) < 2 and not (m and m[0].operator is BVMUL) for m in expanded):
            weights = {m[0]: weight for m, weight in expanded.items() if m}
            offset, has_shrunk = expanded.get((), 0), True
    if not weights:
        return FALSE if offset else TRUE
    if offset and all(trailing_zeros(offset) < trailing_zeros(w) for w in weights.values()):
        return FALSE
    sides: list[Term] = [left, right]
    if has_shrunk:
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


def _comparison(table: TermTable, operator: Operator, left: Term, right: Term) -> Term:
    """`left < right`. Next to an end of the order, it is an equation or its negation."""
    size = 1 << width_of(left)
    least = 0 if operator is BVULT else size // 2
    low, high = constant_value(left), constant_value(right)
    if left is right or high == least or low == (least - 1) % size:
        return FALSE
    if low == least or high == (least - 1) % size:
        return negate(_equality(table, left, right))
    if high == (least + 1) % size:
        return _equality(table, left, shifted(table, right, -1))
    if low == (least - 2) % size:
        return _equality(table, shifted(table, left, 1), right)
    return _shared(table, operator, [left, right], [], 0)


def _product(table: TermTable, left: Term, right: Term) -> Term | None:
    """Constant factors move out of a product, so that its multiples share one circuit."""
    weight, factors = 1, [left, right]
    for index, factor in enumerate([left, right]):
        is_sum = isinstance(factor, Word) and factor.operator is BVSUM and len(factor.args) == 1
        if is_sum and cast(Word, factor).numbers[1] == 0:
            weight, factors[index] = weight * cast(Word, factor).numbers[0], factor.args[0]
    if factors[0] is left and factors[1] is right:
        return None
    product = _shared(table, BVMUL, sorted(factors, key=term_id), [], width_of(left))
    return linear(table, [product], [weight, 0], width_of(left))


def _bitwise(table: TermTable, operator: Operator, a: Term, b: Term) -> Term | None:
    """The laws of Boolean algebra that make `and`, `or` or `xor` smaller."""
    width, value = width_of(a), constant_value(b)
    ones = (1 << width) - 1
    if operator is BVXOR and (value == 0 or value == ones):
        return complement(table, a) if value else a
    if value == 0 or value == ones:
        return a if (value == 0) == (operator is BVOR) else b
    if a is b:
        return constant(table, 0, width) if operator is BVXOR else a
    for outer, other in ((a, b), (b, a)):
        if outer.operator is BVNOT and outer.args[0] is other:
            return constant(table, 0 if operator is BVAND else ones, width)
        if outer.operator is operator and other in outer.args:
            return outer.args[1 - outer.args.index(other)] if operator is BVXOR else outer
        if operator is not BVXOR and outer.operator in (BVAND, BVOR) and other in outer.args:
            return other
    if _is_zero_extension(a) and not _is_zero_extension(a.args[1]):  # C's promotions give these.
        inner = width_of(a.args[1])
        is_alike = _is_zero_extension(b) and width_of(b.args[1]) == inner
        if is_alike or (value is not None and (operator is BVAND or value >> inner == 0)):
            low = apply(table, operator, a.args[1], extract(table, b, 0, inner))
            return extend(table, low, width, False)
    if a.operator is operator and value is not None and constant_value(a.args[1]) is not None:
        args = [a.args[0], apply(table, operator, a.args[1], b)]
        if constant_value(args[1]) in (0, ones):
            return apply(table, operator, args[0], args[1])
        return _shared(table, operator, args, [], width)  # These rules must not recurse deeply.
    return None


def _is_zero_extension(term: Term) -> bool:
    return term.operator is CONCAT and constant_value(term.args[0]) == 0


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
    if low == 0 and isinstance(term, Word) and term.operator is BVSUM:  # It may have been widened.
        inner = [a.args[-1] for a in term.args if a.operator in (CONCAT, SIGN_EXTEND)]
        if len(inner) == len(term.args) and all(width_of(each) == width for each in inner):
            return linear(table, inner, term.numbers, width)
    return term if width == width_of(term) else _shared(table, operator, [term], [low], width)


def _simpler(table: TermTable, operator: Operator, args: list[Term], width: int) -> Term | None:
    """A simpler equal term, if a rule applies. Commutative operators have any constant last."""
    a, b = args[0], args[-1]
    value = constant_value(b)
    if operator is BVNOT:
        return linear(table, [a], [-1, -1], width)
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
    if operator is BVAND or operator is BVOR or operator is BVXOR:
        return _bitwise(table, operator, a, b)
    if operator is BVMUL:
        return _product(table, a, b) if value is None else linear(table, [a], [value, 0], width)
    if operator is SIGN_EXTEND:
        return extend(table, a.args[0], width, True) if a.operator is SIGN_EXTEND else None
    if constant_value(a) == 0 and operator is not BVUDIV:
        return a
    if a is b and (operator is BVUREM or operator is BVLSHR):
        return constant(table, 0, width)
    if operator is BVUDIV and b.operator is BVSHL and constant_value(b.args[0]) == 1:
        by_zero = equal(table, b, constant(table, 0, width))
        quotient = _shared(table, BVLSHR, [a, b.args[1]], [], width)
        return ite(table, by_zero, constant(table, -1, width), quotient)
    if value is None:
        return None
    if operator is BVSHL:
        return linear(table, [a], [1 << min(value, width), 0], width)
    if operator is BVUDIV or operator is BVUREM:
        if value == 0:
            return a if operator is BVUREM else constant(table, -1, width)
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
