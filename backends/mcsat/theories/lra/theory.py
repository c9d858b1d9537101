"""The MCSAT plugin for linear real arithmetic."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import cast
from mcsat.terms.linear import Constraint
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, Value
from mcsat.theories.lra.atoms import Atom, RealVariable
from mcsat.theories.lra.audit import is_valid
from mcsat.theories.lra.feasible import FeasibleSets, choose_value
from mcsat.theories.lra.hull import Hulls
from mcsat.theories.lra.projection import project
from mcsat.theories.lra.simplex import Simplex, takes_part
from mcsat.theories.lra.witness import extremum, witnesses


class LinearReals(Theory):
    """Assigns variables in one order, the assumed ones first. So lemmas eliminate the others
    first, and a refutation ends in atoms over the assumed ones alone.

    Fourier-Motzkin blows up with the dimension. When many variables are open, they are deferred:
    a simplex keeps their bounds feasible, and gives them values once all atoms are assigned.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._order: list[RealVariable] = []
        self._assumed = 0  # so many at the front of the order
        self._assigned = 0  # likewise
        self._atoms: list[Atom] = []
        self._started = False  # until `prepare`, there is no order to place atoms in
        self._feasible = FeasibleSets(host)
        self._simplex: Simplex | None = None
        self._hulls = Hulls(host.table)
        self._read = 0  # entries of the trail
        self._clock = 0  # the last stamp

    def new_slot(self, term: Term) -> Slot:
        if not isinstance(term, Constraint):
            variable = RealVariable(term, len(self._order))
            variable.deferred = self._simplex is not None
            self._order.append(variable)
            return variable
        atom = Atom(term, [cast(RealVariable, self.host.slot(arg)) for arg in term.args])
        self._atoms.append(atom)
        if self._started:
            self._place(atom)
            if atom.top.anchor.level != UNASSIGNED:
                self.host.trail.assign_evaluated(atom.evaluate(), atom.top.anchor.level)
        return atom

    def delete(self, atoms: set[Slot]) -> None:
        self._atoms = [atom for atom in self._atoms if atom not in atoms]
        for variable in self._order:
            variable.atoms = [atom for atom in variable.atoms if atom not in atoms]
        if self._simplex is not None:
            self._simplex.delete(atoms)

    def prepare(self, assumed: list[Slot]) -> None:
        if not (
            self._started
            and len(assumed) == self._assumed
            and self._wants_simplex() == (self._simplex is not None)
            and all(self._order[rank] is assumed[rank] for rank in range(len(assumed)))
        ):
            self._reorder(assumed)
        if self._simplex is not None:
            self._simplex.define_equalities()

    def _reorder(self, assumed: list[Slot]) -> None:
        self.host.restart()
        self.backtrack(-1, 0)
        first = set(assumed)
        rest = [variable for variable in self._order if variable not in first]
        self._order = [cast(RealVariable, slot) for slot in assumed] + rest
        self._started, self._assumed = True, len(assumed)
        self._simplex = Simplex(self.host, len(assumed)) if self._wants_simplex() else None
        for rank, variable in enumerate(self._order):
            variable.rank, variable.atoms, variable.anchor = rank, [], variable
            variable.deferred = self._simplex is not None and rank >= len(assumed)
        self._anchor_all()
        for atom in self._atoms:
            self.host.table.budget.spend(1)
            self._place(atom)

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        variable = cast(RealVariable, slot)
        self._assign(variable, cast(Rational, value))
        for atom in variable.atoms:
            if not atom.evaluated:
                literal = atom.evaluate()
                if literal.false:
                    return literal.negation
        return None

    def decide(self) -> None:
        variable = self._order[self._assigned]
        self._assign(variable, choose_value(variable))

    def propagate(self) -> list[Literal] | None:
        entries = self.host.trail.entries
        size = len(entries)
        while self._read < len(entries):
            literal = entries[self._read]
            self._read += 1
            slot = literal.slot
            if slot.evaluated:
                continue
            if isinstance(slot, Atom):
                if slot.top.anchor.deferred and not takes_part(literal):
                    continue
                lemma = self._restrict(literal)
                if lemma is not None:
                    return lemma
            elif isinstance(slot, RealVariable):
                for waiting in slot.waiting:
                    lemma = self._restrict(waiting)
                    if lemma is not None:
                        return lemma
        if self._simplex is None or self._assigned < self._assumed:
            return None
        # Boolean propagation is cheaper, so what bounds have just implied goes through it first.
        return self._simplex.check() if len(entries) == size else None

    def complete(self) -> bool:
        if self._simplex is not None:
            self._simplex.assign_values()
        return True

    def backtrack(self, level: int, size: int) -> None:
        self._read = min(self._read, size)
        self._feasible.backtrack(level)
        while self._assigned > 0 and self._order[self._assigned - 1].level == UNASSIGNED:
            self._assigned -= 1

    def value(self, slot: Slot) -> Value:
        return cast(RealVariable, slot).value

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        exact = self._hulls.project(cube, kept)
        self.projected_exactly = exact is not None
        return project(self.host.table, cube, kept, model) if exact is None else exact

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        return witnesses(self.host.table, variables, cube, model)[0]

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        return extremum(variable, cube, model, upward)

    def is_valid(self, lemma: list[Term]) -> bool:
        return is_valid(lemma)

    def _wants_simplex(self) -> bool:
        return len(self._order) - self._assumed >= self.host.options.simplex_dimension

    def _anchor_all(self) -> None:
        """For subclasses with variables that are functions of the assumed ones: find them."""

    def _follow(self, anchor: RealVariable) -> None:
        """Give values to those that `anchor` completes."""

    def _place(self, atom: Atom) -> None:
        last = atom.last_variable()
        if last.anchor.deferred and self._simplex is not None:
            atom.arguments = []
            self._simplex.place(atom)
        else:
            atom.arguments = list(atom.variables)
            atom.place(last, last.range, atom.row.coefficient(last.term), last.rank + 1)
            last.anchor.atoms.append(atom)

    def _restrict(self, literal: Literal) -> list[Literal] | None:
        lemma = self._feasible.restrict(literal)
        if lemma is None and self._simplex is not None:
            self._simplex.notice(literal)
        return lemma

    def _assign(self, variable: RealVariable, value: Rational) -> None:
        """Give the next variable its value, and evaluate the atoms that this completes."""
        trail = self.host.trail
        if value is not variable.value:
            variable.set_value(value)
            self._clock += 1
            variable.stamp = self._clock
        elif self._assigned > 0:
            variable.stamp = max(variable.stamp, self._order[self._assigned - 1].stamp)
        self._assigned += 1
        self._follow(variable)
        trail.assign(variable.positive, None)
        for atom in variable.atoms:
            if atom.level == UNASSIGNED:
                trail.assign_evaluated(atom.evaluate(), trail.level)
        self.host.options.statistics.evaluations += len(variable.atoms)
