"""Terms to z3py's expressions, by way of SMT-LIB text, which z3 reads in linear time.

Text cannot tell two sorts or constructors of one name apart. So it has only predefined operators,
and aliases for all else, and names no sort.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import z3

from mcsat.terms.arrays import ArraySort, ConstantArray, Select
from mcsat.terms.datatypes import FIELD, Construct, Field, Selection, Tester
from mcsat.terms.definitions import Constant
from mcsat.terms.functions import Apply, FunctionSort, apply
from mcsat.terms.linear import INT, as_number
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import Rational
from mcsat.terms.term import NO_ARGS, Sort, Term, Value, Variable
from mcsat.terms.walk import Rewriter
from mcsat.theories.arithmetic.roots import RootOf
from mcsat.work.limits import GaveUp
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.selectors import WithSelectors
from qsma.languages.smtlib.syntax import SYMBOL_CHARACTERS, format_integer
from qsma.languages.z3py.declarations import Declarations
from qsma.languages.z3py.lambdas import Lambda
from qsma.languages.z3py.sorts import index_sorts

_Meaning = Callable[..., Any]  # It takes z3's expressions for the arguments, and gives one.


def numeral(value: Rational, sort: Sort, context: Any) -> Any:
    text = "-" * (value.numerator < 0) + format_integer(abs(value.numerator))
    if sort is INT:
        return z3.IntVal(text, context)
    return z3.RealVal(f"{text}/{format_integer(value.denominator)}", context)


def converted(expression: Any, sort: Any) -> Any:
    """`expression` in a sort that differs at most in how it groups the indices of arrays."""
    if expression.sort().eq(sort):
        return expression
    layers = []
    while sort.kind() == z3.Z3_ARRAY_SORT:
        layers.append([z3.FreshConst(each, "i") for each in index_sorts(sort)])
        sort = sort.range()
    expression = _selected(expression, [index for layer in layers for index in layer])
    for layer in reversed(layers):
        expression = z3.Lambda(layer, expression)
    return expression


def called(function: Any, args: Sequence[Any]) -> Any:
    return function(*[converted(arg, function.domain(i)) for i, arg in enumerate(args)])


def template(parameters: Sequence[Any], body: Any) -> Any:
    """`body` with `Var(i)` for the constant at place i of `parameters`."""
    return z3.Lambda(list(reversed(parameters)), body).body() if parameters else body


def _selected(array: Any, indices: Sequence[Any]) -> Any:
    while indices:
        sorts = index_sorts(array.sort())
        array = z3.Select(array, *map(converted, indices, sorts))
        indices = indices[len(sorts) :]
    return array


class Writer:
    """`values` writes the values of a model, which occur only in that model's definitions."""

    def __init__(
        self, declarations: Declarations, values: Callable[[Value, Sort], Any] | None = None
    ) -> None:
        self.declarations = declarations
        self.values = values

    def write(self, term: Term, given: Mapping[Variable, Any] | None = None) -> Any:
        """The variables in `given` are written as those expressions."""
        table, context = self.declarations.table, self.declarations.context
        value = as_number(term)
        if value is not None:  # z3 would read a fraction as a division.
            return numeral(value, term.sort, context)
        if term.symbols & FIELD.symbols:
            term = WithSelectors(table).rewrite(term)
        aliases, printer = _Aliases(self, given or {}), Printer(table)
        term = aliases.rewrite(term)
        # With the prefix, no name hides a predefined one.
        symbols = {printer.name(v, "v!").strip("|"): d for v, d in aliases.declarations.items()}
        script = f"(assert (let ((t {printer.term(term)})) (distinct t t t)))"
        result = z3.parse_smt2_string(script, {}, symbols, context)[0].arg(0)
        return z3.substitute_funs(result, *aliases.templates) if aliases.templates else result


