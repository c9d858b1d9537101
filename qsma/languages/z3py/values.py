"""The values of one of our models, as z3py's expressions."""

from __future__ import annotations

from itertools import count
from typing import Any, cast

import z3

from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import BOOL
from mcsat.terms.datatypes import Constructed
from mcsat.terms.definitions import DefinedFunction, Definition
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Value, Variable
from qsma.languages.smtlib.syntax import format_integer
from qsma.languages.smtlib.writing import named_variables
from qsma.languages.z3py.declarations import Declarations
from qsma.languages.z3py.hidden import elements_of
from qsma.languages.z3py.writing import Writer, called, converted, numeral, template


class Numbering:
    """z3's number for each element of a model. One that the formulas name keeps its own."""

    def __init__(self, declarations: Declarations, model: Model) -> None:
        self._model = model
        self._named = declarations.elements
        self._numbers: dict[Sort, list[int]] = {}

    def numbers(self, sort: Sort) -> list[int]:
        if sort not in self._numbers:
            model = self._model
            named = {model.value(e): number for e, number in self._named.items() if e.sort is sort}
            taken = set(named.values())
            unused = (number for number in count() if number not in taken)
            places = range(model.size(sort))
            self._numbers[sort] = [named[i] if i in named else next(unused) for i in places]
        return self._numbers[sort]


class Values:
    def __init__(self, declarations: Declarations, model: Model) -> None:
        self._declarations = declarations
        self._sorts = declarations.sorts
        self._model = model
        self._numbering = Numbering(declarations, model)
        self._universes: dict[Sort, list[Any]] = {}

    def write(self, value: Value, sort: Sort) -> Any:
        """An array of several indices comes out curried."""
        context = self._declarations.context
        if isinstance(value, Rational):
            return numeral(value, sort, context)
        if sort is BOOL:
            return z3.BoolVal(value, context)
        if isinstance(value, Irrational):
            return Writer(self._declarations).write(real_constant(self._declarations.table, value))
        if isinstance(value, Constructed):
            return value.fold(self.write, lambda c, args: called(self._sorts.functions[c], args))
        if isinstance(sort, ArraySort):
            return self._array(cast(Mapping, value), sort)
        if isinstance(sort, DeclaredSort):
            return self.universe(sort)[cast(int, value)]
        return z3.BitVecVal(format_integer(cast(int, value)), self._sorts.write(sort))

    def universe(self, sort: Sort) -> list[Any]:
        if sort not in self._universes:
            numbers = self._numbering.numbers(sort)
            elements = elements_of(self._sorts.write(sort), max(numbers) + 1)
            self._universes[sort] = [elements[number] for number in numbers]
        return self._universes[sort]

    def interpret(self, target: Any, declaration: Any, value: Value, sort: Sort) -> None:
        """Give a constant or a function its value in `target`, which is a `ModelRef`."""
        context, result = declaration.ctx_ref(), declaration.range()
        if not isinstance(sort, FunctionSort):
            written = converted(self.write(value, sort), result)
            z3.Z3_add_const_interp(context, target.model, declaration.ast, written.as_ast())
            return
        domain = [declaration.domain(i) for i in range(declaration.arity())]
        if isinstance(value, DefinedFunction):
            parameters, entries = [z3.FreshConst(each) for each in domain], {}
            rest = template(parameters, converted(self._body(value.definition, parameters), result))
        else:
            entries, default = cast(Mapping, value).entries, cast(Mapping, value).default
            rest = converted(self.write(default, sort.result), result)
        made = z3.Z3_add_func_interp(context, target.model, declaration.ast, rest.as_ast())
        function = z3.FuncInterp(made, declaration.ctx)
        for key, item in entries.items():
            written = converted(self.write(item, sort.result), result)
            if not written.eq(rest):
                args = z3.AstVector(ctx=declaration.ctx)
                for arg in map(converted, map(self.write, cast(Any, key), sort.domain), domain):
                    args.push(arg)
                z3.Z3_func_interp_add_entry(context, function.f, args.vector, written.as_ast())

    def _array(self, array: Mapping, sort: ArraySort) -> Any:
        index_sort, element_sort = self._sorts.write(sort.index), self._sorts.write(sort.element)
        default = None
        if isinstance(array.rest, DefinedFunction):
            index = z3.FreshConst(index_sort, "i")
            result = z3.Lambda([index], self._body(array.rest.definition, [index]))
        else:
            default = converted(self.write(array.default, sort.element), element_sort)
            result = z3.K(index_sort, default)
        for key, item in array.entries.items():
            element = self.write(item, sort.element)
            if default is None or not element.eq(default):
                result = z3.Store(result, self.write(key, sort.index), element)
        return result

    def _body(self, definition: Definition, parameters: list[Any]) -> Any:
        """The body with constants replaced by their values. Functions stay, as they may recur."""
        given = dict(zip(cast(list[Variable], definition.parameters), parameters, strict=True))
        for each in named_variables(self._declarations.table, definition.body):
            if each not in given and not isinstance(each.sort, FunctionSort):
                given[each] = self.write(self._model.value(each), each.sort)
        return Writer(self._declarations, self.write).write(definition.body, given)
