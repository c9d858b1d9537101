"""What synthesis needs of the solver and of elimination, which lie in layers above."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, Self

from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.options import Options
from qsma.game.game import Verdict

Eliminate = Callable[[Term, Term], Term]  # It takes a formula and an assumption.


class Solver(Protocol):
    table: TermTable
    options: Options

    def add(self, formula: Term) -> None: ...
    def sibling(self, *formulas: Term) -> Self: ...
    def check(
        self,
        assignment: dict[Term, Value] | None = ...,
        assumptions: list[Term] = ...,
        wants_reason: bool = ...,
    ) -> Verdict: ...
