"""The declared sorts whose sizes a model must fix for some terms."""

from __future__ import annotations

from mcsat.terms.arrays import ArraySort
from mcsat.terms.functions import DeclaredSort, FunctionSort
from mcsat.terms.term import Sort, Term


def declared_sorts(terms: list[Term]) -> list[DeclaredSort]:
    """Those that the sorts of `terms` are made of."""
    seen: dict[Sort, None] = {}
    stack = [term.sort for term in terms]
    while stack:
        sort = stack.pop()
        if sort not in seen:
            seen[sort] = None
            if isinstance(sort, ArraySort):
                stack += [sort.index, sort.element]
            elif isinstance(sort, FunctionSort):
                stack += [*sort.domain, sort.result]
    return [sort for sort in seen if isinstance(sort, DeclaredSort)]
