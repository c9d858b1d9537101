"""MCSAT for nonlinear real arithmetic: NLSAT (Jovanović and de Moura, IJCAR 2012)."""

from __future__ import annotations

from mcsat.core.lemma import Lemma, Rule
from mcsat.core.ordered import OrderedAtom, OrderedTheory, OrderedVariable
from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import TRUE, negate
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, holds
from mcsat.terms.rational import ZERO
from mcsat.terms.reals import Real
from mcsat.terms.term import Term, Value, Variable
from mcsat.theories.arithmetic.nonlinear.audit import has_no_counterexample_near
from mcsat.theories.arithmetic.nonlinear.cells import Cells
from mcsat.theories.arithmetic.nonlinear.intervals import (
    EVERYTHING,
    Intervals,
    choose,
    intersection,
    where,
)
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial, Ring

_CELL: Final = Rule("cell", has_no_counterexample_near)  # its hint is the sample point


@final
class _Unknown(OrderedVariable):
    def __init__(self, term: Term, rank: int) -> None:
        super().__init__(term, rank)
        self.restrictions: list[Literal] = []
        self.feasible = EVERYTHING


@final
class _Atom(OrderedAtom):
    def __init__(
        self, term: Constraint, polynomial: Polynomial, unknowns: list[_Unknown], point: Point
    ) -> None:
        super().__init__(term)
        self.relation = term.relation
        self.polynomial = polynomial
        self.unknowns = unknowns  # by rank
        self.arguments = list(unknowns)
        self.stamp = -1  # that of its last unknown but one, when `table` was made
        self.table = SignTable([], [0])
        self._point = point

    def place(self) -> None:
        self.unknowns.sort(key=_rank)
        self.unknowns[-1].atoms.append(self)
        self.stamp = -1

    def evaluate(self) -> Literal:
        true = holds(self.relation, self._point.sign(self.polynomial))
        return self.positive if true else self.negative


@final
class NonlinearReals(OrderedTheory):
    """Picks each value from a union of intervals, and explains an empty one by a cell."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._reader = host.trail.new_reader()
        self._ring = Ring(host.table)
        self._point = Point(host.table.budget, {})  # the last values, assigned or not
        self._sorted = False  # a new unknown puts the order out of date
        self._log: list[tuple[int, _Unknown, Intervals, list[Literal]]] = []  # to undo, by level

    def new_slot(self, term: Term) -> Slot:
        if not isinstance(term, Constraint):
            unknown = _Unknown(term, len(self._order))
            self._order.append(unknown)
            self.host.trail.subscribe(self._reader, unknown)
            self._sorted = False
            self._point.values[term] = ZERO
            return unknown
        polynomial = self._ring.of(term.row)
        unknowns = [cast(_Unknown, self.host.slot(each)) for each in polynomial.degrees]
        atom = _Atom(term, polynomial, unknowns, self._point)
        self._atoms.append(atom)
        self.host.trail.subscribe(self._reader, atom)
        atom.place()
        if atom.unknowns[-1].level != UNASSIGNED:
            self.host.trail.assign_evaluated(atom.evaluate(), atom.unknowns[-1].level)
        return atom

    def prepare(self, assumed: list[Slot]) -> None:
        if self._sorted and self._is_ordered_for(assumed):
            return
        self._reorder(assumed)
        self._sorted = True
        for atom in self._atoms:
            cast(_Atom, atom).place()

    def decide(self) -> None:
        unknown = cast(_Unknown, self._order[self._assigned])
        self._assign(unknown, choose(unknown.feasible, self._point.values[unknown.term]))

    def propagate(self) -> Lemma | None:
        trail = self.host.trail
        while (place := trail.seek(self._reader, self._read)) < trail.size:
            literal = trail.entry(place)
            self._read = place + 1
            slot = literal.slot
            if not slot.evaluated:
                for each in slot.waiting if isinstance(slot, _Unknown) else [literal]:
                    lemma = self._restrict(each)
                    if lemma is not None:
                        return lemma
        self._read = place
        return None

    def backtrack(self, level: int, size: int) -> None:
        super().backtrack(level, size)
        while self._log and self._log[-1][0] > level:
            _, unknown, feasible, grown = self._log.pop()
            unknown.feasible = feasible
            grown.pop()

    def value(self, slot: Slot) -> Value:
        return self._point.values[slot.term]

    def _store(self, variable: OrderedVariable, value: Value) -> bool:
        changed = value is not self._point.values[variable.term]
        self._point.values[variable.term] = cast(Real, value)
        return changed

    def _sort(self, variables: list[OrderedVariable]) -> None:
        """By Brown's heuristic."""
        weights = {unknown: [0, 0] for unknown in self._order}
        for each in self._atoms:
            atom = cast(_Atom, each)
            for unknown in [] if atom.derived else atom.unknowns:
                weight = weights[unknown]
                weight[0] = min(weight[0], -atom.polynomial.degree(unknown.term))
                weight[1] -= 1
        # A constant goes first. Any other defined term goes last, where an equality that is linear
        # in it fixes it.
        keys = {u: [1 if u.term.args else -1, u.term.id] for u in variables}
        variables.sort(key=lambda u: [0, *weights[u]] if isinstance(u.term, Variable) else keys[u])

    def _restrict(self, literal: Literal) -> Lemma | None:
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

    def _explain(self, top: _Unknown) -> Lemma:
        """The lemma that a minimal core of constraints, of low degrees, fails on a whole cell."""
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
        equalities = [a.polynomial for a in atoms if a.relation == EQ and a.positive in core]
        cells = Cells(self._ring, self._point, {each.term: each.rank for each in self._order})
        cube = cells.without_solution(
            top.term, [atom.polynomial for atom in atoms], equalities[-1] if equalities else None
        )
        outside = [self.host.derive(negate(e)) for e in dict.fromkeys(cube) if e is not TRUE]
        return Lemma(_CELL, [literal.negation for literal in core] + outside, self._point)


def _rank(unknown: _Unknown) -> int:
    return unknown.rank


def _complexity(literal: Literal) -> tuple[int, int]:
    atom = cast(_Atom, literal.slot)
    return atom.polynomial.degree(atom.unknowns[-1].term), len(atom.polynomial.row.variables)
