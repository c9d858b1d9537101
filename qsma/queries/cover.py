"""Covers of a formula, or of its negation, by prime cubes.

Samples suggest each cube, and the game either proves it or supplies a sample that refutes it.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, TRUE, atom_of, conjunction, disjunction, negate, negate_all
from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.queries.factoring import factored, merge_neighbours
from qsma.queries.samples import Sample, Samples
from qsma.solver.solver import Solver
from qsma.synthesis import loop


@final
class Cover:
    """Cubes within the region where the formula's value is `holds`.

    `inside` asserts that region and `outside` the rest; the opposite cover shares both. An
    exception that cuts a call short leaves the cubes right.
    """

    def __init__(self, samples: Samples, holds: bool, inside: Solver, outside: Solver) -> None:
        self.holds = holds
        self.cubes: list[list[Term]] = []
        self.effort = 0  # The unit is a decision or a pivot.
        self._samples = samples
        self._inside = inside
        self._outside = outside
        self._table = inside.table
        self._uncovered = inside.table.variable("uncovered", BOOL)  # It implies that no cube holds.

    def grow(self) -> bool:
        """Add a cube, unless the region is covered."""
        samples, statistics = self._samples, self._inside.options.statistics
        start = statistics.decisions + statistics.pivots
        seeds = self._missed(self.cubes, samples.where(self.holds))
        if not seeds:
            model = self._inside.check(assumptions=[self._uncovered]).model
            if model is None:
                return False
            seeds = samples.add(model, self.holds).bit
        cube = self._prime(samples.first(seeds))
        self.cubes.append(cube)
        self._inside.add(disjunction(self._table, negate_all([self._uncovered, *cube])))
        self._outside.add(negate(conjunction(self._table, cube)))
        self.effort += statistics.decisions + statistics.pivots + 1 - start
        return True

    def formula(self) -> Term:
        """An under-approximation of the formula if `holds`, and else an over-approximation."""
        union = disjunction(self._table, [conjunction(self._table, c) for c in self.cubes])
        return union if self.holds else negate(union)

    def drop_redundant_cubes(self) -> None:
        """Drop each cube that the others cover, trying first those with the fewest samples."""
        samples, table = self._samples, self._table
        region = samples.where(self.holds)
        self.cubes.sort(key=lambda cube: -samples.satisfying(cube, region).bit_count())
        others = self._inside.sibling(samples.assumption)
        switches = [table.variable("switch", BOOL) for _ in self.cubes]
        for switch, cube in zip(switches, self.cubes, strict=True):
            others.add(disjunction(table, negate_all([switch, *cube])))
        for index in range(len(self.cubes) - 1, -1, -1):
            cube, switch = self.cubes[index], switches.pop(index)
            rest = self.cubes[:index] + self.cubes[index + 1 :]
            own_samples = self._missed(rest, samples.satisfying(cube, region))
            if own_samples or others.check(assumptions=switches + cube).holds:
                others.add(switch)
            else:
                self.cubes = rest

    def _missed(self, cubes: list[list[Term]], among: int) -> int:
        for cube in cubes:
            among &= ~self._samples.satisfying(cube, among)
        return among

    def _prime(self, seed: Sample) -> list[Term]:
        """A prime cube around `seed`: without any one literal, it would leave the region."""
        samples = self._samples
        reason = samples.reason(seed)
        if all(atom_of(literal) in samples.atoms for literal in reason):
            # This lemma is cheap, being found at one point, and may spare a game over the cube.
            self._outside.add(negate(conjunction(self._table, reason)))
        cube = self._separating(seed, [])

        def learn(counterexample: Model) -> list[Term]:
            samples.add(counterexample, not self.holds)
            longer = self._separating(seed, cube)
            cube.clear()
            return longer

        loop.run(lambda: self._outside.check(assumptions=cube), cube.append, learn)
        return cube

    def _separating(self, seed: Sample, start: list[Term]) -> list[Term]:
        """A minimal cube, true at `seed`, that no sample outside the region satisfies.

        Greedily, each literal excludes many such samples and keeps many that are still uncovered.
        """
        samples, cube = self._samples, list(start)
        negatives = samples.where(not self.holds)
        uncovered = self._missed(self.cubes, samples.where(self.holds))
        while admitted := samples.satisfying(cube, negatives):
            self._table.budget.spend(len(samples.atoms))
            remaining = samples.satisfying(cube, uncovered)
            best: Term | None = None
            best_score = 0
            for atom, true in samples.atoms.items():
                kept = true if true & seed.bit else ~true
                score = (admitted & ~kept).bit_count() * (remaining & kept).bit_count()
                if score > best_score:
                    best, best_score = atom if true & seed.bit else negate(atom), score
            if best is None:
                samples.separate(seed, samples.first(admitted))
            else:
                cube.append(best)
        for literal in list(cube):
            shorter = [other for other in cube if other is not literal]
            if not samples.satisfying(shorter, negatives):
                cube = shorter
        return cube


@final
class Covers:
    """A formula and its negation are covered in turns, until one is covered. Where the assumption
    is false, a cube may hold or not."""

    def __init__(self, solver: Solver, formula: Term, assumption: Term) -> None:
        self.table = solver.table
        samples = Samples(solver, formula, assumption)
        true, false = (solver.sibling(each) for each in (formula, negate(formula)))
        for each in (true, false) if assumption is not TRUE else ():
            each.add(assumption)
        # The game reuses what it learns from one cube for the next, and nothing else does.
        true.races = false.races = False
        self.under = Cover(samples, True, true, false)
        self.over = Cover(samples, False, false, true)

    def refine(self) -> Term | None:
        """Tighten one approximation; or, if that one is exact, return it simplified."""
        cover = self.under if self.under.effort <= self.over.effort else self.over
        if cover.grow():
            return None
        cover.drop_redundant_cubes()
        union = factored(self.table, merge_neighbours(self.table, cover.cubes))
        return union if cover.holds else negate(union)
