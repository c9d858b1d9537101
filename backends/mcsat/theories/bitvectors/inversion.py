"""Solving literals for a variable (after Niemetz, Preiner, Reynolds, Barrett and Tinelli).

Where it can, this gives a term that solves a literal whenever anything does. Elsewhere the term is
a guess, which is sound since the caller tries it in the model.
"""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms import words
from mcsat.terms.boolean import atom_of
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute, subterms
from mcsat.terms.word_rewriting import (
    apply,
    complement,
    constant,
    extend,
    extract,
    inverse,
    linear,
    minus,
    shifted,
)
from mcsat.terms.words import Word, width_of


@final
class Inversion:
    """For one variable, and literals that are true in a model."""

    def __init__(self, table: TermTable, variable: Term, literals: list[Term], model: Model):
        self._table = table
        self._variable = variable
        self._model = model
        self._dependent = {variable}  # The variable occurs in these terms.
        self._bitwise = {variable}  # In these, each bit depends on the same bit of it alone.
        for term in subterms(table, literals):
            inner = [arg for arg in term.args if arg in self._dependent]
            if inner:
                self._dependent.add(term)
                if term.operator in words.BITWISE and self._bitwise.issuperset(inner):
                    self._bitwise.add(term)

    def only_path(self, literal: Term) -> list[Term]:
        """The terms from a side of the atom down to the variable, if it occurs just once."""
        path, term = list[Term](), atom_of(literal)
        while term is not self._variable:
            inner = [arg for arg in term.args if arg in self._dependent]
            if len(inner) != 1 or not isinstance(term, Word):
                return []
            term = inner[0]
            path.append(term)
        return path

    def solutions(self, literal: Term, extreme: bool) -> list[Term]:
        """Terms that make a side of `literal` equal to a target.

        The target is the value nearest to the other side that satisfies the literal or, if
        `extreme`, the least or greatest word. Where the variable has a weight of 1 or -1, the
        solutions of the literal form an interval, and these terms are its ends.
        """
        table, atom = self._table, atom_of(literal)
        if not isinstance(atom, Word) or atom.operator is words.BIT:
            return []
        found: list[Term] = []
        for side in (0, 1):
            other, width, positive = atom.args[1 - side], width_of(atom.args[0]), atom is literal
            upward = positive == (side == 1)  # In a comparison, this side must be the greater.
            if atom.operator is not words.BVEQUAL and extreme:
                least = 1 << (width - 1) if atom.operator is words.BVSLT else 0
                target = constant(table, least - int(upward), width)
            elif other in self._dependent:
                continue
            elif atom.operator is not words.BVEQUAL:
                target = shifted(table, other, 0 if not positive else 1 if upward else -1)
            elif positive:
                target = other
            else:
                target = complement(table, other) if extreme else shifted(table, other, 1)
            term = self._inverse(atom.args[side], target)
            if term is not None:
                found.append(term)
        return found

    def forces_bits(self, literal: Term) -> bool:
        """Whether `forced_bits` says all that the literal does of the variable."""
        return self._mismatch(literal) is not None

    def forced_bits(self, literals: list[Term]) -> tuple[Term, Term]:
        """Masks of the bits that bitwise equations, and equations on slices, set and clear."""
        table, variable, width = self._table, self._variable, width_of(self._variable)
        ones = zeros = constant(table, 0, width)
        for literal in literals:
            mismatch = self._mismatch(literal)
            if mismatch is not None:  # By Boole's expansion, each bit must avoid a mismatch.
                ends = [constant(table, value, width) for value in (0, -1)]
                at = [substitute(table, mismatch, {variable: end}) for end in ends]
                ones = apply(table, words.BVOR, ones, at[0])
                zeros = apply(table, words.BVOR, zeros, at[1])
        return ones, zeros

    def _mismatch(self, literal: Term) -> Term | None:
        """A term, bitwise in the variable, that is 0 just if the literal holds."""
        table, variable, atom = self._table, self._variable, atom_of(literal)
        if atom.operator is words.BIT and atom.args[0] is variable:
            bit = constant(table, int(atom is literal), 1)
            return self._slice_mismatch(cast(Word, atom).numbers[0], bit)
        if literal.operator is not words.BVEQUAL:
            return None
        for side, other in (literal.args, literal.args[::-1]):
            if side in self._bitwise and (other in self._bitwise or other not in self._dependent):
                return apply(table, words.BVXOR, side, other)
            is_slice = side.operator is words.EXTRACT and side.args[0] is variable
            if is_slice and other not in self._dependent:
                return self._slice_mismatch(cast(Word, side).numbers[0], other)
        return None

    def _slice_mismatch(self, low: int, bits: Term) -> Term:
        table, width = self._table, width_of(self._variable)
        moved = linear(table, [extend(table, bits, width, False)], [1 << low, 0], width)
        is_slice = bits.operator is words.EXTRACT and width_of(bits.args[0]) == width
        if is_slice and cast(Word, bits).numbers[0] == low:  # The bits are in their place already.
            moved = bits.args[0]
        mask = constant(table, ((1 << width_of(bits)) - 1) << low, width)
        return apply(table, words.BVAND, apply(table, words.BVXOR, self._variable, moved), mask)

    def _inverse(self, term: Term, target: Term) -> Term | None:
        """Undo the operators on the way down to the variable, which must occur only once."""
        while term is not self._variable:
            places = [i for i, arg in enumerate(term.args) if arg in self._dependent]
            if not isinstance(term, Word) or len(places) != 1:
                return None
            if term.operator is words.EXTRACT:
                undone: Term | None = self._widened(term, target)
            else:
                undone = undo(self._table, term, places[0], target)
            if undone is None:
                return None
            term, target = term.args[places[0]], undone
        return target

    def _widened(self, word: Word, t: Term) -> Term:
        """The argument of a slice that equals t. Its other bits keep their values in the model."""
        table, inner, low = self._table, word.args[0], word.numbers[0]
        value, end = cast(int, self._model.value(inner)), low + word.width
        if low > 0:
            t = apply(table, words.CONCAT, t, constant(table, value, low))
        if end < width_of(inner):
            t = apply(table, words.CONCAT, constant(table, value >> end, width_of(inner) - end), t)
        return t


def undo(table: TermTable, word: Word, place: int, t: Term) -> Term | None:
    """A term for the argument at `place` that makes `word` equal to t, if anything does."""
    operator, width, inner = word.operator, word.width, word.args[place]
    if operator is words.BVSUM or operator is words.BVNOT or operator is words.BVXOR:
        return inverse(table, word, place, t)
    if operator is words.SIGN_EXTEND or operator is words.CONCAT:
        low = width - width_of(inner) if operator is words.CONCAT and place == 0 else 0
        return extract(table, t, low, width_of(inner))
    s = word.args[1 - place]
    if operator is words.BVAND or operator is words.BVOR:
        return t
    if operator is words.BVUDIV:
        return apply(table, words.BVMUL, t, s) if place == 0 else apply(table, words.BVUDIV, s, t)
    if operator is words.BVUREM:
        return t if place == 0 else minus(table, s, t)
    if operator not in (words.BVMUL, words.BVSHL, words.BVLSHR, words.BVASHR):
        raise operator.unhandled()
    if operator is words.BVMUL or place == 1:
        return None
    back = apply(table, words.BVLSHR if operator is words.BVSHL else words.BVSHL, t, s)
    if operator is not words.BVASHR:
        return back
    sign = apply(table, words.BVAND, t, constant(table, 1 << (width - 1), width))
    return apply(table, words.BVOR, back, sign)
