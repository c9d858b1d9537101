"""What property-directed reachability knows of each predicate, and each clause's view of that."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, FALSE, conjunction, disjunction, implies, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from qsma.methods.base import Context
from qsma.methods.horn.clauses import Atom, Clause, Predicate
from qsma.methods.horn.cubes import Cube
from qsma.methods.horn.prover import Prover

FOREVER = 1 << 30  # A lemma of this level is an invariant.


class Lemma:
    """No fact in `cube` has a derivation whose height is at most `level`."""

    def __init__(self, table: TermTable, literals: list[Term], level: int) -> None:
        self.cube = Cube(literals)
        self.formula = negate(conjunction(table, self.cube.literals))
        self.level = level
        # These values for a clause's body have kept the lemma from a higher level. Each is paired
        # with its summary, and with how many changes that had had by then.
        self.obstacle: list[tuple[Summary, Model, int]] | None = None


class Reached:
    """Each fact in `cube` follows by `clause` from some facts in the `premises`."""

    def __init__(self, cube: Term, clause: Clause, premises: list[Reached]) -> None:
        self.cube = cube
        self.clause = clause
        self.premises = premises


class Summary:
    """A predicate's over-approximations, one for each level, and its under-approximation."""

    def __init__(self, predicate: Predicate) -> None:
        self.predicate = predicate
        self.rules: list[Rule] = []  # These have it as their head.
        self.lemmas: dict[Term, Lemma] = {}  # The keys are their formulas.
        self.changes: list[tuple[Term, int]] = []  # Each formula has come to hold at that level.
        self.reached: list[Reached] = []

    def learn(self, lemma: Lemma, level: int) -> None:
        lemma.level, lemma.obstacle = level, None
        self.lemmas[lemma.formula] = lemma
        self.changes.append((lemma.formula, level))

    def frame(self, level: int) -> list[Term]:
        return [formula for formula, lemma in self.lemmas.items() if lemma.level >= level]


class Premise:
    """An atom in a clause's body."""

    def __init__(self, table: TermTable, atom: Atom, summary: Summary) -> None:
        self.atom = atom
        self.summary = summary
        self.instantiate = atom.instantiation(table).rewrite
        self.changes = 0  # The prover has so many of the summary's changes.
        self.reached = 0  # It has so many of its reached cubes.
        self.is_reached = FALSE  # To the prover, this implies that the atom is in one of those.


class Rule:
    """A clause with a prover, which has the lemmas of the body under a guard for each level."""

    def __init__(
        self, context: Context, clause: Clause, summaries: dict[Predicate, Summary]
    ) -> None:
        table = self._table = context.table
        self.clause = clause
        self.premises = [Premise(table, atom, summaries[atom.predicate]) for atom in clause.body]
        self.at_head = clause.head.instantiation(table).rewrite
        self._context = context
        self._prover: Prover | None = None
        self._guards: dict[int, Term] = {}  # Each implies the lemmas of its level, and higher ones.

    @property
    def prover(self) -> Prover:
        assert self._prover is not None
        return self._prover

    def solve(self, level: int, assumptions: list[Term], may_rebuild: bool = True) -> Model | None:
        """A model of the constraint and the assumptions, with the body in the frames of `level`."""
        if may_rebuild:
            self.catch_up()
        has_guard = self.premises and level < FOREVER
        return self.prover.solve([self._guard(level), *assumptions] if has_guard else assumptions)

    def needs_frames(self, level: int, core: set[Term]) -> bool:
        return self._guards.get(level) in core

    def catch_up(self) -> None:
        if self._prover is None or self._prover.is_cluttered():
            self._rebuild()
        for premise in self.premises:
            changes = premise.summary.changes
            while premise.changes < len(changes):
                self._add(premise, *changes[premise.changes])
                premise.changes += 1

    def is_reached(self, premise: Premise) -> Term:
        """An assumption that puts the premise in its predicate's under-approximation."""
        table = self._table
        cubes = [
            premise.instantiate(each.cube) for each in premise.summary.reached[premise.reached :]
        ]
        if cubes:
            guard = table.variable("reached", BOOL)
            self.prover.add(disjunction(table, [negate(guard), premise.is_reached, *cubes]))
            premise.is_reached, premise.reached = guard, len(premise.summary.reached)
        return premise.is_reached

    def _rebuild(self) -> None:
        """Drop the atoms of past questions, and the lemmas that stronger ones have replaced."""
        self._prover = Prover(self._context, [self.clause.constraint])
        self._guards = {}
        for premise in self.premises:
            premise.reached, premise.is_reached = 0, FALSE
            for formula, lemma in premise.summary.lemmas.items():
                self._add(premise, formula, lemma.level)
            premise.changes = len(premise.summary.changes)

    def _add(self, premise: Premise, formula: Term, level: int) -> None:
        lemma = premise.instantiate(formula)
        self.prover.add(
            lemma if level == FOREVER else implies(self._table, self._guard(level), lemma)
        )

    def _guard(self, level: int) -> Term:
        table, guards = self._table, self._guards
        if level not in guards:
            guard = table.variable("level", BOOL)
            lower, higher = [e for e in guards if e < level], [e for e in guards if e > level]
            if lower:
                self.prover.add(implies(table, guards[max(lower)], guard))
            if higher:
                self.prover.add(implies(table, guard, guards[min(higher)]))
            guards[level] = guard
        return guards[level]
