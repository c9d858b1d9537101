"""Questions on Horn clauses: whether rules derive a goal, and how false is derived."""

from __future__ import annotations

from typing import cast

from mcsat.terms.boolean import BOOL, FALSE
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from qsma.methods.horn.derivation import Fact
from qsma.methods.horn.recognition import clauses_of
from qsma.solver.solver import Solver

NOT_A_RULE = (
    "a rule must have a relation as its head, and no negated relation, constant, function or "
    "declared sort"
)
NOT_A_GOAL = "a query can have no negated relation, constant, function or declared sort"
STRAY = "{} is neither a relation nor a variable: declare it as one of them"


def is_horn(table: TermTable, formulas: list[Term]) -> bool:
    return clauses_of(table, formulas) is not None


def is_rule(table: TermTable, formula: Term) -> bool:
    """Whether it consists of Horn clauses whose heads are relations. Another would be a query."""
    heads = _heads(table, formula)
    return heads is not None and None not in heads


def is_denial(table: TermTable, formula: Term) -> bool:
    """Whether it only denies a goal. With a negated relation in that, it would be a rule."""
    heads = _heads(table, formula)
    return heads is not None and heads <= {None}


def stray_constants(table: TermTable, formulas: list[Term], relations: set[Term]) -> list[Variable]:
    """The free Booleans that are neither declared as relations nor derived. Each would count as
    false, though it is more likely a variable whose declaration was forgotten."""
    heads = {head for formula in formulas for head in _heads(table, formula) or []}
    free = free_variables(table, formulas)
    return [each for each in free if each.sort is BOOL and each not in relations | heads]


def _heads(table: TermTable, formula: Term) -> set[Term | None] | None:
    clauses = clauses_of(table, [formula])
    if clauses is None:
        return None
    return {each.head.predicate.symbol for each in clauses if each.constraint is not FALSE}


def derivation(solver: Solver, assumptions: list[Term]) -> Fact | None:
    """The last fact of a derivation of false, after a check under `assumptions` has said unsat.
    It is None unless the formulas are Horn clauses."""
    if solver.proof is None:  # The answer has come from a method that derives no facts.
        formulas = solver.assertions() + assumptions
        if not is_horn(solver.table, formulas):
            return None
        solver = solver.sibling(*formulas)
        solver.check(wants_proof=True)
    return cast("Fact | None", solver.proof)
