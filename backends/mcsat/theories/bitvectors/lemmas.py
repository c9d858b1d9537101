"""Facts about products, quotients and remainders whose circuits are linear in the width.

They often settle a question before a circuit of quadratic size is needed (Niemetz, Preiner and
Zohar, CAV 2024).
"""

from __future__ import annotations

from mcsat.terms import words
from mcsat.terms.boolean import negate
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import (
    apply,
    below,
    constant,
    equal,
    extract,
    minus,
    negative,
    shifted,
)
from mcsat.terms.words import Word


def lemmas_for(table: TermTable, word: Word, result: Term) -> list[list[Term]]:
    """Clauses that hold if `result` equals `word`."""
    a, b = word.args
    if word.operator is words.BVMUL:
        return _product(table, a, b, result, word.width)
    if word.operator is words.BVUDIV:
        return _quotient(table, a, b, result, word.width)
    if word.operator is words.BVUREM:
        return _remainder(table, a, b, result, word.width)
    raise word.operator.unhandled()


def _product(table: TermTable, a: Term, b: Term, p: Term, width: int) -> list[list[Term]]:
    zero, one, ones = (constant(table, value, width) for value in (0, 1, -1))
    clauses: list[list[Term]] = []
    for x, y in ((a, b), (b, a)):
        clauses.append([_has_trailing_zeros_of(table, p, x)])
        clauses.append([negate(equal(table, x, one)), equal(table, p, y)])
        clauses.append([negate(equal(table, x, ones)), equal(table, p, negative(table, y))])
        is_even = equal(table, extract(table, x, 0, 1), constant(table, 0, 1))
        clauses.append([is_even, equal(table, y, zero), negate(equal(table, p, zero))])
    return clauses


def _quotient(table: TermTable, a: Term, b: Term, q: Term, width: int) -> list[list[Term]]:
    zero, one, ones = (constant(table, value, width) for value in (0, 1, -1))
    by_zero, by_one, is_small = equal(table, b, zero), equal(table, b, one), below(table, a, b)
    half = apply(table, words.BVLSHR, a, one)
    return [
        [negate(by_zero), equal(table, q, ones)],
        [negate(by_one), equal(table, q, a)],
        [by_zero, by_one, negate(below(table, half, q))],
        [negate(is_small), equal(table, q, zero)],
        [is_small, negate(equal(table, q, zero))],
        [is_small, negate(below(table, half, b)), equal(table, q, one)],
        [by_zero, below(table, half, b), below(table, one, q)],
    ]


def _remainder(table: TermTable, a: Term, b: Term, r: Term, width: int) -> list[list[Term]]:
    zero, last, rest = constant(table, 0, width), shifted(table, b, -1), minus(table, a, b)
    is_small, by_zero = below(table, a, b), equal(table, b, zero)
    is_power = equal(table, apply(table, words.BVAND, b, last), zero)
    return [
        [negate(by_zero), equal(table, r, a)],
        [by_zero, below(table, r, b)],
        [negate(below(table, a, r))],
        [negate(is_small), equal(table, r, a)],
        [is_small, negate(below(table, rest, r))],
        [is_small, negate(below(table, rest, b)), equal(table, r, rest)],
        [negate(is_power), equal(table, r, apply(table, words.BVAND, a, last))],
    ]


def _has_trailing_zeros_of(table: TermTable, multiple: Term, factor: Term) -> Term:
    mask = apply(table, words.BVOR, factor, negative(table, factor))
    return equal(table, apply(table, words.BVAND, multiple, mask), multiple)
