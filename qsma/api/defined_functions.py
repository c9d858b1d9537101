"""Values that formulas define. Each depends on other values of the model that it belongs to."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from mcsat.terms.boolean import conjunction, ite
from mcsat.terms.definitions import DefinedFunction, Definition, Expansion, constant, is_formula
from mcsat.terms.functions import FunctionSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import substitute


def formula_of(value: Value) -> DefinedFunction:
    """The function that defines a value for which `is_formula` holds."""
    return cast(DefinedFunction, value.rest if isinstance(value, Mapping) else value)


def dependencies(values: Iterable[Value]) -> dict[Term, Value]:
    """The symbols that the definitions among `values` depend on, transitively, with values."""
    reached, queue = dict[Term, Value](), list(filter(is_formula, values))
    for each in queue:
        for symbol, value in formula_of(each).inputs().items():
            if symbol not in reached:
                reached[symbol] = value
                queue += [value] * is_formula(value)
    return reached


def detached(table: TermTable, root: Value) -> Value:
    """A copy that evaluates on the budget of `table`, and so under no limit of its solver."""
    values: dict[Term, Value] = {}
    model = Model(table, values)

    def copy(value: Value) -> Value:
        return _redefined(value, DefinedFunction(table, formula_of(value).definition, model))

    values.update({s: copy(v) if is_formula(v) else v for s, v in dependencies([root]).items()})
    return copy(root)


def written_out(value: Value) -> Value:
    """An equal value, for printing. Its formula names only recursive functions and arrays that
    formulas define. All other symbols are replaced by their values."""
    function = formula_of(value)
    table = function.table
    return _redefined(value, DefinedFunction(table, _closed(table, function), Model(table, {})))


def _redefined(value: Value, function: DefinedFunction) -> Value:
    if not isinstance(value, Mapping):
        return function
    array = Mapping(value.entries, value.default, value.size)
    array.rest = function
    return array


def _closed(table: TermTable, function: DefinedFunction) -> Definition:
    constants, macros = dict[Term, Term](), dict[Term, Definition]()
    for symbol, value in function.inputs().items():
        if symbol.id == 0:  # The symbol is built in, like the function for division by zero.
            continue
        if isinstance(value, DefinedFunction):
            if not value.definition.is_recursive:
                macros[symbol] = _closed(table, value)
        elif isinstance(symbol.sort, FunctionSort):
            macros[symbol] = _by_cases(table, symbol, cast(Mapping, value))
        elif not is_formula(value):
            constants[symbol] = constant(table, value, symbol.sort)
    own = function.definition
    body = Expansion(table, macros).rewrite(substitute(table, own.body, constants))
    return Definition(own.symbol, own.parameters, body)


def _by_cases(table: TermTable, symbol: Term, function: Mapping) -> Definition:
    sort = cast(FunctionSort, symbol.sort)
    parameters: list[Term] = [table.variable("x", each) for each in sort.domain]
    body = constant(table, function.default, sort.result)
    for key, result in function.entries.items():
        pairs = zip(parameters, cast(tuple[Value, ...], key), strict=True)
        tests = [x.sort.equal(table, x, constant(table, arg, x.sort)) for x, arg in pairs]
        body = ite(table, conjunction(table, tests), constant(table, result, sort.result), body)
    return Definition(symbol, parameters, body)
