"""Two linear constraints on small integers and Booleans, by dynamic programming over the states
that no other dominates (Nemhauser and Ullmann, 1969), pruned by Dantzig's bound."""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate
from math import lcm

from mcsat.terms.boolean import BOOL, FALSE, TRUE, Ite, atom_of, conjuncts
from mcsat.terms.linear import EQ, GE, GT, NE, REAL, Constraint, as_number, oriented
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row, cancel, total
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.work.budget import Budget
from mcsat.work.caps import MOST_TRIED
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.passes.ranges import Ranges, WithinRanges, ranges_in


class KnapsackTask(Task):
    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        self._knapsack = Knapsack(context.table, [formula for formula, _ in goal.formulas()])
        self.is_exhausted = not self._knapsack.is_one
        self.core = [formula for formula, is_tracked in goal.formulas() if is_tracked]

    def step(self) -> Verdict:
        model = self._knapsack.solve()
        return Verdict(model is not None, TRUE, model)


class Knapsack:
    """If it `is_one`, the formulas say that each of `_rows` is at least 0, within the ranges. In
    those rows a Boolean variable stands for 0 or 1."""

    def __init__(self, table: TermTable, formulas: list[Term]) -> None:
        self._table = table
        literals = [each for formula in formulas for each in conjuncts(formula)]
        self.is_one = all(
            each is FALSE or isinstance(atom_of(each), Constraint) for each in literals
        )
        self._ranges = ranges_in(formulas) if self.is_one else {}
        self._rows: list[Row] = []
        self._definitions: list[tuple[Term, Row]] = []  # Each variable is the root of its row.
        if self.is_one:
            self._read(literals)

    def _read(self, literals: list[Term]) -> None:
        within = WithinRanges(self._table, dict(self._ranges))
        literals = [each for each in map(within.rewrite, literals) if each is not TRUE]
        rows = [self._row(each) for each in literals[:MOST_TRIED]]
        known = [each for each in rows if each is not None]
        self.is_one = len(known) == len(literals) and self._take(known)

    def solve(self) -> Model | None:
        """The solution in which the second row is greatest, if there is any."""
        if any(low > high for low, high in self._ranges.values()):
            return None
        values = {each: low for each, (low, _) in self._ranges.items()}
        room, gain = [*self._rows, Row([], [], 0), Row([], [], 0)][:2]
        if _at(room, values) < 0 <= _at(gain, values):
            room, gain = gain, room
        weights, profits = (
            dict(zip(r.variables, r.coefficients, strict=True)) for r in (room, gain)
        )
        moves: list[tuple[Term, int]] = []  # Sums of 1, 2, 4 and a rest make up each range.
        for variable, (low, high) in self._ranges.items():
            weight, profit, left = weights.get(variable, 0), profits.get(variable, 0), high - low
            way = -1 if weight > 0 or (weight == 0 and profit > 0) else 1
            values[variable], size = low if way > 0 else high, 1
            while left > 0 and way * profit > 0:
                moves.append((variable, way * min(size, left)))
                left, size = left - size, 2 * size
        items = [(-weights[v] * step, profits[v] * step) for v, step in moves]
        chosen = _best_subset(self._table.budget, items, _at(room, values), -_at(gain, values))
        if chosen is None:
            return None
        for variable, step in [moves[each] for each in chosen]:
            values[variable] += step
        numbers = {variable: Rational(value) for variable, value in values.items()}
        for variable, row in self._definitions[::-1]:
            rest = row.value([numbers.get(each, Rational(0)) for each in row.variables])
            numbers[variable] = rest.over(Rational(-row.coefficient(variable)))
        point: dict[Term, Value] = {
            v: x.numerator == 1 if v.sort is BOOL else x for v, x in numbers.items()
        }
        return Model(self._table, point)

    def _row(self, literal: Term) -> tuple[Row, int] | None:
        atom = atom_of(literal)
        if not isinstance(atom, Constraint):
            return (Row([], [], -1), GE) if literal is FALSE else None
        row, relation = oriented(atom, atom is literal)
        parts: list[tuple[Term, Fraction]] = []
        constant = Fraction(row.constant)
        for term, weight in zip(row.variables, row.coefficients, strict=True):
            if isinstance(term, Ite) and isinstance(term.args[0], Variable):
                numbers = [as_number(each) for each in term.args[1:]]
                ends = [Fraction(each.numerator, each.denominator) for each in numbers if each]
                if len(ends) < 2:
                    return None
                self._ranges[term.args[0]] = (0, 1)
                parts.append((term.args[0], weight * (ends[0] - ends[1])))
                constant += weight * ends[1]
            elif isinstance(term, Variable):
                parts.append((term, Fraction(weight)))
            else:
                return None
        scale = lcm(constant.denominator, *[each.denominator for _, each in parts])
        rows = [Row([variable], [int(weight * scale)], 0) for variable, weight in parts]
        return (
            None
            if relation == NE
            else (total([*rows, Row([], [], int(constant * scale))]), relation)
        )

    def _take(self, rows: list[tuple[Row, int]]) -> bool:
        """Put each variable without a range at its equation, or at its only bound on one side."""
        while unranged := [v for row, _ in rows for v in row.variables if v not in self._ranges]:
            pivots = [
                (v, each) for v in unranged[:MOST_TRIED] for each in _pivots(v, rows, self._ranges)
            ]
            if not pivots:
                return False
            variable, pivot = pivots[0]
            self._definitions.append((variable, pivot))
            rows = [
                (cancel(variable, row, pivot) if row.coefficient(variable) else row, relation)
                for row, relation in rows
                if row is not pivot
            ]
        for row, relation in rows:
            self._rows += (
                [row, row.scaled(-1)] if relation == EQ else [row.shifted(-(relation == GT))]
            )
        return len(self._rows) <= 2


