"""MBU in steps that the checker can follow. It makes the same choices as the engine's."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, TRUE, negate, negate_all
from mcsat.terms.linear import EQ, NE, constraint
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute_all
from mcsat.theories.arithmetic.linear.facts import Fact, facts_of
from mcsat.theories.arithmetic.linear.projection import (
    cheapest,
    direction,
    pivot_of,
    without_parallels,
)
from mcsat.theories.arithmetic.linear.witness import witness
from qsma.certificate.kernel import shadow
from qsma.certificate.steps import Steps


def project(
    table: TermTable, steps: Steps, claim: Term, cube: list[Term], kept: set[Term], model: Model
) -> list[Term]:
    """The last lemma says that `cube` implies `claim`. Derive the same of its projection."""
    booleans = [v for v in free_variables(table, cube) if v.sort is BOOL and v not in kept]
    if booleans:
        values = {v: BOOL.constant(table, model.value(v)) for v in booleans}
        cube = _instance(table, steps, cube, values)
    while True:
        cube = _strongest(table, steps, claim, cube)
        facts = facts_of(cube)
        variable = cheapest(facts, kept)
        if not isinstance(variable, Variable):
            return cube
        involved = [fact for fact in facts if fact.row.coefficient(variable) != 0]
        pivot, is_pinned = pivot_of(variable, involved, model)
        bound = None if pivot is None else _literal(table, pivot)
        if bound is not None and is_pinned:
            root = witness(table, variable, [bound], model)
            cube = _instance(table, steps, cube, {variable: root})
        else:
            negated = None if bound is None else negate(bound)  # The lemma has the negation.
            steps.project(variable, negated)
            cube = negate_all(shadow(table, negate_all(cube), variable, negated))


def _instance(
    table: TermTable, steps: Steps, cube: list[Term], terms: dict[Variable, Term]
) -> list[Term]:
    steps.instance(terms)
    literals = substitute_all(table, cube, dict(terms.items()))
    return [literal for literal in dict.fromkeys(literals) if literal is not TRUE]


def _strongest(table: TermTable, steps: Steps, claim: Term, cube: list[Term]) -> list[Term]:
    """Drop the bounds that a parallel one implies."""
    bounds = [fact for fact in facts_of(cube) if fact.relation != EQ and fact.relation != NE]
    strongest = {direction(fact): fact for fact in without_parallels(bounds)}
    if len(strongest) == len(bounds):
        return cube
    steps.enter_new_scope()
    steps.on_numbers("use", [steps.last_lemma])
    dropped: set[Term] = set()
    for fact in bounds:
        literal, stronger = _literal(table, fact), _literal(table, strongest[direction(fact)])
        if literal is not stronger:
            steps.arithmetic([literal, negate(stronger)])
            dropped.add(literal)
    cube = [literal for literal in cube if literal not in dropped]
    steps.conclude([*negate_all(cube), claim])
    return cube


def _literal(table: TermTable, fact: Fact) -> Term:
    return constraint(table, fact.row, fact.relation)
