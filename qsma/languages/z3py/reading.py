"""z3py's expressions to terms. A predefined function is looked up by its name in SMT-LIB."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any

import z3

from mcsat.terms import arrays, datatypes, functions
from mcsat.terms.boolean import FALSE, TRUE
from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import REAL, number, to_real
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.quantifier import annotated, exists, forall
from mcsat.terms.rational import ratio
from mcsat.terms.term import Term, TermTable, Variable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.algebraic import irrational
from qsma.languages.smtlib.library import indexed, predefined
from qsma.languages.smtlib.numerals import Numerals
from qsma.languages.smtlib.operators import Application
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import parse_integer
from qsma.languages.z3py.sorts import Sorts

_Build = Callable[[list[Term]], Term]
_INDEXED = {"extract", "zero_extend", "sign_extend", "repeat", "rotate_left", "rotate_right"}
_INDEXED |= {"int_to_bv", "int2bv", "bit2bool", "at-most", "at-least", "pble", "pbge", "pbeq"}


class Declarations:
    """The constants and functions met so far. z3 tells two of one name apart, and qsma cannot."""

    def __init__(self, table: TermTable, context: Any) -> None:
        self.table = table
        self.context = context
        self.sorts = Sorts()
        self.by_name: dict[str, Variable] = {}
        self.originals: dict[Variable, Any] = {}  # z3's declaration of each

    def copy(self) -> Declarations:
        other = copy(self)
        other.by_name, other.originals = self.by_name.copy(), self.originals.copy()
        return other

    def variable(self, declaration: Any) -> Variable:
        name = declaration.name()
        known = self.by_name.get(name)
        if known is None:
            domain = [self.sorts.read(declaration.domain(i)) for i in range(declaration.arity())]
            result = self.sorts.read(declaration.range())
            known = self.table.variable(name, FunctionSort(domain, result) if domain else result)
            self.by_name[name], self.originals[known] = known, declaration
        elif not self.originals[known].eq(declaration):
            raise InputError(f"two different constants or functions are named {name}")
        return known


class _Scope:
    """The variables of a quantifier. z3 counts them from the innermost, as de Bruijn does."""

    def __init__(self, variables: list[Variable], outer: _Scope | None) -> None:
        self.variables = variables
        self.outer = outer

    def variable(self, index: int) -> Variable:
        scope: _Scope | None = self
        while scope is not None and index >= len(scope.variables):
            index -= len(scope.variables)
            scope = scope.outer
        if scope is None:
            raise InputError("a z3.Var stands outside its quantifier")
        return scope.variables[-1 - index]


class _Frame:
    """A node whose parts are being read. Most nodes are reached through z3's C functions alone,
    which takes a fraction of the time."""

    def __init__(self, node: Any, identity: int, scope: _Scope) -> None:
        self.node = node
        self.identity = identity
        self.scope = scope
        self.inner = scope  # that of its parts
        self.parts: list[Any] = []
        self.terms: list[Term] = []
        self.reach = 0  # how many enclosing variables its parts can see into
        self.build: _Build


class Reading:
    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self._table = declarations.table
        self._context = declarations.context
        self._builders: dict[tuple[int, int], _Build] = {}  # by declaration and count of arguments
        self._reaches: dict[int, int] = {}  # by node
        self._terms: dict[object, Term] = {}  # by node, and by scope unless its reach is 0
        self._held: list[Any] = []  # z3 reuses the number of a node that nobody holds

    def read(self, expression: Any) -> Term:
        if expression.ctx is not self._context:
            raise InputError("the expressions belong to different z3 contexts")
        self._held.append(expression)
        context = self._context.ref()
        stack = [self._open(expression.as_ast(), expression.get_id(), _Scope([], None))]
        while True:
            self._table.budget.spend(10)
            frame = stack[-1]
            if len(frame.terms) < len(frame.parts):
                node = frame.parts[len(frame.terms)]
                identity = z3.Z3_get_ast_id(context, node)
                reach = self._reaches.get(identity, 0)
                term = self._terms.get((identity, frame.inner) if reach else identity)
                if term is None:
                    stack.append(self._open(node, identity, frame.inner))
                else:
                    frame.terms.append(term)
                    frame.reach = max(frame.reach, reach)
                continue
            term, reach = frame.build(frame.terms), frame.reach
            if frame.inner is not frame.scope:
                reach = max(0, reach - len(frame.inner.variables))
            self._reaches[frame.identity] = reach
            self._terms[(frame.identity, frame.scope) if reach else frame.identity] = term
            stack.pop()
            if not stack:
                return term

    def _open(self, node: Any, identity: int, scope: _Scope) -> _Frame:
        context, frame = self._context.ref(), _Frame(node, identity, scope)
        kind = z3.Z3_get_ast_kind(context, node)
        if kind == z3.Z3_VAR_AST:
            frame.reach = z3.Z3_get_index_value(context, node) + 1
            variable = scope.variable(frame.reach - 1)
            frame.build = lambda _: variable
        elif kind == z3.Z3_QUANTIFIER_AST:
            self._open_quantifier(frame, z3.QuantifierRef(node, self._context))
        else:
            count = z3.Z3_get_app_num_args(context, node)
            frame.parts = [z3.Z3_get_app_arg(context, node, i) for i in range(count)]
            declaration = z3.Z3_get_app_decl(context, node)
            key = (z3.Z3_get_func_decl_id(context, declaration), count)
            if key not in self._builders:
                self._builders[key] = self._builder(z3.ExprRef(node, self._context))
            frame.build = self._builders[key]
        return frame

    def _open_quantifier(self, frame: _Frame, block: Any) -> None:
        if block.is_lambda():
            raise _unsupported("a z3.Lambda")
        sorts, table = self._declarations.sorts, self._table
        variables = [
            table.variable(str(block.var_name(i)), sorts.read(block.var_sort(i)))
            for i in range(block.num_vars())
        ]
        context = self._context.ref()
        patterns = [block.pattern(i) for i in range(block.num_patterns())]
        sizes = [z3.Z3_get_pattern_num_terms(context, each.ast) for each in patterns]
        frame.inner, frame.parts = _Scope(variables, frame.scope), [block.body().as_ast()]
        for each, size in zip(patterns, sizes, strict=True):
            frame.parts += [z3.Z3_get_pattern(context, each.ast, i) for i in range(size)]
        bind = forall if block.is_forall() else exists

        def build(terms: list[Term]) -> Term:
            rest = iter(terms[1:])
            triggers = [[next(rest) for _ in range(size)] for size in sizes]
            return annotated(bind(table, variables, terms[0]), "", triggers)

        frame.build = build

    def _builder(self, node: Any) -> _Build:
        table, sorts, declaration = self._table, self._declarations.sorts, node.decl()
        kind, sort = declaration.kind(), sorts.read(declaration.range())
        if kind == z3.Z3_OP_UNINTERPRETED:
            symbol = self._declarations.variable(declaration)
            return lambda args: functions.apply(table, symbol, args) if args else symbol
        if kind in (z3.Z3_OP_TRUE, z3.Z3_OP_FALSE):
            return lambda _: TRUE if kind == z3.Z3_OP_TRUE else FALSE
        if kind == z3.Z3_OP_ANUM or kind == z3.Z3_OP_BNUM:
            text = z3.Z3_get_numeral_string(self._context.ref(), node.as_ast())
            top, _, bottom = text.removeprefix("-").partition("/")
            size = parse_integer(top) * (-1 if text.startswith("-") else 1)
            if kind == z3.Z3_OP_BNUM:
                return lambda _: sort.constant(table, size)
            return lambda _: number(table, ratio(size, parse_integer(bottom or "1")), sort)
        if kind == z3.Z3_OP_AGNUM:
            value = irrational(z3.AlgebraicNumRef(node.as_ast(), self._context))
            assert value is not None
            return lambda _: real_constant(table, value)
        if kind == z3.Z3_OP_CONST_ARRAY and isinstance(sort, arrays.ArraySort):
            return lambda args: arrays.constant_array(table, sort, args[0])
        if kind == z3.Z3_OP_DT_CONSTRUCTOR:
            return lambda args: datatypes.construct(table, sorts.constructor(declaration), args)
        if kind in (z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER):
            return lambda args: datatypes.test(table, sorts.constructor(declaration), args[0])
        if kind == z3.Z3_OP_DT_ACCESSOR:
            return lambda args: datatypes.selection(table, sorts.selector(declaration), args[0])
        if kind == z3.Z3_OP_RECURSIVE:
            cause = f"the recursive function {declaration.name()} is not supported from z3py"
            raise UnsupportedError(f"{cause}: pass the text of solver.sexpr()")
        build = self._predefined(declaration, node.num_args())
        return (lambda args: to_real(table, build(args))) if sort is REAL else build

    def _predefined(self, declaration: Any, count: int) -> _Build:
        name = head = declaration.name()
        function = indexed if name in _INDEXED else predefined(name)
        if function is None:
            raise _unsupported(f"z3's function {name}")
        if name in _INDEXED:
            head = f"(_ {name} {' '.join(map(str, declaration.params()))})"
        call = Reader(self._table.budget, f"({head}{' argument' * count})").next()
        assert call is not None
        numerals = Numerals(self._table, None)

        def build(args: list[Term]) -> Term:
            try:
                return function(Application(self._table, numerals, call, args))
            except InputError as error:  # its place is in a text that the user never saw
                raise type(error)(error.cause) from None

        return build


def _unsupported(construct: str) -> UnsupportedError:
    return UnsupportedError(f"{construct} is not supported")
