"""The plugin for integers: the simplex of the reals, and a check that its solution is whole."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import negate
from mcsat.terms.linear import EQ, GE, INT, Floor, constraint, linear_form
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term, Value
from mcsat.theories.lia import audit
from mcsat.theories.lia.conjunction import solve_conjunction
from mcsat.theories.lia.explain import explain
from mcsat.theories.lia.projection import Projection, has_integers
from mcsat.theories.lia.witness import extremum, witnesses
from mcsat.theories.lra.atoms import Atom, RealVariable
from mcsat.theories.lra.theory import LinearReals

_WORK_PER_BRANCH: Final = 16  # so that branching and the complete procedure get like shares


@final
class LinearIntegers(LinearReals):
    """Branching on a variable is cheap, and the search learns from it, but it may not end.

    So every so often the conjunction on the trail goes to a complete procedure. That ends the
    search or rules the conjunction out, and there are finitely many. Under assumed values it is
    all that is used, since a branch would put those values into the lemmas.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._integers: list[RealVariable] = []  # arguments before their floors
        self._followers: dict[RealVariable, list[RealVariable]] = {}  # floors, by anchor
        self._conflict: list[Literal] | None = None
        self._branches_left = 0

    def new_slot(self, term: Term) -> Slot:
        for argument in _arguments(term):
            self.host.slot(argument)
        slot = super().new_slot(term)
        if isinstance(slot, RealVariable) and term.sort is INT:
            self._integers.append(slot)
            if self._started:
                self._anchor(slot)
        return slot

    def prepare(self, assumed: list[Slot]) -> None:
        self._conflict, self._branches_left = None, 0
        super().prepare(assumed)

    def propagate(self) -> list[Literal] | None:
        conflict, self._conflict = self._conflict, None
        return conflict or super().propagate()

    def complete(self) -> bool:
        super().complete()
        fractional = [each for each in self._integers if each.value.denominator != 1]
        if not fractional:
            return True
        if not self.host.options.nested and (self._assumed > 0 or self._branches_left <= 0):
            return self._decide_conjunction()
        self._branches_left -= 1
        self._branch(fractional[0])
        return False

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        if not has_integers(cube):
            return super().project(cube, kept, model)
        self.projected_exactly = False
        return Projection(self.host, cube, kept, model).cube()

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        if not has_integers(cube) and all(variable.sort is not INT for variable in variables):
            return super().witnesses(variables, cube, model)
        return witnesses(self.host, variables, cube, model)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        if not has_integers(cube):
            return super().extremum(variable, cube, model, upward)
        return extremum(self.host, variable, cube, model, upward)

    def is_valid(self, lemma: list[Term]) -> bool:
        if has_integers(lemma):
            return audit.has_no_small_counterexample(self.host.table, lemma)
        return super().is_valid(lemma)

    def _branch(self, variable: RealVariable) -> None:
        """Make an atom that cuts the variable's value off, whichever way it is decided."""
        above = Row([variable.term], [1], -variable.value.floor() - 1)
        formula = constraint(self.host.table, above, GE)
        slot = self.host.derive(formula).slot
        if slot.level != UNASSIGNED or not slot.derived:  # an input atom, ignored so far
            self.host.need(formula)
            self.host.need(negate(formula))

    def _decide_conjunction(self) -> bool:
        host = self.host
        statistics = host.options.statistics
        start = statistics.decisions + statistics.pivots
        literals = {
            literal.term(): literal
            for literal in host.trail.entries
            if literal.needed and _is_open_bound(literal.slot)
        }
        known = [each for each in self._order if not each.anchor.deferred]
        values: dict[Term, Value] = {each.term: each.value for each in known}
        outcome = solve_conjunction(host, list(literals), values)
        work = statistics.decisions + statistics.pivots - start + len(literals)
        self._branches_left = work // _WORK_PER_BRANCH
        if outcome.model is not None:
            for variable in self._order:
                if variable.anchor.deferred:
                    variable.set_value(outcome.model.get(variable.term, Rational(0)))
            return True
        self._conflict = [literals[formula].negation for formula in outcome.core]
        if values:
            self._conflict += [host.derive(each) for each in explain(host, outcome.core, values)]
        return False

    def _wants_simplex(self) -> bool:
        return bool(self._integers) or super()._wants_simplex()

    def _anchor_all(self) -> None:
        self._followers = {}
        for variable in self._integers:
            self._anchor(variable)

    def _anchor(self, variable: RealVariable) -> None:
        """A floor of assumed variables is not open: it takes its value with the last of them."""
        last: RealVariable | None = None
        for argument in _arguments(variable.term):
            anchor = cast(RealVariable, self.host.slot(argument)).anchor
            if last is None or anchor.rank > last.rank:
                last = anchor
        if last is not None and last.rank < self._assumed:
            variable.anchor, variable.rank, variable.deferred = last, last.rank, True
            self._followers.setdefault(last, []).append(variable)
            self._evaluate_floor(variable)

    def _follow(self, anchor: RealVariable) -> None:
        if self._followers:
            for follower in self._followers.get(anchor, []):
                self._evaluate_floor(follower)

    def _evaluate_floor(self, variable: RealVariable) -> None:
        row, denominator = linear_form(variable.term.args[0])
        value = row.value([cast(RealVariable, self.host.slot(v)).value for v in row.variables])
        variable.set_value(Rational(value.numerator // (value.denominator * denominator)))


def _arguments(term: Term) -> list[Term]:
    return linear_form(term.args[0])[0].variables if isinstance(term, Floor) else []


def _is_open_bound(slot: Slot) -> bool:
    """An equality is left out, as the bounds that define it are on the trail."""
    return isinstance(slot, Atom) and slot.top.anchor.deferred and slot.relation != EQ
