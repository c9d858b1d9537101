"""Counts and costs over indicators: `if c then s + 5 else s + 2` becomes `s + 2 + 3 * [c]`.

The indicator `[c]` is `if c then 1 else 0`. All sums that depend on c then share one variable, a
chain of increments is one sum, and the weights are coefficients, whose common divisors show.
"""

from __future__ import annotations

from math import gcd

from mcsat.hints import final
from mcsat.terms.boolean import Ite, ite
from mcsat.terms.linear import Constraint, NumberSort, Sum, add, linear_form, quotient, scale
from mcsat.terms.rational import ratio
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms_where
from mcsat.work.caps import MOST_PARTS
from qsma.passes.base import Pass


@final
class Indicators(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "indicators")
        self._results: dict[Term, Term] = {}
        self._finite: set[Term] = set()  # Conditions alone fix the values of these if-then-elses.

    def rewrite(self, formula: Term) -> Term:
        results = self._results
        for term in subterms_where(self.table, formula, self._is_pending):
            self.table.budget.spend(3)
            args = [results.get(arg, arg) for arg in term.args]
            is_sum = isinstance(term, (Sum, Constraint))
            if is_sum and sum(arg.branching for arg in args) > 1:  # A lone choice is no count.
                args = [self._factored(arg, True) for arg in args]
            result = term if args == term.args else term.rebuild(self.table, args)
            results[term] = result if is_sum else self._factored(result, False)
        return results.get(formula, formula)

    def keep_only(self, results: list[Term]) -> None:
        self._results, self._finite = {}, set()

    def _is_pending(self, term: Term) -> bool:
        return term.branching and term not in self._results

    def _factored(self, term: Term, is_summand: bool) -> Term:
        """`common + factor * (if c then a else b)`, if that leaves a and b no free number.

        Unless the term is a summand, its branches must have a variable in common.
        """
        if not isinstance(term, Ite) or not isinstance(term.sort, NumberSort):
            return term
        table, sort, condition = self.table, term.sort, term.args[0]
        (then, a), (otherwise, b) = linear_form(term.args[1]), linear_form(term.args[2])
        then, otherwise, denominator = then.scaled(b), otherwise.scaled(a), a * b
        table.budget.spend(len(then.variables) + len(otherwise.variables))
        if len(then.variables) > MOST_PARTS:
            return term
        others = dict(zip(otherwise.variables, otherwise.coefficients, strict=True))
        shared = [i for i, v in enumerate(then.variables) if others.get(v) == then.coefficients[i]]
        common = then.part(shared, otherwise.constant)
        if (
            isinstance(condition, Constraint)
            and condition.args == common.variables
            and len(shared) == 1
            and isinstance(common.variables[0], Ite)
        ):
            return term  # Factoring would hide the bounds of this saturating counter.
        rests = [combine(1, then, -1, common), combine(1, otherwise, -1, common)]
        if not all(self._finite.issuperset(rest.variables) for rest in rests):
            return term
        if not shared:
            self._finite.add(term)
            if not is_summand:
                return term
        factor = _signed_content(rests)
        if factor == 0:
            return quotient(table, common, denominator, sort)
        branches = [quotient(table, rest.divided(factor), 1, sort) for rest in rests]
        choice = ite(table, condition, branches[0], branches[1])
        self._finite.add(choice)
        multiple = scale(table, ratio(factor, denominator), choice)
        return add(table, [quotient(table, common, denominator, sort), multiple])


def _signed_content(rows: list[Row]) -> int:
    """The greatest common divisor of all their numbers, with the sign of the first."""
    numbers = [n for row in rows for n in [row.constant, *row.coefficients] if n != 0]
    return -gcd(*numbers) if numbers and numbers[0] < 0 else gcd(*numbers)
