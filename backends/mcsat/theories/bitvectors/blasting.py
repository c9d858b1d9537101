"""Bit-blasting: each bit of a word as a Boolean formula. Bits come lowest first."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms import words
from mcsat.terms.boolean import (
    FALSE,
    TRUE,
    Ite,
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
from mcsat.terms.words import Word, width_of

_Bits = list[Term]
_WIDEST_EAGER: Final = 12  # wider multipliers and dividers are blasted only on demand


@final
class Blaster:
    """The bits of a variable are `bit` atoms. So are those of a wide multiplier or divider, which
    stay unconstrained until the caller ties them to its `circuit`."""

    def __init__(self, table: TermTable) -> None:
        self.postponed: set[Term] = set()  # the multipliers and dividers that have no circuit yet
        self.conditions: list[Term] = []  # of the if-then-elses met
        self._table = table
        self._bits: dict[Term, _Bits] = {}

    def atom(self, atom: Word) -> Term:
        a, b = self.bits(atom.args[0]), self.bits(atom.args[-1])
        if atom.operator is words.BIT:
            return a[atom.numbers[0]]
        if atom.operator is words.BVEQUAL:
            return conjunction(self._table, [iff(self._table, a[i], b[i]) for i in range(len(a))])
        if atom.operator is words.BVSLT:  # with the sign bits flipped, the order is unsigned
            a, b = [*a[:-1], negate(a[-1])], [*b[:-1], negate(b[-1])]
        elif atom.operator is not words.BVULT:
            raise atom.operator.unhandled()
        return self._less(a, b)

    def bits(self, root: Term) -> _Bits:
        table, bits = self._table, self._bits
        for term in subterms_where(table, root, self._is_new):
            if isinstance(term, Ite):
                condition, then, otherwise = term.args
                self.conditions.append(condition)
                bits[term] = self._choose(condition, bits[then], bits[otherwise])
            elif isinstance(term, Word) and not _is_costly(term):
                bits[term] = self.circuit(term)
            else:
                width = width_of(term)
                bits[term] = [build(table, words.BIT, [term], [i], 0) for i in range(width)]
                if isinstance(term, Word):
                    self.postponed.add(term)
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
            result = [FALSE] * width
            for i in range(width):
                row = [conjunction(table, [a[j], b[i]]) for j in range(width - i)]
                result = result[:i] + self._add(result[i:], row, FALSE)
            return result
        if operator is words.BVUDIV or operator is words.BVUREM:
            return self._divide(a, b)[int(operator is words.BVUREM)]
        if operator is words.BVSHL:
            return self._shift_down(a[::-1], b, FALSE)[::-1]
        if operator is words.BVLSHR or operator is words.BVASHR:
            return self._shift_down(a, b, a[-1] if operator is words.BVASHR else FALSE)
        raise operator.unhandled()

    def _is_new(self, term: Term) -> bool:
        return width_of(term) > 0 and term not in self._bits

    def _sum(self, word: Word) -> _Bits:
        """Shift and add, by the signed digits of each coefficient, so that -1 costs one adder."""
        width = word.width
        result = [TRUE if word.numbers[-1] >> i & 1 else FALSE for i in range(width)]
        for index, arg in enumerate(word.args):
            weight = word.numbers[index]
            for shift in range(width):
                if weight & 1:
                    bits, carry = self._bits[arg][: width - shift], FALSE
                    if weight & 3 == 3:  # the digit is -1, and x - y is x + not y + 1
                        bits, carry, weight = negate_all(bits), TRUE, weight + 1
                    result = result[:shift] + self._add(result[shift:], bits, carry)
                weight >>= 1
        return result

    def _add(self, a: _Bits, b: _Bits, carry: Term) -> _Bits:
        table = self._table
        result: _Bits = []
        for i in range(len(a)):
            same = iff(table, a[i], b[i])
            result.append(iff(table, same, carry))
            carry = ite(table, same, b[i] if b[i] is TRUE or b[i] is FALSE else a[i], carry)
        return result

    def _less(self, a: _Bits, b: _Bits) -> Term:
        table, result = self._table, FALSE
        for i in range(len(a)):
            differing = negate(a[i]) if a[i] is TRUE or a[i] is FALSE else b[i]
            result = ite(table, iff(table, a[i], b[i]), result, differing)
        return result

    def _divide(self, a: _Bits, b: _Bits) -> list[_Bits]:
        """Restoring division. By zero it gives all ones and the dividend, as SMT-LIB wants."""
        table = self._table
        quotient: _Bits = []
        remainder: _Bits = []
        for bit in a[::-1]:
            remainder = [bit, *remainder]
            low, high = b[: len(remainder)], b[len(remainder) :]
            fits = conjunction(table, negate_all([self._less(remainder, low), *high]))
            remainder = self._choose(fits, self._add(remainder, negate_all(low), TRUE), remainder)
            quotient.append(fits)
        return [quotient[::-1], remainder]

    def _shift_down(self, a: _Bits, amount: _Bits, fill: Term) -> _Bits:
        """A barrel shifter. An amount of the width or more gives `fill` in every bit."""
        stages = (len(a) - 1).bit_length()
        for stage in range(stages):
            a = self._choose(amount[stage], a[1 << stage :] + [fill] * (1 << stage), a)
        return self._choose(disjunction(self._table, amount[stages:]), [fill] * len(a), a)

    def _choose(self, condition: Term, a: _Bits, b: _Bits) -> _Bits:
        return [ite(self._table, condition, a[i], b[i]) for i in range(len(b))]


def _is_costly(word: Word) -> bool:
    return word.width > _WIDEST_EAGER and word.operator in words.MULTIPLICATIVE
