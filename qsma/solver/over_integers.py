"""A second method for arithmetic on wide words: the same game, over integers.

Bits are slow to show that division is monotone, or that a product does not overflow. The methods
for integers do that at any width.
"""

from __future__ import annotations

from mcsat.hints import Callable, final
from mcsat.limits import Paused
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.solver.race import Method
from qsma.solver.root import Root
from qsma.solver.stack import Stack


@final
class OverIntegers(Method):
    def __init__(
        self, stack: Stack, assumptions: list[Term], new_root: Callable[[Stack], Root]
    ) -> None:
        from qsma.solver.passes.conversions import has_arithmetic  # for a quick start

        super().__init__()
        self.is_exhausted = not has_arithmetic(stack.table, stack.formulas() + assumptions)
        self._stack = stack
        self._assumptions = assumptions
        self._new_root = new_root
        self._root: Root | None = None  # None while in use, as an exception may spoil it

    def step(self) -> Verdict | None:
        if self.is_exhausted:
            return None
        root, self._root = self._root or self._new_root(self._stack), None
        root.passes.converts_products = True
        try:
            verdict = root.play({}, self._assumptions, False)
        except Paused:
            self._root = root
            raise
        self.core = root.core
        return verdict
