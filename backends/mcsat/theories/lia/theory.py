"""The plugin for integers: the simplex of the reals, and a check that its solution is whole.

It also serves formulas over the reals alone, so the rest of this folder is imported on demand.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.limits import GaveUp
from mcsat.terms.boolean import atom_of, negate
from mcsat.terms.linear import EQ, GE, INT, Floor, constraint, linear_form
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient, halves, is_nonlinear
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Value
from mcsat.theories.lra.atoms import Atom, RealVariable
from mcsat.theories.lra.theory import LinearReals

_MOST_REFINEMENTS: Final = 30_000  # lemmas about products, in one search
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
        self._integers: list[RealVariable] = []
        self._functions: list[RealVariable] = []  # floors, products and quotients, inner ones first
        self._followers: dict[RealVariable, list[RealVariable]] = {}  # those, by anchor
        self._refinements = 0
        self._conflict: list[Literal] | None = None
        self._branches_left = 0

    def new_slot(self, term: Term) -> Slot:
        arguments = _arguments(self.host.table, term)
        for argument in arguments:
            self.host.slot(argument)
        slot = super().new_slot(term)
        if isinstance(slot, RealVariable) and term.sort is INT:
            self._integers.append(slot)
        if isinstance(slot, RealVariable) and arguments:
            self._functions.append(slot)
            if self._started:
                self._anchor(slot)
        return slot

    def begin(self) -> None:
        self._conflict, self._branches_left, self._refinements = None, 0, 0

    def backtrack(self, level: int, size: int) -> None:
        self._conflict = None
        super().backtrack(level, size)

    def propagate(self) -> list[Literal] | None:
        conflict, self._conflict = self._conflict, None
        return conflict or super().propagate()

    def complete(self) -> bool:
        super().complete()
        fractional = [each for each in self._integers if each.value.denominator != 1]
        if not fractional:
            return self._products_hold()
        if not self.host.options.nested and (self._assumed > 0 or self._branches_left <= 0):
            return self._decide_conjunction()
        self._branches_left -= 1
        self._branch(fractional[0])
        return False

    def project(self, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
        if _is_nonlinear(cube):
            from mcsat.theories.lia.linearisation import linearised

            # The products that remain must stay, but the reals' projection keeps only `kept`.
            cube = linearised(self.host.table, cube, kept, model)
        elif not _has_integers(cube):
            return super().project(cube, kept, model)
        from mcsat.theories.lia.projection import Projection

        self.projected_exactly = False
        return Projection(self.host, cube, kept, model).cube()

    def witnesses(self, variables: list[Term], cube: list[Term], model: Model) -> dict[Term, Term]:
        if _is_nonlinear(cube):
            raise GaveUp("witnesses over nonlinear integers")
        if not _has_integers(cube) and all(variable.sort is not INT for variable in variables):
            return super().witnesses(variables, cube, model)
        from mcsat.theories.lia.witness import witnesses

        return witnesses(self.host, variables, cube, model)

    def extremum(self, variable: Term, cube: list[Term], model: Model, upward: bool) -> Value:
        if _is_nonlinear(cube):
            raise GaveUp("optima over nonlinear integers")
        if not _has_integers(cube):
            return super().extremum(variable, cube, model, upward)
        from mcsat.theories.lia.witness import extremum

        return extremum(self.host, variable, cube, model, upward)

    def is_valid(self, lemma: list[Term]) -> bool:
        if _has_integers(lemma) or _is_nonlinear(lemma):
            from mcsat.theories.lia.audit import has_no_small_counterexample

            return has_no_small_counterexample(self.host.table, lemma)
        return super().is_valid(lemma)

    def _products_hold(self) -> bool:
        """If not, add lemmas that the present values falsify."""
        products = [each for each in self._functions if isinstance(each.term, Product)]
        if not products:
            return True
        from mcsat.theories.lia.linearisation import UNDECIDABLE, tangents

        table = self.host.table
        lemmas: list[list[Term]] = []
        for product in products:
            a, b = (self._value(half) for half in halves(table, product.term))
            if product.value != a.times(b):
                lemmas += tangents(table, product.term, a, b)
                lemmas += tangents(table, product.term, ZERO, ZERO)
        self._refinements += len(lemmas)
        if self._refinements > _MOST_REFINEMENTS:
            raise GaveUp(UNDECIDABLE)
        self.host.learn(self, lemmas)
        return not lemmas

    def _value(self, term: Term) -> Rational:
        return cast(RealVariable, self.host.slot(term)).value

    def _branch(self, variable: RealVariable) -> None:
        """Make an atom that cuts the variable's value off, whichever way it is decided."""
        above = Row([variable.term], [1], -variable.value.floor() - 1)
        formula = constraint(self.host.table, above, GE)
        slot = self.host.derive(formula).slot
        if slot.level != UNASSIGNED or not slot.derived:  # an input atom, ignored so far
            self.host.need(formula)
            self.host.need(negate(formula))

    def _decide_conjunction(self) -> bool:
        from mcsat.theories.lia.conjunction import solve_conjunction
        from mcsat.theories.lia.explain import explain

        host = self.host
        statistics = host.options.statistics
        start = statistics.decisions + statistics.pivots
        literals = {
            literal.term(): literal
            for literal in host.trail.entries
            if literal.needed and _is_open_bound(literal.slot)
        }
        known = [each for each in self._variables() if not each.anchor.deferred]
        values: dict[Term, Value] = {each.term: each.value for each in known}
        outcome = solve_conjunction(host, list(literals), values)
        work = statistics.decisions + statistics.pivots - start + len(literals)
        self._branches_left = work // _WORK_PER_BRANCH
        if outcome.model is not None:
            for variable in self._variables():
                if variable.anchor.deferred:
                    variable.set_value(outcome.model.get(variable.term, Rational(0)))
            return self._products_hold()
        self._conflict = [literals[formula].negation for formula in outcome.core]
        if values:
            self._conflict += [host.derive(each) for each in explain(host, outcome.core, values)]
        return False

    def _wants_simplex(self) -> bool:
        return bool(self._integers or self._functions) or super()._wants_simplex()

    def _anchor_all(self) -> None:
        self._followers = {}
        for variable in self._functions:
            self._anchor(variable)

    def _anchor(self, variable: RealVariable) -> None:
        """A function of assumed variables is not open: it takes its value with the last of them."""
        last: RealVariable | None = None
        for argument in _arguments(self.host.table, variable.term):
            anchor = cast(RealVariable, self.host.slot(argument)).anchor
            if last is None or anchor.rank > last.rank:
                last = anchor
        if last is not None and last.rank < self._assumed:
            variable.anchor, variable.rank, variable.deferred = last, last.rank, True
            self._followers.setdefault(last, []).append(variable)
            self._evaluate(variable)

    def _follow(self, anchor: RealVariable) -> None:
        if self._followers:
            for follower in self._followers.get(anchor, []):
                self._evaluate(follower)

    def _evaluate(self, variable: RealVariable) -> None:
        table = self.host.table
        values: dict[Term, Value] = {a: self._value(a) for a in _arguments(table, variable.term)}
        if isinstance(variable.term, Product):
            values.update({factor: self._value(factor) for factor in variable.term.args})
        variable.set_value(cast(Rational, Model(table, values).value(variable.term)))


def _arguments(table: TermTable, term: Term) -> list[Term]:
    """The variables of the theory that `term` is a function of."""
    if isinstance(term, Product):
        return halves(table, term)
    if isinstance(term, (Floor, Quotient)):
        return [variable for arg in term.args for variable in linear_form(arg)[0].variables]
    return []


def _has_integers(cube: list[Term]) -> bool:
    for literal in cube:
        for variable in atom_of(literal).args:
            if variable.sort is INT:
                return True
    return False


def _is_nonlinear(cube: list[Term]) -> bool:
    return any(is_nonlinear(literal) for literal in cube)


def _is_open_bound(slot: Slot) -> bool:
    """An equality is left out, as the bounds that define it are on the trail."""
    return isinstance(slot, Atom) and slot.top.anchor.deferred and slot.relation != EQ
