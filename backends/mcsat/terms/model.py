"""Assignments of values to variables, and exact evaluation under them."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.linear import Constraint, holds
from mcsat.terms.nonlinear import ROOT, Product, Root, factors
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational, Real
from mcsat.terms.snapshot import Snapshot
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable


@final
class Model:
    """A value for every variable: the one given, or else the default of its sort."""

    def __init__(self, table: TermTable, values: dict[Term, Value]) -> None:
        self._budget = table.budget
        self._values = values  # Each term that is evaluated is added.
        self._irrationals: list[Irrational] | None = None  # `_irrational` finds these on demand.
        self._base: Snapshot | None = None  # This has the values of variables that `_values` lacks.
        self._own: list[Term] = []  # If there is a base, these variables do not come from it.

    def upon(self, base: Snapshot) -> Model:
        """For the engine: have this new model take further values from `base`, as they are read."""
        self._base, self._own = base, list(self._values)
        return self

    def changes_since(self, earlier: Model) -> list[Term] | None:
        """A superset of the variables whose values differ in the two, or None if none is known."""
        if self._base is None or earlier._base is None:
            return None
        changed = earlier._base.changes_until(self._base)
        return None if changed is None else changed + earlier._own + self._own

    def value(self, root: Term) -> Value:
        """The value of a quantifier-free term."""
        values = self._values
        known = values.get(root)
        if known is not None:
            return known
        if isinstance(root, Variable):
            return self._load(root)
        if root.quantified:
            raise ValueError("a model evaluates quantifier-free terms only")
        stack = [root]
        while stack:
            term = stack[-1]
            self._budget.spend(1)
            height = len(stack)
            args = term.args
            irrational = self._irrational(term) if isinstance(term, Constraint) else None
            if irrational is not None:
                args = [factor for arg in args for factor in factors(arg)]
            for arg in args:
                if arg not in values:
                    if isinstance(arg, Variable):
                        self._load(arg)
                    else:
                        stack.append(arg)
            if len(stack) == height:
                stack.pop()
                if irrational is not None and isinstance(term, Constraint):
                    point = {arg: cast(Real, values[arg]) for arg in args}
                    sign = irrational.sign_of(term.row, point, self._budget)
                    values[term] = holds(term.relation, sign)
                elif term not in values:
                    if isinstance(term, Product):
                        self._pay_for(term)
                    values[term] = term.evaluate_among(values)
        return values[root]

    def _pay_for(self, product: Product) -> None:
        bits, has_fractions = 0, False
        for factor in product.args:
            value = self._values[factor]
            if isinstance(value, Rational):
                has_fractions = has_fractions or value.denominator != 1
                self._budget.pay_for_product(bits, value.bits(), has_fractions)
                bits += value.bits()

    def variables(self) -> list[Term]:
        """The variables that were given a value, or have been evaluated."""
        self._load_all()
        return [term for term in self._values if isinstance(term, Variable)]

    def evaluated(self) -> list[Term]:
        """The compound terms whose values it remembers."""
        return [term for term in self._values if term.args]

    def is_well_sorted(self, variable: Term) -> bool:
        return variable.sort.contains(self.value(variable), self._values)

    def revise(self, changes: dict[Term, Value], dependents: list[Term]) -> None:
        """Give variables new values. `dependents` must have every term that this may change."""
        if dependents:
            self._load_all()
            self._base = None
        elif self._base is not None:
            self._own.extend(changes)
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

    def _load(self, variable: Term) -> Value:
        value = None if self._base is None else self._base.get(variable)
        if value is None:
            value = variable.sort.default
        self._values[variable] = value
        return value

    def _load_all(self) -> None:
        for variable in [] if self._base is None else self._base.variables():
            self.value(variable)

    def _irrational(self, atom: Term) -> Irrational | None:
        """Any irrational number that may bear on an atom. The caller needs only its `sign_of`."""
        found = self._irrationals
        if found is None:
            found = [value for value in self._values.values() if isinstance(value, Irrational)]
            self._irrationals = found
        if not found and atom.symbols & ROOT.symbols:
            found = [f.value for arg in atom.args for f in factors(arg) if isinstance(f, Root)]
        return found[0] if found else None
