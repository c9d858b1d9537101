"""The linear literals of a cube, as rows that a model satisfies."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import atom_of
from mcsat.terms.linear import GT, NE, Constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term


@final
class Fact:
    """A row in some relation to zero."""

    def __init__(self, row: Row, relation: int) -> None:
        self.row = row
        self.relation = relation

    def value(self, model: Model) -> Rational:
        return self.row.value([cast(Rational, model.value(v)) for v in self.row.variables])


def facts_of(cube: list[Term]) -> list[Fact]:
    facts: list[Fact] = []
    for literal in cube:
        atom = atom_of(literal)
        if isinstance(atom, Constraint):
            row, relation = oriented(atom, atom is literal)
            facts.append(Fact(row, relation))
    return facts


def sides(variable: Term, facts: list[Fact]) -> tuple[list[Fact], list[Fact]]:
    """The lower bounds on the variable, and the upper. There must be no equality."""
    bounds = [fact for fact in facts if fact.relation != NE]
    return (
        [fact for fact in bounds if fact.row.coefficient(variable) > 0],
        [fact for fact in bounds if fact.row.coefficient(variable) < 0],
    )


def tightest(variable: Term, bounds: list[Fact], model: Model) -> Fact:
    """The bound nearest to the variable's value; in a tie, a strict one."""
    best = bounds[0]
    least: Rational | None = None
    for bound in bounds:
        distance = bound.value(model).over(Rational(abs(bound.row.coefficient(variable))))
        order = -1 if least is None else distance.compare(least)
        if order < 0 or (order == 0 and bound.relation == GT):
            best, least = bound, distance
    return best
