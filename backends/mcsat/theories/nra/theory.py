"""The MCSAT plugin for nonlinear real arithmetic: NLSAT (Jovanović and de Moura, IJCAR 2012)."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import cast, final
from mcsat.terms.boolean import TRUE, negate
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, holds
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO
from mcsat.terms.reals import Real
from mcsat.terms.term import Term, Value, Variable
from mcsat.theories.nra import audit, witness
from mcsat.theories.nra.cells import Cells
from mcsat.theories.nra.intervals import EVERYTHING, Intervals, choose, intersection, where
from mcsat.theories.nra.point import Point, SignTable
from mcsat.theories.nra.polynomials import Polynomial, Ring
from mcsat.theories.nra.projection import project


@final
class _Unknown(Slot):
    def __init__(self, term: Term) -> None:
        super().__init__(term)
        self.rank = 0
        self.stamp = 0  # when it, or an unknown before it, last changed value
        self.atoms: list[_Atom] = []  # those whose last unknown it is
        self.waiting: list[Literal] = []  # true literals that restrict a later one once it is set
        self.restrictions: list[Literal] = []
        self.feasible = EVERYTHING


@final
class _Atom(Slot):
    def __init__(self, term: Constraint, polynomial: Polynomial, unknowns: list[_Unknown]) -> None:
        super().__init__(term)
        self.relation = term.relation
        self.polynomial = polynomial
        self.unknowns = unknowns  # by rank
        self.arguments = list(unknowns)
        self.stamp = -1  # of the last but one, when `table` was made
        self.table = SignTable([], [0])


@final
class NonlinearReals(Theory):
    """Unknowns are assigned in one order: the assumed ones, and then by Brown's heuristic."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._ring = Ring(host.table)
        self._point = Point(host.table.budget, {})  # the last values, assigned or not
        self._order: list[_Unknown] = []
        self._assumed: list[Slot] | None = None  # None while the order is out of date
        self._assigned = 0
        self._atoms: list[_Atom] = []
        self._log: list[tuple[int, _Unknown, Intervals, list[Literal]]] = []  # to undo, by level
        self._read = 0
        self._clock = 0

    def new_slot(self, term: Term) -> Slot:
        if not isinstance(term, Constraint):
            unknown = _Unknown(term)
            unknown.rank, self._assumed = len(self._order), None
            self._order.append(unknown)
            self._point.values[term] = ZERO
            return unknown
        polynomial = self._ring.of(term.row)
        atom = _Atom(
            term, polynomial, [cast(_Unknown, self.host.slot(u)) for u in polynomial.degrees]
        )
        self._atoms.append(atom)
        _place(atom)
        if atom.unknowns[-1].level != UNASSIGNED:
            self.host.trail.assign_evaluated(self._evaluate(atom), atom.unknowns[-1].level)
        return atom

    def delete(self, atoms: set[Slot]) -> None:
        self._atoms = [atom for atom in self._atoms if atom not in atoms]
        for unknown in self._order:
            unknown.atoms = [atom for atom in unknown.atoms if atom not in atoms]

    def prepare(self, assumed: list[Slot]) -> None:
        if assumed == self._assumed:
            return
        self.host.restart()
        self.backtrack(-1, 0)
        weights = {unknown: [0, 0] for unknown in self._order}
        for atom in self._atoms:
            for unknown in [] if atom.derived else atom.unknowns:
                weight = weights[unknown]
                weight[0] = min(weight[0], -atom.polynomial.degree(unknown.term))
                weight[1] -= 1
        rest = [unknown for unknown in self._order if unknown not in assumed]
        # A defined term goes last, where an equality that is linear in it fixes it.
        rest.sort(
            key=lambda u: (0, *weights[u]) if isinstance(u.term, Variable) else (1, u.term.id, 0)
        )
        self._order, self._assumed = [cast(_Unknown, slot) for slot in assumed] + rest, assumed
        for rank, unknown in enumerate(self._order):
            unknown.rank, unknown.atoms = rank, []
        for atom in self._atoms:
            _place(atom)

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        unknown = cast(_Unknown, slot)
        self._assign(unknown, cast(Real, value))
        for atom in unknown.atoms:
            if not atom.evaluated:
                literal = self._evaluate(atom)
                if literal.false:
                    return literal.negation
        return None

    def decide(self) -> None:
        unknown = self._order[self._assigned]
        self._assign(unknown, choose(unknown.feasible, self._point.values[unknown.term]))

    def propagate(self) -> list[Literal] | None:
        entries = self.host.trail.entries
        while self._read < len(entries):
            literal = entries[self._read]
            self._read += 1
            slot = literal.slot
            if isinstance(slot, _Unknown) or (isinstance(slot, _Atom) and not slot.evaluated):
                for each in slot.waiting if isinstance(slot, _Unknown) else [literal]:
                    lemma = self._restrict(each)
                    if lemma is not None:
                        return lemma
        return None

    def complete(self) -> bool:
        return True

    def backtrack(self, level: int, size: int) -> None:
        self._read = min(self._read, size)
        while self._log and self._log[-1][0] > level:
            _, unknown, feasible, grown = self._log.pop()
            unknown.feasible = feasible
            grown.pop()
        while self._assigned > 0 and self._order[self._assigned - 1].level == UNASSIGNED:
            self._assigned -= 1

    def value(self, slot: Slot) -> Value:
        return self._point.values[slot.term]

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        return project(self._ring, cube, kept, model)

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        return witness.witnesses(self._ring, variables, cube, model)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        return witness.extremum(self._ring, variable, cube, model, upward)

    def beyond(self, variable: Term, value: Value, upward: bool) -> Term:
        return witness.beyond(self._ring, variable, cast(Real, value), upward)

    def is_valid(self, lemma: list[Term]) -> bool:
        return audit.has_no_counterexample_near(self._ring, self._point, lemma)

    def _assign(self, unknown: _Unknown, value: Real) -> None:
        trail = self.host.trail
        if value is not self._point.values[unknown.term]:
            self._point.values[unknown.term] = value
            self._clock += 1
            unknown.stamp = self._clock
        elif self._assigned > 0:
            unknown.stamp = max(unknown.stamp, self._order[self._assigned - 1].stamp)
        self._assigned += 1
        trail.assign(unknown.positive, None)
        for atom in unknown.atoms:
            if atom.level == UNASSIGNED:
                trail.assign_evaluated(self._evaluate(atom), trail.level)
        self.host.options.statistics.evaluations += len(unknown.atoms)

    def _evaluate(self, atom: _Atom) -> Literal:
        true = holds(atom.relation, self._point.sign(atom.polynomial))
        return atom.positive if true else atom.negative

    def _restrict(self, literal: Literal) -> list[Literal] | None:
        unknowns, level = cast(_Atom, literal.slot).unknowns, self.host.trail.level
        top = unknowns[-1]
        if len(unknowns) > 1 and unknowns[-2].level == UNASSIGNED:
            self._log.append((level, top, top.feasible, unknowns[-2].waiting))
            unknowns[-2].waiting.append(literal)
            return None
        self._log.append((level, top, top.feasible, top.restrictions))
        top.restrictions.append(literal)
        top.feasible = intersection(top.feasible, self._allowed(literal))
        return None if top.feasible else self._explain(top)

    def _allowed(self, literal: Literal) -> Intervals:
        atom = cast(_Atom, literal.slot)
        stamp = atom.unknowns[-2].stamp if len(atom.unknowns) > 1 else 0
        if stamp != atom.stamp:
            atom.table = self._point.table(atom.polynomial, atom.unknowns[-1].term)
            atom.stamp = stamp
        if literal.positive or atom.relation == EQ:
            return where(atom.table, atom.relation if literal.positive else NE)
        opposite = SignTable(atom.table.roots, [-sign for sign in atom.table.signs])
        return where(opposite, GT if atom.relation == GE else GE)

    def _explain(self, top: _Unknown) -> list[Literal]:
        """A minimal core, of low degree if there is a choice, and a cell in which it fails."""
        candidates = sorted(top.restrictions, key=_complexity)
        core: list[Literal] = []
        feasible = EVERYTHING
        while feasible:
            narrowed = feasible
            for literal in candidates:
                narrowed = intersection(narrowed, self._allowed(literal))
                if not narrowed:
                    core.append(literal)
                    feasible = intersection(feasible, self._allowed(literal))
                    break
        atoms = [cast(_Atom, literal.slot) for literal in core]
        equalities = [
            a.polynomial for i, a in enumerate(atoms) if a.relation == EQ and core[i].positive
        ]
        cells = Cells(self._ring, self._point, {each.term: each.rank for each in self._order})
        cube = cells.without_solution(
            top.term, [atom.polynomial for atom in atoms], equalities[-1] if equalities else None
        )
        outside = [
            self.host.derive(negate(each)) for each in dict.fromkeys(cube) if each is not TRUE
        ]
        return [literal.negation for literal in core] + outside


def _place(atom: _Atom) -> None:
    atom.unknowns.sort(key=_rank)
    atom.unknowns[-1].atoms.append(atom)
    atom.stamp = -1


def _rank(unknown: _Unknown) -> int:
    return unknown.rank


def _complexity(literal: Literal) -> tuple[int, int]:
    atom = cast(_Atom, literal.slot)
    return atom.polynomial.degree(atom.unknowns[-1].term), len(atom.polynomial.row.variables)
