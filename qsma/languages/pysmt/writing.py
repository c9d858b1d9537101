"""Quantifier-free terms to pySMT formulas."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from pysmt.environment import Environment
from pysmt.fnode import FNode
from pysmt.formula import FormulaManager

from mcsat.terms.arrays import ConstantArray, Select, Store
from mcsat.terms.boolean import And, Iff, Ite, Not
from mcsat.terms.functions import Apply, Equal
from mcsat.terms.linear import INT, REAL, Constraint, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, is_by_zero
from mcsat.terms.quantifier import Exists
from mcsat.terms.row import Row
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.words import Word
from mcsat.theories.arithmetic.roots import ROOT_OF
from mcsat.work.limits import GaveUp
from qsma.errors import UnsupportedError
from qsma.languages.pysmt.nodes import BUILDING
from qsma.languages.pysmt.sorts import type_of
from qsma.languages.pysmt.words import write_word
from qsma.languages.smtlib.layout import comparison, division, operands

_Writer = Callable[[FormulaManager, Any, list[FNode]], FNode]


def write(table: TermTable, environment: Environment, root: Term) -> FNode:
    """The formula for `root`. Each free variable becomes the symbol of the same name."""
    if root.symbols & ROOT_OF.symbols:
        raise GaveUp("pySMT has no term for a root: use text, SymPy or z3py")
    manager = environment.formula_manager
    nodes: dict[Term, FNode] = {}
    stack = [root]
    while stack:
        table.budget.spend(10)
        term = stack.pop()
        if term not in nodes:
            parts = _operands(term)
            for variable in (
                [v for v in term.bound if v not in nodes] if isinstance(term, Exists) else []
            ):
                with BUILDING:  # A fresh symbol captures none of the user's.
                    nodes[variable] = manager.FreshSymbol(type_of(environment, variable.sort))
            if missing := [operand for operand in parts if operand not in nodes]:
                stack += [term, *missing]
            elif isinstance(term, Exists):
                with BUILDING:
                    nodes[term] = manager.Exists(
                        [nodes[v] for v in term.bound], nodes[term.args[0]]
                    )
            else:
                writer: _Writer = write_word if isinstance(term, Word) else _WRITERS[type(term)]
                with BUILDING:
                    nodes[term] = writer(manager, term, [nodes[o] for o in parts])
    return nodes[root]


def _operands(term: Term) -> list[Term]:
    if isinstance(term, Floor):
        return _division(term)[0].variables
    if isinstance(term, Apply) and is_by_zero(term.args[0]):
        raise UnsupportedError("the answer divides by zero; ask in SMT-LIB text")
    return operands(term)


def _not(manager: FormulaManager, term: Not, args: list[FNode]) -> FNode:
    atom = term.args[0]
    if isinstance(atom, Constraint):
        return _constraint(manager, atom, args, positive=False)
    return manager.Or(args) if isinstance(atom, And) else manager.Not(args[0])


def _constraint(
    manager: FormulaManager, atom: Constraint, args: list[FNode], positive: bool = True
) -> FNode:
    nodes = dict(zip(atom.args, args, strict=True))
    left, sign, right = comparison(atom, positive, atom.row)
    sort = INT if atom.integral else REAL
    sides = [_sum(manager, s, 1, sort, [nodes[v] for v in s.variables]) for s in (left, right)]
    equality = manager.Equals if positive else manager.NotEquals
    relations = {"<": manager.LT, "<=": manager.LE, ">": manager.GT, ">=": manager.GE}
    return relations.get(sign, equality)(*sides)


def _division(floor: Floor) -> tuple[Row, int]:
    parts = division(floor)
    if parts is None:
        raise UnsupportedError("the answer needs to_int, which pySMT lacks; ask in SMT-LIB text")
    return parts


def _floor(manager: FormulaManager, floor: Floor, args: list[FNode]) -> FNode:
    dividend, divisor = _division(floor)
    return manager.Div(_sum(manager, dividend, 1, INT, args), manager.Int(divisor))


def _sum(
    manager: FormulaManager, row: Row, denominator: int, sort: Sort, args: list[FNode]
) -> FNode:
    def number(value: int) -> FNode:
        return manager.Int(value) if sort is INT else manager.Real(Fraction(value, denominator))

    summands = []
    for variable, coefficient, arg in zip(row.variables, row.coefficients, args, strict=True):
        factor = arg if variable.sort is sort else manager.ToReal(arg)
        is_plain = coefficient == denominator
        summands.append(factor if is_plain else manager.Times(number(coefficient), factor))
    if row.constant != 0 or not summands:
        summands.append(number(row.constant))
    return manager.Plus(summands)


def _converted(manager: FormulaManager, term: Term, args: list[FNode]) -> list[FNode]:
    """The arguments, in the sort of `term`."""
    pairs = zip(term.args, args, strict=True)
    return [node if arg.sort is term.sort else manager.ToReal(node) for arg, node in pairs]


def _quotient(manager: FormulaManager, term: Quotient, args: list[FNode]) -> FNode:
    dividend, divisor = _converted(manager, term, args)
    zero = manager.Int(0) if term.sort is INT else manager.Real(0)
    return manager.Ite(manager.Equals(divisor, zero), zero, manager.Div(dividend, divisor))


_WRITERS: dict[type[Term], _Writer] = {
    Variable: lambda manager, term, args: manager.Symbol(
        term.name, type_of(manager.env, term.sort)
    ),
    Not: _not,
    And: lambda manager, term, args: manager.And(args),
    Iff: lambda manager, term, args: manager.Iff(*args),
    Ite: lambda manager, term, args: manager.Ite(*args),
    Constraint: _constraint,
    Floor: _floor,
    Product: lambda manager, term, args: manager.Times(_converted(manager, term, args)),
    Quotient: _quotient,
    Equal: lambda manager, term, args: manager.Equals(*args),
    Apply: lambda manager, term, args: manager.Function(args[0], args[1:]),
    Select: lambda manager, term, args: manager.Select(*args),
    Store: lambda manager, term, args: manager.Store(*args),
    ConstantArray: lambda manager, term, args: manager.Array(
        type_of(manager.env, term.sort.index), args[0]
    ),
    Sum: lambda manager, term, args: _sum(manager, term.row, term.denominator, term.sort, args),
}
