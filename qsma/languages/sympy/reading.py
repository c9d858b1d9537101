"""SymPy's expressions to terms.

A symbol is a formula where one is expected. Elsewhere it is a real, unless it is declared an
integer, and its other assumptions become constraints.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, cast

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from mcsat.terms import boolean, functions, linear, nonlinear
from mcsat.terms.boolean import BOOL, FALSE, TRUE, conjunction, negate
from mcsat.terms.linear import EQ, GE, GT, INT, REAL, compare, number, to_real
from mcsat.terms.quantifier import exists
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Term, Variable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.algebraic import exact_value
from qsma.languages.sympy.cases import Cases, arguments
from qsma.languages.sympy.operations import CONNECTIVES, FUNCTIONS, choice
from qsma.languages.sympy.quantifiers import Exists, Quantifier
from qsma.languages.sympy.symbols import Symbols, assumed_of

_Part = tuple[Any, bool]  # an expression, and whether it must be a formula
# A coroutine in place of recursion: it yields its parts, and is sent their terms.
_Conversion = Generator[list[_Part], list[Term], Term]
_HIGHEST_DEGREE = 10_000
_SETS = (sympy.Interval, sympy.FiniteSet, type(sympy.Integers), type(sympy.Naturals))
_RELATIONS = {
    ">=": (GE, 0),
    ">": (GT, 0),
    "<=": (GE, 1),
    "<": (GT, 1),
    "==": (EQ, 0),
    "!=": (EQ, 0),
}


def is_formula(expression: Any) -> bool:
    """Whether it cannot be a number. A symbol can be either."""
    return isinstance(expression, boolalg.Boolean) and not expression.is_Symbol


class _Frame:
    def __init__(self, part: _Part, conversion: _Conversion) -> None:
        self.part = part
        self.conversion = conversion
        self.parts: list[_Part] | None = None  # those that it has last asked for
        self.terms: list[Term] = []  # theirs, so far


class Reading:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._table = symbols.table
        # A binder has a number and a Boolean, made in the order written. Its first use keeps one.
        self._bound: dict[Any, list[list[Variable]]] = {}
        self._terms: list[dict[tuple[int, bool], Term]] = [{}]  # for each scope, by `id`
        self._held: list[Any] = []  # so that no `id` is reused

    def read(self, expression: Any, wants_formula: bool) -> Term:
        """Hashing or comparing a deep expression would recurse, so only symbols are."""
        stack = [_Frame((expression, wants_formula), self._convert(expression, wants_formula))]
        while True:
            self._table.budget.spend(10)
            frame = stack[-1]
            if frame.parts is not None and len(frame.terms) < len(frame.parts):
                part = frame.parts[len(frame.terms)]
                if _key(part) in self._terms[-1]:
                    frame.terms.append(self._terms[-1][_key(part)])
                else:
                    stack.append(_Frame(part, self._convert(*part)))
                continue
            try:
                conversion = frame.conversion
                frame.parts = (
                    next(conversion) if frame.parts is None else conversion.send(frame.terms)
                )
                frame.terms = []
            except StopIteration as stop:
                self._held.append(frame.part[0])
                self._terms[-1][_key(frame.part)] = stop.value
                stack.pop()
                if not stack:
                    return cast(Term, stop.value)

    def _convert(self, node: Any, wants_formula: bool) -> _Conversion:
        if node.is_Symbol:
            return self._variable(node, wants_formula)
        if is_formula(node) != wants_formula:
            wanted, found = ("a formula", "number") if wants_formula else ("a number", "formula")
            raise InputError(f"expected {wanted}, not a {found} such as {type(node).__name__}")
        return (yield from self._formula(node) if wants_formula else self._number(node))

    def _variable(self, symbol: Any, wants_formula: bool) -> Variable:
        sort = BOOL if wants_formula else INT if symbol.is_integer else REAL
        binders = self._bound.get(symbol)
        if binders and len(binders[-1]) > 1:
            binders[-1] = [each for each in binders[-1] if each.sort is sort]
        variable = binders[-1][0] if binders else self._symbols.free(symbol, sort)
        if variable.sort is not sort:
            cause = f"{symbol.name} is used both as a formula and as a number"
            raise InputError(f"{cause}: compare Boolean symbols by Equivalent, not by Eq")
        return variable

    def _formula(self, node: Any) -> _Conversion:
        table = self._table
        if node is sympy.true or node is sympy.false:
            return TRUE if node is sympy.true else FALSE
        if isinstance(node, Quantifier):
            return (yield from self._quantifier(node))
        if node.is_Relational:
            return (yield from self._relation(node))
        if isinstance(node, sympy.Contains):
            return (yield from self._membership(*node.args))
        if type(node) not in CONNECTIVES:
            raise UnsupportedError(f"SymPy's {type(node).__name__} is not supported")
        args = yield [(each, True) for each in arguments(node)]
        return CONNECTIVES[type(node)](table, args)

    def _relation(self, node: Any) -> _Conversion:
        relation, is_mirrored = _RELATIONS[node.rel_op]
        sides = node.args[::-1] if is_mirrored else node.args
        infinities = [(side is sympy.oo) - (side is -sympy.oo) for side in sides]
        if any(infinities):  # as in the bounds of an interval
            yield [(side, False) for side, sign in zip(sides, infinities, strict=True) if not sign]
            term = BOOL.constant(self._table, linear.holds(relation, infinities[0] - infinities[1]))
        elif all(isinstance(side, sympy.MatrixBase) for side in sides) and relation == EQ:
            term = yield from self._equal_matrices(*sides)
        elif any(map(self._is_boolean, sides)) and relation == EQ:
            term = boolean.iff(self._table, *(yield [(side, True) for side in sides]))
        else:
            left, right = yield [(side, False) for side in sides]
            term = compare(self._table, left, relation, right)
        return negate(term) if node.rel_op == "!=" else term

    def _equal_matrices(self, left: Any, right: Any) -> _Conversion:
        if left.shape != right.shape:
            return FALSE
        entries = [sympy.Eq(a, b, evaluate=False) for a, b in zip(left, right, strict=True)]
        return conjunction(self._table, (yield [(each, True) for each in entries]))

    def _membership(self, element: Any, members: Any) -> _Conversion:
        if not isinstance(members, _SETS):
            cause = f"membership in {type(members).__name__} is not supported"
            raise UnsupportedError(f"{cause}: write it with relations")
        yield [(element, False)]  # it must be a number
        [term] = yield [(members.as_relational(element), True)]
        return term

    def _is_boolean(self, node: Any) -> bool:
        if not node.is_Symbol:
            return is_formula(node)
        binders, free = self._bound.get(node), self._symbols.by_name.get(node.name)
        variable = binders[-1][0] if binders else free
        return variable is not None and variable.sort is BOOL

    def _quantifier(self, node: Any) -> _Conversion:
        table, symbols = self._table, list(dict.fromkeys(node.args[0]))
        for symbol in symbols:
            sorts = [INT if symbol.is_integer else REAL, BOOL]
            choices = [self._symbols.new_variable(symbol, sort) for sort in sorts]
            self._bound.setdefault(symbol, []).append(choices)
        self._terms.append({})
        [body] = yield [(node.args[1], True)]
        variables: list[Variable] = []
        assumed: list[Term] = []
        for symbol in symbols:
            variables.append(self._bound[symbol].pop()[0])
            if variables[-1].sort is not BOOL:
                assumed += assumed_of(table, symbol, variables[-1])
        self._terms.pop()
        if isinstance(node, Exists):
            return exists(table, variables, conjunction(table, [*assumed, body]))
        return negate(exists(table, variables, conjunction(table, [*assumed, negate(body)])))

    def _number(self, node: Any) -> _Conversion:
        table = self._table
        if node.is_Rational:
            return number(table, ratio(int(node.p), int(node.q)), INT if node.q == 1 else REAL)
        if node.is_Float:
            text = sympy.sstr(node, full_prec=False)
            cause = f'the float {text} is inexact: write Rational("{text}")'
            raise InputError(f"{cause}, or apply nsimplify(formula, rational=True)")
        if isinstance(node, sympy.Piecewise | Cases):
            return (yield from self._piecewise(node))
        if node.is_Pow and node.exp.is_Integer:
            [base] = yield [(node.base, False)]
            return self._power(base, int(node.exp), node.base)
        if isinstance(node, AppliedUndef):
            args = yield [(each, False) for each in node.args]
            sort = functions.FunctionSort([REAL] * len(args), INT if node.is_integer else REAL)
            symbol = self._symbols.free(node.func, sort)
            allowed = sympy.Symbol("x", **{"integer" if node.is_integer else "real": True})
            is_plain = node.func._kwargs.items() <= allowed.assumptions0.items()
            if symbol.sort.name != sort.name or not is_plain:
                cause = "needs one number of arguments, and no assumption but real or integer"
                raise UnsupportedError(f"the function {symbol.name} {cause}")
            return functions.apply(table, symbol, [to_real(table, each) for each in args])
        if type(node) in FUNCTIONS:
            return FUNCTIONS[type(node)](table, (yield [(each, False) for each in arguments(node)]))
        if node.is_Pow and node.exp.is_Float:
            yield [(node.exp, False)]
        value = exact_value(node)
        if value is None:
            raise UnsupportedError(_advice(node))
        return nonlinear.real_constant(table, value)

    def _power(self, base: Term, exponent: int, written: Any) -> Term:
        table = self._table
        if abs(exponent) > _HIGHEST_DEGREE:
            raise InputError(f"a power has a degree above the limit of {_HIGHEST_DEGREE:,}")
        power = nonlinear.power(table, base, abs(exponent))
        if exponent >= 0:
            return power
        divide = nonlinear.total_quotient if written.is_nonzero else nonlinear.divide
        return divide(table, number(table, Rational(1)), power)

    def _piecewise(self, node: Any) -> _Conversion:
        if node.args[-1].cond is not sympy.true:
            raise InputError("a Piecewise needs a value everywhere: end it with (value, True)")
        values = yield [(pair.expr, False) for pair in node.args]
        conditions = yield [(pair.cond, True) for pair in node.args]
        result = values[-1]
        for condition, value in zip(conditions[-2::-1], values[-2::-1], strict=True):
            result = choice(self._table, condition, value, result)
        return result


def _key(part: _Part) -> tuple[int, bool]:
    return id(part[0]), part[1]


def _advice(node: Any) -> str:
    if node.is_Pow and node.exp.is_Rational:
        degree = node.exp.q
        return (
            f"a root is not supported: write a new symbol r, with Eq(r**{degree}, ...) and r >= 0"
        )
    if node.is_Pow:
        return "a power needs a whole constant as its exponent"
    name = type(node).__name__
    if isinstance(node, sympy.Sum | sympy.Product | sympy.Derivative | sympy.Integral):
        return f"{name} is not supported: apply doit() to the formula"
    if node.is_Matrix or node.has(sympy.Indexed, sympy.MatrixSymbol):
        advice = 'make a Matrix of symbols("v:3"), and use its entries, or Eq of two matrices'
        return f"{name} is not supported here: {advice}"
    name = str(node) if node.is_Atom else name
    if isinstance(node, sympy.sin | sympy.cos | sympy.tan):
        return f"{name} is not supported: write new symbols s and c, with Eq(s**2 + c**2, 1)"
    return f"{name} is not supported: write a new symbol, with polynomials that bound it"
