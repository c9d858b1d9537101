"""Random questions in SymPy, and their exact values by plain recursion, which shares nothing with
qsma and asks SymPy for no value.

A recipe is a nest of tuples, each an operator and its operands. A leaf is the key of a symbol, or
the text of a number. SymPy simplifies as it builds, not always rightly, so the question is what
SymPy has built, and it is that which `value_of` evaluates.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import Any

import sympy

Recipe = str | tuple[Any, ...]
Point = dict[Any, Any]

# Several symbols share a name.
SYMBOLS = {
    "x": sympy.Symbol("x"),
    "y": sympy.Symbol("y", real=True),
    "mass": sympy.Symbol("m", positive=True),
    "n": sympy.Symbol("n", integer=True),
    "k": sympy.Symbol("k", integer=True),
    "whole_x": sympy.Symbol("x", integer=True),
    "even": sympy.Symbol("e", even=True),
    "odd": sympy.Symbol("o", odd=True),
    "count": sympy.Symbol("c", integer=True, positive=True),
    "even_n": sympy.Symbol("n", even=True, nonnegative=True),
    "t1": sympy.Dummy("t", integer=True),
    "t2": sympy.Dummy("t", integer=True),
    "p": sympy.Symbol("p"),
}
DEFINED = [f"d{place}" for place in range(24)]  # These are bound, each to the value of a term.
NUMBERS = [key for key in SYMBOLS if key != "p"]
SYMBOLS |= {key: sympy.Dummy("t") if key in DEFINED[:2] else sympy.Symbol(key) for key in DEFINED}
_RELATIONS = ["Eq", "Eq", "Ne", "Lt", "Le", "Gt", "Ge"]
_BUILDERS: dict[str, Callable[..., Any]] = {
    "Div": operator.truediv,
    "Piecewise": lambda test, then, otherwise: sympy.Piecewise((then, test), (otherwise, True)),
}
_MEANINGS: dict[str, Callable[..., Any]] = {
    "Add": lambda *args: sum(args),
    "Mul": lambda *args: math.prod(args),
    "Pow": lambda base, exponent: Fraction(base) ** exponent,
    "Mod": operator.mod,
    "floor": math.floor,
    "ceiling": math.ceil,
    "frac": lambda a: a % 1,
    "Abs": abs,
    "Max": max,
    "Min": min,
    "sign": lambda a: (a > 0) - (a < 0),
    "Equality": operator.eq,
    "Unequality": operator.ne,
    "StrictLessThan": operator.lt,
    "LessThan": operator.le,
    "StrictGreaterThan": operator.gt,
    "GreaterThan": operator.ge,
    "And": lambda *args: all(args),
    "Or": lambda *args: any(args),
    "Not": operator.not_,
    "Implies": lambda premise, conclusion: not premise or conclusion,
    "Xor": lambda *args: sum(args) % 2 == 1,
    "Equivalent": lambda *args: len(set(args)) == 1,
    "ITE": lambda test, then, otherwise: then if test else otherwise,
    "BooleanTrue": lambda: True,
    "BooleanFalse": lambda: False,
}


def random_term(source: Random, keys: list[str], depth: int, is_linear: bool = False) -> Recipe:
    if depth == 0:
        return source.choice(keys) if source.random() < 0.8 else str(source.randint(-4, 4))
    u, v = (random_term(source, keys, source.randrange(depth), is_linear) for _ in "uv")
    deep = random_term(source, keys, depth - 1, is_linear)
    size = source.choice(["2", "3", "3", "4", "5", "6", "6", "-4"])
    test = (source.choice(_RELATIONS), u, v) if source.random() < 0.8 else "p"
    choices: list[Recipe] = [
        ("Add", deep, v),
        ("Add", ("Mul", size, deep), v),
        ("Mul", source.choice(["2", "-2", "1/2", "2/3"]), deep),
        ("Mod", deep, size),
        ("Mod", ("Mul", "2", deep), size),
        (source.choice(["floor", "ceiling", "frac"]), ("Div", deep, size)),
        (source.choice(["Abs", "sign"]), deep),
        (source.choice(["Max", "Min"]), deep, v),
        ("Piecewise", test, deep, v),
    ]
    if not is_linear and source.random() < 0.2:
        key = source.choice(keys)
        divisor = source.choice([key, key, ("Add", key, "-1")])
        choices = [("Mul", key, u), ("Div", u, divisor), ("Div", u, divisor), ("Mod", u, divisor)]
        choices += [("floor", ("Div", u, divisor)), ("Piecewise", test, ("Div", u, divisor), v)]
    return source.choice(choices)


def random_formula(source: Random, keys: list[str], depth: int) -> Recipe:
    if depth == 0:
        left, right = (random_term(source, keys, source.randint(0, most)) for most in (2, 1))
        if source.random() < 0.15:
            left = ("Mul", source.choice(["3", "4", "6"]), source.choice(keys))
        return (source.choice(_RELATIONS), left, right) if source.random() < 0.93 else "p"
    parts = [random_formula(source, keys, source.randrange(depth)) for _ in "uv"]
    head = source.choice(["And", "And", "Or", "Or", "Implies", "Xor", "Equivalent", "Nand"])
    return (head, *parts)


def built(recipe: Recipe) -> Any:
    if isinstance(recipe, str):
        return SYMBOLS[recipe] if recipe in SYMBOLS else sympy.Rational(recipe)
    head, *operands = recipe
    return (_BUILDERS.get(head) or getattr(sympy, head))(*map(built, operands))


def value_of(node: Any, point: Point) -> Any:
    """A relation that divides by zero is false. A number that does raises `ZeroDivisionError`."""
    if node.is_Symbol:
        return point[node]
    if node.is_Rational:
        return Fraction(node.p, node.q)
    if isinstance(node, sympy.Piecewise):
        return next(value_of(value, point) for value, test in node.args if value_of(test, point))
    try:
        return _MEANINGS[type(node).__name__](*[value_of(each, point) for each in node.args])
    except ZeroDivisionError:
        if node.is_Relational:
            return False
        raise


def is_plain(node: Any) -> bool:
    """Whether it has only what `value_of` knows. SymPy may have brought in `zoo` or `re`."""
    if isinstance(node, sympy.Piecewise):
        return node.args[-1].cond is sympy.true and all(is_plain(a) for p in node.args for a in p)
    if node.is_Pow and not node.exp.is_Integer:
        return False
    is_known = node.is_Symbol or node.is_Rational or type(node).__name__ in _MEANINGS
    return is_known and all(map(is_plain, node.args))


def divides_by_zero(node: Any, point: Point) -> bool:
    """Whether any divisor is zero, even in a branch that is not taken."""
    try:
        for part in node.atoms(sympy.Pow, sympy.Mod):
            value_of(part, point)
    except ZeroDivisionError:
        return True
    return False


def admits(symbol: Any, value: Any) -> bool:
    facts = {
        "integer": value % 1 == 0,
        "even": value % 2 == 0,
        "odd": value % 2 == 1,
        "positive": value > 0,
        "nonnegative": value >= 0,
    }
    return all(holds for name, holds in facts.items() if symbol.assumptions0.get(name))


def small_values(symbol: Any) -> list[Any]:
    if symbol is SYMBOLS["p"]:
        return [False, True]
    most = 6 if symbol.is_even else 3
    halves = range(-2 * most, 2 * most + 1, 2) if symbol.is_integer else [-4, -1, 0, 2, 6]
    return [Fraction(each, 2) for each in halves if admits(symbol, Fraction(each, 2))]


def is_small(symbol: Any) -> Any:
    """The formula that `symbol` has one of its small values."""
    values = small_values(symbol)
    if symbol is SYMBOLS["p"]:
        return sympy.true
    if symbol.is_integer:
        return (symbol >= int(values[0])) & (symbol <= int(values[-1]))
    return sympy.Or(*[sympy.Eq(symbol, sympy.Rational(each)) for each in values])


def random_value(source: Random, symbol: Any) -> Any:
    while symbol is not SYMBOLS["p"] and source.random() < 0.6:
        most = source.choice([12, 12, 12, 10**20])
        value = Fraction(source.randint(-most, most), source.choice([1, 1, 2, 3]))
        if admits(symbol, value):
            return value
    return source.choice(small_values(symbol))
