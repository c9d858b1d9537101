"""Linear real arithmetic: MCSAT for a few variables, and a simplex for many."""

from __future__ import annotations

from mcsat.core.ordered import OrderedTheory, OrderedVariable
from mcsat.core.steps import Lemma
from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import cast
from mcsat.terms.linear import Constraint
from mcsat.terms.nonlinear import Product, monomial
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.term import Term, Value
from mcsat.theories.arithmetic.linear.atoms import Atom, Changes, RealVariable, takes_part
from mcsat.theories.arithmetic.linear.dependents import Dependents, arguments
from mcsat.theories.arithmetic.linear.feasible import FeasibleSets, choose_value
from mcsat.work.caps import DEEPEST_RECURSION
from mcsat.work.options import SIMPLEX_ATOMS, SIMPLEX_DIMENSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mcsat.theories.arithmetic.linear.simplex import Simplex


class LinearReals(OrderedTheory):
    """Picks each value between its bounds, and explains a clash of bounds by Fourier-Motzkin.

    That blows up with the dimension. When many variables are open, they are deferred: a simplex
    keeps their bounds feasible, and gives them values once all atoms are assigned.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reports_changes = True
        self._changes = Changes()
        self._reader = host.trail.new_reader()
        self._started = False  # Until `prepare`, there is no order to place atoms in.
        self._feasible = FeasibleSets(host)
        self._simplex: Simplex | None = None
        self._dependents = Dependents(host)
        self._in_tails = False  # This is set while `_add_tails` runs.
        self.always_defers = False  # `Integers` sets this, as it refines the simplex's solution.

    def new_slot(self, term: Term) -> Slot:
        if not isinstance(term, Constraint):
            return self._new_variable(term)
        atom = Atom(term, [cast(RealVariable, self.host.slot(arg)) for arg in term.args])
        self._atoms.append(atom)
        self.host.trail.subscribe(self._reader, atom)
        if self._started:
            self._place(atom)
            if atom.top.anchor.level != UNASSIGNED:
                self.host.trail.assign_evaluated(atom.evaluate(), atom.top.anchor.level)
        return atom

    def delete(self, atoms: set[Slot]) -> None:
        super().delete(atoms)
        if self._simplex is not None:
            self._simplex.delete(atoms)

    def prepare(self, assumed: list[Slot]) -> None:
        if not (
            self._started
            and self._is_ordered_for(assumed)
            and self._wants_simplex() == (self._simplex is not None)
        ):
            self._reorder(assumed)
        self.define_equalities()

    def define_equalities(self) -> None:
        if self._simplex is not None:
            self._simplex.define_equalities()

    def decide(self) -> None:
        variable = cast(RealVariable, self._order[self._assigned])
        self._assign(variable, choose_value(variable))

    def propagate(self) -> Lemma | None:
        trail = self.host.trail
        size = trail.size
        while (place := trail.seek(self._reader, self._read)) < trail.size:
            literal = trail.entry(place)
            self._read = place + 1
            slot = literal.slot
            if slot.evaluated or (self._simplex is not None and slot.is_implied_by(self._simplex)):
                continue  # The literal says nothing new.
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
        self._read = place
        if self._simplex is None or self._assigned < self._assumed:
            return None
        # Boolean propagation is cheaper, so what bounds have just implied goes through it first.
        return self._simplex.check() if trail.size == size else None

    def complete(self) -> bool:
        if self._simplex is not None:
            self._simplex.solution.assign_values()
        return True

    def backtrack(self, level: int, size: int) -> None:
        super().backtrack(level, size)
        self._feasible.backtrack(level)

    def value(self, slot: Slot) -> Value:
        return cast(RealVariable, slot).value

    def take_changes(self) -> list[Slot]:
        changed, self._changes.variables = self._changes.variables, []
        for variable in changed:
            variable.changed = False
        return cast("list[Slot]", changed)

    def fractional_integer(self) -> RealVariable | None:
        """The oldest integer whose value is not whole."""
        found = [each for each in self._changes.fractional if each.value.denominator != 1]
        self._changes.fractional = dict.fromkeys(found)
        return min(found, key=lambda each: each.rank) if found else None

    def adopt(self, values: dict[Term, Rational]) -> None:
        """Give the deferred variables these values, and not those of the simplex."""
        for variable in self.variables():
            if variable.anchor.deferred:
                variable.set_value(values.get(variable.term, ZERO))
        if self._simplex is not None:
            self._simplex.forget_values()

    def variables(self) -> list[RealVariable]:
        return cast("list[RealVariable]", self._order)

    def has_assumed_values(self) -> bool:
        return self._assumed > 0

    def _add_tails(self, product: Product) -> None:
        """A monomial depends on its tail, and that on a shorter one. Giving them their slots from
        the shortest up avoids a recursion as deep as the degree."""
        if self._in_tails or len(product.args) <= DEEPEST_RECURSION // 4:
            return
        self._in_tails = True
        for start in range(len(product.args) - 1, 0, -1):
            self.host.slot(monomial(self.host.table, product.args[start:]))
        self._in_tails = False

    def _new_variable(self, term: Term) -> RealVariable:
        if isinstance(term, Product):
            self._add_tails(term)
        inputs = [self.host.slot(argument) for argument in arguments(self.host.table, term)]
        variable = RealVariable(term, len(self._order), self._changes)
        variable.deferred = self._simplex is not None
        self._order.append(variable)
        self.host.trail.subscribe(self._reader, variable)
        if inputs:
            self._dependents.variables.append(variable)
            if self._started:
                self._dependents.anchor(variable, self._assumed)
        return variable

    def _store(self, variable: OrderedVariable, value: Value) -> bool:
        real = cast(RealVariable, variable)
        changed = value is not real.value
        if changed:
            real.set_value(cast(Rational, value))
        self._dependents.update(real)
        return changed

    def _reorder(self, assumed: list[Slot]) -> None:
        super()._reorder(assumed)
        self._started = True
        self._simplex = None
        if self._wants_simplex():
            from mcsat.theories.arithmetic.linear.simplex import Simplex  # for a quick start

            self._simplex = Simplex(self.host, len(assumed))
        for variable in self.variables():
            variable.anchor = variable
            variable.deferred = self._simplex is not None and variable.rank >= len(assumed)
        self._dependents.anchor_all(len(assumed))
        for atom in self._atoms:
            self.host.table.budget.spend(1)
            self._place(cast(Atom, atom))

    def _wants_simplex(self) -> bool:
        options, open_count = self.host.options, len(self._order) - self._assumed
        # Fourier-Motzkin's lemmas pair the bounds up, so many atoms cost as further dimensions do.
        surcharge = 2 if len(self._atoms) >= options.get(SIMPLEX_ATOMS) else 0
        return self.always_defers or open_count + surcharge >= options.get(SIMPLEX_DIMENSION)

    def _place(self, atom: Atom) -> None:
        last = atom.last_variable()
        if last.anchor.deferred and self._simplex is not None:
            atom.arguments = []
            self._simplex.place(atom)
        else:
            atom.arguments = list(atom.variables)
            atom.place(last, last.range, atom.row.coefficient(last.term), last.rank + 1)
            last.anchor.atoms.append(atom)

    def _restrict(self, literal: Literal) -> Lemma | None:
        lemma = self._feasible.restrict(literal)
        if lemma is None and self._simplex is not None:
            self._simplex.notice(literal)
        return lemma
