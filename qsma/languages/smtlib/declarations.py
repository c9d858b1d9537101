"""`declare-datatype` and `declare-datatypes`, as in the standard and in z3's older form."""

from __future__ import annotations

from functools import partial

from mcsat.hints import Final
from mcsat.terms.datatypes import Constructor, DatatypeSort
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.term import Sort
from qsma.languages.smtlib.sorts import Case, SortDefinition, SortFamily, completed, substituted
from qsma.languages.smtlib.symbols import Symbols
from qsma.languages.smtlib.syntax import LIST, Expr, quote_symbol

PROBE: Final = "\\"  # No symbol has this, so it marks instances that only test a declaration.
_FORM: Final = "(declare-datatypes ((name numeral) ...) ((constructor ...) ...))"


class _Written:
    """A datatype as the command writes it."""

    def __init__(self, name: Expr, parameters: list[Expr], constructors: list[Expr]) -> None:
        self.name = name
        self.parameters = {each.symbol(): place for place, each in enumerate(parameters)}
        self.constructors = constructors
        self.family = SortFamily(quote_symbol(name.symbol()), True)
        self.family.cases = []
        if len(self.parameters) < len(parameters):
            raise parameters[-1].error("two parameters have the same name")
        if not constructors:
            raise name.error(f"the datatype {name.brief()} has no constructor")


def declare_datatypes(symbols: Symbols, command: Expr) -> None:
    written, is_old = _datatypes(command)
    definitions: dict[str, SortDefinition] = {}
    for each in written:
        name = symbols.new_sort(each.name)
        if name in definitions:
            raise each.name.error(f"the sort {each.name.brief()} is already defined")
        definitions[name] = SortDefinition(len(each.parameters), each.family)
    scope = symbols.with_sorts(definitions)
    if is_old:  # In this form, a bare name stands for its instance at the group's parameters.
        scope.implicit = {name: list(range(each.arity)) for name, each in definitions.items()}
    for each in written:
        each.family.cases = _cases(symbols, scope, each)
    for each in written:
        each.family.fill = partial(_fill, each.family)
    for each in written:
        probes: list[Sort] = [DeclaredSort(PROBE)] * len(each.parameters)
        try:
            completed(each.family.instance(probes, each.name), each.name)
        except RecursionError:
            raise each.name.error("these datatypes nest too deeply") from None
    for name, definition in definitions.items():
        symbols.add_sort(name, definition)


def _datatypes(command: Expr) -> tuple[list[_Written], bool]:
    """The datatypes of the command, and whether it has the older form."""
    if command.items[0].text == "declare-datatype":
        name, body = command.arguments(2, "(declare-datatype name (constructor ...))")
        return [_standard(name, body)], False
    heads, bodies = (each.elements() for each in command.arguments(2, _FORM))
    if not heads or heads[0].kind != LIST:
        for body in bodies:
            if not body.elements():
                raise body.error("expected (name constructor ...)")
        return [_Written(body.items[0], heads, body.items[1:]) for body in bodies], True
    if len(heads) != len(bodies) or any(len(head.items) != 2 for head in heads):
        raise command.error(f"expected {_FORM}")
    written = [_standard(head.items[0], body) for head, body in zip(heads, bodies, strict=True)]
    for head, each in zip(heads, written, strict=True):
        if head.items[1].numeral() != len(each.parameters):
            count = len(each.parameters)
            raise head.error(f"the constructors of {each.name.brief()} have {count} parameters")
    return written, False


def _standard(name: Expr, body: Expr) -> _Written:
    if body.elements() and body.items[0].is_word("par"):
        parameters, constructors = body.arguments(2, "(par (name ...) (constructor ...))")
        return _Written(name, parameters.elements(), constructors.elements())
    return _Written(name, [], body.items)


def _cases(symbols: Symbols, scope: Symbols, written: _Written) -> list[Case]:
    cases: list[Case] = []
    constructors: set[str] = set()
    selectors: set[str] = set()
    for expr in written.constructors:
        name, *fields = expr.items or [expr]
        case = Case(_new_name(symbols, name, constructors))
        for pair in fields:
            if len(pair.items) != 2:
                raise pair.error("expected (selector sort)")
            shape = scope.shape(pair.items[1], written.parameters, 0)
            case.fields.append((_new_name(symbols, pair.items[0], selectors), shape))
        case.is_ambiguous = len(case.parameters()) < len(written.parameters)
        cases.append(case)
    return cases


def _new_name(symbols: Symbols, name: Expr, taken: set[str]) -> str:
    text = symbols.require_definable(name)
    if text in taken:
        raise name.error(f"{name.brief()} is already declared")
    taken.add(text)
    return text


def _fill(family: SortFamily, sort: DatatypeSort, args: list[Sort], place: Expr) -> None:
    constructors: list[Constructor] = []
    for case in family.cases or []:
        fields = [(name, substituted(place, shape, args)) for name, shape in case.fields]
        constructors.append(Constructor(case.name, sort, fields))
        constructors[-1].is_ambiguous = case.is_ambiguous or case.is_shared
    sort.constructors = constructors
