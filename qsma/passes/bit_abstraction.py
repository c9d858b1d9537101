"""Relaxes a formula for int-blasting: a word that is no arithmetic becomes a new variable."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms import words
from mcsat.terms.boolean import negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import Rewriter, subterms
from mcsat.terms.word_rewriting import below
from mcsat.terms.words import width_of
from qsma.passes.int_blasting import is_linear
from qsma.passes.purification import scoped_terms


@final
class BitAbstraction(Rewriter):
    """Each model of the formulas extends to one of their results and of `facts`."""

    def __init__(self, table: TermTable, formulas: list[Term]) -> None:
        super().__init__(table)
        self.facts: list[Term] = []  # bounds on the new variables
        self._names: dict[Term, Term] = {}
        self._scoped = scoped_terms(subterms(table, formulas))

    def combine(self, term: Term, operands: list[Term]) -> Term:
        is_arithmetic = is_linear(term) or term.operator in words.MULTIPLICATIVE
        if is_arithmetic or not width_of(term) or term in self._scoped:
            return super().combine(term, operands)
        table = self.table
        name = self._names[term] = table.variable("bits", term.sort)
        if term.operator is words.BVOR:
            self.facts += [negate(below(table, name, each)) for each in operands]
        elif term.operator is words.BVAND or term.operator is words.BVLSHR:
            greater = operands if term.operator is words.BVAND else operands[:1]
            self.facts += [negate(below(table, each, name)) for each in greater]
        return name

    def is_exact(self, model: Model) -> bool:
        """Whether each new variable has the value of its term, so that the formulas hold too."""
        return all(model.value(term) == model.value(name) for term, name in self._names.items())
