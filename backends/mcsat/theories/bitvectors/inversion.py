"""Solving a literal for a variable (after Niemetz, Preiner, Reynolds, Barrett and Tinelli).

Where it can, this gives a term that solves the literal whenever anything does. The literal with
that term put in is then its invertibility condition. Elsewhere the term is a guess, which is sound
since the caller tries it in the model.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms import words
from mcsat.terms.boolean import atom_of
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import apply, complement, constant, extract, linear
from mcsat.terms.words import Word, width_of


def solutions(
    table: TermTable, literal: Term, variable: Term, model: Model, extreme: bool
) -> list[Term]:
    """At most one term, which makes the variable's side of `literal` equal to a target.

    The target is the value nearest to the other side that satisfies the literal or, if `extreme`,
    the least or greatest word. For a disequality it is the complement of the other side.
    """
    atom = atom_of(literal)
    if not isinstance(atom, Word) or atom.operator is words.BIT:
        return []
    side = int(not _occurs(table, variable, atom.args[0]))
    other, width, positive = atom.args[1 - side], width_of(atom.args[0]), atom is literal
    upward = positive == (side == 1)  # in a comparison, the variable's side must be the greater
    if atom.operator is words.BVEQUAL:
        target = other if positive else complement(table, other)
    elif extreme:
        least = 1 << (width - 1) if atom.operator is words.BVSLT else 0
        target = constant(table, least - 1 if upward else least, width)
    else:
        target = linear(table, [other], [1, 0 if not positive else 1 if upward else -1], width)
    term = _inverse(table, atom.args[side], variable, target, model)
    return [] if term is None or _occurs(table, variable, term) else [term]


def product_condition(table: TermTable, literal: Term, variable: Term) -> Term | None:
    """The invertibility condition of `variable * s = t`, which no term solves: t has at least the
    trailing zeros of s. None for any other literal."""
    if not isinstance(literal, Word) or literal.operator is not words.BVEQUAL:
        return None
    for side, t in (literal.args, literal.args[::-1]):
        if isinstance(side, Word) and side.operator is words.BVMUL and variable in side.args:
            s = side.args[1 - side.args.index(variable)]
            if not _occurs(table, variable, s) and not _occurs(table, variable, t):
                mask = apply(table, words.BVOR, linear(table, [s], [-1, 0], side.width), s)
                return apply(table, words.BVEQUAL, apply(table, words.BVAND, mask, t), t)
    return None


def _occurs(table: TermTable, variable: Term, term: Term) -> bool:
    return variable in free_variables(table, [term])


def _inverse(
    table: TermTable, term: Term, variable: Term, target: Term, model: Model
) -> Term | None:
    """Undo the operators on the way down to the variable's first occurrence."""
    while term is not variable:
        if not isinstance(term, Word):
            return None
        place = next((i for i, arg in enumerate(term.args) if _occurs(table, variable, arg)), -1)
        undone = None if place < 0 else _undo(table, term, place, target, model)
        if undone is None:
            return None
        term, target = term.args[place], undone
    return target


def _undo(table: TermTable, word: Word, place: int, t: Term, model: Model) -> Term | None:
    """A term for the argument at `place` that may make `word` equal to t."""
    operator, width, inner = word.operator, word.width, word.args[place]
    if operator is words.BVSUM:  # shift out the weight's power of two, and invert its odd part
        weight = word.numbers[place]
        numbers = [0 if index == place else -number for index, number in enumerate(word.numbers)]
        zeros = (weight & -weight).bit_length() - 1
        rest = linear(table, [t, *word.args], [1, *numbers], width)
        rest = apply(table, words.BVLSHR, rest, constant(table, zeros, width))
        return linear(table, [rest], [pow(weight >> zeros, -1, 1 << width), 0], width)
    if operator is words.BVNOT:
        return complement(table, t)
    if operator is words.SIGN_EXTEND or operator is words.CONCAT:
        low = width - width_of(inner) if operator is words.CONCAT and place == 0 else 0
        return extract(table, t, low, width_of(inner))
    if operator is words.EXTRACT:  # the other bits keep their values in the model
        value, low, end = cast(int, model.value(inner)), word.numbers[0], word.numbers[0] + width
        if low > 0:
            t = apply(table, words.CONCAT, t, constant(table, value, low))
        if end < width_of(inner):
            t = apply(table, words.CONCAT, constant(table, value >> end, width_of(inner) - end), t)
        return t
    s = word.args[1 - place]
    if operator is words.BVAND or operator is words.BVOR:
        return t
    if operator is words.BVXOR:
        return apply(table, words.BVXOR, t, s)
    if operator is words.BVUDIV:
        return apply(table, words.BVMUL, t, s) if place == 0 else apply(table, words.BVUDIV, s, t)
    if operator is words.BVUREM:
        return t if place == 0 else linear(table, [s, t], [1, -1, 0], width)
    if operator not in (words.BVMUL, words.BVSHL, words.BVLSHR, words.BVASHR):
        raise operator.unhandled()
    if operator is words.BVMUL or place == 1:
        return None
    shifted = apply(table, words.BVLSHR if operator is words.BVSHL else words.BVSHL, t, s)
    if operator is not words.BVASHR:
        return shifted
    sign = apply(table, words.BVAND, t, constant(table, 1 << (width - 1), width))
    return apply(table, words.BVOR, shifted, sign)
