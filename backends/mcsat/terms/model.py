"""Assignments of values to variables, and exact evaluation under them."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.term import Term, TermTable, Value


@final
class Model:
    """A value for every variable: the one given, or else the default of its sort."""

    def __init__(self, table: TermTable, values: dict[Term, Value]) -> None:
        self._budget = table.budget
        self._values = values  # grows by the terms evaluated

    def value(self, root: Term) -> Value:
        """The value of a quantifier-free term."""
        values = self._values
        known = values.get(root)
        if known is not None:
            return known
        if root.quantified:
            raise ValueError("a model evaluates quantifier-free terms only")
        stack = [root]
        while stack:
            term = stack[-1]
            self._budget.spend(1)
            height = len(stack)
            for arg in term.args:
                if arg not in values:
                    stack.append(arg)
            if len(stack) == height:
                stack.pop()
                if term not in values:
                    values[term] = term.evaluate([values[arg] for arg in term.args])
        return values[root]

    def holds(self, formula: Term) -> bool:
        return self.value(formula) is True

    def satisfies(self, formulas: list[Term]) -> bool:
        return all(self.holds(formula) for formula in formulas)
