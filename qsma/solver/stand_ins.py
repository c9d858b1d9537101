"""Carries a model over from the size that the search gave a `StandInSort` to its true size.

The model gains elements that none of its tables mention. Those all behave alike, and a formula with
n variables of the sort cannot count them beyond n (Ehrenfeucht and Fraïssé). So n further elements
stand for any greater number, and for infinitely many.
"""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.arrays import ArraySort, Select, Store, declared_sorts
from mcsat.terms.definitions import DefinedFunction
from mcsat.terms.functions import STAND_IN, Apply, Equal, EqualitySort, Mapping, StandInSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Sort, Term, TermTable, Value
from mcsat.terms.walk import subterms
from mcsat.work.limits import GaveUp


def require_true_sizes(
    table: TermTable,
    formulas: list[Term],
    model: Model,
    holds: Callable[[Term, Model], bool] | None,
) -> None:
    """Give up unless `model` satisfies `formulas` at the true sizes too.

    `holds` decides a formula in a model. It is None if the answer must carry over to all the models
    within a generalization, for which no check of this one can vouch.
    """
    formulas = [each for each in formulas if each.symbols & STAND_IN]
    _require_extensible(table, formulas, model)
    for formula in formulas:
        larger = enlarged(table, formula, model)
        if larger is not None and (holds is None or not holds(formula, larger)):
            raise _reason_for(table, formula)


def _require_extensible(table: TermTable, formulas: list[Term], model: Model) -> None:
    """Give up if `model` may have more elements in a sort than there are, or has a function whose
    results may change as a sort grows."""
    for variable in model.variables():
        value = model.value(variable)
        function = value.rest if isinstance(value, Mapping) else value
        if isinstance(function, DefinedFunction) and function.definition.body.symbols & STAND_IN:
            for term in subterms(table, [function.definition.body]):
                if isinstance(term, Equal) and _indices(term.args[0].sort):
                    raise _reason_for(table, term)
    for sort in _stand_ins(subterms(table, formulas)):
        if sort.true_size is None or 0 < sort.true_size < model.size(sort):
            raise _depends_on_size(sort)


def enlarged(table: TermTable, term: Term, model: Model) -> Model | None:
    """A finite model in which `term` has the value that it has at the true sizes. It is None if
    `term` has that in `model` already.

    The result is only for an `Interpretation`, as its arrays still record the old sizes.
    """
    terms = subterms(table, [term])
    margins: dict[Sort, int] = {}
    for each in terms:
        for variable in each.bound if isinstance(each, Exists) else []:
            if isinstance(variable.sort, StandInSort):
                margins[variable.sort] = margins.get(variable.sort, 0) + 1
            elif variable.sort.symbols & STAND_IN:
                raise _depends_on_size(_stand_ins([variable])[0])
        # A table would have to compare such keys, which it does at the old sizes.
        keys = each.args[1:2] if isinstance(each, (Select, Store)) else []
        for key in each.args[1:] if isinstance(each, Apply) else keys:
            if _indices(key.sort):
                raise _depends_on_size(_stand_ins([key])[0])
    # An equality of arrays hides a quantifier over each of their indices.
    for sort in {each.sort: None for each in terms}:
        for index in _indices(sort):
            margins[index] = margins.get(index, 0) + 1
    if not margins:
        return None
    values: dict[Term, Value] = {each: model.value(each) for each in model.variables()}
    for sort, margin in margins.items():
        assert isinstance(sort, StandInSort)
        if sort.true_size is None:
            raise _depends_on_size(sort)
        size = model.size(sort) + margin
        values[sort.cardinality] = max(model.size(sort), min(size, sort.true_size or size))
    return Model(table, values)


def _depends_on_size(sort: Sort) -> GaveUp:
    return GaveUp(f"the answer may depend on the size of {sort.name}, which is not supported")


def _reason_for(table: TermTable, term: Term) -> GaveUp:
    return _depends_on_size(_stand_ins(subterms(table, [term]))[0])


def _stand_ins(terms: list[Term]) -> list[StandInSort]:
    marked = [each for each in terms if each.sort.symbols & STAND_IN]
    marked += [v for each in terms if isinstance(each, Exists) for v in each.bound]
    return [sort for sort in declared_sorts(marked) if isinstance(sort, StandInSort)]


def _indices(root: Sort) -> list[Sort]:
    """The stand-ins that index the arrays within `root`, once for each sort of arrays."""
    sorts, seen, found = [root], {root}, list[Sort]()
    for sort in sorts:
        if not isinstance(sort, EqualitySort) or not sort.symbols & STAND_IN:
            continue
        if isinstance(sort, ArraySort) and sort.index.symbols & STAND_IN:
            if not isinstance(sort.index, StandInSort):
                raise GaveUp(f"arrays indexed by {sort.index.name} are not supported")
            found.append(sort.index)
        sorts += [part for part in sort.parts if part not in seen]
        seen.update(sort.parts)
    return found
