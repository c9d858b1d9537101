"""Bit-blasting: each bit of a word as a Boolean formula. Bits come lowest first."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms import words
from mcsat.terms.boolean import (
    FALSE,
    TRUE,
    Ite,
    Not,
    atom_of,
    conjunction,
    disjunction,
    iff,
    ite,
    negate,
    negate_all,
)
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms_where
from mcsat.terms.word_rewriting import build
from mcsat.terms.words import Word, constant_value, width_of

_Bits = list[Term]


@final
class Blaster:
    """The bits of a variable are `bit` atoms. A multiplier or divider whose arguments have more
    than `eager` bits has the bits of a new variable, until the caller ties that to its `circuit`.
    """

    def __init__(self, table: TermTable, eager: int) -> None:
        self.abstractions: dict[Term, Term] = {}  # It gives each such term its variable.
        self.meanings: dict[Term, Term] = {}  # This is the inverse of `abstractions`.
        self.multiplies = False  # Any product or division sets this, even one by a constant.
        self.conditions: list[Term] = []  # The if-then-elses met so far have these conditions.
        self._table = table
        self._eager = eager
        self._bits: dict[Term, _Bits] = {}

    def atom(self, atom: Word) -> Term:
        a, b = self.bits(atom.args[0]), self.bits(atom.args[-1])
        if atom.operator is words.BIT:
            return a[atom.numbers[0]]
        if atom.operator is words.BVEQUAL:
            return self.same(a, b)
        if atom.operator is words.BVSLT:  # With the sign bits flipped, the order is unsigned.
            a, b = [*a[:-1], negate(a[-1])], [*b[:-1], negate(b[-1])]
        elif atom.operator is not words.BVULT:
            raise atom.operator.unhandled()
        return self._less(a, b)

    def same(self, a: _Bits, b: _Bits) -> Term:
        return conjunction(self._table, [iff(self._table, a[i], b[i]) for i in range(len(a))])

    def bits(self, root: Term) -> _Bits:
        table, bits = self._table, self._bits
        for term in subterms_where(table, root, self._is_new):
            table.budget.spend(width_of(term))  # Gates that fold to constants would spend nothing.
            if isinstance(term, Ite):
                condition, then, otherwise = term.args
                self.conditions.append(condition)
                bits[term] = self._choose(condition, bits[then], bits[otherwise])
            elif not isinstance(term, Word):
                bits[term] = self._own_bits(term)
            elif term.operator in words.MULTIPLICATIVE and self._is_wide(term):
                self.multiplies = True
                name = self.abstractions[term] = table.variable(term.operator.name, term.sort)
                self.meanings[name] = term
                bits[term] = bits[name] = self._own_bits(name)
            else:
                bits[term] = self.circuit(term)
        return bits[root]

    def circuit(self, word: Word) -> _Bits:
        """The bits of `word`, as formulas over those of its arguments, which must be known."""
        table, operator, width = self._table, word.operator, word.width
        if operator is words.BVSUM:
            return self._sum(word)
        a, b = self._bits[word.args[0]], self._bits[word.args[-1]]
        if operator is words.EXTRACT:
            return a[word.numbers[0] : word.numbers[0] + width]
        if operator is words.CONCAT:
            return b + a
        if operator is words.SIGN_EXTEND:
            return a + a[-1:] * (width - len(a))
        if operator is words.BVNOT:
            return negate_all(a)
        if operator is words.BVAND:
            return [conjunction(table, [a[i], b[i]]) for i in range(width)]
        if operator is words.BVOR:
            return [disjunction(table, [a[i], b[i]]) for i in range(width)]
        if operator is words.BVXOR:
            return [negate(iff(table, a[i], b[i])) for i in range(width)]
        if operator is words.BVMUL:
            return self._multiply(a, b)
        if operator is words.BVUDIV or operator is words.BVUREM:
            return self._divide(a, b)[int(operator is words.BVUREM)]
        if operator is words.BVSHL:
            return self._shift_down(a[::-1], b, FALSE)[::-1]
        if operator is words.BVLSHR or operator is words.BVASHR:
            return self._shift_down(a, b, a[-1] if operator is words.BVASHR else FALSE)
        raise operator.unhandled()

    def _is_new(self, term: Term) -> bool:
        return width_of(term) > 0 and term not in self._bits

    def _is_wide(self, word: Word) -> bool:
        """With one short factor, or a short divisor, the circuit is nearly linear."""
        a, b = [_signed_length(self._bits[arg]) for arg in word.args]
        if word.operator is words.BVMUL:
            return min(a, b) > self._eager
        return b > self._eager * (1 if constant_value(word.args[1]) is None else 2)

    def _own_bits(self, term: Term) -> _Bits:
        return [build(self._table, words.BIT, [term], [i], 0) for i in range(width_of(term))]

    def _sum(self, word: Word) -> _Bits:
        """Shift and add, by the signed digits of each coefficient, so that -1 costs one adder."""
        width, offset = word.width, word.numbers[-1]
        added: list[_Bits] = []
        subtracted: list[_Bits] = []
        for index, arg in enumerate(word.args):
            weight = word.numbers[index]
            for shift in range(width):
                if weight & 1:
                    is_negative = weight & 3 == 3 and shift < width - 1
                    self._table.budget.spend(width)
                    row = [FALSE] * shift + self._bits[arg][: width - shift]
                    (subtracted if is_negative else added).append(row)
                    weight += int(is_negative)
                weight >>= 1
                if weight == 0:
                    break
        self.multiplies = self.multiplies or len(added) + len(subtracted) > len(word.args)
        is_complemented = not added  # We write -s + c as ~(s + ~c), which shares the gates of s.
        if is_complemented:
            added, subtracted, offset = subtracted, added, ~offset
        result = added[0] if added else [FALSE] * width
        for row in added[1:]:
            result = self._add(result, row, FALSE)
        for row in subtracted:  # The difference x - y is x + not y + 1.
            result = self._add(result, negate_all(row), TRUE)
        offset_bits = [TRUE if offset >> i & 1 else FALSE for i in range(width)]
        result = self._add(result, offset_bits, FALSE)
        return negate_all(result) if is_complemented else result

    def _multiply(self, a: _Bits, b: _Bits) -> _Bits:
        """A row for each bit of the shorter factor, as a signed number. The last is subtracted."""
        if _signed_length(a) < _signed_length(b):
            a, b = b, a
        rows = _signed_length(b)
        size = min(len(a), rows + _signed_length(a))
        result = [FALSE] * size
        for i in range(rows):
            row = [conjunction(self._table, [a[j], b[i]]) for j in range(size - i)]
            if i < rows - 1:
                result = result[:i] + self._add(result[i:], row, FALSE)
            else:
                result = result[:i] + self._add(result[i:], negate_all(row), TRUE)
        return result + result[-1:] * (len(a) - size)

    def _add(self, a: _Bits, b: _Bits, carry: Term) -> _Bits:
        table = self._table
        table.budget.spend(len(a))
        result: _Bits = []
        for i in range(len(a)):
            same = iff(table, a[i], b[i])
            result.append(iff(table, same, carry))
            carry = self._majority(a[i], b[i], carry)
        return result

    def _majority(self, a: Term, b: Term, c: Term) -> Term:
        """One gate, whatever the order of a and b and whether all three are negated. So a
        comparison shares its chain of carries with the difference of the same words."""
        table = self._table
        if atom_of(a).id > atom_of(b).id:
            a, b = b, a
        if atom_of(c) is TRUE:
            a, c = c, a
        if atom_of(a) is TRUE:
            return disjunction(table, [b, c]) if a is TRUE else conjunction(table, [b, c])
        if isinstance(a, Not):
            return negate(ite(table, iff(table, a, b), negate(a), negate(c)))
        return ite(table, iff(table, a, b), a, c)

    def _less(self, a: _Bits, b: _Bits) -> Term:
        """Whether a - b borrows."""
        self._table.budget.spend(len(a))
        borrow = FALSE
        for i in range(len(a)):
            borrow = self._majority(negate(a[i]), b[i], borrow)
        return borrow

    def _divide(self, a: _Bits, b: _Bits) -> list[_Bits]:
        """Restoring division. By zero it gives all ones and the dividend, as SMT-LIB wants."""
        table = self._table
        size = max([1] + [i + 1 for i in range(len(b)) if b[i] is not FALSE])
        quotient: _Bits = []
        remainder: _Bits = []  # It is below a divisor other than zero, so `size` bits hold it.
        for bit in a[::-1]:
            table.budget.spend(len(b) >> 3)
            remainder = [bit, *remainder]
            low, high = b[: len(remainder)], b[len(remainder) :]
            fits = conjunction(table, negate_all([self._less(remainder, low), *high]))
            reduced = self._add(remainder, negate_all(low), TRUE)
            remainder = self._choose(fits, reduced[:size], remainder[:size])
            quotient.append(fits)
        is_zero = conjunction(table, negate_all(b[:size]))
        remainder += [conjunction(table, [is_zero, bit]) for bit in a[size:]]
        return [quotient[::-1], remainder]

    def _shift_down(self, a: _Bits, amount: _Bits, fill: Term) -> _Bits:
        """A barrel shifter. An amount of the width or more gives `fill` in every bit."""
        stages = (len(a) - 1).bit_length()
        for stage in range(stages):
            a = self._choose(amount[stage], a[1 << stage :] + [fill] * (1 << stage), a)
        return self._choose(disjunction(self._table, amount[stages:]), [fill] * len(a), a)

    def _choose(self, condition: Term, a: _Bits, b: _Bits) -> _Bits:
        self._table.budget.spend(len(b))
        return [ite(self._table, condition, a[i], b[i]) for i in range(len(b))]


def _signed_length(bits: _Bits) -> int:
    """How many bits are left without the copies of the sign."""
    size = len(bits)
    while size > 1 and bits[size - 2] is bits[-1]:
        size -= 1
    return size
