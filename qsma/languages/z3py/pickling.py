"""Pickles z3py's expressions and declarations, as SMT-LIB text.

z3's own `serialize` works only in the main context, and simplifies, which may not end. Its printer
also mistakes some names for keywords or for its own abbreviations, so the text has numbered ones.
"""

from __future__ import annotations

from typing import Any

import z3


class Portable:
    """Unpickles as its expression or declaration, in z3's main context."""

    def __init__(self, item: Any) -> None:
        self._item = item

    def __reduce__(self) -> tuple[object, ...]:
        item = self._item
        if isinstance(item, z3.FuncDeclRef):
            arguments = [z3.FreshConst(item.domain(i)) for i in range(item.arity())]
            return _declaration, _numbered(item(*arguments))
        is_numeral = z3.is_arith(item) and item.num_args() == 0
        return _numeral if is_numeral else _expression, _numbered(item)


def _numbered(expression: Any) -> tuple[str, dict[str, str]]:
    """A script, and the true name of each of its symbols."""
    aliases = {symbol: f"qsma!pickled!{place}" for place, symbol in enumerate(_symbols(expression))}
    expression = _renamed(expression, aliases)
    holder = z3.Tactic("skip", expression.ctx).solver()
    holder.add(z3.Distinct(expression, expression, expression))
    return str(holder.sexpr()), {alias: symbol.name() for symbol, alias in aliases.items()}


def _expression(script: str, names: dict[str, str]) -> Any:
    expression = z3.parse_smt2_string(script)[0].arg(0)
    return _renamed(expression, {symbol: names[symbol.name()] for symbol in _symbols(expression)})


def _numeral(script: str, names: dict[str, str]) -> Any:
    """The text has a negative number or a fraction as an operation."""
    return z3.simplify(_expression(script, names))


def _declaration(script: str, names: dict[str, str]) -> Any:
    return _expression(script, names).decl()


def _symbols(expression: Any) -> list[Any]:
    """The declarations of its constants and uninterpreted functions."""
    seen, stack, found = set[int](), [expression], dict[Any, None]()
    while stack:
        node = stack.pop()
        if node.get_id() not in seen and not z3.is_var(node):
            seen.add(node.get_id())
            stack += node.children()
            if z3.is_app_of(node, z3.Z3_OP_UNINTERPRETED):
                found[node.decl()] = None
    return list(found)


def _renamed(expression: Any, names: dict[Any, str]) -> Any:
    calls = []
    for symbol, name in names.items():
        domain = [symbol.domain(i) for i in range(symbol.arity())]
        parameters = [z3.Var(place, sort) for place, sort in enumerate(domain)]
        calls.append((symbol, z3.Function(name, *domain, symbol.range())(*parameters)))
    return z3.substitute_funs(expression, *calls) if calls else expression
