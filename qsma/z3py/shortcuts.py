"""z3py's functions that make a solver. They keep z3's names, and print what z3's print."""

from __future__ import annotations

from typing import Any

import z3

from qsma.z3py.solver import Solver


def SimpleSolver(ctx: Any = None, logFile: str | None = None) -> Solver:  # noqa: N802, N803
    return Solver(None, ctx, logFile)


def SolverFor(logic: str, ctx: Any = None, logFile: str | None = None) -> Solver:  # noqa: N802, N803
    """qsma picks its methods by the formulas, so the logic has no effect."""
    return Solver(None, ctx, logFile)


def solve(*args: Any, show: bool = False, **keywords: Any) -> None:
    """Print a model of the formulas. `keywords` are parameters of the solver."""
    solver, result = _checked(args, show, keywords)
    if result == z3.sat:
        print(solver.model())
    else:
        print("no solution" if result == z3.unsat else "failed to solve")


def prove(claim: Any, show: bool = False, **keywords: Any) -> None:
    """Print whether `claim` is valid, or a counterexample."""
    solver, result = _checked([z3.Not(claim)], show, keywords)
    if result == z3.sat:
        print("counterexample", solver.model(), sep="\n")
    else:
        print("proved" if result == z3.unsat else "failed to prove")


def _checked(formulas: Any, show: bool, parameters: dict[str, Any]) -> tuple[Solver, Any]:
    solver = Solver()
    solver.set(**parameters)
    solver.add(*formulas)
    if show:
        print(solver)
    return solver, solver.check()
