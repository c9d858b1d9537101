"""A method by way of passes: another method runs on their result, and its answer is lifted."""

from __future__ import annotations

from mcsat.hints import Callable, final
from mcsat.terms.term import NO_ARGS, Term
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task
from qsma.methods.stack import Stack
from qsma.passes.base import Chain, Pass


@final
class Via(Task):
    """The goal must have no assignment, and want no reason, as passes keep neither."""

    def __init__(
        self,
        context: Context,
        goal: Goal,
        passes: list[Pass],
        start: Callable[[Context, Goal], Task],
    ) -> None:
        super().__init__()
        self._chain = Chain(context.options, passes)
        self._originals: dict[Term, Term] = {}  # The keys are the results of the tracked formulas.
        assertions, stack = goal.assertions(), Stack(context.table)
        results = self._chain.apply([each.formula for each in assertions])
        for place, result in enumerate(results or []):
            is_tracked = place < len(assertions) and assertions[place].tracked
            stack.add(result, is_tracked)
            if is_tracked:
                self._originals[result] = assertions[place].formula
        self._task = start(context.afresh(), Goal(stack, NO_ARGS, {}, False))
        self.is_resumable = self._task.is_resumable
        self.is_exhausted = results is None or self._task.is_exhausted

    def step(self) -> Verdict | None:
        verdict = self._task.step()
        if verdict is None:
            self.is_exhausted = self._task.is_exhausted
            return None
        self.core = [self._originals[each] for each in self._task.core]
        verdict.model = self._chain.restore(verdict.model)
        self.is_exhausted = not (verdict.model if verdict.holds else self._chain.keeps_unsat())
        return None if self.is_exhausted else verdict
