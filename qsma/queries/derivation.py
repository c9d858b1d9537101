"""The derivation of false that follows an `unsat` for Horn clauses."""

from __future__ import annotations

from mcsat.terms.term import Term
from qsma.methods.horn.derivation import Fact
from qsma.solver.solver import Solver


def derivation(solver: Solver, assumptions: list[Term]) -> Fact | None:
    """The last fact of a checked derivation, for a solver whose check under `assumptions` has just
    said unsat. It is None if the formulas are not Horn clauses."""
    return solver.proof if isinstance(solver.proof, Fact) else None
