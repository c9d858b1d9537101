"""Int-blasting: arithmetic on words as arithmetic on integers (Zohar and others, VMCAI 2022).

A word becomes an integer that is congruent to it, with bounds. It is reduced modulo its size only
where an operator needs that, and only if the bounds show that it may have wrapped around.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms import words
from mcsat.terms.boolean import Ite, disjunction, ite
from mcsat.terms.linear import INT, add, div, mod, number, scale
from mcsat.terms.nonlinear import multiply, whole_quotient
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.words import Word, constant_value, width_of

_LINEAR: Final = frozenset(
    ["bvequal", "bvult", "bvslt", "bvsum", "bvnot", "concat", "extract", "sign_extend"]
)
_MOST_MULTIPLES: Final = 3  # An equation lists at most so many multiples of the modulus as cases.


def is_linear(term: Term) -> bool:
    """Whether the term's own operator has a translation without products."""
    if not isinstance(term, Word):
        return isinstance(term, (Variable, Ite))
    value = constant_value(term.args[-1]) if term.args else None
    if term.operator is words.BVAND:  # The mask must be one run of adjacent bits.
        return value is not None and value & (value + (value & -value)) == 0
    if term.operator is words.BVUDIV or term.operator is words.BVUREM:
        return bool(value)
    return term.operator.name in _LINEAR


@final
class Image:
    """An integer term that lies from `low` to `high`."""

    def __init__(self, term: Term, low: int, high: int) -> None:
        self.term = term
        self.low = low
        self.high = high


@final
class IntBlaster:
    def __init__(self, table: TermTable) -> None:
        self.images: dict[Term, Image] = {}  # The caller enters the images of the variables.
        self._table = table

    def unsigned(self, word: Term) -> Term:
        return self._reduced(self._image(word), 0, width_of(word)).term

    def add_integer(self, word: Term, integer: Term) -> None:
        """`word` is congruent to `integer`, which has no known bounds."""
        size = 1 << width_of(word)
        self.images[word] = Image(mod(self._table, integer, size), 0, size - 1)

    def add_choice(self, word: Term, condition: Term) -> None:
        """An if-then-else, with its condition translated."""
        a, b = self._image(word.args[1]), self._image(word.args[2])
        term = ite(self._table, condition, a.term, b.term)
        self.images[word] = Image(term, min(a.low, b.low), max(a.high, b.high))

    def add_operation(self, word: Word) -> None:
        image = self._operation(word)
        if (image.high - image.low).bit_length() > 4 * word.width:  # Bounds must not grow forever.
            image = self._reduced(image, 0, word.width)
        self.images[word] = image

    def atom(self, atom: Word) -> Term:
        table, width = self._table, width_of(atom.args[0])
        a, b = self._image(atom.args[0]), self._image(atom.args[1])
        if atom.operator is words.BVEQUAL:
            gap = self._sum([a, b], [1, -1, 0])
            first, last = -(-gap.low >> width), gap.high >> width
            if last - first >= _MOST_MULTIPLES:
                return INT.equal(table, mod(table, gap.term, 1 << width), self._number(0))
            multiples = [self._number(k << width) for k in range(first, last + 1)]
            return disjunction(table, [INT.equal(table, gap.term, each) for each in multiples])
        if atom.operator is not words.BVULT and atom.operator is not words.BVSLT:
            raise atom.operator.unhandled()
        least = -1 << (width - 1) if atom.operator is words.BVSLT else 0
        a, b = self._reduced(a, least, width), self._reduced(b, least, width)
        return INT.exceeds(table, b.term, a.term)

    def _image(self, word: Term) -> Image:
        value = constant_value(word)
        if value is None:
            return self.images[word]
        value = words.signed(value, width_of(word))
        return Image(self._number(value), value, value)

    def _operation(self, word: Word) -> Image:
        operator, inner = word.operator, width_of(word.args[-1])
        args = [self._image(arg) for arg in word.args]
        a, b = args[0], args[-1]
        if operator is words.BVSUM:
            return self._sum(args, [words.signed(each, word.width) for each in word.numbers])
        if operator is words.BVNOT:
            return self._sum(args, [-1, -1])
        if operator is words.CONCAT:
            return self._sum([a, self._reduced(b, 0, inner)], [1 << inner, 1, 0])
        if operator is words.EXTRACT:
            return self._shifted_down(a, word.numbers[0])
        if operator is words.SIGN_EXTEND:
            return self._reduced(a, -1 << (inner - 1), inner)
        if operator is words.BVAND:
            mask = cast(int, constant_value(word.args[1]))
            low = words.trailing_zeros(mask)
            field = self._reduced(self._shifted_down(a, low), 0, mask.bit_length() - low)
            return self._sum([field], [1 << low, 0])
        if operator is words.BVMUL:
            corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
            return Image(multiply(self._table, a.term, b.term), min(corners), max(corners))
        if operator is words.BVUDIV or operator is words.BVUREM:
            return self._division(word, self._reduced(a, 0, inner), self._reduced(b, 0, inner))
        raise operator.unhandled()

    def _division(self, word: Word, a: Image, b: Image) -> Image:
        table, ones = self._table, (1 << word.width) - 1
        if 0 < b.low == b.high:
            quotient = div(table, a.term, b.low)
        else:
            quotient = whole_quotient(table, a.term, b.term)  # It is 0 if b is.
        if word.operator is words.BVUREM:
            multiple = scale(table, Rational(-1), multiply(table, quotient, b.term))
            high = min(a.high, b.high - 1) if b.low > 0 else a.high
            return Image(add(table, [a.term, multiple]), 0, high)
        if b.low > 0:
            return Image(quotient, 0, a.high // b.low)
        by_zero = INT.equal(table, b.term, self._number(0))
        return Image(ite(table, by_zero, self._number(ones), quotient), 0, ones)

    def _sum(self, images: list[Image], numbers: list[int]) -> Image:
        """The last number is a constant, and the others are weights."""
        low = high = numbers[-1]
        summands = [self._number(low)]
        for image, weight in zip(images, numbers, strict=False):
            summands.append(scale(self._table, Rational(weight), image.term))
            low += min(weight * image.low, weight * image.high)
            high += max(weight * image.low, weight * image.high)
        return Image(add(self._table, summands), low, high)

    def _shifted_down(self, image: Image, places: int) -> Image:
        term = div(self._table, image.term, 1 << places)
        return Image(term, image.low >> places, image.high >> places)

    def _reduced(self, image: Image, least: int, width: int) -> Image:
        """The congruent integer among the 2^width from `least` on."""
        table, size = self._table, 1 << width
        first, last = (image.low - least) >> width, (image.high - least) >> width
        result = self._sum([image], [1, -first * size])
        if first == last:
            return result
        if first + 1 == last:
            fits = INT.exceeds(table, self._number(least + size), result.term)
            term = ite(table, fits, result.term, self._sum([result], [1, -size]).term)
        else:
            rest = mod(table, self._sum([image], [1, -least]).term, size)
            term = add(table, [rest, self._number(least)])
        return Image(term, least, least + size - 1)

    def _number(self, value: int) -> Term:
        return number(self._table, Rational(value), INT)
