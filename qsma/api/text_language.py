"""Arguments that are SMT-LIB text: a script, or a bare term over what scripts have declared."""

from __future__ import annotations

import re

from mcsat.terms.functions import FunctionSort
from mcsat.terms.linear import INT, REAL
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.errors import InputError
from qsma.smtlib.context import Context, command_name
from qsma.smtlib.elaborator import Elaborator
from qsma.smtlib.printer import Printer
from qsma.smtlib.reader import Reader
from qsma.smtlib.sorts import Constructor, SortDefinition
from qsma.smtlib.symbols import Definition, Symbols
from qsma.smtlib.syntax import Expr

_SCRIPT = re.compile(
    r"""(?:\s|;.*)*+ (?: \Z | \( (?:\s|;.*)*+
    (?: assert | check-sat[\w-]* | echo | exit | pop | push | reset(?:-assertions)?
      | (?:declare|define)-(?:const|datatypes?|funs?(?:-rec)?|sort)
      | get-(?:info|option) | set-(?:info|logic|option) ) [\s()|;"] )""",
    re.VERBOSE,
)
_INTRODUCERS = ("declare-const", "declare-fun", "define-const", "define-fun")
_SORT_INTRODUCERS = ("declare-sort", "define-sort")


def normalized(text: str) -> str:
    """`text` as it would be read from a file."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


class TextLanguage(Language):
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._functions: dict[str, Definition] = {}
        self._sorts: dict[str, SortDefinition] = {}
        self._numerals = REAL  # as in one script: Int once that sort has been named
        self._guessed: frozenset[str] = frozenset()

    def read(self, arguments: list[str]) -> list[list[Part]]:
        arguments = [normalized(text) for text in arguments]
        scripts = [self._script(text) if _SCRIPT.match(text) else None for text in arguments]
        return [
            [Part(self._term(text))] if parts is None else parts
            for text, parts in zip(arguments, scripts, strict=True)
        ]

    def write(self, term: Term) -> str:
        return Printer(self._table).term(term)

    def variables(self) -> list[Variable]:
        return [variable for variable in map(self.find, self._functions) if variable is not None]

    def find(self, name: str) -> Variable | None:
        definition = self._functions.get(name)
        if definition is None or definition.origin != "declared":
            return None
        assert isinstance(definition.body, Variable)
        return definition.body

    def key(self, variable: Variable) -> str:
        return variable.name

    def knows(self, name: str) -> bool:
        return name in self._functions

    def declare(self, name: str, sort: Sort) -> None:
        """`sort` is a guess, which a script's own declaration overrides."""
        self._guessed |= {name}
        if sort is INT:
            self._numerals = INT
        definition = Definition([], self._table.variable(name, sort), "declared")
        self._functions = self._functions | {name: definition}

    def _term(self, text: str) -> Term:
        reader, symbols = Reader(self._table.budget, text), Symbols()
        expr, extra = reader.next(), reader.next()
        if expr is None:
            raise InputError("expected a term or commands")
        if extra is not None:
            raise expr.error(f"expected commands or a single term, found {expr.brief()} and more")
        symbols.functions, symbols.numerals = self._functions, self._numerals
        symbols.sorts = self._sorts
        return Elaborator(self._table, symbols).term(expr)

    def _script(self, text: str) -> list[Part]:
        """A script has an assertion stack of its own, and a failed one declares nothing."""
        context = Context(self._table)
        context.symbols.functions = self._functions.copy()
        context.symbols.sorts = self._sorts.copy()
        context.symbols.numerals = self._numerals
        reader = Reader(self._table.budget, text)
        while (command := reader.next()) is not None and command_name(command) != "exit":
            if command_name(command) in _INTRODUCERS and len(command.items) > 1:
                self._introduce(context, command, reader)
            elif command_name(command) in _SORT_INTRODUCERS and len(command.items) > 1:
                self._introduce_sort(context, command, reader)
            else:
                context.take(command, reader)
        functions = context.symbols.functions
        if ":named" in text:  # so that the next script may use the same labels
            functions = {name: d for name, d in functions.items() if d.origin != "named"}
        self._functions = self._functions | functions
        self._sorts = self._sorts | context.symbols.sorts
        self._numerals = context.symbols.numerals
        return [Part(s.formula, s.names[0] if s.names else None) for s in context.statements]

    def _introduce(self, context: Context, command: Expr, reader: Reader) -> None:
        """A script may repeat the declaration of an earlier one, and replace its definitions."""
        symbol, functions = command.items[1], context.symbols.functions
        name = symbol.symbol()
        earlier = self._functions.get(name)
        if earlier is not None and functions.get(name) is earlier:
            del functions[name]
        context.execute(command, reader)
        is_guess, self._guessed = name in self._guessed, self._guessed - {name}
        if earlier is not None and earlier.origin == "declared":
            sort = earlier.body.sort
            is_declared, agrees = (
                functions[name].origin == "declared",
                _signature(functions[name].body.sort) == _signature(sort),
            )
            if is_declared and agrees:
                functions[name] = earlier
            elif not (is_declared and is_guess):
                raise symbol.error(f"{symbol.brief()} is already declared, with sort {sort.name}")

    def _introduce_sort(self, context: Context, command: Expr, reader: Reader) -> None:
        """Likewise."""
        symbol, sorts = command.items[1], context.symbols.sorts
        name = symbol.symbol()
        earlier = self._sorts.get(name)
        if earlier is not None and sorts.get(name) is earlier:
            del sorts[name]
        context.execute(command, reader)
        if earlier is not None and isinstance(earlier.body, Constructor):
            if not isinstance(sorts[name].body, Constructor) or sorts[name].arity != earlier.arity:
                cause = f"is already declared, with arity {earlier.arity}"
                raise symbol.error(f"the sort {symbol.brief()} {cause}")
            sorts[name] = earlier


def _signature(sort: Sort) -> list[Sort]:
    """Each function has a sort of its own, so those compare by their parts."""
    return [*sort.domain, sort.result] if isinstance(sort, FunctionSort) else [sort]
