"""The replies to `get-model` and `get-value`."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.arrays import declared_sorts
from mcsat.terms.definitions import DefinedFunction, Definition, is_formula
from mcsat.terms.functions import DeclaredSort, FunctionSort, StandInSort
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, Value, Variable
from mcsat.terms.walk import subterms
from qsma.languages.smtlib.roots import format_decimal
from qsma.languages.smtlib.syntax import format_integer, printable, quote_symbol
from qsma.languages.smtlib.values import format_function, format_value
from qsma.script.context import Context


def format_model(context: Context, model: Model) -> str:
    declared = cast(list[Variable], list(context.symbols.of_origin("declared").values()))
    lines = _size_comments(context, model) if context.symbols.sorts else []
    defined: list[Definition] = []
    for each in declared:
        value = model.value(each)
        if isinstance(value, DefinedFunction):
            defined.append(value.definition)
        else:
            lines.append(_definition(context, each, value))
    lines += _by_formulas(context, defined) if defined else []
    return "(\n" + "".join([f"  {line}\n" for line in lines]) + ")"


def format_values(context: Context, model: Model, terms: list[Term]) -> list[str]:
    return [_value(context, context.solver.evaluate(term, model), term.sort) for term in terms]


def _value(context: Context, value: Value, sort: Sort) -> str:
    if not is_formula(value):
        return format_value(value, sort, context.symbols.abstract_prefix)
    from qsma.languages.smtlib.printer import Printer  # for a quick start

    return Printer(context.table, context.symbols).value(value, sort)


def _by_formulas(context: Context, definitions: list[Definition]) -> list[str]:
    """The lines that end a model, as their bodies may use any symbol. Recursive ones are first."""
    from qsma.languages.smtlib.printer import Printer  # for a quick start

    signatures: list[str] = []
    bodies: list[str] = []
    macros: list[str] = []
    for each in definitions:
        parameters, body = Printer(context.table, context.symbols).function(each)
        name = quote_symbol(cast(Variable, each.symbol).name)
        signature = f"{name} {parameters} {each.body.sort.name}"
        if each.is_recursive:
            signatures.append(f"({signature})")
            bodies.append(body)
        else:
            macros.append(f"(define-fun {signature} {body})")
    recursive = f"(define-funs-rec ({' '.join(signatures)}) ({' '.join(bodies)}))"
    return [recursive, *macros] if signatures else macros


def _definition(context: Context, symbol: Variable, value: Value) -> str:
    name, sort, prefix = quote_symbol(symbol.name), symbol.sort, context.symbols.abstract_prefix
    if isinstance(sort, FunctionSort):
        return f"(define-fun {name} {format_function(value, sort, prefix)})"
    remark = f" ; {format_decimal(value)}" if isinstance(value, Irrational) else ""
    return f"(define-fun {name} () {sort.name} {_value(context, value, sort)}){remark}"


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
    return [each for each in declared_sorts(terms) if not isinstance(each, StandInSort)]
