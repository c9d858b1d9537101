"""z3py's expressions to terms: the walk, the binders, the numerals and the definitions."""

from __future__ import annotations

from typing import Any, cast

import z3

from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.functions import FunctionSort, apply
from mcsat.terms.linear import number
from mcsat.terms.nonlinear import real_constant
from mcsat.terms.quantifier import annotated, exists, forall
from mcsat.terms.rational import ratio
from mcsat.terms.term import Term, Variable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.algebraic import irrational
from qsma.languages.smtlib.syntax import parse_integer
from qsma.languages.z3py import lambdas
from qsma.languages.z3py.declarations import Declarations, Macro
from qsma.languages.z3py.hidden import definition_of
from qsma.languages.z3py.lambdas import Operand
from qsma.languages.z3py.operators import Build, Operators

_DEEPEST_CALLS = 100  # Each definition within another takes a few of Python's frames.


class _Scope:
    """The variables of a quantifier. z3 refers to them by de Bruijn indices."""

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
        self.inner = scope  # The parts are read in this scope.
        self.parts: list[Any] = []
        self.terms: list[Operand] = []
        self.reach = 0  # The free de Bruijn indices of its parts are all below this.
        self.build: Build


class Reading:
    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self._table = declarations.table
        self._context = declarations.context
        self._operators = Operators(declarations, self._defined)
        self._builders: dict[tuple[int, int], Build] = {}  # A key is a declaration's id and arity.
        self._reaches: dict[int, int] = {}  # This has the `reach` of each node, by id.
        self._terms: dict[object, Operand] = {}  # A key is an id, with the scope if reach > 0.
        self._held: list[Any] = []  # z3 reuses the id of a node that nobody holds.
        self._unfinished = 0  # This counts the definitions that are being read.
        self._reentered: set[int] = set()  # A function that is called within its body recurs.

    def read(self, expression: Any) -> Term:
        if expression.ctx is not self._context:
            raise InputError("the expressions belong to different z3 contexts")
        return self._operators.term(self._read(expression, _Scope([], None)))

    def _read(self, expression: Any, scope: _Scope) -> Operand:
        self._held.append(expression)
        context = self._context.ref()
        stack = [self._open(expression.as_ast(), expression.get_id(), scope)]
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
                self._builders[key] = self._builder(node, declaration, count)
            frame.build = self._builders[key]
        return frame

    def _open_quantifier(self, frame: _Frame, block: Any) -> None:
        table, context, variables = self._table, self._context.ref(), []
        for place in range(block.num_vars()):
            symbol = z3.Z3_get_quantifier_bound_name(context, block.ast, place)
            constant = z3.Z3_mk_const(context, symbol, block.var_sort(place).ast)
            variables.append(self._declarations.bound(z3.ExprRef(constant, self._context)))
        frame.inner, frame.parts = _Scope(variables, frame.scope), [block.body().as_ast()]
        if block.is_lambda():
            frame.build = lambda parts: lambdas.abstraction(variables, parts[0])
            return
        patterns = [block.pattern(i) for i in range(block.num_patterns())]
        sizes = [z3.Z3_get_pattern_num_terms(context, each.ast) for each in patterns]
        for each, size in zip(patterns, sizes, strict=True):
            frame.parts += [z3.Z3_get_pattern(context, each.ast, i) for i in range(size)]
        bind = forall if block.is_forall() else exists

        def build(parts: list[Operand]) -> Term:
            body, *terms = map(self._operators.term, parts)
            rest = iter(terms)
            triggers = [[next(rest) for _ in range(size)] for size in sizes]
            return annotated(bind(table, variables, body), "", triggers)

        frame.build = build

    def _builder(self, node: Any, function: Any, count: int) -> Build:
        table, declaration = self._table, z3.FuncDeclRef(function, self._context)
        kind = declaration.kind()
        if kind == z3.Z3_OP_ANUM or kind == z3.Z3_OP_BNUM:
            sort = self._declarations.sorts.read(declaration.range())
            text = z3.Z3_get_numeral_string(self._context.ref(), node)
            top, _, bottom = text.removeprefix("-").partition("/")
            size = parse_integer(top) * (-1 if text.startswith("-") else 1)
            if kind == z3.Z3_OP_BNUM:
                return lambda _: sort.constant(table, size)
            return lambda _: number(table, ratio(size, parse_integer(bottom or "1")), sort)
        if kind == z3.Z3_OP_AGNUM:
            value = irrational(z3.AlgebraicNumRef(node, self._context))
            assert value is not None
            return lambda _: real_constant(table, value)
        return self._operators.builder(declaration, count)

    def _defined(self, declaration: Any) -> Build:
        """A call of a `RecFunction`. As in a script, an axiom defines one that recurs."""
        table, declarations = self._table, self._declarations
        if declarations.known(declaration) is None:
            self._define(declaration)
        else:
            self._reentered.add(declaration.get_id())
        macro = declarations.macros.get(declaration.get_id())
        symbol = declarations.known(declaration)

        def build(args: list[Operand]) -> Operand:
            terms = list(map(self._operators.term, args))
            if macro is None:
                return apply(table, cast(Variable, symbol), terms or [TRUE])
            values = dict[Term, Term](zip(macro.parameters, terms, strict=True))
            return lambdas.substituted(table, macro.body, values)

        return build

    def _define(self, declaration: Any) -> None:
        if self._unfinished == _DEEPEST_CALLS:
            chain = f"a chain of over {_DEEPEST_CALLS} RecFunctions"
            raise UnsupportedError(f"{chain} is not supported")
        table, declarations = self._table, self._declarations
        domain = declarations.sorts.domain(declaration)
        # A constant is a call too, so that no result takes it for a variable that may vary.
        sort = FunctionSort(domain or [BOOL], declarations.sorts.read(declaration.range()))
        symbol = declarations.free(declaration, sort)
        parameters = [table.variable("x", each) for each in domain]
        self._unfinished += 1
        body = self._read(definition_of(declaration), _Scope(parameters[::-1], None))
        self._unfinished -= 1
        if declaration.get_id() in self._reentered:
            declarations.define(parameters, apply(table, symbol, [*parameters] or [TRUE]), body)
        else:
            declarations.macros[declaration.get_id()] = Macro(parameters, body)
