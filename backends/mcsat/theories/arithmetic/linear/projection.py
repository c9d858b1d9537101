"""Model-based projection of a cube of linear constraints (Bjørner and Janota; Dutertre).

A model only chooses among finitely many ways to combine the rows, so the basis is finite.
"""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import EQ, GE, GT, NE, Constraint, constraint
from mcsat.terms.model import Model
from mcsat.terms.row import cancel
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.linear.facts import Fact, facts_of, sides, tightest

EXTRA_ROWS: Final = 2  # All pairs of bounds are resolved if that adds at most so many rows.


def project(table: TermTable, cube: list[Term], kept: set[Term], model: Model) -> list[Term]:
    others = [literal for literal in cube if not isinstance(atom_of(literal), Constraint)]
    facts = facts_of(cube)
    while True:
        table.budget.spend(2 * len(facts))
        facts = without_parallels(facts)
        variable = cheapest(facts, kept)
        if variable is None:
            return others + [constraint(table, fact.row, fact.relation) for fact in facts]
        involved = [fact for fact in facts if fact.row.coefficient(variable) != 0]
        facts = [fact for fact in facts if fact.row.coefficient(variable) == 0]
        facts.extend(_eliminate(variable, involved, model))


def cheapest(facts: list[Fact], kept: set[Term]) -> Term | None:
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


def pivot_of(variable: Term, facts: list[Fact], model: Model) -> tuple[Fact | None, bool]:
    """The fact to resolve the others with, or None to resolve all pairs. The flag says that the
    variable must equal its root: by an equality, or by bounds that meet beside a disequality."""
    for fact in facts:
        if fact.relation == EQ:
            return fact, True
    lowers, uppers = sides(variable, facts)
    if not lowers or not uppers:
        return None, False
    if len(lowers) + len(uppers) < len(facts):
        lower, upper = tightest(variable, lowers, model), tightest(variable, uppers, model)
        if lower.value(model).numerator == 0 and upper.value(model).numerator == 0:
            return lower, True
    if len(lowers) * len(uppers) <= len(lowers) + len(uppers) + EXTRA_ROWS:
        return None, False
    return tightest(variable, uppers if len(uppers) < len(lowers) else lowers, model), False


def _eliminate(variable: Term, facts: list[Fact], model: Model) -> list[Fact]:
    nearest, is_pinned = pivot_of(variable, facts, model)
    if nearest is not None and is_pinned:  # The root of `nearest` is put for the variable.
        rest = [fact for fact in facts if fact is not nearest]
        return [Fact(cancel(variable, fact.row, nearest.row), fact.relation) for fact in rest]
    lowers, uppers = sides(variable, facts)
    # An interval with more than one point has room to avoid any disequalities.
    needs_room = len(lowers) + len(uppers) < len(facts)
    result: list[Fact] = []
    if nearest is not None:
        if nearest in uppers:
            lowers, uppers = uppers, lowers
        for other in lowers:
            if other is not nearest:
                strict = other.relation == GT and nearest.relation == GE
                result.append(Fact(cancel(variable, other.row, nearest.row), GT if strict else GE))
        lowers = [nearest]
    for lower in lowers:
        for upper in uppers:
            strict = needs_room or lower.relation == GT or upper.relation == GT
            result.append(Fact(cancel(variable, lower.row, upper.row), GT if strict else GE))
    return result


def direction(fact: Fact) -> object:
    """A key that is the same for parallel inequalities, and for identical equalities."""
    row = fact.row
    slope = row.content(0)
    coefficients = row.coefficients if slope == 1 else [c // slope for c in row.coefficients]
    kind = None if fact.relation in (GE, GT) else (fact.relation, row.constant, slope)
    return (kind, *row.variables, *coefficients)


def without_parallels(facts: list[Fact]) -> list[Fact]:
    """Drop constant facts, and of inequalities with one direction keep the strongest."""
    strongest: dict[object, Fact] = {}
    for fact in facts:
        row = fact.row
        if not row.variables:
            continue
        key = direction(fact)
        rival = strongest.get(key)
        if rival is not None:
            margin = rival.row.constant * row.content(0) - row.constant * rival.row.content(0)
            if margin < 0 or (margin == 0 and fact.relation != GT):
                continue
        strongest[key] = fact
    return list(strongest.values())