class _Aliases(Rewriter):
    """An alias is one of z3's declarations, or else a new one that a template will replace."""

    def __init__(self, writer: Writer, given: Mapping[Variable, Any]) -> None:
        super().__init__(writer.declarations.table)
        self.declarations: dict[Variable, Any] = {}
        self.templates: list[tuple[Any, Any]] = []
        self._writer = writer
        self._known = writer.declarations
        self._sorts = writer.declarations.sorts
        self._given = given
        self._aliases: dict[object, Variable] = {}

    def operands(self, term: Term) -> list[Term]:
        if isinstance(term, Exists):
            return NO_ARGS
        if isinstance(term, RootOf):
            if term.radicand is None:
                raise GaveUp("z3 has no term for a root of this polynomial: use text or SymPy")
            return [term.radicand]
        if isinstance(term, Selection) or (isinstance(term, Apply) and term.args[0].id > 0):
            return term.args[1:]
        access = self._access(term)
        return term.args if access is None else access[1]

    def combine(self, term: Term, operands: list[Term]) -> Term:
        sorts = self._sorts
        if isinstance(term, Variable):
            return self._variable(term) if term.id > 0 else term
        if isinstance(term, Exists):
            return self._call(term, term, [], lambda: self._quantifier(term))
        if isinstance(term, Constant):
            values = self._writer.values
            assert values is not None
            return self._call(term, term, [], lambda: values(term.value, term.sort))
        if isinstance(term, ConstantArray):
            index = sorts.write(cast(ArraySort, term.sort).index)
            return self._call(term.sort, term, operands, lambda element: z3.K(index, element))
        if isinstance(term, Construct | Field | Selection):
            member = term.constructor if isinstance(term, Construct) else term.selector
            return self._call(member, term, operands, lambda *a: called(sorts.functions[member], a))
        if isinstance(term, RootOf):
            exponent = z3.Q(1, len(term.args) - 1, self._known.context)
            return self._call((RootOf, len(term.args)), term, operands, lambda base: base**exponent)
        if isinstance(term, Tester):
            return self._call(term.head(), term, operands, sorts.testers[term.constructor])
        if isinstance(term, Apply) and term.args[0].id > 0:
            symbol = cast(Variable, term.args[0])
            return self._call(symbol, term, operands, lambda *args: self._symbol(symbol, args))
        access = self._access(term)
        if access is not None:
            array = self._symbol(access[0], [])
            return self._call((Select, access[0]), term, operands, lambda *a: _selected(array, a))
        return super().combine(term, operands)

    def _access(self, term: Term) -> tuple[Variable, list[Term]] | None:
        """The array and the indices, if `term` reads an array that takes several at once."""
        indices: list[Term] = []
        while isinstance(term, Select):
            term, indices = term.args[0], [term.args[1], *indices]
        if len(indices) < 2 or not isinstance(term, Variable) or term in self._known.lifted:
            return None
        fits = len(index_sorts(self._symbol(term, []).sort())) == len(indices)
        return (term, indices) if fits else None

    def _variable(self, variable: Variable) -> Term:
        expression = self._symbol(variable, [])
        is_plain = z3.is_const(expression) and expression.decl().kind() == z3.Z3_OP_UNINTERPRETED
        is_curried = expression.sort().eq(self._sorts.write(variable.sort))
        if not (is_plain and is_curried and SYMBOL_CHARACTERS.issuperset(variable.name)):
            return self._call(variable, variable, [], lambda: expression)
        # A variable that stays keeps its place in sums, and spares them from being rebuilt.
        self.declarations[variable] = expression.decl()
        return variable

    def _symbol(self, symbol: Variable, args: Sequence[Any]) -> Any:
        if symbol in self._given:
            return self._given[symbol]
        if symbol in self._known.numberings.values():
            return self._number(args[0])
        if symbol not in self._known.lifted:
            function = self._known.declaration_of(symbol)
            return called(function, args[: function.arity()])  # A recursive constant takes none.
        parameters, body = self._known.lifted[symbol]
        indices, element = cast(Lambda, body).opened()
        constants = [z3.FreshConst(self._sorts.write(each.sort), "i") for each in indices]
        given = dict(zip([*parameters, *indices], [*args, *constants], strict=True))
        result = self._writer.write(element, given)
        for constant in reversed(constants):
            result = z3.Lambda([constant], result)
        return result

    def _number(self, element: Any) -> Any:
        """A term for the number of `element`. An answer holds under any function that gives the
        named elements their numbers, so the others may all get -1."""
        result = z3.RealVal(-1, element.ctx)
        for each, number in self._known.elements.items():
            named = self._known.originals[each]()
            if named.sort().eq(element.sort()):
                result = z3.If(element == named, number, result)
        return result

    def _quantifier(self, block: Exists) -> Any:
        """A variable is bound as the constant that it was, unless that would capture another."""
        taken = {self._known.declaration_of(v) for v in block.free if v in self._known.originals}
        taken |= {each.decl() for each in self._given.values() if z3.is_app(each)}
        given = dict(self._given)
        for variable in block.bound:
            constant = given[variable] = self._known.declaration_of(variable)()
            if constant.decl() in taken:
                given[variable] = z3.FreshConst(constant.sort(), variable.name)
            taken.add(constant.decl())
        return z3.Exists([given[v] for v in block.bound], self._writer.write(block.args[0], given))

    def _call(self, key: object, term: Term, operands: list[Term], meaning: _Meaning) -> Term:
        """An alias in place of the operator of `term`. Operators of one `key` share it."""
        alias = self._aliases.get(key)
        if alias is None:
            domain = [each.sort for each in operands]
            sort = FunctionSort(domain, term.sort) if domain else term.sort
            alias = self._aliases[key] = self.table.variable("", sort)
            sorts = [self._sorts.write(each) for each in [*domain, term.sort]]
            parameters = [z3.FreshConst(each) for each in sorts[:-1]]
            body = converted(meaning(*parameters), sorts[-1])
            self.declarations[alias] = z3.FreshFunction(*sorts)
            self.templates.append((self.declarations[alias], template(parameters, body)))
        return apply(self.table, alias, operands) if operands else alias
