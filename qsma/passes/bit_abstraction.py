"""Relaxes a formula for int-blasting: a word that is no arithmetic becomes a new variable."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms import words
from mcsat.terms.boolean import negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.walk import Rewriter, subterms
from mcsat.terms.word_rewriting import below
from mcsat.terms.words import width_of
from qsma.passes.base import UNSAT_ONLY, Pass
from qsma.passes.int_blasting import is_linear
from qsma.passes.purification import scoped_terms


@final
class BitAbstraction(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "bit-abstraction", UNSAT_ONLY)
        self._names: dict[Term, Term] = {}

    def apply(self, formulas: list[Term]) -> list[Term]:
        if not symbols_in(formulas) & words.NONLINEAR_WORDS:
            return formulas  # Without products, bits do better than a relaxation.
        naming = _Naming(self.table, formulas)
        self._names = naming.names
        return [naming.rewrite(each) for each in formulas] + naming.facts

    def restore(self, model: Model) -> Model | None:
        """If each new variable has the value of its term, the input holds too."""
        is_exact = all(model.value(term) == model.value(name) for term, name in self._names.items())
        return model if is_exact else None


@final
class _Naming(Rewriter):
    def __init__(self, table: TermTable, formulas: list[Term]) -> None:
        super().__init__(table)
        self.facts: list[Term] = []  # These are bounds on the new variables.
        self.names: dict[Term, Term] = {}
        self._scoped = scoped_terms(subterms(table, formulas))

    def combine(self, term: Term, operands: list[Term]) -> Term:
        is_arithmetic = is_linear(term) or term.operator in words.MULTIPLICATIVE
        if is_arithmetic or not width_of(term) or term in self._scoped:
            return super().combine(term, operands)
        table = self.table
        name = self.names[term] = table.variable("bits", term.sort)
        if term.operator is words.BVOR:
            self.facts += [negate(below(table, name, each)) for each in operands]
        elif term.operator is words.BVAND or term.operator is words.BVLSHR:
            greater = operands if term.operator is words.BVAND else operands[:1]
            self.facts += [negate(below(table, each, name)) for each in greater]
        return name
