"""The assertion stack."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import FunctionSort
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from qsma.passes.purification import is_playable


@final
class Assertion:
    def __init__(self, formula: Term, depth: int, guard: Term | None, tracked: bool) -> None:
        self.formula = formula
        self.depth = depth  # The stack had this depth when the assertion was added.
        self.guard = guard  # The root gets `guard => formula`, or if None the formula alone.
        self.tracked = tracked  # Unsat cores name it.
        self.symbols = formula.symbols  # The stack adds the symbols of all assertions below it.


@final
class Stack:
    """Adjacent assertions of a level share a guard. A tracked one has its own, for unsat cores."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.depth = 0  # So many pushes are open.
        self.assertions: list[Assertion] = []
        self.guarded: dict[Term, Assertion] = {}  # This has the first assertion under each guard.
        self._playable = 0  # So many assertions, from the bottom, are known to need no instances.

    def add(self, formula: Term, tracked: bool = False) -> None:
        guard: Term | None = None
        last = self.assertions[-1] if self.assertions else None
        if not tracked and last is not None and last.depth == self.depth and not last.tracked:
            guard = last.guard
        elif tracked or self.depth > 0:
            guard = self.table.variable("guard", BOOL)
        assertion = Assertion(formula, self.depth, guard, tracked)
        assertion.symbols |= self.symbols()
        self.assertions.append(assertion)
        if guard is not None:
            self.guarded.setdefault(guard, assertion)

    def pop(self, levels: int) -> None:
        if levels > self.depth:
            raise ValueError(f"cannot pop {levels} levels: the stack has {self.depth}")
        self.depth -= levels
        while self.assertions and self.assertions[-1].depth > self.depth:
            guard = self.assertions.pop().guard
            if guard is not None:
                self.guarded.pop(guard, None)
        self._playable = min(self._playable, len(self.assertions))

    def formulas(self) -> list[Term]:
        return [assertion.formula for assertion in self.assertions]

    def symbols(self) -> int:
        """The operators and sorts that occur in the assertions."""
        return self.assertions[-1].symbols if self.assertions else 0

    def is_playable(self) -> bool:
        """Whether the game can decide the assertions without instantiation."""
        while self._playable < len(self.assertions):
            if not is_playable(self.table, self.assertions[self._playable].formula):
                return False
            self._playable += 1
        return True


def has_only_predicates(table: TermTable, formula: Term) -> bool:
    """Whether each free symbol is a predicate, or is built in, like that for division by zero."""
    for symbol in free_variables(table, [formula]):
        sort = symbol.sort
        if symbol.id != 0 and (sort.result if isinstance(sort, FunctionSort) else sort) is not BOOL:
            return False
    return True
