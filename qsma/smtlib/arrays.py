"""The array functions of SMT-LIB."""

from __future__ import annotations

from mcsat.terms.arrays import ArraySort, Select, Store, constant_array, select, store
from mcsat.terms.term import Sort, Term
from qsma.smtlib.operators import Application


def access(call: Application, name: str) -> Term:
    """`select` or `store`."""
    count = 2 if name == "select" else 3
    call.require_count(count, count)
    args, sort = call.args, call.args[0].sort
    if not isinstance(sort, ArraySort):
        raise call.expr.items[1].error(
            f"argument 1 of {name} has sort {sort.name}, but an array is expected"
        )
    call.require_sort(1, sort.index)
    if name == "select":
        return select(call.table, args[0], args[1])
    call.require_sort(2, sort.element)
    return store(call.table, args[0], args[1], args[2])


def constant(call: Application, sort: Sort) -> Term:
    """`((as const sort) element)`."""
    if not isinstance(sort, ArraySort):
        written = call.expr.items[0].items[2]
        raise written.error(f"const makes an array, and {sort.name} is not a sort of arrays")
    return constant_array(call.table, sort, call.all_of(sort.element, 1, 1)[0])


def operator_of(term: Term) -> str:
    """The function that makes a `Select`, a `Store` or a `ConstantArray`."""
    return "select" if isinstance(term, Select) else "store" if isinstance(term, Store) else "const"
