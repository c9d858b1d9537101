"""The self-check of the game's approximations."""

from __future__ import annotations

from mcsat.terms.boolean import negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import NO_ARGS, TermTable
from mcsat.work.options import Options
from qsma.game.game import Move
from qsma.methods.root import Root
from qsma.methods.stack import Stack


def audit(table: TermTable, move: Move, algorithm: str) -> None:
    """Check the reason of a verdict against its node's formula, by a new game of `algorithm`."""
    verdict, call = move.verdict, move.call
    if verdict is None or call.node.number == 0:
        return
    if not all(v in call.assignment for v in free_variables(table, [verdict.reason])):
        raise AssertionError("self-check: an approximation has a variable that is not rigid")
    if not Model(table, call.assignment.copy()).holds(verdict.reason):
        raise AssertionError("self-check: an approximation misses the assignment")
    stack = Stack(table)
    stack.add(verdict.reason)
    stack.add(negate(call.node.source) if verdict.holds else call.node.source)
    if Root(stack, Options(), algorithm, []).play({}, NO_ARGS, False).holds:
        raise AssertionError("self-check: an approximation is wrong")
