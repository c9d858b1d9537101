"""Terms to SymPy's expressions, by way of a program."""

from __future__ import annotations

from typing import Any, cast

import sympy

from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Iff, Ite, Not, atom_of
from mcsat.terms.functions import Apply
from mcsat.terms.linear import EQ, INT, Constraint, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.row import Row
from mcsat.terms.term import Term, Variable
from mcsat.theories.arithmetic.roots import RootOf
from qsma.languages.algebraic import Algebraic
from qsma.languages.smtlib.layout import Folded, comparison, congruence, division, operands
from qsma.languages.sympy import inert
from qsma.languages.sympy.lifting import lifted
from qsma.languages.sympy.programs import Builder
from qsma.languages.sympy.roots import RealRoot
from qsma.languages.sympy.shared import expression_of
from qsma.languages.sympy.signs import signs_of, simplified
from qsma.languages.sympy.symbols import Symbols

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}


def write(symbols: Symbols, root: Term) -> Any:
    return _Writing(symbols).write(simplified(symbols, lifted(symbols.table, root)))


class _Writing:
    """Its methods add steps to the program, and return their places."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._builder = Builder()
        self._step = self._builder.step
        self._places: dict[Term, int] = {}

    def write(self, root: Term) -> Any:
        budget, places, stack = self._symbols.table.budget, self._places, [root]
        while stack:
            budget.spend(20)
            term = stack.pop()
            missing = [] if term in places else [t for t in _operands(term) if t not in places]
            if missing:
                stack += [term, *missing]
            elif term not in places:
                places[term] = self._term(term)
        return expression_of(self._builder.program(places[root]), budget.limits.poll)

    def _term(self, term: Term) -> int:
        step, atom = self._step, atom_of(term)
        args = [self._places[each] for each in _operands(term)]
        if term is TRUE or term is FALSE:
            return step(sympy.true if term is TRUE else sympy.false)
        if isinstance(atom, And):
            return step(sympy.And if atom is term else sympy.Or, *args)
        if isinstance(atom, Constraint):
            return self._constraint(atom, atom is term)
        if isinstance(term, Not):
            return step(sympy.Not, *args)
        if isinstance(term, Variable):
            return step(self._symbols.symbol_of(term))
        if isinstance(term, Iff):
            return step(sympy.ITE, *args, step(sympy.Not, args[1]))
        if isinstance(term, Ite):
            return step(sympy.ITE if term.sort is BOOL else sympy.Piecewise, *args)
        if isinstance(term, Sum):
            folded = Folded(term.row, {})
            return self._sum(folded.row, term.denominator, folded.remainders)
        if isinstance(term, Product):
            return step(sympy.Mul, *args)
        if isinstance(term, Floor):
            return step(sympy.floor, *args)
        if isinstance(term, Quotient):
            return self._quotient(term, *args)
        if isinstance(term, Root):
            value = Algebraic(term.value.polynomial(), term.value.index()).to_sympy()
            roots = value.atoms(sympy.CRootOf)
            return step(value.xreplace({r: inert.ComplexRootOf(r.poly, r.index) for r in roots}))
        if isinstance(term, RootOf):
            if _is_square_root(term):
                return step(sympy.Pow, *args, self._number(1, 2))
            return step(RealRoot, self._number(term.index), *args)
        if isinstance(term, Apply):
            function = self._symbols.symbol_of(cast(Variable, term.args[0]))
            return step(function, *args) if args else step(function())
        raise term.operator.unhandled()

    def _number(self, numerator: int, denominator: int = 1) -> int:
        return self._step(sympy.Rational(numerator, denominator))

    def _quotient(self, term: Quotient, dividend: int, divisor: int) -> int:
        """A quotient by zero is 0. The guard tests the divisor's own expression, so that no
        substitution can make the divisor zero and leave the guard undecided."""
        step, zero, minus = self._step, self._number(0), self._number(-1)
        result = step(sympy.Mul, dividend, step(sympy.Pow, divisor, minus))
        signs = signs_of(self._symbols, term.args[1])
        if term.sort is INT:  # Euclid's quotient rounds up if the divisor is negative.
            up = step(sympy.Mul, minus, step(sympy.floor, step(sympy.Mul, minus, result)))
            result = step(sympy.floor, result)
            if -1 in signs:
                result = step(sympy.Piecewise, step(sympy.Gt, divisor, zero), result, up)
        if 0 not in signs:
            return result
        return step(sympy.Piecewise, step(sympy.Eq, divisor, zero), zero, result)

    def _constraint(self, atom: Constraint, positive: bool) -> int:
        step, test = self._step, congruence(atom, positive, {})
        if test is not None:
            rest = step(sympy.Mod, self._sum(test.form, 1, []), self._number(test.modulus))
            return step(sympy.Eq if test.holds else sympy.Ne, rest, self._number(test.residue))
        folded = Folded(atom.row, {})
        left, sign, right = comparison(atom, positive, folded.row)
        kind = _RELATIONS[sign] if atom.relation != EQ else sympy.Eq if positive else sympy.Ne
        return step(kind, *[self._sum(side, 1, folded.remainders) for side in (left, right)])

    def _sum(self, row: Row, denominator: int, remainders: list[Term]) -> int:
        step, summands = self._step, list[int]()
        if row.constant != 0 or not row.variables:
            summands.append(self._number(row.constant, denominator))
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            summand, parts = self._places[variable], division(variable)
            if variable in remainders and parts is not None:
                summand = step(sympy.Mod, self._sum(parts[0], 1, []), self._number(parts[1]))
            if coefficient != denominator:
                summand = step(sympy.Mul, self._number(coefficient, denominator), summand)
            summands.append(summand)
        return step(sympy.Add, *summands) if len(summands) > 1 else summands[0]


def _operands(term: Term) -> list[Term]:
    if isinstance(term, RootOf) and _is_square_root(term):
        return [cast(Term, term.radicand)]
    return term.args[1:] if isinstance(term, Apply) else operands(term)


def _is_square_root(term: RootOf) -> bool:
    return term.radicand is not None and len(term.args) == 3
