"""Several objectives in order of priority."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import conjunction, implies
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.linear import EQ, GE, GT, REAL, add, compare, number, scale
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.quantifier import exists, forall, free_variables
from mcsat.terms.rational import ONE, ZERO
from mcsat.terms.reals import Irrational, Real, real_product
from mcsat.terms.term import Term, Value
from mcsat.terms.words import width_of
from qsma.queries.optimum import optimize
from qsma.queries.specification import specified
from qsma.solver.solver import Solver


@final
class Lexicographic:
    """Narrows a satisfiable formula to the best solutions for one objective after another.

    An optimum that is not attained has no best solutions. Later objectives are then optimised in
    the limit, among the solutions that come ever nearer to it.
    """

    def __init__(self, solver: Solver, formula: Term) -> None:
        self._solver = solver
        self._table = solver.table
        self._formula = formula
        self._gap = solver.table.variable("gap", REAL)
        self._height = solver.table.variable("height", REAL)
        self._level = solver.table.variable("level", REAL)
        self._nearness: list[Term] = []  # within the gap of a supremum, or above the height
        self._model: Model | None = None  # of the formula, if one is at hand

    def optimize(self, objective: Term, maximize: bool) -> tuple[Value, int]:
        """The optimum of the next objective, and on which side of it the solutions stay: -1, 0
        or 1. An infinite one is None, with its sign."""
        if width_of(objective):
            return self._optimize_word(objective, maximize)
        score = objective if maximize else scale(self._table, ONE.negated(), objective)
        if self._nearness:
            reached = self._in_the_limit(compare(self._table, score, GE, self._level), self._level)
            optimum, self._model = optimize(self._solver, self._level, reached, True), None
        else:
            optimum = optimize(self._solver, score, self._formula, True)
            self._model = optimum.model
        if optimum.status == "infeasible":  # the score falls without bound as the others rise
            return None, -1 if maximize else 1
        if optimum.status == "unbounded":
            self._nearness.append(compare(self._table, score, GT, self._height))
            return None, 1 if maximize else -1
        best = cast(Real, optimum.value)
        side = self._narrow(score, self._term_for(best), optimum.attained)
        if maximize:
            return best, side
        return real_product([best, ONE.negated()]), -side

    def model(self) -> Model:
        if self._model is not None:
            return self._model
        search = self._solver.sibling()
        search.add(self._formula)
        model = search.check().model
        assert model is not None
        return model

    def _optimize_word(self, objective: Term, maximize: bool) -> tuple[Value, int]:
        """A bit-vector has finitely many values, so its optimum is attained, even in the limit."""
        table, sort = self._table, objective.sort
        if self._nearness:
            level = table.variable("level", sort)
            reached = self._in_the_limit(sort.equal(table, objective, level), level)
            optimum, self._model = optimize(self._solver, level, reached, maximize), None
        else:
            optimum = optimize(self._solver, objective, self._formula, maximize)
            self._model = optimum.model
        self._formula = conjunction(table, [self._formula, pinned(table, objective, optimum.value)])
        return optimum.value, 0

    def _term_for(self, value: Real) -> Term:
        if not isinstance(value, Irrational):
            return number(self._table, value)
        root = self._table.variable("optimum", REAL)
        self._formula = conjunction(self._table, [self._formula, pinned(self._table, root, value)])
        return root

    def _narrow(self, score: Term, best: Term, attained: bool) -> int:
        """Hold `score` to its optimum. Return on which side of `best` it stays: -1, 0 or 1."""
        table = self._table
        if not attained:
            self._nearness.append(compare(table, add(table, [score, self._gap]), GT, best))
            return -1
        above = compare(table, score, GT, best)
        descends = False
        if self._nearness:
            search = self._solver.sibling()
            search.add(self._in_the_limit(above, self._level))
            descends = search.check().holds
        bound = above if descends else compare(table, score, EQ, best)
        self._formula = conjunction(table, [self._formula, bound])
        return 1 if descends else 0

    def _in_the_limit(self, condition: Term, level: Term) -> Term:
        """Solutions that meet `condition` come as near as one likes to the optima so far."""
        table = self._table
        near = conjunction(table, [self._formula, condition, *self._nearness])
        if has_uninterpreted(near):  # each solution could have its own results of division by zero
            near = specified(self._solver, near)
        own = (self._gap, self._height, level)
        solution = [variable for variable in free_variables(table, [near]) if variable not in own]
        is_positive = compare(table, self._gap, GT, number(table, ZERO))
        body = implies(table, is_positive, exists(table, solution, near))
        return forall(table, [self._gap, self._height], body)
