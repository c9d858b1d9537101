"""The reply to `get-model`."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.arrays import declared_sorts
from mcsat.terms.functions import DeclaredSort, FunctionSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Value, Variable
from mcsat.terms.walk import subterms
from qsma.languages.smtlib.roots import format_decimal
from qsma.languages.smtlib.syntax import format_integer, printable, quote_symbol
from qsma.languages.smtlib.values import format_function, format_value
from qsma.script.context import Context


def format_model(context: Context, model: Model) -> str:
    declared = cast(list[Variable], list(context.symbols.of_origin("declared").values()))
    lines = _size_comments(context, model) if context.symbols.sorts else []
    prefix = context.symbols.abstract_prefix
    lines += [_definition(each.name, each.sort, model.value(each), prefix) for each in declared]
    return "(\n" + "".join([f"  {line}\n" for line in lines]) + ")"


def _definition(name: str, sort: Sort, value: Value, prefix: str) -> str:
    if isinstance(sort, FunctionSort):
        return f"(define-fun {quote_symbol(name)} {format_function(value, sort, prefix)})"
    remark = f" ; {format_decimal(value)}" if isinstance(value, Irrational) else ""
    text = format_value(value, sort, prefix)
    return f"(define-fun {quote_symbol(name)} () {sort.name} {text}){remark}"


def _size_comments(context: Context, model: Model) -> list[str]:
    """A model's definitions do not tell how many elements a declared sort has."""
    comments: list[str] = []
    for sort in _declared_sorts(context):
        size = model.size(sort)
        count = f"{format_integer(size)} element" if size else "infinitely many element"
        comments.append(f"; {printable(sort.name)} has {count}{'s' * (size != 1)}")
    return comments


def _declared_sorts(context: Context) -> list[DeclaredSort]:
    """The declared sorts that the declared symbols and the quantifiers use."""
    terms = list(context.symbols.of_origin("declared").values())
    quantified = [each.formula for each in context.statements if each.quantified]
    for term in subterms(context.table, quantified):
        if isinstance(term, Exists):
            terms += term.bound
    return declared_sorts(terms)
