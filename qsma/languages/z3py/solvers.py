"""The assertions of z3's own solvers, which do not say which of them `assert_and_track` added."""

from __future__ import annotations

from typing import Any

import z3

from qsma.errors import InputError

_MAYBE_TRACKED = (
    "the assertion that {guard} guards may come from assert_and_track, which z3 does not tell from "
    "Implies({guard}, ...). If it is tracked, make the solver by qsma.z3py.{kind}(), or pass "
    "[solver.assertions(), {guard}]; if it is only an implication, pass solver.assertions()"
)
_NOT_LISTED = (
    "this kind of z3 solver does not list its assertions as they were added: "
    "pass the formulas themselves, or make the solver by qsma.z3py.Solver()"
)


def assertions_of(solver: Any) -> list[Any]:
    """The solver's assertions. It is an `InputError` if they may say less than the solver does."""
    formulas, is_optimize = list(solver.assertions()), hasattr(solver, "objectives")
    guards = [guard_of(each) for each in formulas]
    if not is_optimize and _may_rewrite(solver):
        if not _has_parameter(solver, "auto_config"):  # Only z3's SMT core has this parameter.
            raise InputError(_NOT_LISTED)
        # The SMT core lists an implication as clauses.
        literals = [x for each in formulas for x in (each.children() if z3.is_or(each) else [each])]
        guards += [each.arg(0) for each in literals if z3.is_not(each) and _is_symbol(each.arg(0))]
    # If a guard is also asserted, it makes no difference whether it tracks.
    asserted = {each.get_id() for each in formulas}
    for guard in guards:
        if guard is not None and guard.get_id() not in asserted:
            kind = "Optimize" if is_optimize else "Solver"
            raise InputError(_MAYBE_TRACKED.format(guard=guard, kind=kind))
    return formulas


def guard_of(formula: Any) -> Any:
    """The `p` of `Implies(p, f)`, if it is a constant. z3 lists a tracked assertion so."""
    return formula.arg(0) if z3.is_implies(formula) and _is_symbol(formula.arg(0)) else None


def _is_symbol(formula: Any) -> bool:
    return bool(z3.is_const(formula)) and not (z3.is_true(formula) or z3.is_false(formula))


def _may_rewrite(solver: Any) -> bool:
    """Whether the solver may list its assertions in another form. z3's usual one does not. Any
    other is tried out on a copy, which z3 can make only while no scope is open."""
    if _has_parameter(solver, "ignore_solver1"):
        return False
    if solver.num_scopes():
        return True
    copy, context = solver.translate(solver.ctx), solver.ctx
    guard, formula = z3.FreshBool(ctx=context), z3.FreshBool(ctx=context)
    copy.assert_and_track(formula, guard)
    listed = copy.assertions()
    return not len(listed) or not listed[len(listed) - 1].eq(z3.Implies(guard, formula))


def _has_parameter(solver: Any, name: str) -> bool:
    return bool(solver.param_descrs().get_kind(name) != z3.Z3_PK_INVALID)
