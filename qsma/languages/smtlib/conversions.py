"""The functions between bit-vectors and integers, in SMT-LIB 2.7's spelling and in older ones."""

from __future__ import annotations

from mcsat.terms.boolean import ite
from mcsat.terms.conversions import natural, wrapped
from mcsat.terms.linear import INT, add
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term
from mcsat.terms.word_rewriting import apply, constant
from mcsat.terms.words import BVSLT, width_of
from qsma.languages.smtlib.bitvectors import checked_width, word_argument
from qsma.languages.smtlib.operators import Application


def to_integer(call: Application, is_signed: bool) -> Term:
    call.require_count(1, 1)
    table, word, width = call.table, word_argument(call, 0), width_of(call.args[0])
    unsigned = natural(table, word)
    if not is_signed:
        return unsigned
    negative = add(table, [unsigned, INT.constant(table, Rational(-(1 << width)))])
    return ite(table, apply(table, BVSLT, word, constant(table, 0, width)), negative, unsigned)


def to_word(call: Application, name: str) -> Term:
    index = call.expr.items[0].arguments(2, f"(_ {name} width)")[1]
    return wrapped(call.table, call.all_of(INT, 1, 1)[0], checked_width(index, index.numeral()))
