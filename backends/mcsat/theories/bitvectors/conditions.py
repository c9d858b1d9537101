"""Invertibility conditions: when a literal can be solved for a variable that occurs in it once.

The idea is from Niemetz, Preiner, Reynolds, Barrett and Tinelli (CAV 2018). Here each condition is
derived from the *image* of the variable's side, which is the set of the values that it can take.
A comparison has a solution just if the least or the greatest of them satisfies it.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms import words
from mcsat.terms.boolean import TRUE, atom_of, conjunction, disjunction, ite, negate
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import (
    apply,
    below,
    complement,
    constant,
    equal,
    inverse,
    is_invertible,
    minus,
    negative,
    shifted,
)
from mcsat.terms.words import Word, constant_value, trailing_zeros, width_of
from mcsat.theories.bitvectors.inversion import undo
from mcsat.work.caps import MOST_PARTS


def condition(table: TermTable, literal: Term, path: list[Term]) -> Term | None:
    """A formula equivalent to `exists x. literal`, if one is known.

    `path` leads from an argument of the atom down to x, which occurs nowhere else in it.
    """
    atom = cast(Word, atom_of(literal))
    if atom.operator is words.BIT:
        return None
    positive, side = atom is literal, atom.args.index(path[0])
    target = atom.args[1 - side]
    if atom.operator is words.BVEQUAL:
        while len(path) > 1 and isinstance(path[0], Word):
            word, place = path[0], path[0].args.index(path[1])
            if not is_invertible(word, place):
                break
            target, path = inverse(table, word, place, target), path[1:]
        if positive:
            return _membership(table, path, target)
        if len(path) == 1:
            return TRUE
        ends = _extremes(table, path, False, False) + _extremes(table, path, False, True)
        cases = [negate(equal(table, end, target)) for end in ends]
        return disjunction(table, cases) if ends else None
    cases = []
    for end in _extremes(table, path, atom.operator is words.BVSLT, positive == (side == 1)):
        case = atom.rebuild(table, [target, end] if side else [end, target])
        cases.append(case if positive else negate(case))
    return disjunction(table, cases) if cases else None


def free_bits(table: TermTable, path: list[Term]) -> tuple[Term, Term] | None:
    """A mask, and bits outside it, such that the image is every word that has those bits."""
    mask = constant(table, -1, width_of(path[-1]))
    member = constant(table, 0, width_of(path[-1]))  # It is always a member of the image.
    for index in range(len(path) - 2, -1, -1):
        word = path[index]
        if not isinstance(word, Word):
            return None
        place = word.args.index(path[index + 1])
        found = _mask_after(table, word, place, mask)
        if found is None:
            return None
        args = [member if arg is path[index + 1] else arg for arg in word.args]
        mask = found
        member = constant(table, 0, word.width) if is_full(mask) else word.rebuild(table, args)
    return mask, apply(table, words.BVAND, member, complement(table, mask))


def with_bits(table: TermTable, term: Term, bits: tuple[Term, Term]) -> Term:
    """The member of an image of `free_bits` that agrees with `term` within the mask."""
    return apply(table, words.BVOR, apply(table, words.BVAND, term, bits[0]), bits[1])


def is_full(mask: Term) -> bool:
    return constant_value(mask) == (1 << width_of(mask)) - 1


def _mask_after(table: TermTable, word: Word, place: int, mask: Term) -> Term | None:
    operator, other = word.operator, word.args[-1 if place == 0 else 0]
    if operator is words.BVNOT or operator is words.BVXOR:
        return mask
    if operator is words.BVAND or operator is words.BVOR:
        passed = other if operator is words.BVAND else complement(table, other)
        return apply(table, words.BVAND, mask, passed)
    if operator is words.EXTRACT:
        return word.rebuild(table, [mask])
    if operator is words.CONCAT:
        zero = constant(table, 0, width_of(other))
        return word.rebuild(table, [zero, mask] if place else [mask, zero])
    if place == 0 and (operator is words.BVSHL or operator is words.BVLSHR):
        return apply(table, operator, mask, other)
    if not is_full(mask):
        return None
    # The multiples of s are the words with at least its trailing zeros.
    if operator is words.BVSUM:
        return constant(table, -1 << trailing_zeros(word.numbers[place]), word.width)
    if operator is words.BVMUL:
        return apply(table, words.BVOR, other, negative(table, other))
    return None


def _last_step(table: TermTable, path: list[Term]) -> Word | None:
    """The term at the top of the path, if its argument takes every value."""
    bits = free_bits(table, path[1:])
    word = path[0]
    return word if isinstance(word, Word) and bits is not None and is_full(bits[0]) else None


def _membership(table: TermTable, path: list[Term], t: Term) -> Term | None:
    """The formula that t is in the image, if one is known."""
    bits = free_bits(table, path)
    if bits is not None:
        if is_full(bits[0]):
            return TRUE
        if constant_value(bits[1]) == 0 and constant_value(bits[0]) is None:
            return equal(table, apply(table, words.BVAND, t, bits[0]), t)
        return equal(table, apply(table, words.BVAND, t, complement(table, bits[0])), bits[1])
    word = _last_step(table, path)
    if word is None:
        return None
    operator, place, s = word.operator, word.args.index(path[1]), word.args[0]
    if operator is words.BVUREM and place == 0:
        return negate(below(table, shifted(table, word.args[1], -1), t))
    if operator is words.BVUREM:  # Unless t = s, the divisor divides s - t, and exceeds t.
        proper = conjunction(table, [below(table, t, s), below(table, t, minus(table, s, t))])
        return disjunction(table, [equal(table, t, s), proper])
    if place == 1 and operator is not words.BVUDIV:
        shifts = _shifts(table, word)
        return disjunction(table, [equal(table, each, t) for each in shifts]) if shifts else None
    solution = cast(Term, undo(table, word, place, t))
    args = [solution if arg is path[1] else arg for arg in word.args]
    return equal(table, word.rebuild(table, args), t)


def _shifts(table: TermTable, word: Word) -> list[Term]:
    amounts = range(word.width + 1 if word.width <= MOST_PARTS else 0)
    return [word.rebuild(table, [word.args[0], constant(table, i, word.width)]) for i in amounts]


def _extremes(table: TermTable, path: list[Term], is_signed: bool, greatest: bool) -> list[Term]:
    """Members of the image, among which is the greatest, or the least; or [] if unknown."""
    width = width_of(path[0])
    end = constant(table, (1 << (width - 1) if is_signed else 0) - int(greatest), width)
    bits = free_bits(table, path)
    if bits is not None:
        return [with_bits(table, end, bits)]
    word = _last_step(table, path)
    if word is None or width == 1:
        return []
    if word.operator is words.SIGN_EXTEND:
        inner = width_of(path[1])
        end = constant(table, (1 << (inner - 1) if is_signed else 0) - int(greatest), inner)
        return [word.rebuild(table, [end])]
    if word.args[0] is path[1]:
        return [_extreme_by_left(table, word, end, is_signed, greatest)]
    if word.operator is words.BVSHL and greatest:
        return _shifts(table, word)
    return [_extreme_by_right(table, word, is_signed, greatest)]


def _extreme_by_left(
    table: TermTable, word: Word, end: Term, is_signed: bool, greatest: bool
) -> Term:
    """The extreme of `x / s`, `x % s` or an arithmetic `x >> s`. `end` is that of all words."""
    s = word.args[1]
    zero, one, ones = (constant(table, value, word.width) for value in (0, 1, -1))
    if word.operator is words.BVASHR:
        return apply(table, words.BVASHR, end, s) if is_signed else end
    if word.operator is words.BVUREM:  # The image is from 0 to s - 1.
        last = shifted(table, s, -1)
        unsigned, has_end = last if greatest else zero, apply(table, words.BVSLT, last, zero)
    elif word.operator is words.BVUDIV:  # The image is from 0 to ones / s, or just ones if s is 0.
        least = ite(table, equal(table, s, zero), ones, zero)
        unsigned = apply(table, words.BVUDIV, ones, s) if greatest else least
        has_end = equal(table, s, one)
    else:
        raise word.operator.unhandled()
    return ite(table, has_end, end, unsigned) if is_signed else unsigned


def _extreme_by_right(table: TermTable, word: Word, is_signed: bool, greatest: bool) -> Term:
    """The extreme of `s / x`, `s % x` or a shift of s by x; but not the greatest of `s << x`."""
    operator, s, width = word.operator, word.args[0], word.width
    zero, one, ones = (constant(table, value, width) for value in (0, 1, -1))
    is_negative = apply(table, words.BVSLT, s, zero)
    if operator is words.BVSHL:
        sign = constant(table, 1 << (width - 1), width)
        return ite(table, equal(table, s, zero), zero, sign) if is_signed else zero
    if operator is words.BVASHR:
        return ite(table, is_negative, ones, s) if greatest else ite(table, is_negative, s, zero)
    if operator not in (words.BVUDIV, words.BVUREM, words.BVLSHR):
        raise operator.unhandled()
    if is_signed and greatest:  # The next value below s is at most its half.
        halved = shifted(table, s, -1) if operator is words.BVUREM else s
        return ite(table, is_negative, apply(table, words.BVLSHR, halved, one), s)
    if is_signed:
        return ite(table, is_negative, s, ones if operator is words.BVUDIV else zero)
    if operator is words.BVUDIV:
        return ones if greatest else ite(table, equal(table, s, ones), one, zero)
    return s if greatest else zero
