"""A self-check of lemmas over integers. It can refute a lemma, but not prove one."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import INT, Floor, linear_form
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient
from mcsat.terms.rational import ratio
from mcsat.terms.term import Term, TermTable, Value

_TRIALS: Final = 40


def has_no_small_counterexample(table: TermTable, lemma: list[Term]) -> bool:
    unknowns = [variable for literal in lemma for variable in atom_of(literal).args]
    for term in unknowns:
        if isinstance(term, (Floor, Product, Quotient)):
            unknowns.extend([v for arg in term.args for v in linear_form(arg)[0].variables])
    state = 1
    for _ in range(_TRIALS):
        values: dict[Term, Value] = {}
        for term in unknowns:
            state = state * 48271 % 2147483647
            if not isinstance(term, (Floor, Product, Quotient)):
                values[term] = ratio(state % 13 - 6, 1 if term.sort is INT else 2)
        model = Model(table, values)
        if not any(model.holds(literal) for literal in lemma):
            return False
    return True
