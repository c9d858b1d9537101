"""Values of every sort as SMT-LIB text."""

from __future__ import annotations

from mcsat.hints import Final, cast
from mcsat.terms.arrays import ArraySort
from mcsat.terms.datatypes import Constructed, Constructor, DatatypeSort
from mcsat.terms.functions import EqualitySort, FunctionSort, Mapping, is_uninterpreted
from mcsat.terms.linear import INT, REAL
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational, Real, is_zero
from mcsat.terms.term import Sort, Value
from mcsat.terms.words import WordSort
from qsma.errors import UnsupportedError
from qsma.languages.smtlib.abstract_values import element_name
from qsma.languages.smtlib.roots import format_root
from qsma.languages.smtlib.syntax import format_integer, format_word, quote_symbol
from qsma.languages.smtlib.writing import TOLERATED_GROWTH

_HUGE: Final = 1 << 60  # Sizes are counted up to this, which keeps the numbers short.


def format_value(value: Value, sort: Sort = REAL, prefix: str = "@") -> str:
    """The text of a value. `prefix` starts the names of abstract values."""
    if sort.is_composite:
        return _format_constructed(cast(Constructed, value), prefix)
    if is_uninterpreted(sort):
        return _format_uninterpreted(value, sort, prefix)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) and isinstance(sort, WordSort):
        return format_word(value, sort.width)
    if isinstance(value, Irrational):
        return format_root(value)
    assert isinstance(value, Rational)
    text = format_integer(abs(value.numerator)) + ("" if sort is INT else ".0")
    if value.denominator != 1:
        text = f"(/ {text} {format_integer(value.denominator)}.0)"
    return f"(- {text})" if value.numerator < 0 else text


def format_optimum(value: Value, side: int) -> str:
    """An optimum as z3 writes it. With no `value`, it is infinite and `side` is its sign. Otherwise
    it is `value + side * epsilon`."""
    if value is None:
        return "oo" if side > 0 else "(* (- 1) oo)"
    if isinstance(value, int):
        return format_integer(value)
    text = format_value(value)
    if side == 0:
        is_whole = isinstance(value, Rational) and value.denominator == 1
        return text.replace(".0", "") if is_whole else text
    epsilon = "epsilon" if side > 0 else "(* (- 1.0) epsilon)"
    return epsilon if is_zero(cast(Real, value)) else f"(+ {text} {epsilon})"


def format_constructor(constructor: Constructor) -> str:
    name = quote_symbol(constructor.name)
    return f"(as {name} {constructor.sort.name})" if constructor.is_ambiguous else name


def _format_constructed(root: Constructed, prefix: str) -> str:
    names: dict[int, str] = {}
    shared = _worth_naming(root)
    stem = _unused_stem(root.constructor.sort) if shared else ""
    parts: list[str] = []
    for each in shared:
        name = f"{stem}{len(names) + 1}"
        parts.append(f"(let (({name} {_constructors(each, names, prefix)})) ")
        names[id(each)] = name
    return "".join(parts) + _constructors(root, names, prefix) + ")" * len(shared)


def _worth_naming(root: Constructed) -> list[Constructed]:
    """The shared parts, innermost first, if the value would be too long without names for them."""
    nodes: list[Constructed] = []
    sizes: dict[int, int] = {}
    uses: dict[int, int] = {}
    stack = [root]
    while stack:
        inner = [arg for arg in stack[-1].args if isinstance(arg, Constructed)]
        missing = [each for each in inner if id(each) not in sizes]
        if missing:
            stack += missing
        elif id(node := stack.pop()) not in sizes:
            nodes.append(node)
            sizes[id(node)] = min(1 + sum([sizes[id(each)] for each in inner]), _HUGE)
            for each in inner:
                uses[id(each)] = uses.get(id(each), 0) + 1
    if sizes[id(root)] < TOLERATED_GROWTH * sum([1 + len(each.args) for each in nodes]):
        return []
    return [each for each in nodes if each.args and uses.get(id(each), 0) > 1]


