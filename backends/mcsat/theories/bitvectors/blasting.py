"""Bit-blasting: each bit of a word as a Boolean formula. Bits come lowest first."""

from __future__ import annotations

from mcsat.hints import Final, final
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
    MULTIPLICATIVE,
    SIGN_EXTEND,
    Word,
    width_of,
)

_Bits = list[Term]
_WIDEST_EAGER: Final = 12  # multipliers and dividers


@final
class Blaster:
    """A variable has `bit` atoms for bits. So has a wide multiplier or divider, until `circuit`."""

    def __init__(self, table: TermTable) -> None:
        self.postponed: set[Term] = set()  # those multipliers and dividers
        self.conditions: list[Term] = []  # of the if-then-elses met
        self._table = table
        self._bits: dict[Term, _Bits] = {}

    def atom(self, atom: Word) -> Term:
        a, b = self.bits(atom.args[0]), self.bits(atom.args[-1])
        if atom.operator is BIT:
            return a[atom.numbers[0]]
        if atom.operator is BVEQUAL:
            return conjunction(self._table, [iff(self._table, a[i], b[i]) for i in range(len(a))])
        if atom.operator is BVSLT:
            a, b = [*a[:-1], negate(a[-1])], [*b[:-1], negate(b[-1])]
        elif atom.operator is not BVULT:
            raise atom.operator.unhandled()
        return self._less(a, b)

    def bits(self, root: Term) -> _Bits:
        table = self._table
        for term in subterms_where(table, root, self._is_new):
            if isinstance(term, Ite):
                self.conditions.append(term.args[0])
                self._bits[term] = self._choose(
                    term.args[0], self._bits[term.args[1]], self._bits[term.args[2]]
                )
            elif isinstance(term, Word) and not _is_costly(term):
                self._bits[term] = self.circuit(term)
            else:
                self._bits[term] = [
                    build(table, BIT, [term], [i], 0) for i in range(width_of(term))
                ]
                if isinstance(term, Word):
                    self.postponed.add(term)
        return self._bits[root]

    def circuit(self, word: Word) -> _Bits:
        """Of an operator whose arguments have their bits."""
        table, operator, width = self._table, word.operator, word.width
        if operator is BVSUM:
            return self._sum(word)
        a, b = self._bits[word.args[0]], self._bits[word.args[-1]]
        if operator is EXTRACT:
            return a[word.numbers[0] : word.numbers[0] + width]
        if operator is CONCAT:
            return b + a
        if operator is SIGN_EXTEND:
            return a + a[-1:] * (width - len(a))
        if operator is BVNOT:
            return negate_all(a)
        if operator is BVAND:
            return [conjunction(table, [a[i], b[i]]) for i in range(width)]
        if operator is BVOR:
            return [disjunction(table, [a[i], b[i]]) for i in range(width)]
        if operator is BVXOR:
            return [negate(iff(table, a[i], b[i])) for i in range(width)]
        if operator is BVMUL:
            result = [FALSE] * width
            for i in range(width):
                row = [conjunction(table, [a[j], b[i]]) for j in range(width - i)]
                result = result[:i] + self._add(result[i:], row, FALSE)
            return result
        if operator is BVUDIV or operator is BVUREM:
            return self._divide(a, b)[int(operator is BVUREM)]
        if operator is BVSHL:
            return self._shift_down(a[::-1], b, FALSE)[::-1]
        if operator is BVLSHR or operator is BVASHR:
            return self._shift_down(a, b, a[-1] if operator is BVASHR else FALSE)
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
                    bits, subtracts = self._bits[arg][: width - shift], weight & 3 == 3
                    high = self._add(
                        result[shift:],
                        negate_all(bits) if subtracts else bits,
                        TRUE if subtracts else FALSE,
                    )
                    result, weight = result[:shift] + high, weight + (1 if subtracts else -1)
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
        stages = (len(a) - 1).bit_length()
        for stage in range(stages):
            a = self._choose(amount[stage], a[1 << stage :] + [fill] * (1 << stage), a)
        return self._choose(disjunction(self._table, amount[stages:]), [fill] * len(a), a)

    def _choose(self, condition: Term, a: _Bits, b: _Bits) -> _Bits:
        return [ite(self._table, condition, a[i], b[i]) for i in range(len(b))]


def _is_costly(word: Word) -> bool:
    return word.width > _WIDEST_EAGER and word.operator in MULTIPLICATIVE
