"""A quantifier over few values is a disjunction: `exists i. 0 <= i < 3 and P(i)` has 3 cases."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import FALSE, atom_of, conjuncts, disjunction
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.linear import GE, INT, Constraint, oriented
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import QuantifierRewriter, substitute
from mcsat.work.caps import MOST_LISTED
from qsma.passes.base import Pass

_MOST_CASES: Final = 100_000  # This bounds the cases of all quantifiers together.


@final
class FiniteRanges(Pass):
    """Expands the quantifiers over functions and arrays whose variables all have few values."""

    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "finite-ranges")
        self._allowance = _MOST_CASES
        self._rewriter = QuantifierRewriter(table, self._expanded, nested=True)

    def rewrite(self, formula: Term) -> Term:
        # An inner range may only become finite once an outer variable has a value.
        while (result := self._rewriter.rewrite(formula)) is not formula:
            formula = result
        return formula

    def apply(self, formulas: list[Term]) -> list[Term] | None:
        results = super().apply(formulas)
        return None if results == formulas else results

    def _expanded(self, formula: Exists) -> Term:
        table, body = self.table, self._rewriter.results[formula.args[0]]
        cases: list[Term] = []
        stack = [(formula.bound, body)]
        while stack and has_uninterpreted(body):
            variables, case = stack.pop()
            if case is FALSE or not variables:
                cases.append(case)
                continue
            ranges = [(each, _values(each, case)) for each in variables]
            finite = [(each, values) for each, values in ranges if values is not None]
            if not finite or self._allowance < 0:
                return formula.rebuild(table, [body])
            variable, values = min(finite, key=lambda pair: len(pair[1]))
            self._allowance -= len(values)
            rest = [each for each in variables if each is not variable]
            for value in values[::-1]:
                constant = variable.sort.constant(table, value)
                stack.append((rest, substitute(table, case, {variable: constant})))
        return formula.rebuild(table, [body]) if stack else disjunction(table, cases)


def _values(variable: Variable, body: Term) -> list[Value] | None:
    """All the values of `variable` at which `body` may hold, if they are few."""
    sort = variable.sort
    if sort is not INT:
        is_few = not is_uninterpreted(sort) and 0 < sort.size({}) <= MOST_LISTED
        return sort.values() if is_few else None
    lower: list[int] = []
    upper: list[int] = []
    for literal in conjuncts(body):
        atom = atom_of(literal)
        if isinstance(atom, Constraint) and atom.args == [variable]:
            row, relation = oriented(atom, atom is literal)
            if relation == GE and row.coefficients[0] == 1:
                lower.append(-row.constant)
            elif relation == GE and row.coefficients[0] == -1:
                upper.append(row.constant)
    if not lower or not upper or min(upper) - max(lower) >= MOST_LISTED:
        return None
    return [Rational(each) for each in range(max(lower), min(upper) + 1)]