def _unused_stem(root: Sort) -> str:
    """A stem for `let` names that starts no constructor of `root`, so that none is hidden."""
    sorts, seen, stem = [root], {root}, "?v"
    for sort in sorts:
        for constructor in sort.constructors if isinstance(sort, DatatypeSort) else []:
            while constructor.name.startswith(stem):
                stem += "v"
        parts = sort.parts if isinstance(sort, EqualitySort) else []
        sorts += [each for each in parts if each not in seen]
        seen.update(parts)
    return stem


def _constructors(root: Constructed, names: dict[int, str], prefix: str) -> str:
    parts: list[str] = []
    stack: list[Value] = [root]  # It holds values of datatypes, and text.
    while stack:
        item = stack.pop()
        if not isinstance(item, Constructed):
            parts.append(cast(str, item))
        elif id(item) in names:
            parts.append(names[id(item)])
        else:
            parts.append("(" * bool(item.args) + format_constructor(item.constructor))
            stack.append(")" * bool(item.args))
            for each in item.constructor.selectors[::-1]:
                arg, sort = item.args[each.index], each.sort
                stack += [arg if sort.is_composite else format_value(arg, sort, prefix), " "]
    return "".join(parts)


def _format_uninterpreted(value: Value, sort: Sort, prefix: str) -> str:
    """A function, an array or an element of a declared sort. A function is a `lambda`."""
    if isinstance(sort, FunctionSort):
        return f"(lambda {_parameters(sort)} {_body(cast(Mapping, value), sort, prefix)})"
    if isinstance(sort, ArraySort):
        array = cast(Mapping, value)
        if array.rest is not None:
            raise UnsupportedError("printing a value that holds an array which a formula defines")
        entries = _entries(array, [sort.index], sort.element, False, prefix)
        start = f"((as const {sort.name}) {format_value(array.default, sort.element, prefix)})"
        stores = [f" {index[0]} {element})" for index, element in entries]
        return "(store " * len(stores) + start + "".join(stores)
    return f"(as {quote_symbol(element_name(sort, value, prefix))} {sort.name})"


def format_function(value: Value, sort: FunctionSort, prefix: str) -> str:
    """What follows the name in a `define-fun`."""
    return f"{_parameters(sort)} {sort.result.name} {_body(cast(Mapping, value), sort, prefix)}"


def _parameters(sort: FunctionSort) -> str:
    return "(" + " ".join([f"(x!{i} {part.name})" for i, part in enumerate(sort.domain)]) + ")"


def _body(function: Mapping, sort: FunctionSort, prefix: str) -> str:
    cases: list[str] = []
    for args, result in _entries(function, sort.domain, sort.result, True, prefix):
        tests = " ".join([f"(= x!{i} {arg})" for i, arg in enumerate(args)])
        condition = tests if len(args) == 1 else f"(and {tests})"
        cases.append(f"(ite {condition} {result} ")
    return "".join(cases) + format_value(function.default, sort.result, prefix) + ")" * len(cases)


def _entries(
    mapping: Mapping, domain: list[Sort], result: Sort, has_tuples: bool, prefix: str
) -> list[tuple[list[str], str]]:
    """The texts of the entries that differ from the default, by ascending key."""
    rows: list[tuple[list[int], list[str], str]] = []
    for key, value in mapping.entries.items():
        if value != mapping.default:
            args = list(cast(tuple[Value, ...], key)) if has_tuples else [key]
            texts = [format_value(args[i], domain[i], prefix) for i in range(len(args))]
            rows.append(([_rank(arg) for arg in args], texts, format_value(value, result, prefix)))
    return [(texts, text) for _, texts, text in sorted(rows)]


def _rank(value: Value) -> int:
    """A key to sort by: the floor of a number, or else 0. Ties are broken by the text."""
    if isinstance(value, Rational):
        return value.floor()
    return int(value) if isinstance(value, int) else 0
