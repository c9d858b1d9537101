"""A self-check of lemmas about words. It can refute a lemma, but not prove one."""

from __future__ import annotations

from random import Random

from mcsat.hints import Final
from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.words import width_of

_TRIALS: Final = 40


def has_no_counterexample(table: TermTable, lemma: list[Term]) -> bool:
    """Most samples are near zero, so that the lemma's premises often hold."""
    random = Random(len(lemma))
    variables = free_variables(table, lemma)
    for _ in range(_TRIALS):
        point: dict[Term, Value] = {}
        for variable in variables:
            size = 1 << width_of(variable)
            if variable.sort is BOOL:
                point[variable] = random.random() < 0.5
            elif size > 1:
                point[variable] = random.choice([0, 1, 2, -1, random.randrange(size)]) % size
        if not any(map(Model(table, point).holds, lemma)):
            return False
    return True
