"""Simplifying quantifiers before the game starts."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import QuantifierRewriter


@final
class Simplifier:
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._rewriter = QuantifierRewriter(table, self._simplified, nested=True)

    def rewrite(self, formula: Term) -> Term:
        return self._rewriter.rewrite(formula)

    def keep_only(self, formulas: list[Term]) -> None:
        """Forget the results for all other terms."""
        self._rewriter.results = {formula: self.rewrite(formula) for formula in formulas}

    def _simplified(self, formula: Exists) -> Term:
        variables, body = formula.bound, self._rewriter.results[formula.args[0]]
        if isinstance(body, Exists):
            variables, body = variables + body.bound, body.args[0]
        used = set(free_variables(self._table, [body]))
        return exists(self._table, [variable for variable in variables if variable in used], body)
