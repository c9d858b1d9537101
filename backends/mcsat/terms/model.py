"""Assignments of values to variables, and exact evaluation under them."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.linear import Constraint, holds
from mcsat.terms.nonlinear import factors
from mcsat.terms.reals import Irrational, Real
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable


@final
class Model:
    """A value for every variable: the one given, or else the default of its sort."""

    def __init__(self, table: TermTable, values: dict[Term, Value]) -> None:
        self._budget = table.budget
        self._values = values  # grows by the terms evaluated
        self._irrationals: list[Irrational] | None = None  # among the values; found on demand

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
            args = term.args
            irrational = self._irrational() if isinstance(term, Constraint) else None
            if irrational is not None:
                args = [factor for arg in args for factor in factors(arg)]
            for arg in args:
                if arg not in values:
                    stack.append(arg)
            if len(stack) == height:
                stack.pop()
                if irrational is not None and isinstance(term, Constraint):
                    point = {arg: cast(Real, values[arg]) for arg in args}
                    sign = irrational.sign_of(term.row, point, self._budget)
                    values[term] = holds(term.relation, sign)
                elif term not in values:
                    values[term] = term.evaluate_among(values)
        return values[root]

    def variables(self) -> list[Term]:
        """The variables that were given a value, or have been evaluated."""
        return [term for term in self._values if isinstance(term, Variable)]

    def is_well_sorted(self, variable: Term) -> bool:
        return variable.sort.contains(self.value(variable), self._values)

    def revise(self, changes: dict[Term, Value], dependents: list[Term]) -> None:
        """Give variables new values. `dependents` must have every term that this may change."""
        for term in dependents:
            self._values.pop(term, None)
        self._values.update(changes)
        if not self._irrationals:
            self._irrationals = [v for v in changes.values() if isinstance(v, Irrational)]

    def size(self, sort: Sort) -> int:
        """How many values the sort has here; 0 if it counts as infinite."""
        return sort.size(self._values)

    def holds(self, formula: Term) -> bool:
        return self.value(formula) is True

    def satisfies(self, formulas: list[Term]) -> bool:
        return all(self.holds(formula) for formula in formulas)

    def _irrational(self) -> Irrational | None:
        found = self._irrationals
        if found is None:
            found = [value for value in self._values.values() if isinstance(value, Irrational)]
            self._irrationals = found
        return found[0] if found else None
