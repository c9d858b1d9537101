"""A self-check of nonlinear lemmas. It can refute a lemma, but not prove one."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import Constraint
from mcsat.terms.model import Model
from mcsat.terms.rational import ratio
from mcsat.terms.term import Term, TermTable, Value
from mcsat.theories.arithmetic.nonlinear.algebraic import bounds_of
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial

_TRIALS: Final = 30


def has_no_counterexample_near(table: TermTable, lemma: list[Term], point: Point) -> bool:
    """Evaluate it as a term, at rational points that differ from `point` in some coordinates."""
    atoms = [atom for atom in map(atom_of, lemma) if isinstance(atom, Constraint)]
    unknowns = {each: None for atom in atoms for each in Polynomial(atom.row).degrees}
    state = 1
    for _ in range(_TRIALS):
        values: dict[Term, Value] = {}
        for unknown in unknowns:
            state = state * 48271 % 2147483647
            step = ratio((state // 2 % 17 - 8) * (state % 2), 3)
            values[unknown] = bounds_of(point.values[unknown], 4)[0].plus(step)
        model = Model(table, values)
        if not any(model.holds(literal) for literal in lemma):
            return False
    return True
