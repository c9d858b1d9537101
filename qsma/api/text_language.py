"""Arguments that are SMT-LIB text: a script, or a bare term over what scripts have declared."""

from __future__ import annotations

import re
from typing import cast

from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.api.language import Language, Part
from qsma.api.problems import Problems
from qsma.errors import InputError
from qsma.languages.smtlib.elaborator import Elaborator
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.sorts import SortFamily
from qsma.languages.smtlib.symbols import Definition, Symbols, qualified
from qsma.languages.smtlib.syntax import Expr
from qsma.script.checks import CHECKS
from qsma.script.context import Context, command_name
from qsma.script.recursion import are_same, define_recursive

_SCRIPT = re.compile(
    r"""(?:\s|;.*)*+ (?: \Z | \( (?:\s|;.*)*+
    (?: assert(?:-soft)? | check-sat[\w-]* | echo | exit | maximize | minimize
      | pop | push | reset(?:-assertions)?
      | (?:declare|define)-(?:const|datatypes?|funs?(?:-rec)?|sort)
      | get-(?:info|option) | set-(?:info|logic|option) ) [\s()|;"] )""",
    re.VERBOSE,
)
_INTRODUCERS = ("declare-const", "declare-fun", "define-const", "define-fun")
_SORT_INTRODUCERS = ("declare-sort", "define-sort")
_DATATYPES = ("declare-datatype", "declare-datatypes")
_RECURSIVE = ("define-fun-rec", "define-funs-rec")
_REPEATABLE = _INTRODUCERS + _SORT_INTRODUCERS + _DATATYPES + _RECURSIVE
# The commands whose names start like this settle what the names of a script mean.
_DECLARING = ("declare-", "define-", "push", "pop", "reset", "set-logic", "set-option")


