"""Reads z3's commands for Horn clauses: `declare-rel`, `declare-var`, `rule` and `query`."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, negate
from mcsat.terms.functions import FunctionSort, apply
from mcsat.terms.quantifier import forall, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute
from qsma.languages.smtlib.elaborator import Elaborator
from qsma.languages.smtlib.operators import CONSTANTS, OPERATORS
from qsma.languages.smtlib.symbols import Definition, Symbols
from qsma.languages.smtlib.syntax import Expr

_PRINTING = (":print-answer", ":print-certificate")


class Rule:
    def __init__(self, formula: Term, command: Expr, depth: int, symbols: Symbols) -> None:
        self.formula = formula
        self.command = command
        self.depth = depth  # So many pushes were open.
        # The formula cannot tell `(=> (not p) false)` from `p`, but the text can.
        head = command.items[1]
        while head.items and head.items[0].text in ("=>", "forall", "let", "!"):
            head = head.items[1] if head.items[0].text == "!" else head.items[-1]
        name = (head.items[0] if head.items else head).text
        self.has_relation_as_head = name in symbols.functions or not (
            name in CONSTANTS or name in OPERATORS
        )


def declare_variable(table: TermTable, symbols: Symbols, command: Expr) -> None:
    name, sort = command.arguments(2, "(declare-var name sort)")
    definition = Definition([], table.variable(name.symbol(), symbols.sort(sort)), "variable")
    symbols.define(symbols.require_new(name, definition), definition)


def read_rule(table: TermTable, symbols: Symbols, command: Expr, depth: int) -> Rule:
    """A name may follow the formula. z3's bound on recursion, after that, would change answers."""
    if len(command.items) != 3:
        command.arguments(1, "(rule term), or (rule term name)")
    formula = Elaborator(table, symbols).term(command.items[1], BOOL)
    return Rule(_closed(table, symbols, formula), command, depth, symbols)


def read_query(table: TermTable, symbols: Symbols, command: Expr) -> tuple[Term, bool]:
    """The clause that denies the goal, and whether the evidence is to be printed too."""
    if len(command.items) < 2 or len(command.items) % 2:
        raise command.error("expected (query relation), or (query term), and then any options")
    options = zip(command.items[2::2], command.items[3::2], strict=True)
    printing = [value.text == "true" for key, value in options if key.keyword() in _PRINTING]
    goal = Elaborator(table, symbols).term_or_function(command.items[1])
    args: list[Variable] = []
    if isinstance(goal.sort, FunctionSort):
        args = [table.variable("x", each) for each in goal.sort.domain]
        goal = apply(table, goal, list(args))
    if goal.sort is not BOOL:
        raise command.items[1].error("expected a relation or a formula")
    return _closed(table, symbols, forall(table, args, negate(goal))), any(printing)


def _closed(table: TermTable, symbols: Symbols, formula: Term) -> Term:
    """The formula for all values of the variables that `declare-var` has introduced."""
    declared = set(symbols.of_origin("variable").values())
    own = [each for each in free_variables(table, [formula]) if each in declared]
    bound = [table.variable(each.name, each.sort) for each in own]
    return forall(table, bound, substitute(table, formula, dict(zip(own, bound, strict=True))))
