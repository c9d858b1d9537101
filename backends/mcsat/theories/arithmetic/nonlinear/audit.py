"""A self-check of nonlinear lemmas. It can refute a lemma, but not prove one."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import INT
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import factors
from mcsat.terms.rational import ratio
from mcsat.terms.term import Term, TermTable, Value
from mcsat.theories.arithmetic.nonlinear.algebraic import bounds_of
from mcsat.theories.arithmetic.nonlinear.point import Point

_TRIALS: Final = 30


def has_no_counterexample_near(table: TermTable, lemma: list[Term], point: Point) -> bool:
    """Evaluate it as a term, at rational points that differ from `point` in some coordinates."""
    atoms = [atom_of(literal) for literal in lemma]
    unknowns = {factor: None for atom in atoms for each in atom.args for factor in factors(each)}
    state = 1
    for _ in range(_TRIALS):
        values: dict[Term, Value] = {}
        for unknown in unknowns:
            state = state * 48271 % 2147483647
            step = ratio((state // 2 % 17 - 8) * (state % 2), 1 if unknown.sort is INT else 3)
            values[unknown] = bounds_of(point.values[unknown], 4)[0].plus(step)
        model = Model(table, values)
        if not any(model.holds(literal) for literal in lemma):
            return False
    return True
