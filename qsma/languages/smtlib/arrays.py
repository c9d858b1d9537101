"""The array functions of SMT-LIB."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.arrays import ArraySort, constant_array, select, store
from mcsat.terms.term import Sort, Term
from qsma.languages.smtlib.operators import Application


def access(call: Application, name: str) -> Term:
    """`select` or `store`. As in z3, several indices reach into nested arrays."""
    table, args = call.table, call.args
    extra = 1 if name == "select" else 2  # So many arguments are not indices.
    depth = _dimensions(args[0].sort) if args else 0
    call.require_count(extra + 1, extra + max(depth, 1))
    if depth == 0:
        cause = f"argument 1 of {name} has sort {args[0].sort.name}, but an array is expected"
        raise call.expr.items[1].error(cause)
    arrays = [args[0]]  # Each is an element of the one before.
    for place in range(1, len(args) - extra + 1):
        call.require_sort(place, cast(ArraySort, arrays[-1].sort).index)
        arrays.append(select(table, arrays[-1], args[place]))
    result = arrays.pop()
    if name == "store":
        call.require_sort(len(args) - 1, result.sort)
        result = args[-1]
        for place in range(len(arrays), 0, -1):
            result = store(table, arrays[place - 1], args[place], result)
    return result


def constant(call: Application, sort: Sort) -> Term:
    """`((as const sort) element)`. The element may be that of the innermost of nested arrays."""
    if not isinstance(sort, ArraySort):
        written = call.expr.items[0].items[2]
        raise written.error(f"const makes an array, and {sort.name} is not a sort of arrays")
    call.require_count(1, 1)
    sorts = [sort]
    while _dimensions(sorts[-1].element) > _dimensions(call.args[0].sort):
        sorts.append(cast(ArraySort, sorts[-1].element))
    result = call.all_of(sorts[-1].element, 1, 1)[0]
    for each in reversed(sorts):
        result = constant_array(call.table, each, result)
    return result


def _dimensions(sort: Sort) -> int:
    return 1 + _dimensions(sort.element) if isinstance(sort, ArraySort) else 0
