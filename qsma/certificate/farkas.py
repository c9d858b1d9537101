"""Finds the Farkas weights of a valid clause that comes without them."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, atom_of
from mcsat.terms.linear import EQ, GT, Constraint, oriented
from mcsat.terms.row import Row, cancel, combine
from mcsat.terms.term import Term, TermTable


def farkas_weights(table: TermTable, clause: list[Term]) -> Row:
    """A row whose variables are literals of the valid `clause`, each with its weight.

    The rows of a minimal clause have one linear dependency, which gives the weights. A lemma
    about a disequality has a literal or two to spare, so ever smaller subsets are tried.
    """
    candidates = [list(dict.fromkeys(clause))]
    for literals in candidates:
        weights = _dependency(table, literals)
        if weights is not None:
            return weights
        candidates += [[each for each in literals if each is not spare] for spare in literals]
    raise AssertionError("a theory lemma is not valid")


def _dependency(table: TermTable, literals: list[Term]) -> Row | None:
    """Gaussian elimination. Each row carries its literal as a variable, to record its weight."""
    relations: dict[Term, int] = {}
    pivots: list[tuple[Term, Row]] = []
    for literal in literals:
        atom = atom_of(literal)
        assert isinstance(atom, Constraint)
        row, relation = oriented(atom, atom is not literal)
        relations[literal] = relation
        row = combine(1, row, 1, Row([literal], [1], 0))
        for variable, pivot in pivots:
            table.budget.spend(1)
            if row.coefficient(variable) != 0:
                row = cancel(variable, row, pivot)
        unknowns = [variable for variable in row.variables if variable.sort is not BOOL]
        if unknowns:
            pivots.append((unknowns[0], row))
            continue
        for weights in (row, row.scaled(-1)):
            if _refutes(weights, relations):
                return weights
    return None


def _refutes(weights: Row, relations: dict[Term, int]) -> bool:
    pairs = zip(weights.variables, weights.coefficients, strict=True)
    if any(weight < 0 and relations[literal] != EQ for literal, weight in pairs):
        return False
    strict = any(relations[literal] == GT for literal in weights.variables)
    return weights.constant < 0 or (weights.constant == 0 and strict)
