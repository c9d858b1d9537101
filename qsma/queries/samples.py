"""Points where a formula is true or false, and the atoms found to tell them apart."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import atom_of, conjuncts, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.caps import MOST_TRIED
from qsma.solver.solver import Solver


@final
class Sample:
    def __init__(self, table: TermTable, point: dict[Term, Value], holds: bool) -> None:
        self.point = point
        self.model = Model(table, point.copy())
        self.holds = holds  # The formula has this value at the point.
        self.bit = 0  # This is its bit in the mask of a set of samples.


@final
class Samples:
    """The samples of one formula. A set of samples is a bit mask."""

    def __init__(self, solver: Solver, formula: Term, assumption: Term) -> None:
        self.assumption = assumption  # It holds at every sample.
        self.all: list[Sample] = []
        self.atoms: dict[Term, int] = {}  # Each atom has the samples that satisfy it.
        self._table = solver.table
        self._variables = free_variables(solver.table, [formula, assumption])
        self._solver = solver.sibling(formula)
        self._true = 0  # The formula holds at these samples.

    def add(self, model: Model, holds: bool) -> Sample:
        sample = Sample(self._table, {v: model.value(v) for v in self._variables}, holds)
        sample.bit = 1 << len(self.all)
        satisfied = [atom for atom in self.atoms if sample.model.holds(atom)]
        self.all.append(sample)
        if holds:
            self._true |= sample.bit
        for atom in satisfied:
            self.atoms[atom] |= sample.bit
        return sample

    def where(self, holds: bool) -> int:
        return self._true if holds else self._true ^ ((1 << len(self.all)) - 1)

    def satisfying(self, cube: list[Term], among: int) -> int:
        for literal in cube:
            atom = atom_of(literal)
            among &= self.atoms[atom] if atom is literal else ~self.atoms[atom]
        return among

    def first(self, among: int) -> Sample:
        return self.all[(among & -among).bit_length() - 1]

    def learn(self, literal: Term) -> None:
        atom = atom_of(literal)
        self.atoms[atom] = sum(sample.bit for sample in self.all if sample.model.holds(atom))

    def reason(self, sample: Sample) -> list[Term]:
        """A cube around the sample, in which the formula has one value."""
        return self._value_and_reason(sample.point)[1]

    def separate(self, inside: Sample, outside: Sample) -> None:
        """Learn an atom that differs on two samples, where the formula does too.

        Many atoms in the game's reasons only mark its own case splits. Bisection closes in on a
        point where the formula itself changes its value. An atom that bounds the reasons on both
        sides of that point is part of the true boundary, which any equivalent formula needs.
        The atom is always from a reason, so only finitely many can be learnt.
        """
        near, far = inside, outside
        near_reason, far_reason = self.reason(near), self.reason(far)
        for _ in range(MOST_TRIED):
            for literal in far_reason:
                if negate(literal) in near_reason and _separates(literal, outside, inside):
                    self.learn(literal)
                    return
            point = {v: v.sort.between(x, far.point[v]) for v, x in near.point.items()}
            middle = Sample(self._table, point, near.holds)
            if middle.model.satisfies(near_reason):
                near = middle
            elif middle.model.satisfies(far_reason):
                far = middle
            else:
                holds, reason = self._value_and_reason(point)
                if holds == inside.holds:
                    near, near_reason = middle, reason
                else:
                    far, far_reason = middle, reason
        candidates = [literal for literal in far_reason if not near.model.holds(literal)]
        candidates += self.reason(outside)
        self.learn(next(each for each in candidates if _separates(each, outside, inside)))

    def _value_and_reason(self, point: dict[Term, Value]) -> tuple[bool, list[Term]]:
        verdict = self._solver.check(point, wants_reason=True)
        return verdict.holds, conjuncts(verdict.reason)


def _separates(literal: Term, satisfying: Sample, other: Sample) -> bool:
    return satisfying.model.holds(literal) and not other.model.holds(literal)
