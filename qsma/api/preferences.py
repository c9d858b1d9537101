"""The choice of a model that also satisfies what its language prefers, where there is one."""

from __future__ import annotations

from contextlib import suppress

from mcsat.terms.model import Model
from mcsat.terms.nonlinear import pinned
from mcsat.terms.term import Term
from mcsat.work.limits import GaveUp
from qsma.api.workspace import Workspace

_SPARE_STEPS = 3_000_000  # The search may take this many steps more than the answer took.


def preferred(space: Workspace, model: Model, formulas: list[Term], kept: list[Term]) -> Model:
    """A model of `formulas` that gives the terms in `kept` their values in `model`, and satisfies a
    maximal set of the preferences. If the search takes long, it is the best one so far."""
    table, wishes, best = space.table, space.language.preferences(), model

    def improve() -> None:
        nonlocal best
        solver = space.solver.sibling()
        if all(solver.evaluate(each, model) for each in wishes):
            return
        pins = [pinned(table, each, solver.evaluate(each, model)) for each in kept]
        for formula in formulas + pins:
            solver.add(formula)
        if (found := solver.check(assumptions=wishes).model) is not None:
            best = found
            return
        for wish in wishes:
            if (found := solver.check(assumptions=[wish]).model) is not None:
                best = found
                solver.add(wish)

    if wishes:
        with suppress(GaveUp):
            table.budget.within(table.budget.spent() + _SPARE_STEPS, improve)
        if space.limits.stopped:
            space.start(None)  # The model must still be written, which takes no search.
    return best
