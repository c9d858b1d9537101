"""SymPy's expressions to terms.

A symbol is a formula where one is expected. Elsewhere it is a real, unless it is declared an
integer, and its other assumptions become constraints.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from copy import copy
from typing import Any, cast

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from mcsat.terms import boolean, functions, linear, nonlinear
from mcsat.terms.boolean import BOOL, FALSE, TRUE, conjunction, disjunction, ite, negate
from mcsat.terms.linear import EQ, GE, GT, INT, REAL, compare, number, scale, to_real
from mcsat.terms.quantifier import exists
from mcsat.terms.rational import ZERO, Rational, ratio
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.errors import InputError, UnsupportedError
from qsma.languages.algebraic import exact_value
from qsma.languages.sympy.quantifiers import Exists, Quantifier

_Part = tuple[Any, bool]  # an expression, and whether it must be a formula
# A coroutine in place of recursion: it yields its parts, and is sent their terms.
_Conversion = Generator[list[_Part], list[Term], Term]
_HIGHEST_DEGREE = 10_000
_SIGNS = ["positive", "negative", "zero", "nonnegative", "nonpositive", "nonzero"]
_MEANT = [*_SIGNS, "integer", "noninteger", "even", "odd", "real"]  # assumptions that we keep
_RELATIONS = {
    ">=": (GE, 0),
    ">": (GT, 0),
    "<=": (GE, 1),
    "<": (GT, 1),
    "==": (EQ, 0),
    "!=": (EQ, 0),
}


class Symbols:
    """The free symbols met so far, and what is assumed of them."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.by_name: dict[str, Variable] = {}
        self.originals: dict[Variable, Any] = {}  # also those of bound variables
        self.assumptions: list[Term] = []

    def copy(self) -> Symbols:
        other = copy(self)
        other.by_name, other.originals = self.by_name.copy(), self.originals.copy()
        other.assumptions = self.assumptions.copy()
        return other

    def new_variable(self, symbol: Any, sort: Sort) -> Variable:
        variable = self.table.variable(str(symbol.name), sort)
        self.originals[variable] = symbol
        return variable

    def free(self, symbol: Any, sort: Sort) -> Variable:
        variable = self.by_name.get(symbol.name)
        if variable is None:
            variable = self.by_name[symbol.name] = self.new_variable(symbol, sort)
            if sort is INT or sort is REAL:
                self.assumptions += assumed_of(self.table, symbol, variable)
        elif self.originals[variable] != symbol:
            cause = f"two different symbols are named {symbol.name}"
            raise InputError(f"{cause}: SymPy tells them apart by their assumptions")
        return variable


def is_formula(expression: Any) -> bool:
    """Whether it cannot be a number. A symbol can be either."""
    return isinstance(expression, boolalg.Boolean) and not expression.is_Symbol


def assumed_of(table: TermTable, symbol: Any, term: Term) -> list[Term]:
    """The constraints that the assumptions on `symbol` put on `term`."""
    facts, zero = symbol.assumptions0, number(table, ZERO)
    for name in ("irrational", "prime", "composite", "transcendental", "infinite"):
        if facts.get(name) and not facts.get("zero"):
            raise UnsupportedError(f"the assumption {name} on {symbol.name} is not supported")
    implied = sympy.Symbol("x", **{name: facts[name] for name in _MEANT if name in facts})
    for name in ("prime", "composite", "rational", "irrational", "algebraic", "transcendental"):
        if facts.get(name) is False and name not in implied.assumptions0:
            raise UnsupportedError(f"the assumption {name}=False on {symbol.name} is not supported")
    if facts.get("real") is False or not facts.get("commutative", True):
        raise UnsupportedError(f"{symbol.name} must be real")
    if (facts.get("rational") or facts.get("algebraic")) and not facts.get("integer"):
        raise UnsupportedError(f"{symbol.name} is assumed rational or algebraic: make it real")
    is_whole = compare(table, term, EQ, linear.floor(table, term))
    half = scale(table, ratio(1, 2), term)
    is_even = compare(table, half, EQ, linear.floor(table, half))
    meanings = {
        "positive": compare(table, term, GT, zero),
        "negative": compare(table, zero, GT, term),
        "zero": compare(table, term, EQ, zero),
        "nonnegative": compare(table, term, GE, zero),
        "nonpositive": compare(table, zero, GE, term),
        "nonzero": negate(compare(table, term, EQ, zero)),
    }
    if not facts.keys().isdisjoint(["integer", "noninteger", "even", "odd"]):
        odd = conjunction(table, [is_whole, negate(is_even)])
        meanings |= {"integer": is_whole, "noninteger": negate(is_whole)}
        meanings |= {"even": is_even, "odd": odd}
    found = [m if facts[name] else negate(m) for name, m in meanings.items() if name in facts]
    return [each for each in dict.fromkeys(found) if each is not TRUE]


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
        if type(node) not in _CONNECTIVES:
            raise UnsupportedError(f"SymPy's {type(node).__name__} is not supported")
        # `args` would sort those of these two again, which takes a walk over each.
        parts = node._args if type(node) in (sympy.And, sympy.Or) else node.args
        args = yield [(each, True) for each in parts]
        return _CONNECTIVES[type(node)](table, args)

    def _relation(self, node: Any) -> _Conversion:
        relation, is_mirrored = _RELATIONS[node.rel_op]
        sides = node.args[::-1] if is_mirrored else node.args
        infinities = [(side is sympy.oo) - (side is -sympy.oo) for side in sides]
        if any(infinities):  # as in the bounds of an interval
            yield [(side, False) for side, sign in zip(sides, infinities, strict=True) if not sign]
            term = BOOL.constant(self._table, linear.holds(relation, infinities[0] - infinities[1]))
        elif any(map(self._is_boolean, sides)) and relation == EQ:
            term = boolean.iff(self._table, *(yield [(side, True) for side in sides]))
        else:
            left, right = yield [(side, False) for side in sides]
            term = compare(self._table, left, relation, right)
        return negate(term) if node.rel_op == "!=" else term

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
        if isinstance(node, sympy.Piecewise):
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
        if type(node) in _FUNCTIONS:
            return _FUNCTIONS[type(node)](table, (yield [(each, False) for each in node._args]))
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
            result = _choice(self._table, condition, value, result)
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
    name = str(node) if node.is_Atom else type(node).__name__
    if isinstance(node, sympy.sin | sympy.cos | sympy.tan):
        return f"{name} is not supported: write new symbols s and c, with Eq(s**2 + c**2, 1)"
    return f"{name} is not supported: write a new symbol, with polynomials that bound it"


