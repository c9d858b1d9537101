"""Between bit-vectors and integers. No theory takes these: a client translates them first."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.linear import INT, as_number, mod, number
from mcsat.terms.operator import Operator
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import constant, extend, extract, word_sort
from mcsat.terms.words import constant_value, width_of

NATURAL: Final = Operator("ubv_to_int", "BitVec -> Int", lambda term, values: Rational(values[0]))
WRAPPED: Final = Operator(
    "int_to_bv", "Int -> BitVec", lambda term, values: values[0].numerator % (1 << width_of(term))
)


@final
class Natural(Term):
    """A bit-vector as an unsigned number."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return natural(table, args[0])


@final
class Wrapped(Term):
    """The bit-vector that is congruent to an integer."""

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return wrapped(table, args[0], width_of(self))


def natural(table: TermTable, word: Term) -> Term:
    value = constant_value(word)
    if value is not None:
        return number(table, Rational(value), INT)
    if isinstance(word, Wrapped):
        return mod(table, word.args[0], 1 << width_of(word))
    key = (NATURAL, word)
    return table.find(key) or table.add(key, Natural(NATURAL, INT, [word]))


def wrapped(table: TermTable, integer: Term, width: int) -> Term:
    value = as_number(integer)
    if value is not None:
        return constant(table, value.numerator, width)
    if isinstance(integer, Natural):
        word = integer.args[0]
        if width < width_of(word):
            return extract(table, word, 0, width)
        return extend(table, word, width, False)
    key = (WRAPPED, width, integer)
    return table.find(key) or table.add(key, Wrapped(WRAPPED, word_sort(width), [integer]))