def _pivots(variable: Term, rows: list[tuple[Row, int]], ranges: Ranges) -> list[Row]:
    """The rows at whose root `variable` may be put without loss."""
    own = [(row, relation) for row, relation in rows if row.coefficient(variable)]
    found = [row for row, relation in own if relation == EQ]
    for is_lower in [] if found else [False, True]:
        side = [each for each in own if (each[0].coefficient(variable) > 0) == is_lower]
        found += [row for row, relation in side if len(side) == 1 and relation == GE]
    if variable.sort is REAL:
        return found
    return [
        row
        for row in found
        if abs(row.coefficient(variable)) == 1 and all(v.sort is not REAL for v in row.variables)
    ]


def _at(row: Row, values: dict[Term, int]) -> int:
    return row.constant + sum(
        c * values[v] for v, c in zip(row.variables, row.coefficients, strict=True)
    )


def _best_subset(
    budget: Budget, items: list[tuple[int, int]], capacity: int, least: int
) -> list[int] | None:
    """The places of the items with the most profit, if that is at least `least`. An item is a
    weight and a profit, both positive."""
    order = sorted(range(len(items)), key=lambda each: Fraction(*items[each]))
    weights = [0, *accumulate(items[each][0] for each in order)]
    profits = [0, *accumulate(items[each][1] for each in order)]
    best, best_set = least - 1, -1
    states = [(0, 0, 0)] if capacity >= 0 else []  # A state has a weight, a loss and a bit mask.
    for done in range(len(order) + 1):
        budget.spend(2 * len(states))
        kept: list[tuple[int, int, int]] = []
        for state in states:
            if kept and state[1] >= kept[-1][1]:
                continue
            # Greedily take the next items, and for the bound a part of the first that does not fit.
            room = capacity - state[0] + weights[done]
            end = bisect_right(weights, room) - 1
            profit = profits[end] - profits[done] - state[1]
            if profit > best:
                best, best_set = profit, state[2] | (1 << end) - (1 << done)
            if end < len(order):
                weight, value = items[order[end]]
                if profit + (room - weights[end]) * value // weight > best:
                    kept.append(state)
        if not kept:
            break
        (weight, value), bit = items[order[done]], 1 << done
        larger = [
            (w + weight, loss - value, s | bit) for w, loss, s in kept if w + weight <= capacity
        ]
        states = sorted(kept + larger)
    return None if best_set < 0 else [each for i, each in enumerate(order) if best_set >> i & 1]
