"""Model-based projection of a cube of linear constraints (Bjørner and Janota; Dutertre).

A model only chooses among finitely many ways to combine the rows, so the basis is finite.
"""

from __future__ import annotations

from typing import Final, cast, final

from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row, cancel
from mcsat.terms.term import Term, TermTable

_EXTRA_ROWS: Final = 2  # that exact resolution may add


@final
class _Fact:
    """A row in some relation to zero, true in the model."""

    def __init__(self, row: Row, relation: int) -> None:
        self.row = row
        self.relation = relation


def project(table: TermTable, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    others: list[Term] = []
    facts: list[_Fact] = []
    for literal in cube:
        atom = atom_of(literal)
        if isinstance(atom, Constraint):
            row, relation = oriented(atom, atom is literal)
            facts.append(_Fact(row, relation))
        else:
            others.append(literal)
    while True:
        table.budget.spend(2 * len(facts))
        facts = _without_parallels(facts)
        variable = _cheapest(facts, kept)
        if variable is None:
            return others + [constraint(table, fact.row, fact.relation) for fact in facts]
        involved = [fact for fact in facts if fact.row.coefficient(variable) != 0]
        facts = [fact for fact in facts if fact.row.coefficient(variable) == 0]
        facts.extend(_eliminate(variable, involved, model))


def _cheapest(facts: list[_Fact], kept: set[Term]) -> Term | None:
    """A variable that an equality defines, or else the one with the fewest pairs of bounds."""
    counts: dict[Term, list[int]] = {}
    for fact in facts:
        row = fact.row
        for index in range(len(row.variables)):
            variable = row.variables[index]
            if variable not in kept:
                if fact.relation == EQ:
                    return variable
                if variable not in counts:
                    counts[variable] = [0, 0]
                if fact.relation != NE:
                    counts[variable][1 if row.coefficients[index] > 0 else 0] += 1
    best: Term | None = None
    least = 0
    for variable, count in counts.items():
        if best is None or count[0] * count[1] < least:
            best, least = variable, count[0] * count[1]
    return best


def _eliminate(variable: Term, facts: list[_Fact], model: Model) -> list[_Fact]:
    for fact in facts:
        if fact.relation == EQ:
            return _substitute(variable, facts, fact)
    bounds = [fact for fact in facts if fact.relation != NE]
    lowers = [fact for fact in bounds if fact.row.coefficient(variable) > 0]
    uppers = [fact for fact in bounds if fact.row.coefficient(variable) < 0]
    if not lowers or not uppers:
        return []
    # An interval with more than one point has room to avoid any disequalities.
    needs_room = len(bounds) < len(facts)
    if needs_room:
        lower, upper = _tightest(variable, lowers, model), _tightest(variable, uppers, model)
        if _value(lower.row, model).numerator == 0 and _value(upper.row, model).numerator == 0:
            return _substitute(variable, facts, lower)
    result: list[_Fact] = []
    if len(lowers) * len(uppers) > len(bounds) + _EXTRA_ROWS:
        if len(uppers) < len(lowers):
            lowers, uppers = uppers, lowers
        tightest = _tightest(variable, lowers, model)
        for other in lowers:
            if other is not tightest:
                strict = other.relation == GT and tightest.relation == GE
                result.append(
                    _Fact(cancel(variable, other.row, tightest.row), GT if strict else GE)
                )
        lowers = [tightest]
    for lower in lowers:
        for upper in uppers:
            strict = needs_room or lower.relation == GT or upper.relation == GT
            result.append(_Fact(cancel(variable, lower.row, upper.row), GT if strict else GE))
    return result


def _substitute(variable: Term, facts: list[_Fact], pivot: _Fact) -> list[_Fact]:
    """Put for `variable` the root of `pivot`, which is its value in the model."""
    return [
        _Fact(cancel(variable, fact.row, pivot.row), fact.relation)
        for fact in facts
        if fact is not pivot
    ]


def _tightest(variable: Term, bounds: list[_Fact], model: Model) -> _Fact:
    """The bound nearest to the variable's value; of equals, a strict one."""
    best = bounds[0]
    least: Rational | None = None
    for bound in bounds:
        distance = _value(bound.row, model).over(Rational(abs(bound.row.coefficient(variable))))
        order = -1 if least is None else distance.compare(least)
        if order < 0 or (order == 0 and bound.relation == GT):
            best, least = bound, distance
    return best


def _value(row: Row, model: Model) -> Rational:
    return row.value([cast(Rational, model.value(variable)) for variable in row.variables])


def _without_parallels(facts: list[_Fact]) -> list[_Fact]:
    """Drop constant facts, and of inequalities with one direction keep the strongest."""
    strongest: dict[object, _Fact] = {}
    for fact in facts:
        row = fact.row
        if not row.variables:
            continue
        slope = row.content(0)
        direction = row.coefficients if slope == 1 else [c // slope for c in row.coefficients]
        kind = None if fact.relation in (GE, GT) else (fact.relation, row.constant, slope)
        key = (kind, *row.variables, *direction)
        rival = strongest.get(key)
        if rival is not None:
            margin = rival.row.constant * slope - row.constant * rival.row.content(0)
            if margin < 0 or (margin == 0 and fact.relation != GT):
                continue
        strongest[key] = fact
    return list(strongest.values())
