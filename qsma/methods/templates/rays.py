"""Instances at infinity: what a formula comes to far out on a ray of states."""

from __future__ import annotations

from mcsat.terms.boolean import conjunction, disjunction
from mcsat.terms.linear import EQ, GT, INT, Constraint, add, constraint, scale
from mcsat.terms.nonlinear import factors, monomial
from mcsat.terms.quantifier import free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.row import Row, total
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute, subterms


def at_infinity(
    table: TermTable, formula: Term, start: dict[Term, Term], direction: dict[Term, int]
) -> Term | None:
    """The value of `formula` at `start + time * direction`, for all late enough times. It is None
    if the time stands inside a term other than a polynomial."""
    time = table.variable("time", INT)
    ray = {
        state: add(table, [start[state], scale(table, Rational(step), time)])
        for state, step in direction.items()
    }
    moved = substitute(table, formula, ray)
    atoms = [each for each in subterms(table, [moved]) if isinstance(each, Constraint)]
    inner = [f for atom in atoms for term in atom.args for f in factors(term) if f is not time]
    if time in free_variables(table, inner):
        return None
    limit = substitute(table, moved, {atom: _limit(table, atom, time) for atom in atoms})
    return None if time in free_variables(table, [limit]) else limit


def _limit(table: TermTable, atom: Constraint, time: Term) -> Term:
    """In the end, a polynomial has the sign of its first coefficient that is not zero."""
    rows: dict[int, list[Row]] = {0: [Row([], [], atom.row.constant)]}
    for term, weight in zip(atom.row.variables, atom.row.coefficients, strict=True):
        rest = [each for each in factors(term) if each is not time]
        part = Row([monomial(table, rest)], [weight], 0) if rest else Row([], [], weight)
        rows.setdefault(len(factors(term)) - len(rest), []).append(part)
    limit = constraint(table, total(rows.pop(0)), atom.relation)
    for power in sorted(rows):
        row = total(rows[power])
        limit = conjunction(table, [constraint(table, row, EQ), limit])
        if atom.relation != EQ:
            limit = disjunction(table, [constraint(table, row, GT), limit])
    return limit
