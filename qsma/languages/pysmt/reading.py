"""pySMT formulas to terms."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import cast

from pysmt import operators as op
from pysmt.environment import Environment
from pysmt.fnode import FNode

from mcsat.terms import arrays, boolean, functions, linear, nonlinear
from mcsat.terms.boolean import BOOL, negate
from mcsat.terms.linear import GE, GT, INT, REAL, as_number, compare, number, scale
from mcsat.terms.nonlinear import pinned, real_constant
from mcsat.terms.quantifier import exists, forall, free_variables
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute
from qsma.errors import InputError
from qsma.languages.algebraic import irrational
from qsma.languages.pysmt.sorts import sort_for, sort_of, unsupported
from qsma.languages.pysmt.words import KINDS, read_word

# This coroutine replaces recursion: it yields the body of a quantifier, and is sent its term.
_Conversion = Generator[FNode, Term, Term]
_QUANTIFIERS = {op.EXISTS: exists, op.FORALL: forall}


def read(
    table: TermTable, environment: Environment, node: FNode, free: dict[str, Variable]
) -> Term:
    """The term for `node`. Its free symbols are looked up in `free`, or else added to it."""
    if not isinstance(node, FNode):
        raise InputError(f"expected a pySMT formula, not {type(node).__name__}")
    if node not in environment.formula_manager:
        raise InputError("the formulas belong to different pySMT environments")
    reading = _Reading(table, free)
    stack = [reading.scope(node)]
    term: Term | None = None
    while True:
        try:
            body = next(stack[-1]) if term is None else stack[-1].send(term)
        except StopIteration as stop:
            term = cast(Term, stop.value)
            stack.pop()
            if not stack:
                return reading.closed(term)
        else:
            stack.append(reading.scope(body))
            term = None


class _Reading:
    """pySMT binds one symbol in many places, and shares subformulas between them. Here each binder
    has variables of its own, so a node is converted once for each scope that it is in. A quantified
    one is converted only once for each meaning of its free symbols."""

    def __init__(self, table: TermTable, free: dict[str, Variable]):
        self.table = table
        self._free = free
        self._bound: dict[str, list[Variable]] = {}  # The innermost binding is last.
        self._names_free_in: dict[FNode, list[str]] = {}
        self._quantified: dict[tuple[object, ...], Term] = {}
        self._roots: dict[FNode, tuple[Variable, Irrational, Term]] = {}  # The term pins the value.

    def scope(self, root: FNode) -> _Conversion:
        terms: dict[FNode, Term] = {}
        stack = [root]
        while stack:
            self.table.budget.spend(10 + len(stack[-1].args()))
            node = stack[-1]
            kind = node.node_type()
            if node in terms:
                stack.pop()
            elif kind in _QUANTIFIERS:
                terms[node] = yield from self._quantifier(node)
            elif kind not in _OPERATORS:
                raise unsupported(f"the operator {op.op_to_str(kind)}")
            elif missing := [arg for arg in node.args() if arg not in terms]:
                stack.extend(reversed(missing))
            else:
                terms[node] = _OPERATORS[kind](self, node, [terms[arg] for arg in node.args()])
        return terms[root]

    def variable(self, symbol: FNode) -> Variable:
        name = symbol.symbol_name()
        variable = self._meaning(name)
        if variable is None:
            variable = self._free[name] = self.table.variable(name, sort_of(symbol))
        return variable

    def root(self, constant: FNode) -> Variable:
        """A variable that stands for an irrational constant. `closed` binds it to that value."""
        if constant not in self._roots:
            value = irrational(constant.constant_value())
            if value is None:
                raise unsupported(f"the algebraic constant {constant}")
            variable = self.table.variable("root", REAL)
            self._roots[constant] = variable, value, pinned(self.table, variable, value)
        return self._roots[constant][0]

    def closed(self, term: Term) -> Term:
        """`exists roots. term and (each root has its value)`, for a formula. Another term gets
        the values themselves."""
        table, roots = self.table, self._roots.values()
        if not roots:
            return term
        if term.sort is not BOOL:
            return substitute(table, term, {v: real_constant(table, root) for v, root, _ in roots})
        body = boolean.conjunction(table, [term, *(pin for _, _, pin in roots)])
        return exists(table, [variable for variable, _, _ in roots], body)

    def _meaning(self, name: str) -> Variable | None:
        bindings = self._bound.get(name)
        return bindings[-1] if bindings else self._free.get(name)

    def _key(self, node: FNode) -> tuple[object, ...]:
        return (node, *map(self._meaning, self._names_free_in.get(node, [])))

    def _quantifier(self, node: FNode) -> _Conversion:
        known = self._quantified.get(self._key(node))
        if known is not None:
            return known
        symbols: dict[FNode, None] = {}
        body = node
        while body.node_type() == node.node_type():  # Like quantifiers form one block.
            symbols.update(dict.fromkeys(body.quantifier_vars()))
            body = body.arg(0)
        for symbol in symbols:
            if symbol.symbol_type().is_function_type():
                raise unsupported(f"quantifying over the function {symbol.symbol_name()}")
        variables = [self.table.variable(s.symbol_name(), sort_of(s)) for s in symbols]
        for variable in variables:
            self._bound.setdefault(variable.name, []).append(variable)
        term = _QUANTIFIERS[node.node_type()](self.table, variables, (yield body))
        for variable in variables:
            self._bound[variable.name].pop()
        free = free_variables(self.table, [term])
        self._names_free_in[node] = [v.name for v in free if not nonlinear.is_by_zero(v)]
        self._quantified[self._key(node)] = term
        return term


def _number(reading: _Reading, node: FNode, args: list[Term]) -> Term:
    value = node.constant_value()
    sort = INT if node.is_int_constant() else REAL
    return number(reading.table, ratio(int(value.numerator), int(value.denominator)), sort)


def _minus(reading: _Reading, node: FNode, args: list[Term]) -> Term:
    return linear.add(reading.table, [args[0], scale(reading.table, Rational(-1), args[1])])


def _power(reading: _Reading, node: FNode, args: list[Term]) -> Term:
    exponent = as_number(args[1])
    if exponent is None or exponent.denominator != 1 or exponent.numerator < 1:
        raise unsupported("a power whose exponent is not a positive integer")
    result = args[0]
    for _ in range(exponent.numerator - 1):
        reading.table.budget.limits.poll()  # Each product takes longer than the one before.
        result = nonlinear.multiply(reading.table, result, args[0])
    return linear.to_real(reading.table, result)  # In pySMT every power is a real.


def _divide(reading: _Reading, node: FNode, args: list[Term]) -> Term:
    if args[0].sort is INT:
        return nonlinear.integer_division(reading.table, "div", *args)
    return nonlinear.divide(reading.table, *args)


def _array(reading: _Reading, node: FNode, args: list[Term]) -> Term:
    """The default comes first, and then each index with its element."""
    sort = arrays.array_sort(sort_for(node.array_value_index_type(), "an index"), args[0].sort)
    array = arrays.constant_array(reading.table, sort, args[0])
    for index, element in zip(args[1::2], args[2::2], strict=True):
        array = arrays.store(reading.table, array, index, element)
    return array


_OPERATORS: dict[int, Callable[[_Reading, FNode, list[Term]], Term]] = {
    op.SYMBOL: lambda r, node, args: r.variable(node),
    op.BOOL_CONSTANT: lambda r, node, args: BOOL.constant(r.table, node.constant_value()),
    op.NOT: lambda r, node, args: negate(args[0]),
    op.AND: lambda r, node, args: boolean.conjunction(r.table, args),
    op.OR: lambda r, node, args: boolean.disjunction(r.table, args),
    op.IMPLIES: lambda r, node, args: boolean.implies(r.table, *args),
    op.IFF: lambda r, node, args: boolean.iff(r.table, *args),
    op.ITE: lambda r, node, args: boolean.ite(r.table, *args),
    op.EQUALS: lambda r, node, args: args[0].sort.equal(r.table, *args),
    op.REAL_CONSTANT: _number,
    op.INT_CONSTANT: _number,
    op.ALGEBRAIC_CONSTANT: lambda r, node, args: r.root(node),
    op.TOREAL: lambda r, node, args: linear.to_real(r.table, args[0]),
    op.PLUS: lambda r, node, args: linear.add(r.table, args),
    op.MINUS: _minus,
    op.TIMES: lambda r, node, args: nonlinear.product(r.table, args),
    op.POW: _power,
    op.DIV: _divide,
    op.LE: lambda r, node, args: compare(r.table, args[1], GE, args[0]),
    op.LT: lambda r, node, args: compare(r.table, args[1], GT, args[0]),
    op.FUNCTION: lambda r, node, args: functions.apply(
        r.table, r.variable(node.function_name()), args
    ),
    op.ARRAY_SELECT: lambda r, node, args: arrays.select(r.table, *args),
    op.ARRAY_STORE: lambda r, node, args: arrays.store(r.table, *args),
    op.ARRAY_VALUE: _array,
    **dict.fromkeys(KINDS, lambda r, node, args: read_word(r.table, node, args)),
}
