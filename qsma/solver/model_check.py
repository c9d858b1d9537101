"""The last check of a model, before `sat` leaves the solver.

It reads only the values of variables, and evaluates the formulas as they were given. So it shares
nothing with the passes, the game or the engine.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, And, Ite
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.work.limits import Incomparable


@final
class ModelCheck:
    """Checks one model after another against a stack of formulas. It caches values, and evaluates
    only the new formulas and the terms above a variable whose value has changed.

    A quantified subformula has no known value, and nor has an equality of arrays that formulas
    define. The connectives above follow Kleene's three-valued logic.

    An object whose method has raised an exception must not be used again.
    """

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self.formulas: list[Term] = []
        self._marks: list[int] = []  # `_terms` had this length before each formula's push.
        self._terms: list[Term] = []  # These are the subterms outside quantifiers, arguments first.
        self._parents: dict[Term, list[Term]] = {}  # Each term lists its parents, oldest first.
        self._asserted: dict[Term, int] = {}  # Each formula is on the stack so often.
        self._variables: dict[Term, Value] = {}  # Each has its last value, or None at first.
        self._model = Model(table, {})  # It caches the values of the quantifier-free terms.
        self._truths: dict[Term, bool | None] = {}  # It caches those of the others.
        self.last: Model | None = None  # `fault` was last given this model.
        self.checked = 0  # So many formulas, from the bottom, are known to hold in it.

    def push(self, formula: Term) -> None:
        self.formulas.append(formula)
        self._marks.append(len(self._terms))
        self._asserted[formula] = self._asserted.get(formula, 0) + 1
        parents, stack = self._parents, [formula]
        while stack:
            self._table.budget.spend(1)
            term, height = stack[-1], len(stack)
            if term in parents:
                stack.pop()
                continue
            inputs = _inputs(term)
            for each in inputs:
                if each not in parents:
                    stack.append(each)
            if len(stack) == height:
                self._terms.append(stack.pop())
                parents[term] = []
                for each in inputs:
                    parents[each].append(term)
                if isinstance(term, Variable):
                    self._variables[term] = None

    def truncate(self, height: int) -> None:
        """Pop the formulas above `height`, and forget the terms that occur only in them."""
        if height >= len(self.formulas):
            return
        for formula in self.formulas[height:]:
            count = self._asserted.pop(formula)
            if count > 1:
                self._asserted[formula] = count - 1
        dropped = self._terms[self._marks[height] :]
        for term in reversed(dropped):
            for each in _inputs(term):
                self._parents[each].pop()
            del self._parents[term]
            self._variables.pop(term, None)
            self._truths.pop(term, None)
        self._model.revise({}, dropped)
        del self._terms[self._marks[height] :]
        del self.formulas[height:]
        del self._marks[height:]
        self.checked = min(self.checked, height)

    def fault(self, model: Model) -> str | None:
        """What is wrong with a model that a method has found for all the formulas, if anything.
        Where a formula has no known value, the method's word is taken."""
        return self._fault(model, False)

    def holds_in_last(self) -> bool:
        """Whether evaluation alone proves that the last model satisfies the newer formulas too.
        No method vouches for those, so one that has no known value does not hold."""
        return self.last is not None and self._fault(self.last, True) is None

    def _fault(self, model: Model, needs_proof: bool) -> str | None:
        variables = self._possibly_changed(model)
        self.last = model
        self._table.budget.spend(len(variables))
        changes: dict[Term, Value] = {}
        for variable, last in variables.items():
            value = model.value(variable)
            # What a sort contains, and whether two arrays are equal, depends on sizes of sorts.
            has_sizes = len(variable.sort.cardinalities) > 0
            if value is last and not has_sizes:
                continue
            if not model.is_well_sorted(variable):
                return f"the value of {variable!r} is not of sort {variable.sort.name}"
            if value is not last and (has_sizes or _may_differ(value, last)):
                changes[variable] = value
        stale = self._invalidate([v for v in changes if self._variables[v] is not None])
        self._variables.update(changes)
        self._model.revise(changes, stale)
        suspects = [term for term in stale if term in self._asserted]
        for formula in suspects + self.formulas[self.checked :]:
            truth = self._truth(formula)
            if truth is False:
                return "an assertion is false"
            if truth is None and needs_proof:
                return "an assertion has no known value"
        self.checked = len(self.formulas)
        return None

    def _possibly_changed(self, model: Model) -> dict[Term, Value]:
        """The variables to look at, with their last values."""
        variables, last = self._variables, self.last
        changed = [] if model is last else None if last is None else model.changes_since(last)
        if changed is None:
            return variables
        start = self._marks[self.checked] if self.checked < len(self.formulas) else len(self._terms)
        return {v: variables[v] for v in changed + self._terms[start:] if v in variables}

    def _invalidate(self, variables: list[Term]) -> list[Term]:
        """Return `variables` and the terms that depend on them, and drop those from `_truths`."""
        reached, seen = list(variables), set(variables)
        for term in reached:
            self._table.budget.spend(1)
            if term.quantified:
                self._truths.pop(term, None)
            for parent in self._parents[term]:
                if parent not in seen:
                    seen.add(parent)
                    reached.append(parent)
        return reached

    def _truth(self, formula: Term) -> bool | None:
        truths, stack = self._truths, [formula] if formula.quantified else []
        while stack:
            self._table.budget.spend(1)
            term = stack[-1]
            if term in truths:
                stack.pop()
            elif isinstance(term, Exists) or any(arg.sort is not BOOL for arg in term.args):
                truths[stack.pop()] = None
            elif missing := [arg for arg in term.args if arg.quantified and arg not in truths]:
                stack.extend(missing)
            else:
                truths[stack.pop()] = _kleene(term, [self._cached_truth(arg) for arg in term.args])
        return self._cached_truth(formula)

    def _cached_truth(self, formula: Term) -> bool | None:
        if formula.quantified:
            return self._truths[formula]
        try:
            return self._model.holds(formula)
        except Incomparable:
            return None


def _may_differ(left: Value, right: Value) -> bool:
    try:
        return left != right
    except Incomparable:
        return True


def _inputs(term: Term) -> list[Term]:
    """What the value of `term` depends on. For an array, that includes the sizes of sorts."""
    if isinstance(term, Exists):
        return list(term.free)
    if term.args and term.sort.cardinalities:
        return term.args + term.sort.cardinalities
    return term.args


def _kleene(connective: Term, truths: list[bool | None]) -> bool | None:
    """A connective in Kleene's logic, where None is unknown."""
    if isinstance(connective, And) and False in truths:
        return False
    if isinstance(connective, Ite) and (truths[0] is not None or truths[1] == truths[2]):
        return truths[1] if truths[0] else truths[2]
    if None in truths:
        return None
    return connective.evaluate(list(truths)) is True
