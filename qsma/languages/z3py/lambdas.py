"""Arrays that a term defines, as `z3.Lambda` does. Most uses of one reduce to plain terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mcsat.terms import arrays, boolean
from mcsat.terms.quantifier import forall
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.walk import substitute


class Lambda:
    """The array that has `element` at each `index`. Several indices make nested arrays."""

    def __init__(self, index: Variable, element: Operand) -> None:
        self.index = index
        self.element = element
        self.sort: Sort = arrays.array_sort(index.sort, element.sort)

    def opened(self) -> tuple[list[Variable], Term]:
        """The indices of all its layers, and the innermost element."""
        indices, element = [self.index], self.element
        while isinstance(element, Lambda):
            indices.append(element.index)
            element = element.element
        return indices, element


Operand = Term | Lambda


def abstraction(indices: Sequence[Variable], element: Operand) -> Operand:
    for index in reversed(indices):
        element = Lambda(index, element)
    return element


def substituted(table: TermTable, operand: Operand, replacements: dict[Term, Term]) -> Operand:
    """The indices of a lambda are renamed, so that they capture nothing."""
    if not isinstance(operand, Lambda):
        return substitute(table, operand, replacements)
    indices, element = operand.opened()
    fresh = [table.variable(each.name, each.sort) for each in indices]
    renaming = dict[Term, Term](zip(indices, fresh, strict=True))
    return abstraction(fresh, substitute(table, element, replacements | renaming))


def select(table: TermTable, array: Operand, indices: Sequence[Term]) -> Operand:
    for index in indices:
        if isinstance(array, Lambda):
            array = substituted(table, array.element, {array.index: index})
        else:
            array = arrays.select(table, array, index)
    return array


def store(table: TermTable, array: Operand, indices: Sequence[Term], element: Operand) -> Operand:
    if not indices:
        return element
    first, *rest = indices
    row = store(table, select(table, array, [first]), rest, element) if rest else element
    if not isinstance(array, Lambda) and not isinstance(row, Lambda):
        return arrays.store(table, array, first, row)
    # Keeping the index makes a chain of stores linear. Only an array could capture it.
    if isinstance(array, Lambda) and not isinstance(row.sort, arrays.ArraySort):
        index, old = array.index, array.element
    else:
        [index] = fresh_indices(table, array.sort, 1)
        old = select(table, array, [index])
    return Lambda(index, ite(table, first.sort.equal(table, index, first), row, old))


def constant(table: TermTable, sort: Sort, element: Operand) -> Operand:
    """The array of `sort`, with however many indices, that has `element` everywhere."""
    if sort is element.sort:
        return element
    assert isinstance(sort, arrays.ArraySort)
    row = constant(table, sort.element, element)
    if isinstance(row, Lambda):
        return Lambda(table.variable("index", sort.index), row)
    return arrays.constant_array(table, sort, row)


def ite(table: TermTable, condition: Term, then: Operand, otherwise: Operand) -> Operand:
    if not isinstance(then, Lambda) and not isinstance(otherwise, Lambda):
        return boolean.ite(table, condition, then, otherwise)
    return pointwise(table, 1, lambda pair: ite(table, condition, *pair), [then, otherwise])


def equal(table: TermTable, left: Operand, right: Operand) -> Term:
    """Two arrays are equal if they agree at every index."""
    indices: list[Variable] = []
    while isinstance(left, Lambda) or isinstance(right, Lambda):
        indices += fresh_indices(table, left.sort, 1)
        left, right = select(table, left, indices[-1:]), select(table, right, indices[-1:])
    return forall(table, indices, left.sort.equal(table, left, right))


def pointwise(
    table: TermTable,
    dimensions: int,
    function: Callable[[list[Operand]], Operand],
    operands: Sequence[Operand],
) -> Operand:
    """The array of the results of `function` on the elements of `operands` at each index."""
    indices = fresh_indices(table, operands[0].sort, dimensions)
    return abstraction(indices, function([select(table, each, indices) for each in operands]))


def fresh_indices(table: TermTable, sort: Sort, count: int) -> list[Variable]:
    indices = []
    for _ in range(count):
        assert isinstance(sort, arrays.ArraySort)
        indices.append(table.variable("index", sort.index))
        sort = sort.element
    return indices
