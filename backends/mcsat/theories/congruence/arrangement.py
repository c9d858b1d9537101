"""MBU beside declared sorts: keep the arrangement of the terms that theories share.

Literals about functions, arrays and datatypes stay satisfiable when the values of a sort are
permuted. So it is enough to keep which shared terms are equal (Nelson and Oppen), and there are
finitely many ways.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import BOOL, negate
from mcsat.terms.functions import Application, Equal, EqualitySort, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.reals import Real, real_compare
from mcsat.terms.term import Sort, Term, TermTable, Value
from mcsat.terms.walk import substitute_all, subterms


def arranged(table: TermTable, formulas: list[Term], kept: set[Term], model: Model) -> list[Term]:
    """`formulas` and the order of the shared terms, with new variables for applications and
    equalities. `model` is extended to those variables.

    Wherever the result holds, some functions and arrays make `formulas` hold.
    """
    if any(is_uninterpreted(variable.sort) for variable in kept):
        raise ValueError("beside a declared sort, MBU can keep no function, array or element")
    terms = subterms(table, formulas)
    shared: dict[Term, None] = {}
    names: dict[Term, Term] = {}
    for term in terms:
        if isinstance(term.sort, EqualitySort) or isinstance(term, (Application, Equal)):
            shared |= {t: None for t in [term, *term.args] if not isinstance(t.sort, EqualitySort)}
            if not isinstance(term.sort, EqualitySort):
                names[term] = table.variable("shared", term.sort)
                model.revise({names[term]: model.value(term)}, [])
    by_sort: dict[Sort, list[Term]] = {}
    for term in shared:
        by_sort.setdefault(term.sort, []).append(term)
    order = [each if model.holds(each) else negate(each) for each in by_sort.pop(BOOL, [])]
    for sort, group in by_sort.items():
        group.sort(key=lambda term: Ordered(model.value(term)))
        for index in range(1, len(group)):
            low, high = group[index - 1], group[index]
            same = model.value(low) == model.value(high)
            order.append(sort.equal(table, high, low) if same else sort.exceeds(table, high, low))
    return substitute_all(table, formulas + order, names)


class Ordered:
    """A sort key for the values of words, or of numbers, which may be irrational."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def __lt__(self, other: Ordered) -> bool:
        if isinstance(self.value, int):
            return self.value < cast(int, other.value)
        return real_compare(cast(Real, self.value), cast(Real, other.value)) < 0
