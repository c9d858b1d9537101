"""The value of an SMT-LIB term over numbers, by plain recursion. It shares nothing with qsma but
the reader. A quantifier ranges over `RANGE`, so its body must say as much."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from qsma.languages.smtlib.syntax import Expr

RANGE = range(-3, 5)
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    "distinct": operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": lambda *args: sum(args),
    "-": lambda first, *rest: first - sum(rest) if rest else -first,
    "*": lambda *args: math.prod(args),
    "/": lambda a, b: Fraction(a) / b,
    "div": lambda a, b: (a - a % abs(b)) // b,
    "mod": lambda a, b: a % abs(b),
    "abs": abs,
    "to_real": Fraction,
    "to_int": math.floor,
    "not": operator.not_,
    "xor": operator.xor,
    "=>": lambda a, b: not a or b,
}


def value_of(term: Expr, values: dict[str, Any]) -> Any:
    if not term.items:
        known = {"true": True, "false": False}.get(term.text, values.get(term.text))
        return (Fraction if "." in term.text else int)(term.text) if known is None else known
    name, args = term.items[0].text, term.items[1:]
    if name in ("and", "or"):
        return (all if name == "and" else any)(value_of(each, values) for each in args)
    if name == "ite":
        return value_of(args[1] if value_of(args[0], values) else args[2], values)
    if name == "let":
        bound = {pair.items[0].text: value_of(pair.items[1], values) for pair in args[0].items}
        return value_of(args[1], values | bound)
    if name in ("forall", "exists"):
        cases = points([pair.items[0].text for pair in args[0].items])
        return (all if name == "forall" else any)(value_of(args[1], values | p) for p in cases)
    operands = [value_of(each, values) for each in args]
    if name in _RELATIONS:
        return all(_RELATIONS[name](a, b) for a, b in pairwise(operands))
    return _FUNCTIONS[name](*operands)


def points(names: list[str]) -> list[dict[str, Any]]:
    return [dict(zip(names, each, strict=True)) for each in product(RANGE, repeat=len(names))]