def normalized(text: str) -> str:
    """`text` as it would be read from a file."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


class TextLanguage(Language):
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._symbols = Symbols()
        self._guessed: frozenset[str] = frozenset()
        self._datatypes: frozenset[object] = frozenset()  # It has each declaration's `_meaning`.
        self._definitions: tuple[Term, ...] = ()
        self._declarations: tuple[str, ...] = ()  # These are the scripts without their assertions.

    def read(self, arguments: list[str]) -> list[list[Part]]:
        arguments, self.has_objectives = [normalized(text) for text in arguments], False
        scripts = [self._script(text) if _SCRIPT.match(text) else None for text in arguments]
        return [
            [self._term(text)] if parts is None else parts
            for text, parts in zip(arguments, scripts, strict=True)
        ]

    def read_query(self, argument: str) -> Part:
        text = normalized(argument)
        if _SCRIPT.match(text):
            raise InputError("expected a term, not a script")
        self._symbols = self._symbols.copy()
        return Part(Elaborator(self._table, self._symbols).term_or_function(self._expr(text)))

    def write(self, term: Term) -> str:
        return Printer(self._table, self._symbols).term(term)

    def variables(self) -> list[Variable]:
        return cast(list[Variable], list(self._symbols.of_origin("declared").values()))

    def find(self, name: str) -> Variable | None:
        meanings = self._symbols.functions.get(name, [])
        if len(meanings) == 1:
            return cast(Variable, meanings[0].body) if meanings[0].origin == "declared" else None
        return cast(Variable | None, self._symbols.of_origin("declared").get(name))

    def key(self, variable: Variable) -> str:
        meanings = [each.body for each in self._symbols.functions.get(variable.name, [])]
        is_shared = len(meanings) > 1 and variable in meanings
        return qualified(variable.name, variable.sort) if is_shared else variable.name

    def parameters(self) -> list[Variable]:
        return self.variables()

    def knows(self, name: str) -> bool:
        return name in self._symbols.functions

    def axioms(self, formula: Term) -> Term:
        values = self._symbols.abstract_values
        return TRUE if values is None else values.axioms(formula)

    def definitions(self) -> list[Term]:
        return list(self._definitions)

    def recursive_symbols(self) -> list[Variable]:
        return free_variables(self._table, list(self._symbols.of_origin("recursive").values()))

    def renumbered(self, model: Model, formulas: list[Term]) -> Model:
        values = self._symbols.abstract_values
        return model if values is None else values.renumbered(model, formulas)

    def extended(self, model: Model, term: Term) -> Model:
        values = self._symbols.abstract_values
        if values is None:
            return model
        try:
            return values.extended(model, [term], self._expr("term"))
        except InputError as error:  # Its position is in a text that the user never saw.
            raise InputError(error.cause) from None

    def declarations(self) -> list[str]:
        return list(self._declarations)

    def sort(self, text: str) -> Sort:
        return self._symbols.sort(self._expr(text))

    def function(self, text: str, result: Sort) -> tuple[list[Variable], Term]:
        """The parameters and the body of a `lambda`."""
        parameters, body = self._expr(text).arguments(2, "(lambda parameters term)")
        elaborator = Elaborator(self._table, self._symbols.copy())
        return elaborator.bind_variables(parameters), elaborator.term(body, result)

    def declare(self, name: str, sort: Sort) -> None:
        """Declare a constant of a guessed `sort`, which a script's own declaration overrides."""
        self._guessed |= {name}
        self._symbols = self._symbols.copy()
        variable = self._table.variable(name, sort)
        self._symbols.functions[name] = [Definition([], variable, "declared")]

    def _expr(self, text: str) -> Expr:
        reader = Reader(self._table.budget, text)
        expr, extra = reader.next(), reader.next()
        if expr is None:
            raise InputError("expected a term or commands")
        if extra is not None:
            raise expr.error(f"expected commands or a single term, found {expr.brief()} and more")
        return expr

    def _term(self, text: str) -> Part:
        elaborator = Elaborator(self._table, self._symbols)
        term = elaborator.term(self._expr(text))
        if term.sort is BOOL:
            return Part(elaborator.with_axioms(term))
        return Part(elaborator.over_reals(term), sort=term.sort)

    def _script(self, text: str) -> list[Part]:
        """A script has an assertion stack of its own, and a failed one declares nothing."""
        self._table.budget.spend(len(self._symbols.functions) // 10)  # The names are copied.
        context = Context(self._table)
        context.symbols = self._symbols.copy()
        reader, datatypes = Reader(self._table.budget, text), self._datatypes
        problems, declarations = Problems(context), list[str]()
        for command in context.commands(reader):
            name = command_name(command)
            if name.startswith(_DECLARING):
                declarations.append(reader.last_text())
            if name in CHECKS:
                problems.note_check(command, datatypes, declarations)
            elif name not in _REPEATABLE or len(command.items) == 1:
                context.take(command, reader)
            elif name in _DATATYPES:
                if _meaning(context.symbols, command) not in datatypes:  # A repeat is skipped.
                    context.execute(command, reader)
                    datatypes |= {_meaning(context.symbols, command)}
            elif name in _RECURSIVE:
                self._introduce_recursive(context, command, reader)
            elif name in _INTRODUCERS:
                self._introduce(context, command, reader)
            else:
                self._introduce_sort(context, command, reader)
        problem = problems.meant(datatypes, declarations)
        symbols = problem.symbols
        functions = symbols.functions
        if ":named" in text:  # Labels are dropped, so that the next script may use them again.
            functions = {name: f for name, f in functions.items() if f[0].origin != "named"}
        symbols.functions = self._symbols.functions | functions
        symbols.sorts = self._symbols.sorts | symbols.sorts
        symbols.abstract_values = symbols.abstract_values or self._symbols.abstract_values
        symbols.members = self._symbols.members | symbols.members
        self._symbols, self._datatypes = symbols, problem.datatypes
        self.has_objectives = self.has_objectives or problem.has_objectives
        self._definitions += tuple(problem.axioms)
        self._declarations += (problem.declarations,) * bool(problem.declarations)
        return problem.parts

    def _introduce(self, context: Context, command: Expr, reader: Reader) -> None:
        """A script may repeat the declaration of an earlier one, and replace its definitions."""
        symbol, functions = command.items[1], context.symbols.functions
        name = symbol.symbol()
        earlier, meanings = self._symbols.functions.get(name, []), functions.pop(name, [])
        if own := [each for each in meanings if each not in earlier]:
            functions[name] = own
        context.execute(command, reader)
        is_guess, self._guessed = name in self._guessed, self._guessed - {name}
        declared, new = [each for each in earlier if each.origin == "declared"], functions[name][-1]
        if new.origin == "declared" and any(new.has_sorts_of(each) for each in declared):
            functions[name] = declared + own
        elif declared and not (new.origin == "declared" and is_guess):
            sort = declared[0].body.sort
            raise symbol.error(f"{symbol.brief()} is already declared, with sort {sort.name}")

    def _introduce_recursive(self, context: Context, command: Expr, reader: Reader) -> None:
        """A script may replace an earlier one's definition. If it only repeats it, both speak of
        one function, since to prove two of them equal would take induction."""
        functions, is_one = context.symbols.functions, command_name(command) == "define-fun-rec"
        first = command.items[1]
        heads = [first] if is_one else [each.items[0] for each in first.items if each.items]
        earlier = {
            head.text: functions.pop(head.text)[0]
            for head in heads
            if head.text in functions
            and functions[head.text] is self._symbols.functions.get(head.text)
            and functions[head.text][0].origin != "declared"
        }
        trial = context.symbols.copy()
        axioms = define_recursive(self._table, trial, command)
        pairs = [(trial.functions[name][-1], old) for name, old in earlier.items()]
        if axioms and len(pairs) == len(axioms) and are_same(self._table, pairs):
            functions.update({name: self._symbols.functions[name] for name in earlier})
        else:
            context.execute(command, reader)

    def _introduce_sort(self, context: Context, command: Expr, reader: Reader) -> None:
        """A script may repeat an earlier one's declaration of a sort, with the same arity."""
        symbol, sorts = command.items[1], context.symbols.sorts
        name = symbol.symbol()
        earlier = self._symbols.sorts.get(name)
        if earlier is not None and sorts.get(name) is earlier:
            del sorts[name]
        context.execute(command, reader)
        if earlier is not None and isinstance(earlier.body, SortFamily):
            if not isinstance(sorts[name].body, SortFamily) or sorts[name].arity != earlier.arity:
                cause = f"is already declared, with arity {earlier.arity}"
                raise symbol.error(f"the sort {symbol.brief()} {cause}")
            sorts[name] = earlier


def _meaning(symbols: Symbols, command: Expr) -> object:
    """The text of a declaration, with what each name of a sort in it stands for."""
    tokens = [command]
    for token in tokens:
        tokens.extend(token.items)
    sorts = [symbols.sorts[each.text].body for each in tokens if each.text in symbols.sorts]
    return (command.render(), *sorts)
