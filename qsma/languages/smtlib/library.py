"""Finds a predefined function by name. Most scripts need only `OPERATORS`; the rest load on use."""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.term import Term
from qsma.languages.smtlib.operators import OPERATORS, Application, divisible

Function = Callable[[Application], Term]


def predefined(name: str) -> Function | None:
    operator = OPERATORS.get(name)
    if operator is not None:
        return operator
    if name == "select" or name == "store":
        from qsma.languages.smtlib.arrays import access  # for a quick start

        return lambda call: access(call, name)
    if name.startswith(("bv", "ext_")) or name == "concat" or name == "mkbv":
        from qsma.languages.smtlib import bitvectors  # for a quick start

        if name in bitvectors.FUNCTIONS:
            return lambda call: bitvectors.function(call, name)
        return None
    from qsma.languages.smtlib import extensions  # for a quick start

    return extensions.FUNCTIONS.get(name)


def predefined_names() -> list[str]:
    from qsma.languages.smtlib import bitvectors, extensions  # for a quick start

    return [*OPERATORS, "select", "store", *sorted(bitvectors.FUNCTIONS), *extensions.FUNCTIONS]


def indexed(call: Application) -> Term:
    """A call of a function such as `(_ divisible n)`."""
    head = call.expr.items[0]
    name = head.items[1].text if len(head.items) > 2 and head.items[0].is_word("_") else ""
    if name == "divisible":
        return divisible(call)
    from qsma.languages.smtlib import bitvectors, extensions  # for a quick start

    if name in bitvectors.INDEXED:
        return bitvectors.indexed(call, name)
    if name in extensions.COUNTING:
        return extensions.counting(call, name)
    raise head.unsupported(f"the function {head.brief()}")
