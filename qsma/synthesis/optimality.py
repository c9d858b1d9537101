"""Parametric optimisation. That no other feasible point costs less is a quantifier; for a convex
program it is also the conditions of Karush, Kuhn and Tucker, which are linear and have none."""

from __future__ import annotations

from fractions import Fraction

from mcsat.terms.boolean import (
    FALSE,
    TRUE,
    Ite,
    Not,
    atom_of,
    conjunction,
    conjuncts,
    disjunction,
    negate,
)
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    REAL,
    Constraint,
    compare,
    constraint,
    linear_form,
    oriented,
)
from mcsat.terms.nonlinear import factors
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, Variable
from mcsat.terms.walk import substitute, substitute_all
from qsma.synthesis.oracles import Solver


def by_multipliers(
    solver: Solver, goal: Term, outputs: list[Variable]
) -> tuple[Term, list[Variable]]:
    """A formula, and new variables in it, such that the goal holds just if some values of those
    satisfy the formula."""
    table, parts, multipliers = solver.table, conjuncts(goal), list[Variable]()
    feasible = conjunction(table, [each for each in parts if not each.quantified])
    for place, part in enumerate(parts):
        block = atom_of(part)
        if isinstance(part, Not) and isinstance(block, Exists):
            parts[place] = _conditions(solver, block, outputs, feasible, multipliers) or part
    return conjunction(table, parts), multipliers


def _conditions(
    solver: Solver,
    block: Exists,
    outputs: list[Variable],
    feasible: Term,
    multipliers: list[Variable],
) -> Term | None:
    """The block must say that its variables are feasible, and better than a run of the outputs."""
    table, rivals = solver.table, block.bound
    if block.args[0].quantified or any(each.sort is not REAL for each in rivals):
        return None
    for start in range(len(outputs) - len(rivals) + 1):
        renaming: dict[Term, Term] = dict(zip(rivals, outputs[start:], strict=False))
        if any(each.sort is not REAL for each in renaming.values()):
            continue
        literals = conjuncts(block.args[0])
        gains = [each for each in literals if substitute(table, each, renaming) is FALSE]
        bounds = [each for each in literals if each not in gains]
        own = conjunction(table, substitute_all(table, bounds, renaming))
        if len(gains) != 1 or solver.sibling(feasible, negate(own)).check().holds:
            continue
        conditions = _Conditions(solver, renaming)
        if conditions.add_gain(gains[0]) and all(map(conditions.add_bound, bounds)):
            multipliers += conditions.multipliers
            return conditions.formula()
    return None


class _Conditions:
    """A supergradient of the gain, plus multiples of those of the tight bounds, must be zero at the
    outputs. Each method returns False unless what it is given is concave in the block's variables.
    """

    def __init__(self, solver: Solver, renaming: dict[Term, Term]) -> None:
        self.multipliers: list[Variable] = []
        self._solver = solver
        self._table = solver.table
        self._renaming = renaming
        self._slopes: dict[Term, list[Row]] = {each: [] for each in renaming}
        self._bend = {each: dict.fromkeys(renaming, Fraction(0)) for each in renaming}
        self._parts: list[Term] = []

    def formula(self) -> Term:
        stationary = [constraint(self._table, total(each), EQ) for each in self._slopes.values()]
        return substitute(
            self._table, conjunction(self._table, self._parts + stationary), self._renaming
        )

    def add_gain(self, literal: Term) -> bool:
        atom = atom_of(literal)
        if not isinstance(atom, Constraint):
            return False
        row, relation = oriented(atom, atom is literal)
        is_zero = substitute(self._table, constraint(self._table, row, EQ), self._renaming) is TRUE
        if relation != GT or not is_zero or not self._add(row, Row([], [], 1), True):
            return False
        return _is_semidefinite([list(each.values()) for each in self._bend.values()])

    def add_bound(self, literal: Term) -> bool:
        atom = atom_of(literal)
        if not self._varies(literal):
            return True
        if not isinstance(atom, Constraint):
            return False
        row, relation = oriented(atom, atom is literal)
        if relation == GE:
            return self._add(row, self._multiplier(constraint(self._table, row, EQ)), False)
        return (
            relation == EQ and not atom.branching and self._add(row, self._multiplier(None), False)
        )

    def _multiplier(self, is_tight: Term | None) -> Row:
        """For an inequality it is not negative, and is zero unless that is tight."""
        table = self._table
        self.multipliers.append(table.variable("multiplier", REAL))
        weight = Row([self.multipliers[-1]], [1], 0)
        if is_tight is not None:
            is_idle = constraint(table, weight, EQ)
            self._parts += [constraint(table, weight, GE), disjunction(table, [is_idle, is_tight])]
        return weight

    def _add(self, row: Row, weight: Row, may_bend: bool) -> bool:
        """Add `weight` times a supergradient of `row` to the slopes."""
        for term, factor in zip(row.variables, row.coefficients, strict=True):
            parts = factors(term)
            if not self._varies(term):
                continue
            if isinstance(term, Variable):
                self._slopes[term].append(weight.scaled(factor))
            elif isinstance(term, Ite):
                if not self._add_choice(term, factor, weight):
                    return False
            elif may_bend and len(parts) == 2 and all(isinstance(each, Variable) for each in parts):
                for one, other in (parts, parts[::-1]):
                    self._slopes.get(one, []).append(Row([other], [factor], 0))
                    if one in self._bend and other in self._bend:
                        self._bend[one][other] -= factor
            else:
                return False
        return True

    def _add_choice(self, choice: Ite, factor: int, weight: Row) -> bool:
        """With its factor it must be the lesser of its branches, as `-abs(v)` is. The weight is
        shared among those that it equals."""
        table, shares = self._table, [weight.scaled(-1)]
        for branch in choice.args[1:]:
            high, low = (choice, branch) if factor > 0 else (branch, choice)
            if self._solver.sibling(compare(table, high, GT, low)).check().holds:
                return False
            row, denominator = linear_form(branch)
            share = self._multiplier(compare(table, choice, EQ, branch))
            shares.append(share.scaled(denominator))
            if not self._add(row.scaled(factor), share, False):
                return False
        self._parts.append(constraint(table, total(shares), EQ))
        return True

    def _varies(self, term: Term) -> bool:
        return not self._renaming.keys().isdisjoint(free_variables(self._table, [term]))


def _is_semidefinite(matrix: list[list[Fraction]]) -> bool:
    """Whether a symmetric matrix is positive semidefinite, by Schur complements."""
    while matrix:
        (pivot, *top), *rest = matrix
        if pivot < 0 or (pivot == 0 and any(top)):
            return False
        matrix = [
            [x - row[0] * t / (pivot or 1) for x, t in zip(row[1:], top, strict=True)]
            for row in rest
        ]
    return True
