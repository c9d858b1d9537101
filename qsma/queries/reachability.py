"""Questions on Horn clauses: whether rules derive a goal, and how false is derived."""

from __future__ import annotations

from typing import cast

from mcsat.terms.term import Term, TermTable
from qsma.methods.horn.clauses import ERROR
from qsma.methods.horn.derivation import Fact
from qsma.methods.horn.recognition import clauses_of
from qsma.solver.solver import Solver

NOT_HORN = (
    "a Horn clause has at most one relation as its head, no negated one in its body, and no other "
    "free symbol or declared sort"
)


def is_horn(table: TermTable, formulas: list[Term]) -> bool:
    return clauses_of(table, formulas) is not None


def is_rule(table: TermTable, formula: Term) -> bool:
    """Whether it consists of Horn clauses whose heads are relations. Another would be a query."""
    clauses = clauses_of(table, [formula])
    return clauses is not None and all(each.head.predicate is not ERROR for each in clauses)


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
