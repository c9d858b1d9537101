"""Quantifier-free terms to pySMT formulas."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from pysmt.environment import Environment
from pysmt.fnode import FNode
from pysmt.formula import FormulaManager

from mcsat.terms.boolean import And, Iff, Ite, Not, negate_all
from mcsat.terms.linear import EQ, GE, Constraint, Sum
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable
from qsma.bridge.nodes import BUILDING
from qsma.bridge.sorts import TYPES
from qsma.smtlib.printer import sides


def write(table: TermTable, environment: Environment, root: Term) -> FNode:
    """A variable becomes the symbol of its name."""
    manager = environment.formula_manager
    nodes: dict[Term, FNode] = {}
    stack = [root]
    while stack:
        table.budget.spend(10)
        term = stack.pop()
        if term not in nodes:
            operands = _operands(term)
            if missing := [operand for operand in operands if operand not in nodes]:
                stack += [term, *missing]
            else:
                with BUILDING:
                    nodes[term] = _WRITERS[type(term)](manager, term, [nodes[o] for o in operands])
    return nodes[root]


def _operands(term: Term) -> list[Term]:
    """A negation goes into a conjunction or a constraint, as a person would write it."""
    if isinstance(term, Not) and isinstance(term.args[0], And):
        return negate_all(term.args[0].args)
    if isinstance(term, Not) and isinstance(term.args[0], Constraint):
        return term.args[0].args
    return term.args


def _not(manager: FormulaManager, term: Not, args: list[FNode]) -> FNode:
    atom = term.args[0]
    if isinstance(atom, Constraint):
        return _constraint(manager, atom, args, positive=False)
    return manager.Or(args) if isinstance(atom, And) else manager.Not(args[0])


def _constraint(
    manager: FormulaManager, atom: Constraint, args: list[FNode], positive: bool = True
) -> FNode:
    nodes = dict(zip(atom.args, args, strict=True))
    left, right = (_sum(manager, s, 1, [nodes[v] for v in s.variables]) for s in sides(atom.row))
    if atom.relation == EQ:
        return (manager.Equals if positive else manager.NotEquals)(left, right)
    if positive:
        return (manager.GE if atom.relation == GE else manager.GT)(left, right)
    return (manager.LT if atom.relation == GE else manager.LE)(left, right)


def _sum(manager: FormulaManager, row: Row, denominator: int, args: list[FNode]) -> FNode:
    summands = [
        arg if c == denominator else manager.Times(manager.Real(Fraction(c, denominator)), arg)
        for c, arg in zip(row.coefficients, args, strict=True)
    ]
    if row.constant != 0 or not summands:
        summands.append(manager.Real(Fraction(row.constant, denominator)))
    return manager.Plus(summands)


_WRITERS: dict[type[Term], Callable[[FormulaManager, Any, list[FNode]], FNode]] = {
    Variable: lambda manager, term, args: manager.Symbol(term.name, TYPES[term.sort]),
    Not: _not,
    And: lambda manager, term, args: manager.And(args),
    Iff: lambda manager, term, args: manager.Iff(*args),
    Ite: lambda manager, term, args: manager.Ite(*args),
    Constraint: _constraint,
    Sum: lambda manager, term, args: _sum(manager, term.row, term.denominator, args),
}
