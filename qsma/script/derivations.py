"""The clauses of a `query`, and the reply to `get-derivation`."""

from __future__ import annotations

from typing import cast

from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, Variable
from qsma.languages.smtlib.syntax import Expr, format_integer, quote_symbol
from qsma.languages.smtlib.values import format_value
from qsma.methods.horn.derivation import Fact, in_order
from qsma.queries.reachability import (
    NOT_A_GOAL,
    NOT_A_RULE,
    STRAY,
    derivation,
    is_denial,
    is_rule,
    stray_constants,
)
from qsma.script.context import Context
from qsma.script.relations import read_query


def read_clauses(context: Context, query: Expr) -> tuple[list[Term], bool]:
    """The rules and the denial of the goal; and whether the evidence is to be printed."""
    denial, prints = read_query(context.table, context.symbols, query)
    table, rules = context.table, [rule.formula for rule in context.rules]
    for rule in context.rules:
        if not rule.has_relation_as_head or not is_rule(table, rule.formula):
            raise rule.command.error(NOT_A_RULE)
    assertions = context.axioms() + context.assertions()
    if not all(is_rule(table, each) for each in assertions):
        raise query.error(f"a query takes the assertions as rules, and {NOT_A_RULE}")
    if not is_denial(table, denial):
        raise query.error(NOT_A_GOAL)
    for each in stray_constants(table, [*assertions, *rules, denial], context.relations):
        raise query.error(STRAY.format(quote_symbol(each.name)))
    return [*rules, denial], prints


def format_derivation(context: Context, assumptions: list[Term], is_query: bool) -> str:
    """A line for each fact, or nothing if the formulas are not Horn clauses."""
    last = derivation(context.solver, assumptions)
    if last is None:
        return ""
    labels = dict.fromkeys(assumptions, "query" if is_query else "assumption")
    labels |= dict.fromkeys(context.axioms(), "definition")
    for statement in reversed(context.statements):
        labels[statement.formula] = (
            quote_symbol(statement.names[0]) if statement.names else f"line-{statement.line}"
        )
    for rule in reversed(context.rules if is_query else []):
        name = rule.command.items[2:]
        labels[rule.formula] = name[0].render() if name else f"line-{rule.command.line}"
    numbers = {fact: str(place + 1) for place, fact in enumerate(in_order(last))}
    lines: list[str] = []
    for fact, number in numbers.items():
        sources = " ".join([labels[each] for each in fact.sources])
        parts = [number, _atom(fact), f":by ({sources})"]
        if fact.premises:
            parts.append(f":from ({' '.join([numbers[each] for each in fact.premises])})")
        if fact.repeats > 1:
            parts.append(f":times {format_integer(fact.repeats)}")
        lines.append(f"  ({' '.join(parts)})\n")
    return "(\n" + "".join(lines) + ")"


def _atom(fact: Fact) -> str:
    if fact.symbol is None:
        return "false"
    name, sort = quote_symbol(cast(Variable, fact.symbol).name), fact.symbol.sort
    if not isinstance(sort, FunctionSort):
        return name
    values = [format_value(x, kind) for x, kind in zip(fact.values, sort.domain, strict=True)]
    return f"({name} {' '.join(values)})"
