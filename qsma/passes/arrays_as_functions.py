"""Arrays become functions, so that a formula can be the value of one."""

from __future__ import annotations

from itertools import product

from mcsat.hints import cast, final
from mcsat.terms.array_functions import ArraysAsFunctions
from mcsat.terms.arrays import ArraySort
from mcsat.terms.definitions import DefinedFunction, Definition, define_functions
from mcsat.terms.functions import (
    DeclaredSort,
    FunctionSort,
    Mapping,
    function,
    is_uninterpreted,
    most_frequent,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.caps import MOST_LISTED
from qsma.passes.base import Pass
from qsma.passes.closing import closed


@final
class FunctionsForArrays(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "arrays-as-functions")
        self._functions: dict[Term, Term] = {}  # The keys are arrays.

    def apply(self, formulas: list[Term]) -> list[Term]:
        """Each flat array is replaced, unless it is used in a way that no function can be."""
        table, functions = self.table, self._functions
        for variable in free_variables(table, formulas):
            sort = variable.sort
            if isinstance(sort, ArraySort) and sort.depth == 1 and not sort.cardinalities:
                functions[variable] = function(table, variable.name, [sort.index], sort.element)
        while functions:
            rewriter = ArraysAsFunctions(table, functions)
            results = [rewriter.rewrite(each) for each in formulas]
            stuck = [each for each in free_variables(table, results) if each in functions]
            if not stuck:
                return results
            for array in stuck:
                del functions[array]
        return formulas

    def restore(self, model: Model) -> Model:
        """A function becomes a table if its domain is small, and else a closed formula."""
        table, definitions = self.table, list[Definition]()
        values = {each: model.value(each) for each in model.variables()}
        for symbol, value in values.items():
            if isinstance(value, DefinedFunction):
                points = _points(cast(FunctionSort, symbol.sort), model)
                if points:
                    entries: dict[Value, Value] = {point: value.at(point) for point in points}
                    values[symbol] = Mapping(entries, most_frequent(list(entries.values())))
                else:
                    definitions.append(closed(table, model, value.definition))
        model = Model(table, values)
        define_functions(table, model, definitions)
        model.revise({a: _array(a, model.value(f), model) for a, f in self._functions.items()}, [])
        return model


def _points(sort: FunctionSort, model: Model) -> list[tuple[Value, ...]]:
    """All lists of arguments, if they are few."""
    count, domains = 1, list[list[Value]]()
    for part in sort.domain:
        count *= model.size(part)
        is_declared = isinstance(part, DeclaredSort)
        if (is_uninterpreted(part) and not is_declared) or not 0 < count <= MOST_LISTED:
            return []
        domains.append(list(range(model.size(part))) if is_declared else part.values())
    return list(product(*domains))


def _array(array: Term, function: Value, model: Model) -> Mapping:
    sort = cast(ArraySort, array.sort)
    size = model.size(sort.index)
    if isinstance(function, Mapping):
        entries = {cast(tuple[Value, ...], key)[0]: x for key, x in function.entries.items()}
        return Mapping(entries, function.default, size)
    defined = cast(DefinedFunction, function)
    if not free_variables(defined.table, [defined.definition.body]):
        return Mapping({}, defined.at((sort.index.default,)), size)
    mapping = Mapping({}, sort.element.default, size)
    mapping.rest = defined
    return mapping
