"""Solving a literal for a variable (after Niemetz, Preiner, Reynolds, Barrett and Tinelli).

Where it can, this gives a term that solves the literal whenever anything does. The literal with
that term put in is then its invertibility condition. Elsewhere the term is a guess, which is sound
since the caller tries it in the model.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import atom_of
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.word_rewriting import apply, complement, constant, extract, linear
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
    BVUREM,
    BVXOR,
    CONCAT,
    EXTRACT,
    SIGN_EXTEND,
    Word,
    width_of,
)


def solutions(
    table: TermTable, literal: Term, variable: Term, model: Model, extreme: bool
) -> list[Term]:
    """Aim the variable's side at the other one or, if `extreme`, as far from it as can be."""
    atom = atom_of(literal)
    if not isinstance(atom, Word) or atom.operator is BIT:
        return []
    side = int(not occurs(table, variable, atom.args[0]))
    other, width, positive = atom.args[1 - side], width_of(atom.args[0]), atom is literal
    if atom.operator is BVEQUAL:
        targets = [other] if positive else [complement(table, other)]
    else:
        upward = positive == (side == 1)
        end = (-1 if upward else 0) + (1 << (width - 1) if atom.operator is BVSLT else 0)
        step = 0 if not positive else 1 if upward else -1
        targets = [
            constant(table, end, width) if extreme else linear(table, [other], [1, step], width)
        ]
    found = [_inverse(table, atom.args[side], variable, target, model) for target in targets]
    return [term for term in found if term is not None and not occurs(table, variable, term)]


def condition(table: TermTable, literal: Term, variable: Term) -> Term | None:
    """For `variable * s = t`, which no term solves: t has at least the trailing zeros of s."""
    if isinstance(literal, Word) and literal.operator is BVEQUAL:
        for product, t in (literal.args, literal.args[::-1]):
            if isinstance(product, Word) and product.operator is BVMUL and variable in product.args:
                s = product.args[1 - product.args.index(variable)]
                if not occurs(table, variable, s) and not occurs(table, variable, t):
                    mask = apply(table, BVOR, linear(table, [s], [-1, 0], product.width), s)
                    return apply(table, BVEQUAL, apply(table, BVAND, mask, t), t)
    return None


def occurs(table: TermTable, variable: Term, term: Term) -> bool:
    return variable in free_variables(table, [term])


def _inverse(
    table: TermTable, term: Term, variable: Term, target: Term, model: Model
) -> Term | None:
    """Undo the operators on the way down to the variable's first occurrence."""
    while term is not variable:
        if not isinstance(term, Word):
            return None
        place = next((i for i, arg in enumerate(term.args) if occurs(table, variable, arg)), -1)
        undone = None if place < 0 else _undo(table, term, place, target, model)
        if undone is None:
            return None
        term, target = term.args[place], undone
    return target


def _undo(table: TermTable, word: Word, place: int, t: Term, model: Model) -> Term | None:
    operator, width, inner = word.operator, word.width, word.args[place]
    if operator is BVSUM:
        weight = word.numbers[place]
        numbers = [0 if index == place else -number for index, number in enumerate(word.numbers)]
        zeros = (weight & -weight).bit_length() - 1
        rest = apply(
            table,
            BVLSHR,
            linear(table, [t, *word.args], [1, *numbers], width),
            constant(table, zeros, width),
        )
        return linear(table, [rest], [pow(weight >> zeros, -1, 1 << width), 0], width)
    if operator is BVNOT:
        return complement(table, t)
    if operator is SIGN_EXTEND or operator is CONCAT:
        low = width - width_of(inner) if operator is CONCAT and place == 0 else 0
        return extract(table, t, low, width_of(inner))
    if operator is EXTRACT:
        value, low, end = cast(int, model.value(inner)), word.numbers[0], word.numbers[0] + width
        if low > 0:
            t = apply(table, CONCAT, t, constant(table, value, low))
        if end < width_of(inner):
            t = apply(table, CONCAT, constant(table, value >> end, width_of(inner) - end), t)
        return t
    s = word.args[1 - place]
    if operator is BVAND or operator is BVOR:
        return t
    if operator is BVXOR:
        return apply(table, BVXOR, t, s)
    if operator is BVUDIV:
        return apply(table, BVMUL, t, s) if place == 0 else apply(table, BVUDIV, s, t)
    if operator is BVUREM:
        return t if place == 0 else linear(table, [s, t], [1, -1, 0], width)
    if operator not in (BVMUL, BVSHL, BVLSHR, BVASHR):
        raise operator.unhandled()
    if operator is BVMUL or place == 1:
        return None
    shifted = apply(table, BVLSHR if operator is BVSHL else BVSHL, t, s)
    if operator is not BVASHR:
        return shifted
    sign = apply(table, BVAND, t, constant(table, 1 << (width - 1), width))
    return apply(table, BVOR, shifted, sign)
