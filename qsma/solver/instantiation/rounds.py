"""Rounds of instantiation: play the game, add the instances that its model falsifies, repeat."""

from __future__ import annotations

from mcsat.limits import GaveUp
from mcsat.terms.boolean import conjunction
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from qsma.game.game import Verdict
from qsma.solver.instantiation.instances import Instantiation, Oracle
from qsma.solver.instantiation.interpretation import Interpretation
from qsma.solver.model_check import INTERNAL_ERROR
from qsma.solver.root import Root
from qsma.solver.stack import Stack


def instantiate(
    stack: Stack,
    root: Root,
    oracle: Oracle,
    assignment: dict[Term, Value],
    assumptions: list[Term],
    wants_reason: bool,
) -> tuple[Verdict, list[Term]]:
    """The verdict on `stack` and `assumptions`, and the unsat core. `root` must be empty.

    An instance may use the terms of any assertion, so each such check has a game of its own.
    """
    table, count = stack.table, len(stack.assertions)
    stated = stack.formulas() + assumptions
    tracked = [each.tracked for each in stack.assertions] + [True] * len(assumptions)
    instantiation = Instantiation(table, oracle)
    formulas = [instantiation.abstract(formula) for formula in stated]
    if not instantiation.is_exact():  # first try constant functions: they often give a model
        try:
            verdict = _check_interpreted(
                table, Model(table, {}), stated, oracle, assignment, wants_reason
            )
            if verdict.holds:
                return verdict, []
        except GaveUp as stop:
            if table.budget.limits.stopped or stop.reason == INTERNAL_ERROR:
                raise
    for index in range(count):
        root.stack.add(formulas[index], tracked[index])
    while True:
        for lemma in instantiation.take_lemmas():
            root.stack.add(lemma)
        verdict = root.play(assignment, formulas[count:], wants_reason)
        if verdict.model is None or not instantiation.refine(verdict.model):
            break
    if verdict.model is not None and wants_reason and not instantiation.is_exact():
        # Under other assignments these instances may be too few, so the game's reason may be wrong.
        # A reason for the functions of this model is right.
        fixed = _check_interpreted(table, verdict.model, stated, oracle, assignment, True)
        fixed.model = verdict.model
        return fixed, []
    core = set(root.core)
    return verdict, [f for i, f in enumerate(stated) if tracked[i] and formulas[i] in core]


def _check_interpreted(
    table: TermTable,
    model: Model,
    formulas: list[Term],
    oracle: Oracle,
    assignment: dict[Term, Value],
    wants_reason: bool,
) -> Verdict:
    """A check with the functions, arrays and declared sorts as `model` has them."""
    view = Interpretation(table, model)
    plain = view.rewrite(conjunction(table, formulas))
    if view.assignment:
        raise GaveUp("generalising over functions with irrational values")
    verdict = oracle(plain, assignment, wants_reason)
    verdict.from_finite_basis = False
    return verdict
