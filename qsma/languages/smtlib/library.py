"""Finds a predefined function by name. Most scripts need only `OPERATORS`; the rest load on use."""

from __future__ import annotations

from mcsat.hints import Callable, Final
from mcsat.terms.term import Sort, Term
from qsma.languages.smtlib.operators import OPERATORS, Application, divisible

Function = Callable[[Application], Term]
_TO_INTEGER: Final = ("ubv_to_int", "sbv_to_int", "bv2nat", "bv2int")


def predefined(name: str) -> Function | None:
    operator = OPERATORS.get(name)
    if operator is not None:
        return operator
    if name == "select" or name == "store":
        from qsma.languages.smtlib.arrays import access  # for a quick start

        return lambda call: access(call, name)
    if name in _TO_INTEGER:
        from qsma.languages.smtlib import conversions  # for a quick start

        return lambda call: conversions.to_integer(call, name == "sbv_to_int")
    if name.startswith(("bv", "ext_")) or name == "concat" or name == "mkbv":
        from qsma.languages.smtlib import bitvectors  # for a quick start

        if name in bitvectors.FUNCTIONS:
            return lambda call: bitvectors.function(call, name)
        return None
    from qsma.languages.smtlib import extensions  # for a quick start

    return extensions.FUNCTIONS.get(name)


def may_take(name: str, first: Sort) -> bool:
    """Whether the predefined function `name` may have a first argument of this sort. If not, a
    script's function with this name and this first sort cannot be mistaken for it."""
    if name == "select" or name == "store":
        return first.family == "Array"
    if name in _TO_INTEGER or name.startswith(("bv", "ext_")) or name == "concat":
        return first.family == "BitVec"
    return first.family in ("Bool", "Int", "Real")


def predefined_names() -> list[str]:
    from qsma.languages.smtlib import bitvectors, extensions  # for a quick start

    words = [*sorted(bitvectors.FUNCTIONS), *_TO_INTEGER]
    return [*OPERATORS, "select", "store", *words, *extensions.FUNCTIONS]


def indexed(call: Application) -> Term:
    """A call of a function such as `(_ divisible n)`."""
    head = call.expr.items[0]
    name = head.items[1].text if len(head.items) > 2 and head.items[0].is_word("_") else ""
    if name == "divisible":
        return divisible(call)
    if name == "int_to_bv" or name == "int2bv" or name == "nat2bv" or name in _TO_INTEGER:
        from qsma.languages.smtlib import conversions  # for a quick start

        if name in _TO_INTEGER:  # Old versions of z3 give these the width as an index.
            return conversions.to_integer(call, name == "sbv_to_int")
        return conversions.to_word(call, name)
    if name == "is" or name == "update-field" or name == "update":
        from qsma.languages.smtlib import members  # for a quick start

        return members.indexed(call, name)
    from qsma.languages.smtlib import bitvectors, extensions  # for a quick start

    if name in bitvectors.INDEXED:
        return bitvectors.indexed(call, name)
    if name == "root" or name == "root-from-top":
        return extensions.root(call)
    if name in extensions.COUNTING:
        return extensions.counting(call, name)
    raise head.unsupported(f"the function {head.brief()}")
