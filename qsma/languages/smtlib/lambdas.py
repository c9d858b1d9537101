"""z3's `lambda`, in which a model writes an array that a formula defines."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.array_functions import ArraysAsFunctions
from mcsat.terms.arrays import array_sort
from mcsat.terms.definitions import Definition, Expansion
from mcsat.terms.functions import function
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from qsma.languages.smtlib.syntax import Expr


@final
class Lambdas:
    """Reads each lambda as a new array variable, which `reduced` removes from the whole term."""

    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._definitions: dict[Term, Definition] = {}  # The keys are those array variables.

    def array(self, index: Term, element: Term) -> Term:
        table = self._table
        array = table.variable("lambda", array_sort(index.sort, element.sort))
        symbol = function(table, "lambda", [index.sort], element.sort)
        self._definitions[array] = Definition(symbol, [index], element)
        return array

    def reduced(self, term: Term, place: Expr) -> Term:
        table = self._table
        used = {
            v: self._definitions[v] for v in free_variables(table, [term]) if v in self._definitions
        }
        if not used:
            return term
        term = ArraysAsFunctions(table, {v: each.symbol for v, each in used.items()}).rewrite(term)
        if any(each in used for each in free_variables(table, [term])):
            raise place.unsupported("a lambda that is not just read, written or compared")
        return Expansion(table, {each.symbol: each for each in used.values()}).rewrite(term)
