"""The clauses of a `query`, and the reply to `get-derivation`."""

from __future__ import annotations

from typing import cast

from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, Variable
from qsma.languages.smtlib.syntax import Expr, format_integer, quote_symbol
from qsma.languages.smtlib.values import format_value
from qsma.methods.horn.derivation import Fact, in_order
from qsma.queries.reachability import NOT_HORN, derivation, is_horn, is_rule
from qsma.script.context import Context
from qsma.script.rules import read_query


def read_clauses(context: Context, query: Expr) -> tuple[list[Term], bool]:
    """The rules and the denial of the goal; and whether the evidence is to be printed."""
    denial, prints = read_query(context.table, context.symbols, query)
    for rule in context.rules:
        if not is_rule(context.table, rule.formula):
            raise rule.command.error(f"this is not a rule with a relation as its head: {NOT_HORN}")
    if not is_horn(context.table, [*context.axioms(), *context.assertions(), denial]):
        raise query.error(f"the query or an assertion is not a Horn clause: {NOT_HORN}")
    return [*[rule.formula for rule in context.rules], denial], prints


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
