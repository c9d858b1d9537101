"""SymPy's expressions to terms.

A symbol is a formula where one is expected. Elsewhere it is a real, unless it is declared an
integer, and its other assumptions become constraints. A relation holds only where both of its sides
are defined, which is where no divisor in them is zero and no radicand is negative.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple, cast

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from mcsat.terms import boolean, functions, linear, nonlinear
from mcsat.terms.boolean import BOOL, FALSE, TRUE, conjunction, disjunction, ite, negate
from mcsat.terms.linear import EQ, GE, GT, INT, REAL, compare, number, to_real
from mcsat.terms.quantifier import exists
from mcsat.terms.rational import ONE, ZERO, ratio
from mcsat.terms.term import Term, Variable
from mcsat.theories.arithmetic.roots import radical, root_of
from mcsat.work.caps import MOST_PARTS
from qsma.errors import InputError, UnsupportedError
from qsma.languages.algebraic import exact_value
from qsma.languages.sympy.inert import Cases
from qsma.languages.sympy.nodes import arguments, assembled, kind_of
from qsma.languages.sympy.operations import CONNECTIVES, FUNCTIONS, choice
from qsma.languages.sympy.quantifiers import Exists, Quantifier
from qsma.languages.sympy.roots import RealRoot
from qsma.languages.sympy.shared import Shared
from qsma.languages.sympy.symbols import Symbols, assumed_of


class Meaning(NamedTuple):
    term: Term
    defined: Term = TRUE  # For a number, this says where no divisor that it needs is zero.


_Part = tuple[Any, bool]  # The flag says whether the expression must be a formula.
# This coroutine replaces recursion: it yields its parts, and is sent their meanings.
_Conversion = Generator[list[_Part], list[Meaning], Meaning]
_HIGHEST_DEGREE = 10_000
_LEAST_MEMBERS = {
    sympy.Integers: -sympy.oo,
    sympy.Naturals0: sympy.S.Zero,
    sympy.Naturals: sympy.S.One,
}
_RELATIONS = {">=": GE, ">": GT, "<=": GE, "<": GT, "==": EQ, "!=": EQ}


def is_formula(expression: Any) -> bool:
    """Whether `expression` can only be a formula. A symbol can also be a number."""
    return isinstance(expression, boolalg.Boolean) and not expression.is_Symbol


class _Frame:
    def __init__(self, part: _Part, conversion: _Conversion) -> None:
        self.part = part
        self.conversion = conversion
        self.parts: list[_Part] | None = None  # The conversion has last yielded these.
        self.meanings: list[Meaning] = []  # These belong to the parts that are done.


class Reading:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._table = symbols.table
        # A bound symbol's sort is unknown until its first use. So its binder makes both a numeric
        # and a Boolean variable, which keeps variables in the order written, and the use picks one.
        self._bound: dict[Any, list[list[Variable]]] = {}
        self._meanings: list[dict[tuple[int, bool], Meaning]] = [{}]  # Each scope has a cache.
        self._held: list[Any] = []  # The caches go by `id`, so their nodes must stay alive.

    def read(self, expression: Any, wants_formula: bool) -> Meaning:
        """Only symbols are hashed or compared, as to do so with a deep expression would recurse."""
        stack = [_Frame((expression, wants_formula), self._convert(expression, wants_formula))]
        while True:
            self._table.budget.spend(10)
            frame = stack[-1]
            if frame.parts is not None and len(frame.meanings) < len(frame.parts):
                part = frame.parts[len(frame.meanings)]
                if _key(part) in self._meanings[-1]:
                    frame.meanings.append(self._meanings[-1][_key(part)])
                else:
                    stack.append(_Frame(part, self._convert(*part)))
                continue
            try:
                conversion = frame.conversion
                frame.parts = (
                    next(conversion) if frame.parts is None else conversion.send(frame.meanings)
                )
                frame.meanings = []
            except StopIteration as stop:
                self._held.append(frame.part[0])
                self._meanings[-1][_key(frame.part)] = stop.value
                stack.pop()
                if not stack:
                    return cast(Meaning, stop.value)

    def _convert(self, node: Any, wants_formula: bool) -> _Conversion:
        if node.is_Symbol:
            return Meaning(self._variable(node, wants_formula))
        if is_formula(node) != wants_formula:
            wanted, found = ("a formula", "number") if wants_formula else ("a number", "formula")
            raise InputError(f"expected {wanted}, not a {found} such as {type(node).__name__}")
        if isinstance(node, Shared):
            return (yield [(node.unfolded(), wants_formula)])[0]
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
            return Meaning(TRUE if node is sympy.true else FALSE)
        if isinstance(node, Quantifier):
            return (yield from self._quantifier(node))
        if node.is_Relational:
            return (yield from self._relation(node))
        if isinstance(node, sympy.Contains):
            return (yield from self._membership(*node.args))
        if type(node) not in CONNECTIVES:
            raise UnsupportedError(f"SymPy's {type(node).__name__} is not supported")
        args = yield [(each, True) for each in arguments(node)]
        return Meaning(CONNECTIVES[type(node)](table, _terms(args)))

    def _relation(self, node: Any) -> _Conversion:
        table, relation = self._table, _RELATIONS[node.rel_op]
        sides = node.args[::-1] if node.rel_op in ("<=", "<") else node.args
        infinities = [(side is sympy.oo) - (side is -sympy.oo) for side in sides]
        if any(infinities):  # The bounds of an interval may be infinite.
            args = yield [(s, False) for s, sign in zip(sides, infinities, strict=True) if not sign]
            term = BOOL.constant(table, linear.holds(relation, infinities[0] - infinities[1]))
        elif all(isinstance(side, sympy.MatrixBase) for side in sides) and relation == EQ:
            args = yield [(entry, False) for side in sides for entry in side]
            pairs = zip(args, args[len(sides[0]) :], strict=False)
            entries = [compare(table, left.term, EQ, right.term) for left, right in pairs]
            term = conjunction(table, entries) if sides[0].shape == sides[1].shape else FALSE
        elif any(map(self._is_boolean, sides)) and relation == EQ:
            args = yield [(side, True) for side in sides]
            term = boolean.iff(table, *_terms(args))
        else:
            args = yield [(side, False) for side in sides]
            term = compare(table, args[0].term, relation, args[1].term)
        term = negate(term) if node.rel_op == "!=" else term
        return Meaning(conjunction(table, [self._defined(args, []), term]))

    def _membership(self, element: Any, members: Any) -> _Conversion:
        """The relations are written here, as those of `as_relational` would be simplified."""
        combine = conjunction
        if isinstance(members, sympy.FiniteSet):
            combine, tests = disjunction, [(sympy.Eq, each) for each in members.args]
        elif isinstance(members, sympy.Interval):
            tests = [(sympy.Gt if members.left_open else sympy.Ge, members.start)]
            tests += [(sympy.Lt if members.right_open else sympy.Le, members.end)]
        elif members in _LEAST_MEMBERS:
            whole = assembled(sympy.floor, [element])
            tests = [(sympy.Eq, whole), (sympy.Ge, _LEAST_MEMBERS[members])]
        else:
            cause = f"membership in {type(members).__name__} is not supported"
            raise UnsupportedError(f"{cause}: write it with relations")
        yield [(element, False)]  # This checks that the element is a number.
        args = yield [(assembled(kind, [element, other]), True) for kind, other in tests]
        return Meaning(combine(self._table, _terms(args)))

    def _is_boolean(self, node: Any) -> bool:
        if not node.is_Symbol:
            return is_formula(node)
        binders, free = self._bound.get(node), self._symbols.variables.get(node)
        variable = binders[-1][0] if binders else free
        return variable is not None and variable.sort is BOOL

    def _quantifier(self, node: Any) -> _Conversion:
        table, symbols = self._table, list(dict.fromkeys(node.args[0]))
        for symbol in symbols:
            sorts = [INT if symbol.is_integer else REAL, BOOL]
            choices = [self._symbols.new_variable(symbol, sort) for sort in sorts]
            self._bound.setdefault(symbol, []).append(choices)
        self._meanings.append({})
        [(body, _)] = yield [(node.args[1], True)]
        variables: list[Variable] = []
        assumed: list[Term] = []
        for symbol in symbols:
            variables.append(self._bound[symbol].pop()[0])
            if variables[-1].sort is not BOOL:
                assumed += assumed_of(table, symbol, variables[-1])
        self._meanings.pop()
        if isinstance(node, Exists):
            return Meaning(exists(table, variables, conjunction(table, [*assumed, body])))
        failure = conjunction(table, [*assumed, negate(body)])
        return Meaning(negate(exists(table, variables, failure)))

    def _number(self, node: Any) -> _Conversion:
        table = self._table
        if node.is_Rational:
            sort = INT if node.q == 1 else REAL
            return Meaning(number(table, ratio(int(node.p), int(node.q)), sort))
        if node is sympy.zoo or node is sympy.nan:  # A substitution has made a divisor zero.
            return Meaning(number(table, ZERO, INT), FALSE)
        if node.is_Float:
            text = sympy.sstr(node, full_prec=False)
            cause = f'the float {text} is inexact: write Rational("{text}")'
            raise InputError(f"{cause}, or apply nsimplify(formula, rational=True)")
        if isinstance(node, sympy.Piecewise | Cases):
            return (yield from self._piecewise(node))
        if node.is_Pow and node.exp.is_Integer:
            [base] = yield [(node.base, False)]
            return self._power(base, int(node.exp))
        if node.is_Pow and node.exp.is_Rational and not node.is_number:
            [base] = yield [(node.base, False)]
            return self._power(self._radical(base, int(node.exp.q)), int(node.exp.p))
        if isinstance(node, RealRoot) and node.args[0].is_Integer and node.args[0] != 0:
            args = yield [(each, False) for each in node.args[1:]]
            return Meaning(root_of(table, int(node.args[0]), _terms(args)), self._defined(args, []))
        if isinstance(node, AppliedUndef):
            return self._call(node, (yield [(each, False) for each in node.args]))
        if kind_of(node) in FUNCTIONS:
            args = yield [(each, False) for each in arguments(node)]
            term = FUNCTIONS[kind_of(node)](table, _terms(args))
            divisors = [args[1].term] if kind_of(node) is sympy.Mod else []
            return Meaning(term, self._defined(args, divisors))
        if node.is_Pow and node.exp.is_Float:
            yield [(node.exp, False)]
        value = exact_value(node)
        if value is None:
            raise UnsupportedError(_advice(node))
        return Meaning(nonlinear.real_constant(table, value))

    def _call(self, node: Any, args: list[Meaning]) -> Meaning:
        sort = functions.FunctionSort([REAL] * len(args), INT if node.is_integer else REAL)
        symbol = self._symbols.free(node.func, sort)
        allowed = sympy.Symbol("x", **{"integer" if node.is_integer else "real": True})
        is_plain = node.func._kwargs.items() <= allowed.assumptions0.items()
        if symbol.sort.name != sort.name or not is_plain:
            cause = "needs one number of arguments, and no assumption but real or integer"
            raise UnsupportedError(f"the function {node.func.name} {cause}")
        reals = [to_real(self._table, each.term) for each in args]
        return Meaning(functions.apply(self._table, symbol, reals), self._defined(args, []))

    def _power(self, base: Meaning, exponent: int) -> Meaning:
        table = self._table
        if abs(exponent) > _HIGHEST_DEGREE:
            raise InputError(f"a power has a degree above the limit of {_HIGHEST_DEGREE:,}")
        power = nonlinear.power(table, base.term, abs(exponent))
        if exponent >= 0:
            return Meaning(power, base.defined)
        quotient = nonlinear.total_quotient(table, number(table, ONE), power)
        return Meaning(quotient, self._defined([base], [base.term]))

    def _radical(self, base: Meaning, degree: int) -> Meaning:
        """SymPy's root of a negative number is not real, even if its degree is odd."""
        table = self._table
        if degree > MOST_PARTS:
            raise InputError(f"a root has a degree above the limit of {MOST_PARTS}")
        is_real = compare(table, base.term, GE, number(table, ZERO))
        return Meaning(
            radical(table, base.term, degree), conjunction(table, [base.defined, is_real])
        )

    def _piecewise(self, node: Any) -> _Conversion:
        if node.args[-1].cond is not sympy.true:
            raise InputError("a Piecewise needs a value everywhere: end it with (value, True)")
        values = yield [(pair.expr, False) for pair in node.args]
        conditions = _terms((yield [(pair.cond, True) for pair in node.args]))
        term, defined = values[-1]
        for condition, value in zip(conditions[-2::-1], values[-2::-1], strict=True):
            term = choice(self._table, condition, value.term, term)
            defined = ite(self._table, condition, value.defined, defined)
        return Meaning(term, defined)

    def _defined(self, args: list[Meaning], divisors: list[Term]) -> Term:
        """Where all of `args` are defined, and none of `divisors` is zero."""
        table = self._table
        nonzero = [negate(compare(table, each, EQ, number(table, ZERO))) for each in divisors]
        self._symbols.nonzero.update((each, None) for each in nonzero if each is not TRUE)
        return conjunction(table, [each.defined for each in args] + nonzero)


def _terms(meanings: list[Meaning]) -> list[Term]:
    return [each.term for each in meanings]


def _key(part: _Part) -> tuple[int, bool]:
    return id(part[0]), part[1]


def _advice(node: Any) -> str:
    if node.is_Pow and node.exp.is_Rational:
        return f"{node} is not a real algebraic number"
    if node.is_Pow:
        return "a power needs a rational constant as its exponent"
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
