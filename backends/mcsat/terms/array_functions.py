"""Arrays as functions, so that a formula can be the value of one."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.arrays import ArraySort, Select, Store, select
from mcsat.terms.boolean import Ite, ite
from mcsat.terms.functions import Equal, apply
from mcsat.terms.quantifier import forall
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, substitute


@final
class ArraysAsFunctions(Rewriter):
    """Replaces each read of some arrays by a call, and each equality by one for all indices. An
    array that is used in another way, say as an argument, remains in the result."""

    def __init__(self, table: TermTable, functions: dict[Term, Term]) -> None:
        super().__init__(table)
        self._indices: dict[Sort, Variable] = {}
        # Each such array, and each built from one, maps to its element at the variable `_index`.
        self._elements = {a: apply(table, f, [self._index(a)]) for a, f in functions.items()}

    def combine(self, term: Term, operands: list[Term]) -> Term:
        table, result = self.table, super().combine(term, operands)
        if not any(each in self._elements for each in operands):
            return result
        first = operands[0]
        if isinstance(term, Select) and first in self._elements:
            return substitute(table, self._elements[first], {self._index(first): operands[1]})
        if isinstance(term, Equal):
            left, right = self._element(first), self._element(operands[1])
            index = table.variable("index", self._index(first).sort)
            same = left.sort.equal(table, left, right)
            return forall(table, [index], substitute(table, same, {self._index(first): index}))
        if isinstance(term, Store) and first in self._elements:
            hit = operands[1].sort.equal(table, self._index(first), operands[1])
            self._elements.setdefault(result, ite(table, hit, operands[2], self._elements[first]))
        elif isinstance(term, Ite):
            branches = [self._element(each) for each in operands[1:]]
            self._elements.setdefault(result, ite(table, first, branches[0], branches[1]))
        return result

    def _element(self, array: Term) -> Term:
        return self._elements.get(array) or select(self.table, array, self._index(array))

    def _index(self, array: Term) -> Variable:
        sort = cast(ArraySort, array.sort)
        if sort not in self._indices:
            self._indices[sort] = self.table.variable("index", sort.index)
        return self._indices[sort]
