"""A model as SMT-LIB for z3, which must then agree that the assertions hold."""

from itertools import chain
from typing import cast

from mcsat.terms.arrays import ArraySort, declared_sorts
from mcsat.terms.datatypes import Constructed, Constructor
from mcsat.terms.definitions import DefinedFunction, is_formula
from mcsat.terms.functions import DeclaredSort, FunctionSort, Mapping, StandInSort, is_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Sort, Term, Value, Variable
from mcsat.terms.walk import subterms
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.syntax import Expr, quote_symbol
from qsma.languages.smtlib.values import format_constructor, format_value
from qsma.script.context import Context


class PinnedModel:
    """Equations fix the constants of interpreted sorts. A declared sort becomes an enumeration,
    so that its size is checked too, and any other declaration becomes a definition."""

    def __init__(self, context: Context, assertions: list[Term], model: Model) -> None:
        symbols = context.symbols.of_origin("declared")
        self._model = model
        self._sorts = declared_sorts([*symbols.values(), *subterms(context.table, assertions)])
        self.pins: list[str] = []
        # A name has a definition for each of its declarations, in order; "" keeps the declaration.
        self._definitions: dict[str, list[str]] = {}
        for symbol in cast(list[Variable], list(symbols.values())):
            name, definition = quote_symbol(symbol.name), ""
            if is_formula(model.value(symbol)):
                definition = self._by_formula(context, symbol)
            elif is_uninterpreted(symbol.sort):
                definition = f"(define-fun {name} {self._body(symbol)})"
            else:
                reference = Printer(context.table, context.symbols).name(symbol)
                value = format_value(model.value(symbol), symbol.sort)
                self.pins.append(f"(= {reference} {value})")
            self._definitions.setdefault(symbol.name, []).append(definition)

    def __str__(self) -> str:
        return " ".join(filter(None, chain(self.pins, *self._definitions.values())))

    def applied(self, commands: list[Expr]) -> list[str]:
        """`commands`, with the model in place of their declarations."""
        declared = {quote_symbol(c.items[1].symbol()): c for c in commands if _declares_sort(c)}
        enumerated = {sort.name for sort in self._sorts}
        texts = [c.render() for name, c in declared.items() if name not in enumerated]
        for sort in sorted(self._sorts, key=lambda sort: sort.name not in declared):
            texts.append(self._universe(sort, sort.name in declared))
        replacements = {name: iter(each) for name, each in self._definitions.items()}
        for command in commands:
            if command.items[0].text in ("declare-const", "declare-fun"):
                texts.append(next(replacements[command.items[1].symbol()]) or command.render())
            elif not _declares_sort(command):
                texts.append(command.render())
        return texts

    def _universe(self, sort: DeclaredSort, is_plain: bool) -> str:
        elements = [self._value(sort, number) for number in range(self._model.size(sort))]
        if is_plain:
            constructors = " ".join(f"({element})" for element in elements)
            return f"(declare-datatypes (({sort.name} 0)) (({constructors})))"
        # An instance of a sort with parameters cannot be an enumeration.
        declarations = "".join(f"(declare-const {element} {sort.name})" for element in elements)
        cases = " ".join(f"(= x {element})" for element in elements)
        # A predefined sort, such as String, keeps the size that z3 gives it.
        is_closed = not isinstance(sort, StandInSort)
        closure = f"(forall ((x {sort.name})) (or {cases}))" if is_closed else "true"
        return f"{declarations}(assert (and (distinct {' '.join(elements)}) {closure}))"

    def _by_formula(self, context: Context, symbol: Variable) -> str:
        """A definition, or "" if it would need other symbols: an axiom then defines `symbol`."""
        value, printer = self._model.value(symbol), Printer(context.table, context.symbols)
        printer.format_value = lambda each, sort: self._value(sort, each)
        start = f"(define-fun {quote_symbol(symbol.name)}"
        if not isinstance(value, DefinedFunction):
            return f"{start} () {symbol.sort.name} {printer.value(value, symbol.sort)})"
        definition = value.definition
        used = free_variables(context.table, [definition.body])
        if not set(definition.parameters).issuperset(used):
            return ""
        parameters, body = printer.function(definition)
        return f"{start} {parameters} {definition.body.sort.name} {body})"

    def _body(self, symbol: Term) -> str:
        sort, value = symbol.sort, self._model.value(symbol)
        if not isinstance(sort, FunctionSort):
            return f"() {sort.name} {self._value(sort, value)}"
        table, domain = cast(Mapping, value), list(enumerate(sort.domain))
        cases = []
        for key, result in table.entries.items():
            arguments = cast(tuple[Value, ...], key)
            tests = " ".join(f"(= x{i} {self._value(part, arguments[i])})" for i, part in domain)
            cases.append(f"(ite (and {tests}) {self._value(sort.result, result)} ")
        body = "".join(cases) + self._value(sort.result, table.default) + ")" * len(cases)
        parameters = " ".join(f"(x{i} {part.name})" for i, part in domain)
        return f"({parameters}) {sort.result.name} {body}"

    def _value(self, sort: Sort, value: Value) -> str:
        if isinstance(sort, DeclaredSort):
            return f"|element {value} of sort {self._sorts.index(sort)}|"
        if isinstance(value, Constructed):
            return cast(str, value.fold(lambda part, kind: self._value(kind, part), _applied))
        if not isinstance(sort, ArraySort):
            return format_value(value, sort)
        table = cast(Mapping, value)
        stores = [
            f" {self._value(sort.index, index)} {self._value(sort.element, element)})"
            for index, element in table.entries.items()
        ]
        base = f"((as const {sort.name}) {self._value(sort.element, table.default)})"
        return "(store " * len(stores) + base + "".join(stores)


def _applied(constructor: Constructor, fields: list[str]) -> str:
    name = format_constructor(constructor)
    return f"({name} {' '.join(fields)})" if fields else name


def _declares_sort(command: Expr) -> bool:
    return command.items[0].text == "declare-sort"
