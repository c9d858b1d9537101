"""MCSAT for polynomials: NLSAT (Jovanović and de Moura, IJCAR 2012), over reals and integers."""

from __future__ import annotations

from mcsat.core.ordered import OrderedTheory, OrderedVariable
from mcsat.core.steps import Lemma
from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import BOOL, TRUE, negate
from mcsat.terms.rational import ZERO
from mcsat.terms.reals import Real
from mcsat.terms.term import Term, Value
from mcsat.theories.arithmetic.methods import MOST_REFINEMENTS, UNDECIDABLE, are_integers_bounded
from mcsat.theories.arithmetic.nonlinear.algebraic import bounds_of
from mcsat.theories.arithmetic.nonlinear.cells import Cells
from mcsat.theories.arithmetic.nonlinear.explain import explain
from mcsat.theories.arithmetic.nonlinear.guidance import Guidance
from mcsat.theories.arithmetic.nonlinear.intervals import Intervals, choose, intersection, nearest
from mcsat.theories.arithmetic.nonlinear.ordering import sort_unknowns
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Ring
from mcsat.theories.arithmetic.nonlinear.unknowns import PolynomialAtom, Unknown
from mcsat.theories.rules import sampled
from mcsat.work.limits import GaveUp
from mcsat.work.options import TURN

_CELL: Final = sampled("cell")
_FIRST_ALLOWANCE: Final = 6  # One propagation may take so many turns before another order is tried.


@final
class Nlsat(OrderedTheory):
    """Picks each value from a union of intervals, and explains an empty one by a cell.

    A bad order can make one cell take for ever. So propagation has an allowance of steps. Beyond
    it, the order is changed and the allowance grows, so that happens only finitely often.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        host.add_leader(self)
        self._reader = host.trail.new_reader()
        self._ring = Ring(host.table)
        self._point = Point(host.table.budget, {})  # It keeps values after a backtrack.
        self._sorted = False  # A new unknown puts the order out of date.
        self._log: list[tuple[int, Unknown, Intervals, list[Literal]]] = []  # Backtracks undo it.
        self._conflict: tuple[list[Literal], list[Term]] | None = None  # `_scan` sets this.
        self._allowance = _FIRST_ALLOWANCE * host.options.get(TURN)
        self._abandoned_orders = 0
        self._guidance = Guidance(host)
        self._branches = 0

    def new_slot(self, term: Term) -> Slot:
        trail = self.host.trail
        if term.sort is not BOOL:
            unknown = Unknown(term, len(self._order))
            self._order.append(unknown)
            trail.subscribe(self._reader, unknown)
            self._sorted = False
            self._point.values[term] = ZERO
            return unknown
        atom = PolynomialAtom(term, self._ring, self._point)
        atom.unknowns = [cast(Unknown, self.host.slot(each)) for each in atom.polynomial.unknowns]
        atom.arguments = list(atom.unknowns)
        self._atoms.append(atom)
        trail.subscribe(self._reader, atom)
        atom.place(self._assumed)
        if atom.unknowns[-1].level != UNASSIGNED:
            trail.assign_evaluated(atom.evaluate(), atom.unknowns[-1].level)
        return atom

    def begin(self) -> None:
        self.host.wants_help = True
        self._guidance, self._branches = Guidance(self.host), 0

    def prepare(self, assumed: list[Slot]) -> None:
        self.host.wants_help = True
        if not self._sorted or not self._is_ordered_for(assumed):
            self._reorder(assumed)

    def lead(self) -> bool:
        """While there is a point to follow, values come before all Boolean decisions."""
        guidance = self._guidance
        if guidance.is_due():
            values = self._point.values
            assumed = [each.term for each in self._order[: self._assumed]]
            guidance.attempt({term: bounds_of(values[term], 40)[0] for term in assumed})
            if guidance.point:
                self.host.restart()
            return True
        if guidance.point and self._assigned < len(self._order):
            self.host.trail.open_level()
            self.decide()
            return True
        return False

    def decide(self) -> None:
        unknown = cast(Unknown, self._order[self._assigned])
        hint = self._guidance.point.get(unknown.term)
        if hint is None:
            value = choose(unknown.feasible, self._point.values[unknown.term], unknown.is_whole)
        else:
            value = nearest(unknown.feasible, hint, unknown.is_whole)
        self._assign(unknown, value)

    def propagate(self) -> Lemma | None:
        trail, budget = self.host.trail, self.host.table.budget
        self._read = trail.seek(self._reader, self._read)
        if self._read == trail.size:
            return None
        while not budget.within(self._allowance, self._scan):
            self._allowance += self._allowance // 3
            self._abandoned_orders += 1
            self._reorder(list(self._order[: self._assumed]))
        conflict = self._conflict
        if conflict is None:
            return None
        core, cube = conflict
        self._count_conflict()
        outside = [self.host.derive(negate(e)) for e in dict.fromkeys(cube) if e is not TRUE]
        return Lemma(_CELL, [literal.negation for literal in core] + outside, self._point.values)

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

    def _reorder(self, assumed: list[Slot]) -> None:
        super()._reorder(assumed)
        self._sorted = True
        self.host.table.budget.spend(len(self._atoms))
        for atom in self._atoms:
            cast(PolynomialAtom, atom).place(self._assumed)

    def _sort(self, variables: list[OrderedVariable]) -> None:
        unknowns = cast("list[Unknown]", variables)
        atoms = cast("list[PolynomialAtom]", self._atoms)
        sort_unknowns(unknowns, atoms, self.host.leading, self._abandoned_orders)

    def _scan(self) -> None:
        """Read the trail up to a conflict. This changes nothing that `_reorder` does not reset."""
        trail, self._conflict = self.host.trail, None
        while (place := trail.seek(self._reader, self._read)) < trail.size:
            literal = trail.entry(place)
            self._read = place + 1
            slot = literal.slot
            if slot.evaluated:
                continue
            for each in slot.waiting if isinstance(slot, Unknown) else [literal]:
                top = self._restrict(each)
                if top is not None:
                    ranks = {unknown.term: unknown.rank for unknown in self._order}
                    cells = Cells(self._ring, self._point, ranks, self._assumed)
                    self._conflict = explain(self._ring, cells, top)
                    self._branches += int(len(top.feasible) > 0)
                    return
        self._read = place

    def _restrict(self, literal: Literal) -> Unknown | None:
        """Take in a true literal. Return the unknown that it leaves no value, if any."""
        atom, level = cast(PolynomialAtom, literal.slot), self.host.trail.level
        if not atom.is_active:
            return None
        unknowns = atom.unknowns
        top = unknowns[-1]
        if len(unknowns) > 1 and unknowns[-2].level == UNASSIGNED:
            self._log.append((level, top, top.feasible, unknowns[-2].waiting))
            unknowns[-2].waiting.append(literal)
            return None
        self._log.append((level, top, top.feasible, top.restrictions))
        top.restrictions.append(literal)
        self.host.table.budget.spend(2)
        top.feasible = intersection(top.feasible, atom.allowed(literal))
        return None if top.has_value_in(top.feasible) else top

    def _count_conflict(self) -> None:
        self._guidance.count_conflict()
        if self._branches == MOST_REFINEMENTS:
            self._branches += 1
            if not are_integers_bounded(self.host):
                raise GaveUp(UNDECIDABLE)
