"""The terms that z3's functions build. A predefined one is looked up by its name in SMT-LIB."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import combinations
from typing import Any, cast

import z3

from mcsat.terms import datatypes, functions
from mcsat.terms.boolean import FALSE, TRUE, conjunction, disjunction, implies, ite, negate
from mcsat.terms.datatypes import Selector
from mcsat.terms.linear import REAL, to_real
from mcsat.terms.quantifier import forall
from mcsat.terms.term import Term, TermTable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.smtlib.library import indexed, predefined
from qsma.languages.smtlib.numerals import Numerals
from qsma.languages.smtlib.operators import Application
from qsma.languages.smtlib.reader import Reader
from qsma.languages.z3py import lambdas
from qsma.languages.z3py.declarations import Declarations
from qsma.languages.z3py.hidden import is_element
from qsma.languages.z3py.lambdas import Lambda, Operand
from qsma.languages.z3py.sorts import index_sorts

Build = Callable[[list[Operand]], Operand]
_OnTerms = Callable[[list[Term]], Term]
_INDEXED = {"extract", "zero_extend", "sign_extend", "repeat", "rotate_left", "rotate_right"}
_INDEXED |= {"int_to_bv", "int2bv", "bit2bool", "at-most", "at-least", "pble", "pbge", "pbeq"}
# A set is an array of truth values. These say when an index is in the result of an operation.
_MEMBERSHIP: dict[int, Callable[[TermTable, list[Term]], Term]] = {
    z3.Z3_OP_SET_UNION: disjunction,
    z3.Z3_OP_SET_INTERSECT: conjunction,
    z3.Z3_OP_SET_DIFFERENCE: lambda table, args: conjunction(table, [args[0], negate(args[1])]),
    z3.Z3_OP_SET_COMPLEMENT: lambda table, args: negate(args[0]),
}
_AUXILIARY = re.compile(r"k!\d+")  # A model of z3 gives such names to functions of its own.


class Operators:
    """Makes the builder for each function. `defined` does so for a `RecFunction`, by reading it."""

    def __init__(self, declarations: Declarations, defined: Callable[[Any], Build]) -> None:
        self._declarations = declarations
        self._table = declarations.table
        self._defined = defined
        self._lifted: dict[Lambda, Term] = {}

    def term(self, operand: Operand) -> Term:
        if not isinstance(operand, Lambda):
            return operand
        if operand not in self._lifted:
            self._lifted[operand] = self._declarations.lift(operand)
        return self._lifted[operand]

    def builder(self, declaration: Any, count: int) -> Build:
        kind = declaration.kind()
        if kind == z3.Z3_OP_RECURSIVE:
            return self._defined(declaration)
        on_arrays = self._on_arrays(declaration, kind, count)
        if on_arrays is not None:
            return on_arrays
        build = self._on_terms(declaration, kind, count)
        return lambda args: build(list(map(self.term, args)))

    def _on_arrays(self, declaration: Any, kind: int, count: int) -> Build | None:
        """The builder for a function that takes or gives a lambda without lifting it; else None."""
        table, term = self._table, self.term
        if kind == z3.Z3_OP_SELECT:
            return lambda args: lambdas.select(table, args[0], [*map(term, args[1:])])
        if kind == z3.Z3_OP_STORE:
            return lambda args: lambdas.store(table, args[0], [*map(term, args[1:-1])], args[-1])
        if kind == z3.Z3_OP_CONST_ARRAY:
            sort = self._declarations.sorts.read(declaration.range())
            return lambda args: lambdas.constant(table, sort, args[0])
        if kind == z3.Z3_OP_AS_ARRAY:
            return self._as_array(declaration.params()[0])
        last = min(count, declaration.arity()) - 1
        if count == 0 or declaration.domain(last).kind() != z3.Z3_ARRAY_SORT:
            return None
        if kind == z3.Z3_OP_ITE:
            return lambda args: lambdas.ite(table, term(args[0]), args[1], args[2])
        if kind == z3.Z3_OP_EQ:
            return lambda args: conjunction(
                table, [lambdas.equal(table, args[0], b) for b in args[1:]]
            )
        if kind == z3.Z3_OP_DISTINCT:
            return lambda args: conjunction(
                table, [negate(lambdas.equal(table, *pair)) for pair in combinations(args, 2)]
            )
        if kind == z3.Z3_OP_SET_SUBSET:
            return lambda args: self._subset(len(index_sorts(declaration.domain(0))), args)
        if kind == z3.Z3_OP_ARRAY_MAP:
            function = self.builder(declaration.params()[0], count)
        elif kind in _MEMBERSHIP:
            function = cast(Build, lambda args: _MEMBERSHIP[kind](table, args))
        else:
            return None
        dimensions = len(index_sorts(declaration.range()))
        return lambda args: lambdas.pointwise(table, dimensions, function, args)

    def _as_array(self, function: Any) -> Build:
        if _AUXILIARY.fullmatch(function.name()) and self._declarations.known(function) is None:
            cause = f"only the model that it comes from knows the array of {function.name()}"
            raise InputError(f"{cause}: take the value from model.eval(array)")
        sorts = self._declarations.sorts.domain(function)
        indices = [self._table.variable("index", sort) for sort in sorts]
        call = self.builder(function, len(indices))
        return lambda _: lambdas.abstraction(indices, call([*indices]))

    def _subset(self, dimensions: int, sets: list[Operand]) -> Term:
        table = self._table
        indices = lambdas.fresh_indices(table, sets[0].sort, dimensions)
        smaller, larger = (self.term(lambdas.select(table, each, indices)) for each in sets)
        return forall(table, indices, implies(table, smaller, larger))

    def _on_terms(self, declaration: Any, kind: int, count: int) -> _OnTerms:
        table, sorts = self._table, self._declarations.sorts
        sort = sorts.read(declaration.range())
        if isinstance(sort, functions.DeclaredSort) and is_element(declaration):
            element = self._declarations.element(declaration)
            return lambda _: element
        if kind == z3.Z3_OP_UNINTERPRETED:
            symbol = self._declarations.variable(declaration)
            return lambda args: functions.apply(table, symbol, args) if args else symbol
        if kind in (z3.Z3_OP_TRUE, z3.Z3_OP_FALSE):
            return lambda _: TRUE if kind == z3.Z3_OP_TRUE else FALSE
        if kind == z3.Z3_OP_DT_CONSTRUCTOR:
            constructor = sorts.constructor(declaration)
            return lambda args: datatypes.construct(table, constructor, args)
        if kind in (z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER):
            constructor = sorts.constructor(declaration)
            return lambda args: datatypes.test(table, constructor, args[0])
        if kind == z3.Z3_OP_DT_ACCESSOR:
            selector = sorts.selector(declaration)
            return lambda args: datatypes.selection(table, selector, args[0])
        if kind == z3.Z3_OP_DT_UPDATE_FIELD:
            selector = sorts.selector(declaration.params()[0])
            return lambda args: _updated(table, selector, args[0], args[1])
        build = self._predefined(declaration, count)
        return (lambda args: to_real(table, build(args))) if sort is REAL else build

    def _predefined(self, declaration: Any, count: int) -> _OnTerms:
        name = head = declaration.name()
        function = indexed if name in _INDEXED else predefined(name)
        if function is None:
            raise UnsupportedError(f"z3's function {name} is not supported")
        if name in _INDEXED:
            head = f"(_ {name} {' '.join(map(str, declaration.params()))})"
        call = Reader(self._table.budget, f"({head}{' argument' * count})").next()
        assert call is not None
        numerals = Numerals(self._table, None)

        def build(args: list[Term]) -> Term:
            try:
                return function(Application(self._table, numerals, call, args))
            except InputError as error:  # Its position is in a text that the user never saw.
                raise type(error)(error.cause) from None

        return build


def _updated(table: TermTable, selector: Selector, old: Term, value: Term) -> Term:
    """`old` with `value` in one field. A value of another constructor stays as it is."""
    constructor = selector.constructor
    fields = [
        value if each is selector else datatypes.selection(table, each, old)
        for each in constructor.selectors
    ]
    new = datatypes.construct(table, constructor, fields)
    return ite(table, datatypes.test(table, constructor, old), new, old)
