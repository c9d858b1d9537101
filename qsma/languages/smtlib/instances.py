"""Instances of a parametric datatype that differ only as `Int` and `Real` do.

Terms are built from the leaves up, so `(some 1)` gets a sort before its place is known. The place
may then ask for the other instance.
"""

from __future__ import annotations

from mcsat.hints import Callable, cast
from mcsat.terms.boolean import BOOL, Ite, ite
from mcsat.terms.datatypes import Construct, DatatypeSort, construct
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort, Term, TermTable


def are_alike(left: Sort, right: Sort) -> bool:
    """Whether the two are one sort if `Int` is taken for `Real`."""
    if left is right or not isinstance(left, DatatypeSort) or not isinstance(right, DatatypeSort):
        return left is right or {left, right} == {INT, REAL}
    if left.declaration is None or left.declaration is not right.declaration:
        return False
    return all(are_alike(a, b) for a, b in zip(left.arguments, right.arguments, strict=True))


def widest(sorts: list[Sort]) -> Sort | None:
    """The sort that has `Real` in the most places, if all the sorts are alike."""
    is_alike = all(are_alike(sorts[0], each) for each in sorts)
    return max(sorts, key=_reals_in) if is_alike else None


def common_instance(terms: list[Term]) -> Sort:
    """The sort to convert all of `terms` to. A term that cannot be converted dictates it."""
    fixed = [each for each in terms if not isinstance(each, (Construct, Ite))]
    return fixed[0].sort if fixed else widest([each.sort for each in terms]) or terms[0].sort


def converted(
    table: TermTable, root: Term, sort: Sort, coerced: Callable[[Term, Sort], Term | None]
) -> Term | None:
    """`root` with the constructors of `sort`, or None. `coerced` converts the numbers in it."""
    results: dict[tuple[Term, Sort], Term] = {}
    stack = [(root, sort)]
    while stack:
        table.budget.spend(1)
        term, wanted = stack[-1]
        if term.sort is wanted or not isinstance(wanted, DatatypeSort):
            leaf = coerced(term, wanted)
            if leaf is None:
                return None
            results[stack.pop()] = leaf
            continue
        if not are_alike(term.sort, wanted) or not isinstance(term, (Construct, Ite)):
            return None
        constructor, sorts = None, [BOOL, wanted, wanted]
        if isinstance(term, Construct):
            place = cast(DatatypeSort, term.sort).constructors.index(term.constructor)
            constructor = wanted.constructors[place]
            sorts = [each.sort for each in constructor.selectors]
        parts = list(zip(term.args, sorts, strict=True))
        missing = [each for each in parts if each not in results]
        stack += missing
        if not missing:
            args = [results[each] for each in parts]
            if constructor is None:
                results[stack.pop()] = ite(table, args[0], args[1], args[2])
            else:
                results[stack.pop()] = construct(table, constructor, args)
    return results[(root, sort)]


def _reals_in(sort: Sort) -> int:
    if isinstance(sort, DatatypeSort):
        return sum([_reals_in(each) for each in sort.arguments])
    return int(sort is REAL)
