"""Terms to SymPy's expressions."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair

from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Iff, Ite, Not, atom_of
from mcsat.terms.functions import Apply, FunctionSort
from mcsat.terms.linear import EQ, INT, Constraint, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root, is_by_zero
from mcsat.terms.row import Row
from mcsat.terms.term import Term, Variable
from mcsat.terms.walk import subterms
from qsma.errors import UnsupportedError
from qsma.languages.algebraic import Algebraic
from qsma.languages.smtlib.layout import Folded, comparison, congruence, division, operands
from qsma.languages.sympy.symbols import Symbols

# SymPy's constructors simplify, which walks the arguments as trees. So an expression that is larger
# than this as a tree is put together as it stands.
_LARGEST_SIMPLIFIED = 2000
_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}


def symbol_of(symbols: Symbols, variable: Variable) -> Any:
    """A bound variable may have been given another name, to tell it from its namesakes, or be a
    copy that a strategy has made."""
    original = symbols.originals.get(variable)
    if original is None:
        return sympy.Symbol(variable.name, **({"integer": True} if variable.sort is INT else {}))
    if original.name == variable.name:
        return original
    return sympy.Symbol(variable.name, **original.assumptions0)


def write(symbols: Symbols, root: Term) -> Any:
    return _Writing(symbols).write(root)


class _Writing:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._nodes: dict[Term, Any] = {}
        self._is_large = False  # the term that is being written

    def write(self, root: Term) -> Any:
        table, sizes = self._symbols.table, dict[Term, int]()
        for term in subterms(table, [root]):
            inner = sum(sizes[atom_of(arg)] for arg in term.args)
            sizes[term] = min(_LARGEST_SIMPLIFIED, 1 + inner * (2 if isinstance(term, Ite) else 1))
        stack = [root]
        while stack:
            table.budget.spend(20)
            term = stack.pop()
            missing = (
                [] if term in self._nodes else [t for t in _operands(term) if t not in self._nodes]
            )
            if missing:
                stack += [term, *missing]
            elif term not in self._nodes:
                self._is_large = sizes.get(atom_of(term), 1) == _LARGEST_SIMPLIFIED
                self._nodes[term] = self._node(term)
        return self._nodes[root]

    def _make(self, kind: Any, *args: Any) -> Any:
        if not self._is_large:
            return kind(*args)
        node = sympy.Basic.__new__(kind, *map(sympy.sympify, args))
        if kind in (sympy.And, sympy.Or):
            node._argset = frozenset(node._args)
        elif kind in (sympy.Add, sympy.Mul, sympy.Pow):
            node.is_commutative = True
        hash(node)  # it is cached, and would recurse if it were first asked of the whole
        return node

    def _node(self, term: Term) -> Any:
        make, atom = self._make, atom_of(term)
        args = [self._nodes[each] for each in _operands(term)]
        if term is TRUE or term is FALSE:
            return sympy.true if term is TRUE else sympy.false
        if isinstance(atom, And):
            return make(sympy.And if atom is term else sympy.Or, *args)
        if isinstance(atom, Constraint):
            return self._constraint(atom, atom is term)
        if isinstance(term, Not):
            return make(sympy.Not, *args)
        if isinstance(term, Variable):
            return symbol_of(self._symbols, term)
        if isinstance(term, Iff) and self._is_large:  # an `Equivalent` would sort its arguments
            return make(sympy.ITE, *args, make(sympy.Not, args[1]))
        if isinstance(term, Iff):
            return make(sympy.Equivalent, *args)
        if isinstance(term, Ite):
            return make(sympy.ITE, *args) if term.sort is BOOL else self._choice(*args)
        if isinstance(term, Sum):
            folded = Folded(term.row, {})
            return self._sum(folded.row, term.denominator, folded.remainders)
        if isinstance(term, Product):
            return make(sympy.Mul, *args)
        if isinstance(term, Floor):
            return make(sympy.floor, *args)
        if isinstance(term, Quotient):
            return self._quotient(term, *args)
        if isinstance(term, Root):
            return Algebraic(term.value.polynomial(), term.value.index()).to_sympy()
        if isinstance(term, Apply):
            return make(*args)
        raise term.operator.unhandled()

    def _choice(self, condition: Any, then: Any, otherwise: Any) -> Any:
        condition = condition if self._is_large else _by_cases(condition)
        is_chain = isinstance(otherwise, sympy.Piecewise) and not self._is_large
        rest = otherwise.args if is_chain else [self._make(ExprCondPair, otherwise, sympy.true)]
        return self._make(sympy.Piecewise, self._make(ExprCondPair, then, condition), *rest)

    def _quotient(self, term: Quotient, dividend: Any, divisor: Any) -> Any:
        make = self._make
        size = make(sympy.Abs, divisor) if term.sort is INT else divisor
        result = make(sympy.Mul, dividend, make(sympy.Pow, size, -1))
        if term.sort is INT:
            result = make(sympy.Mul, make(sympy.sign, divisor), make(sympy.floor, result))
        return self._choice(make(sympy.Eq, divisor, 0), sympy.S.Zero, result)

    def _constraint(self, atom: Constraint, positive: bool) -> Any:
        test = congruence(atom, positive, {})
        if test is not None:
            rest = self._make(sympy.Mod, self._sum(test.form, 1, []), test.modulus)
            return self._make(sympy.Eq if test.holds else sympy.Ne, rest, test.residue)
        folded = Folded(atom.row, {})
        left, sign, right = comparison(atom, positive, folded.row)
        kind = _RELATIONS[sign] if atom.relation != EQ else sympy.Eq if positive else sympy.Ne
        return self._make(kind, *[self._sum(side, 1, folded.remainders) for side in (left, right)])

    def _sum(self, row: Row, denominator: int, remainders: list[Term]) -> Any:
        summands = [sympy.Rational(row.constant, denominator)] * (row.constant != 0)
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            factor, parts = self._nodes[variable], division(variable)
            if variable in remainders and parts is not None:
                factor = self._make(sympy.Mod, self._sum(parts[0], 1, []), parts[1])
            weight = sympy.Rational(coefficient, denominator)
            summands.append(factor if weight == 1 else self._make(sympy.Mul, weight, factor))
        return (
            self._make(sympy.Add, *summands)
            if len(summands) > 1
            else (summands or [sympy.S.Zero])[0]
        )


def _by_cases(condition: Any) -> Any:
    """An equivalent with no `Piecewise` in it. SymPy would make one itself, but it takes a Boolean
    symbol that guards a case for true."""
    choices = condition.atoms(sympy.Piecewise)
    if not choices:
        return condition
    choice = min(choices, key=sympy.default_sort_key)
    (then, test), *rest = choice.args
    cases = [condition.xreplace({choice: each}) for each in (then, sympy.Piecewise(*rest))]
    return sympy.ITE(test, *map(_by_cases, cases))


def _operands(term: Term) -> list[Term]:
    if isinstance(term.sort, FunctionSort) and is_by_zero(term):
        raise UnsupportedError("the answer divides by zero, to which SymPy gives no value")
    return operands(term)
