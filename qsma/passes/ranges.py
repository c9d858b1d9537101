"""The constant bounds that a formula gives its integers, and what they make simpler."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, Ite, atom_of, conjuncts
from mcsat.terms.linear import (
    EQ,
    GE,
    INT,
    NE,
    Constraint,
    NumberSort,
    add,
    as_number,
    constraint,
    holds,
    number,
    oriented,
    scale,
    to_real,
)
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import Rewriter

Ranges = dict[Term, tuple[int, int]]  # Each integer has its least and its greatest value.


def ranges_in(formulas: list[Term]) -> Ranges:
    """The ranges that the conjuncts imply, such as `0 <= x`, `x <= 1`, and then `y <= 1 - x`."""
    rows: list[Row] = []
    for literal in [each for formula in formulas for each in conjuncts(formula)]:
        atom = atom_of(literal)
        if isinstance(atom, Constraint) and atom.integral and len(atom.args) <= 2:
            row, relation = oriented(atom, atom is literal)
            if relation != NE and all(isinstance(each, Variable) for each in atom.args):
                rows += [row, row.scaled(-1)] if relation == EQ else [row]
    lower: dict[Term, int] = {}
    upper: dict[Term, int] = {}
    for row in sorted(rows, key=lambda each: len(each.variables)):
        for place, variable in enumerate(row.variables):
            most, weight = row.constant, row.coefficients[place]
            if len(row.variables) == 2:
                other, factor = row.variables[1 - place], row.coefficients[1 - place]
                end = (upper if factor > 0 else lower).get(other)
                if end is None:
                    continue
                most += factor * end
            if weight > 0:
                lower[variable] = max(-(most // weight), lower.get(variable, -(most // weight)))
            else:
                upper[variable] = min(most // -weight, upper.get(variable, most // -weight))
    return {each: (low, upper[each]) for each, low in lower.items() if each in upper}


def bounds_of(table: TermTable, ranges: Ranges) -> list[Term]:
    """The formulas that say that the integers are in their ranges."""
    return [
        constraint(table, row, GE)
        for variable, (low, high) in ranges.items()
        for row in (Row([variable], [1], -low), Row([variable], [-1], high))
    ]


@final
class WithinRanges(Rewriter):
    """Rewrites a formula to one that is equivalent within the ranges. An atom that they decide
    goes, and `if x = 1 then 5 else 2` becomes `3x + 2` if x is 0 or 1."""

    def __init__(self, table: TermTable, ranges: Ranges) -> None:
        super().__init__(table)
        self._ranges = ranges

    def combine(self, term: Term, operands: list[Term]) -> Term:
        term = super().combine(term, operands)
        atom = atom_of(term)
        if isinstance(atom, Constraint) and all(each in self._ranges for each in atom.args):
            least, most = self._span(atom.row)
            if holds(atom.relation, least) == holds(atom.relation, most) and (
                atom.relation == GE or least == most or least > 0 or most < 0
            ):
                return BOOL.constant(self.table, holds(atom.relation, least) == (atom is term))
        if isinstance(term, Ite) and isinstance(term.sort, NumberSort):
            return self._linear(term) or term
        return term

    def _span(self, row: Row) -> tuple[int, int]:
        least = most = row.constant
        for variable, weight in zip(row.variables, row.coefficients, strict=True):
            low, high = self._ranges[variable]
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
        return least, most

    def _linear(self, choice: Ite) -> Term | None:
        table, (condition, then, otherwise) = self.table, choice.args
        if not isinstance(condition, Constraint) or len(condition.args) != 1:
            return None
        variable, row = condition.args[0], condition.row
        low, high = self._ranges.get(variable, (0, 0))
        jump = as_number(add(table, [then, scale(table, Rational(-1), otherwise)]))
        if high != low + 1 or jump is None:
            return None
        # The atom is not decided, so it holds at just one end.
        if holds(condition.relation, row.coefficients[0] * low + row.constant):
            otherwise, jump = then, jump.negated()
        offset = add(table, [variable, number(table, Rational(-low), INT)])
        result = add(table, [otherwise, scale(table, jump, offset)])
        return result if choice.sort is INT else to_real(table, result)
