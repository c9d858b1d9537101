"""What a model makes up, as SMT-LIB text: elements of declared sorts, functions and arrays."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.arrays import ArraySort, declared_sorts
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Value
from mcsat.terms.walk import subterms
from qsma.smtlib.abstract_values import element_name
from qsma.smtlib.context import Context
from qsma.smtlib.printer import format_value
from qsma.smtlib.syntax import format_integer, printable, quote_symbol


def format_made_up(value: Value, sort: Sort) -> str:
    """A value of an uninterpreted sort. No term stands for a function, so that is a `lambda`."""
    if isinstance(sort, FunctionSort):
        return f"(lambda {_parameters(sort)} {_body(cast(Mapping, value), sort)})"
    if isinstance(sort, ArraySort):
        array = cast(Mapping, value)
        entries = _entries(array, [sort.index], sort.element, False)
        start = f"((as const {sort.name}) {format_value(array.default, sort.element)})"
        stores = [f" {index[0]} {element})" for index, element in entries]
        return "(store " * len(stores) + start + "".join(stores)
    return f"(as {quote_symbol(element_name(sort, value))} {sort.name})"


def format_function(value: Value, sort: FunctionSort) -> str:
    """What follows the name in a `define-fun`."""
    return f"{_parameters(sort)} {sort.result.name} {_body(cast(Mapping, value), sort)}"


def size_comments(context: Context, model: Model) -> list[str]:
    """A model's definitions do not tell how many elements a declared sort has."""
    comments: list[str] = []
    for sort in _declared_sorts(context):
        size = model.size(sort)
        count = f"{format_integer(size)} element" if size else "infinitely many element"
        comments.append(f"; {printable(sort.name)} has {count}{'s' * (size != 1)}")
    return comments


def _declared_sorts(context: Context) -> list[DeclaredSort]:
    """Those that the declared symbols and the quantifiers use."""
    terms = list(context.symbols.of_origin("declared").values())
    for term in subterms(context.table, context.assertions()):
        if isinstance(term, Exists):
            terms += term.bound
    return declared_sorts(terms)


def _parameters(sort: FunctionSort) -> str:
    return "(" + " ".join([f"(x!{i} {part.name})" for i, part in enumerate(sort.domain)]) + ")"


def _body(function: Mapping, sort: FunctionSort) -> str:
    cases: list[str] = []
    for args, result in _entries(function, sort.domain, sort.result, True):
        tests = " ".join([f"(= x!{i} {arg})" for i, arg in enumerate(args)])
        cases.append(
            f"(ite {tests} {result} " if len(args) == 1 else f"(ite (and {tests}) {result} "
        )
    return "".join(cases) + format_value(function.default, sort.result) + ")" * len(cases)


def _entries(
    mapping: Mapping, domain: list[Sort], result: Sort, has_tuples: bool
) -> list[tuple[list[str], str]]:
    """The texts of the entries that differ from the default, by ascending key."""
    rows: list[tuple[list[int], list[str], str]] = []
    for key, value in mapping.entries.items():
        if value != mapping.default:
            args = list(cast(tuple[Value, ...], key)) if has_tuples else [key]
            texts = [format_value(args[i], domain[i]) for i in range(len(args))]
            rows.append(([_rank(arg) for arg in args], texts, format_value(value, result)))
    return [(texts, text) for _, texts, text in sorted(rows)]


def _rank(value: Value) -> int:
    """Roughly its size. The text settles ties."""
    if isinstance(value, Rational):
        return value.floor()
    return int(value) if isinstance(value, int) else 0