def _choice(table: TermTable, condition: Term, then: Term, otherwise: Term) -> Term:
    if then.sort is not otherwise.sort:
        then, otherwise = to_real(table, then), to_real(table, otherwise)
    return ite(table, condition, then, otherwise)


def _negative(table: TermTable, term: Term) -> Term:
    return scale(table, Rational(-1), term)


def _extreme(table: TermTable, args: list[Term], is_greatest: bool) -> Term:
    result = args[0]
    for arg in args[1:]:
        high, low = (result, arg) if is_greatest else (arg, result)
        result = _choice(table, compare(table, high, GE, low), result, arg)
    return result


def _sign(table: TermTable, args: list[Term]) -> Term:
    zero, one = number(table, ZERO, INT), number(table, Rational(1), INT)
    below = ite(table, compare(table, zero, GT, args[0]), _negative(table, one), zero)
    return ite(table, compare(table, args[0], GT, zero), one, below)


def _modulo(table: TermTable, args: list[Term]) -> Term:
    """As in Python, it has the sign of the divisor."""
    dividend, divisor = args
    if dividend.sort is INT and divisor.sort is INT:
        rest = nonlinear.integer_division(table, "mod", dividend, divisor)
        zero = number(table, ZERO, INT)
        flips = conjunction(
            table, [compare(table, zero, GT, divisor), compare(table, rest, GT, zero)]
        )
        return ite(table, flips, linear.add(table, [rest, divisor]), rest)
    quotient = linear.floor(table, nonlinear.divide(table, dividend, divisor))
    return linear.add(
        table, [dividend, _negative(table, nonlinear.multiply(table, quotient, divisor))]
    )


def _parity(table: TermTable, args: list[Term]) -> Term:
    result = FALSE
    for arg in args:
        result = negate(boolean.iff(table, result, arg))
    return result


_CONNECTIVES: dict[type, Callable[[TermTable, list[Term]], Term]] = {
    sympy.And: conjunction,
    sympy.Or: disjunction,
    sympy.Not: lambda table, args: negate(args[0]),
    sympy.Xor: _parity,
    sympy.Implies: lambda table, args: boolean.implies(table, *args),
    sympy.ITE: lambda table, args: ite(table, *args),
    sympy.Equivalent: lambda table, args: conjunction(
        table, [boolean.iff(table, args[0], each) for each in args[1:]]
    ),
    sympy.Nand: lambda table, args: negate(conjunction(table, args)),
    sympy.Nor: lambda table, args: negate(disjunction(table, args)),
    boolalg.Xnor: lambda table, args: negate(_parity(table, args)),
}
_FUNCTIONS: dict[type, Callable[[TermTable, list[Term]], Term]] = {
    sympy.Add: linear.add,
    sympy.Mul: nonlinear.product,
    sympy.Abs: lambda table, args: _extreme(table, [args[0], _negative(table, args[0])], True),
    sympy.Max: lambda table, args: _extreme(table, args, True),
    sympy.Min: lambda table, args: _extreme(table, args, False),
    sympy.sign: _sign,
    sympy.floor: lambda table, args: linear.floor(table, args[0]),
    sympy.ceiling: lambda table, args: _negative(
        table, linear.floor(table, _negative(table, args[0]))
    ),
    sympy.frac: lambda table, args: _modulo(table, [args[0], number(table, Rational(1))]),
    sympy.Mod: _modulo,
}
