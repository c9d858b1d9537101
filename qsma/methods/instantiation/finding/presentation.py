"""A model that has formulas for its functions, in the form that users are given."""

from __future__ import annotations

from itertools import product

from mcsat.hints import Final, cast
from mcsat.terms.arrays import ArraySort
from mcsat.terms.definitions import DefinedFunction, define_functions
from mcsat.terms.functions import (
    DeclaredSort,
    FunctionSort,
    Mapping,
    is_uninterpreted,
    most_frequent,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from qsma.methods.instantiation.finding.completion import closed

_LARGEST_TABLE: Final = 1000


def presented(table: TermTable, model: Model, arrays: dict[Term, Term]) -> Model:
    """Each function is a table if its domain is small, and else a formula over its parameters
    alone. The `arrays` get the values of the functions that stood for them."""
    values = {each: model.value(each) for each in model.variables()}
    definitions = []
    for symbol, value in values.items():
        if isinstance(value, DefinedFunction):
            points = _points(cast(FunctionSort, symbol.sort), model)
            if points:
                entries: dict[Value, Value] = {point: value.at(point) for point in points}
                values[symbol] = Mapping(entries, most_frequent(list(entries.values())))
            else:
                definitions.append(closed(table, model, value.definition))
    result = Model(table, values)
    define_functions(table, result, definitions)
    result.revise({a: _array(a, result.value(f), result) for a, f in arrays.items()}, [])
    return result


def _points(sort: FunctionSort, model: Model) -> list[tuple[Value, ...]]:
    """All lists of arguments, if they are few."""
    count, domains = 1, list[list[Value]]()
    for part in sort.domain:
        count *= model.size(part)
        is_listed = isinstance(part, DeclaredSort) or not is_uninterpreted(part)
        if not is_listed or not 0 < count <= _LARGEST_TABLE:
            return []
        domains.append(
            list(range(model.size(part))) if isinstance(part, DeclaredSort) else part.values()
        )
    return list(product(*domains))


def _array(array: Term, function: Value, model: Model) -> Mapping:
    sort = cast(ArraySort, array.sort)
    size = model.size(sort.index)
    if isinstance(function, Mapping):
        entries = {
            cast(tuple[Value, ...], key)[0]: value for key, value in function.entries.items()
        }
        return Mapping(entries, function.default, size)
    defined = cast(DefinedFunction, function)
    if not free_variables(defined.table, [defined.definition.body]):
        return Mapping({}, defined.at((sort.index.default,)), size)
    mapping = Mapping({}, sort.element.default, size)
    mapping.rest = defined
    return mapping
