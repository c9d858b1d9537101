"""Weighted soft constraints, by cores: MaxRes (Narodytska and Bacchus, AAAI 2014), stratified."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, conjunction, disjunction, implies, ite, negate, negate_all
from mcsat.terms.linear import add, number
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.term import Term, TermTable
from qsma.queries.optimum import Incumbent
from qsma.solver.solver import Solver

Wish = tuple[Term, Rational]  # A wish is a soft constraint, with what it costs if it is false.


def cost_of(table: TermTable, wishes: list[Wish]) -> Term:
    zero = number(table, ZERO)
    return add(table, [ite(table, wish, zero, number(table, weight)) for wish, weight in wishes])


@final
class MaxRes:
    """Invariant: in each model, the cost of the wishes is `bound` plus the weights of the false
    variables of `_weights`, if as many of these are true as can be."""

    def __init__(self, solver: Solver, formula: Term, wishes: list[Wish]) -> None:
        self.bound = ZERO
        self._table = solver.table
        self._search = solver.sibling(formula)
        self._weights: dict[Term, Rational] = {}  # A key implies a wish. All weights are positive.
        for wish, weight in wishes:
            if weight.numerator < 0:  # A reward for being false is a cost for being true.
                wish, weight, self.bound = negate(wish), weight.negated(), self.bound.plus(weight)
            if weight.numerator > 0:
                self._wish(wish, weight)

    def solve(self, cost: Term, so_far: Incumbent) -> Model:
        """A model of the formula, which must have one, whose `cost` is then `bound`."""
        floor: Rational | None = None  # Lighter wishes wait, so that cores have high weights.
        while True:
            weights, so_far.limit = self._weights, self.bound
            asked = [v for v in weights if floor is not None and weights[v].compare(floor) >= 0]
            model = self._search.check(assumptions=asked).model
            if model is None:
                self._relax(self._trimmed(self._search.core))
                continue
            missed = [weight for name, weight in weights.items() if not model.holds(name)]
            if not missed:
                return model
            so_far.evaluate(self._search, cost, model)
            floor = missed[0]
            for weight in missed:
                floor = weight if weight.compare(floor) > 0 else floor

    def _trimmed(self, core: list[Term]) -> list[Term]:
        """In another order, the search often needs only a part of the core."""
        while not self._search.check(None, core[::-1]).holds and len(self._search.core) < len(core):
            core = self._search.core
        return core

    def _relax(self, core: list[Term]) -> None:
        """One of the core is false, which is paid for now. Each further one fails a new wish."""
        table, weights = self._table, self._weights
        least = weights[core[0]]
        for name in core:
            least = weights[name] if weights[name].compare(least) < 0 else least
        self.bound = self.bound.plus(least)
        for name in core:
            weights[name] = weights[name].minus(least)
            if weights[name].numerator == 0:
                del weights[name]
        self._search.add(disjunction(table, negate_all(core)))
        earlier = core[0]  # It says that all the members before `name` hold.
        for name in core[1:]:
            self._wish(disjunction(table, [name, earlier]), least)
            earlier = conjunction(table, [name, earlier])

    def _wish(self, formula: Term, weight: Rational) -> None:
        name = self._table.variable("wish", BOOL)
        self._search.add(implies(self._table, name, formula))
        self._weights[name] = weight
