"""The command loop, and the commands that state a problem, such as `declare-fun` and `assert`."""

from __future__ import annotations

from mcsat.hints import Final, Iterator, final
from mcsat.terms.boolean import BOOL, conjunction
from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, TermTable
from qsma.errors import InputError
from qsma.languages.smtlib.elaborator import Elaborator, labels
from qsma.languages.smtlib.numerals import sort_of_numerals
from qsma.languages.smtlib.operators import CONSTANTS
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.symbols import Definition, Symbols
from qsma.languages.smtlib.syntax import Expr, format_integer
from qsma.script.settings import Settings
from qsma.script.statement import Statement

TYPE_CHECKING = False
if TYPE_CHECKING:  # Checking a certificate reads scripts, and must load no solving code.
    from qsma.script.objectives import Objective
    from qsma.script.relations import Rule
    from qsma.solver.solver import Solver

_COMMANDS: Final = """assert assert-soft check-sat check-sat-assuming check-sat-assuming-model
    check-sat-using declare-const declare-datatype declare-datatypes declare-fun declare-rel
    declare-sort declare-var define-const define-fun define-fun-rec define-funs-rec define-sort echo
    eval exit get-assertions get-assignment get-derivation get-info get-interpolant get-model
    get-objectives get-option get-proof get-qe get-unsat-assumptions get-unsat-core
    get-unsat-model-interpolant get-value maximize minimize pop push reset reset-assertions rule
    set-info set-logic set-option simplify"""
# `take` skips only these. Another command might be a check, whose answer would silently be lost.
_KNOWN: Final = frozenset([*_COMMANDS.split(), "apply"])


@final
class Context:
    """The declarations, assertions and options in force. A command that fails changes nothing.

    Given a solver, it keeps that solver's assertions in step. Given a table, it solves nothing.
    """

    def __init__(self, target: Solver | TermTable) -> None:
        self.table = target if isinstance(target, TermTable) else target.table
        self.depth = 0  # So many pushes are open.
        self.symbols = Symbols()
        self.statements: list[Statement] = []
        self.objectives: list[Objective] = []
        self.rules: list[Rule] = []  # Only `query` heeds these.
        self.relations: set[Term] = set()  # These come from `declare-rel`.
        self.settings = Settings()
        self._axioms: list[tuple[Term, int, bool]] = []  # Each is (axiom, depth, is_global).
        self._solver = None if isinstance(target, TermTable) else target
        self._first_seed = 0 if self._solver is None else self._solver.options.seed

    @property
    def solver(self) -> Solver:
        assert self._solver is not None
        return self._solver

    def elaborator(self) -> Elaborator:
        return Elaborator(self.table, self.symbols)

    def assertions(self) -> list[Term]:
        return [statement.formula for statement in self.statements]

    def axioms(self) -> list[Term]:
        """The recursive definitions in force, which the solver has beside the assertions."""
        return [axiom for axiom, _, _ in self._axioms]

    def formula(self) -> Term:
        return conjunction(self.table, self.assertions())

    def written(self, statement: Statement) -> Expr:
        """The asserted term as it was written, read again from its text."""
        command = Reader(self.table.budget, statement.command).next()
        assert command is not None
        return command.items[1]

    def commands(self, reader: Reader, wanted: tuple[str, ...] | None = None) -> Iterator[Expr]:
        """The command loop: read a script up to `exit`, and yield the commands that the caller
        names, or all. The caller deals with those, and the others go to `take`."""
        while (command := reader.next()) is not None:
            name = command_name(command)
            if wanted is None or name in wanted:
                yield command
            else:
                self.take(command, reader)
            if name == "exit":
                return

    def load(self, reader: Reader) -> None:
        """Read the problem that a script ends with, and skip its queries."""
        list(self.commands(reader, ()))

    def take(self, command: Expr, reader: Reader) -> None:
        """Carry out the command just read if it changes the problem or an option; else skip it."""
        name = command_name(command)
        if name == "set-option":
            self.set_option(command)
        elif name in ("get-value", "get-qe", "get-interpolant", "eval", "simplify"):
            self._elaborate_skipped(command)
        elif not self.execute(command, reader) and name not in _KNOWN:
            raise unknown_command(command)

    def _elaborate_skipped(self, query: Expr) -> None:
        """Elaborate a skipped query's terms, as answering it would. That may create bound
        variables, and certificates number variables in the order of their creation."""
        is_list = command_name(query) == "get-value" and len(query.items) == 2
        exprs = query.items[1].items if is_list else query.items[1:2]
        if command_name(query) == "get-interpolant":
            exprs = query.items[1 + self.names_its_result(query) : 3]
        elaborator = self.elaborator()
        try:
            for expr in exprs:
                elaborator.term(expr)
        except InputError:
            return  # An error in a skipped query does not matter.

    def names_its_result(self, query: Expr) -> bool:
        """Whether `get-interpolant` has cvc5's form, which starts with a new name, and not z3's."""
        first = query.items[min(1, len(query.items) - 1)]
        is_known = first.text in self.symbols.functions or first.text in CONSTANTS
        return first.is_symbol() and not is_known

    def limit_query(self) -> None:
        """Apply the script's own limits to the query that starts now. As in z3, they are for
        queries only, so the caller lifts them afterwards."""
        budget, numbers = self.table.budget, self.settings.numbers
        budget.limits.shorten(numbers[":timeout"])
        budget.limit_steps(numbers[":reproducible-resource-limit"])

    def set_option(self, command: Expr) -> bool:
        """Carry out `set-option`, and return whether the option is supported."""
        option, value = command.arguments(2, "(set-option keyword value)")
        supported = self.settings.set(option.keyword(), value)
        if option.text == ":random-seed" and self._solver is not None:
            self._solver.options.seed = self.settings.numbers[option.text]
        if self._solver is not None:
            self._solver.options.gives_up_soon = not self.settings.flags[":smt.mbqi"]
        return supported

    def execute(self, command: Expr, reader: Reader) -> bool:
        """Carry out the command just read if it states the problem, and return whether it does."""
        name = command_name(command)
        is_global = self.settings.flags[":global-declarations"]
        self.symbols.depth = None if is_global else self.depth
        if name == "assert":
            self._assert(command.arguments(1, "(assert term)")[0], reader.last_text(), command.line)
        elif name == "declare-const":
            symbol, sort = command.arguments(2, "(declare-const name sort)")
            self._declare(symbol, [], sort)
        elif name == "declare-fun":
            symbol, domain, sort = command.arguments(3, "(declare-fun name (sort ...) sort)")
            self._declare(symbol, domain.elements(), sort)
        elif name == "declare-sort":
            if len(command.items) != 2:  # As in z3, an arity of 0 may be left out.
                command.arguments(2, "(declare-sort name numeral)")
            arity = command.items[2].numeral() if len(command.items) == 3 else 0
            self.symbols.declare_sort(command.items[1], arity)
        elif name == "define-const":
            symbol, sort, body = command.arguments(3, "(define-const name sort term)")
            self._define(symbol, None, sort, body)
        elif name == "define-fun":
            form = "(define-fun name ((name sort) ...) sort term)"
            symbol, parameters, sort, body = command.arguments(4, form)
            self._define(symbol, parameters, sort, body)
        elif name == "define-sort":
            symbol, parameters, body = command.arguments(3, "(define-sort name (name ...) sort)")
            self.symbols.define_sort(symbol, parameters.elements(), body)
        elif name == "declare-datatype" or name == "declare-datatypes":
            from qsma.languages.smtlib.declarations import declare_datatypes  # for a quick start

            declare_datatypes(self.symbols, command)
        elif name == "define-fun-rec" or name == "define-funs-rec":
            from qsma.script.recursion import define_recursive  # for a quick start

            for axiom in define_recursive(self.table, self.symbols, command):
                self._add_axiom(axiom, is_global)
        elif name == "maximize" or name == "minimize" or name == "assert-soft":
            from qsma.script.objectives import read_objective  # for a quick start

            self.objectives.append(read_objective(self.elaborator(), command, self.depth))
        elif name == "declare-rel":  # What follows the sorts only tunes z3.
            if len(command.items) < 3:
                raise command.error("expected (declare-rel name (sort ...))")
            self.relations.add(self._declare(command.items[1], command.items[2].elements(), None))
        elif name == "declare-var":
            from qsma.script.relations import declare_variable  # for a quick start

            declare_variable(self.table, self.symbols, command)
        elif name == "rule":
            from qsma.script.relations import read_rule  # for a quick start

            self.rules.append(read_rule(self.table, self.symbols, command, self.depth))
        elif name == "push":
            self._push(_levels(command))
        elif name == "pop":
            self._pop(command)
        elif name == "reset-assertions" or name == "reset":
            command.arguments(0, f"({name})")
            self._reset(name == "reset")
        elif name == "set-logic":
            logic = command.arguments(1, "(set-logic name)")[0].symbol()
            self.symbols.logic_sort = sort_of_numerals(logic)
        elif name == "model-add" or name == "model-del":
            pass  # z3 writes these after a solver's assertions, and they concern its own models.
        else:
            return False
        return True

    def _assert(self, expr: Expr, text: str, line: int) -> None:
        elaborator = self.elaborator()
        content = elaborator.assertion(expr)
        names = [label.text for label in labels(expr)]
        statement = Statement(self.table, content, names, text, line, self.depth)
        formula = None if self._solver is None else statement.for_solver()
        elaborator.commit()
        if formula is not None:
            self.solver.add(formula, tracked=bool(names))
        self.statements.append(statement)

    def _add_axiom(self, axiom: Term, is_global: bool) -> None:
        self._axioms.append((axiom, self.depth, is_global))
        if self._solver is not None:
            self._solver.add(axiom)

    def _drop_axioms_above(self, depth: int) -> None:
        """Forget the axioms that the solver has just popped, but give it the global ones again."""
        dropped: list[tuple[Term, int, bool]] = []
        while self._axioms and self._axioms[-1][1] > depth:
            dropped.append(self._axioms.pop())
        for axiom, _, is_global in dropped[::-1]:
            if is_global:
                self._add_axiom(axiom, True)

    def _declare(self, symbol: Expr, domain: list[Expr], result: Expr | None) -> Term:
        name, sorts = symbol.symbol(), [self.symbols.sort(expr) for expr in domain]
        sort = BOOL if result is None else self.symbols.sort(result)
        variable = self.table.variable(name, FunctionSort(sorts, sort) if sorts else sort)
        definition = Definition([], variable, "declared")
        self.symbols.define(self.symbols.require_new(symbol, definition), definition)
        return variable

    def _define(self, symbol: Expr, parameters: Expr | None, sort: Expr, body: Expr) -> None:
        name = symbol.symbol()
        elaborator = self.elaborator()
        variables = [] if parameters is None else elaborator.bind_variables(parameters)
        term = elaborator.body(body, self.symbols.sort(sort))
        if name in elaborator.labels:
            raise symbol.error(f"{symbol.brief()} also names a term in its own definition")
        definition = Definition(variables, term, "defined")
        self.symbols.require_new(symbol, definition)
        elaborator.commit()
        self.symbols.define(name, definition)

    def _push(self, levels: int) -> None:
        self.depth += levels
        if self._solver is not None:
            self._solver.push(levels)

    def _pop(self, command: Expr) -> None:
        levels = _levels(command)
        if levels > self.depth:
            pushed = format_integer(self.depth)
            raise command.error(f"cannot pop more levels than the {pushed} pushed")
        self.depth -= levels
        if self._solver is not None:
            self._solver.pop(levels)
        self.symbols.drop_above(self.depth)
        self._drop_axioms_above(self.depth)
        while self.statements and self.statements[-1].depth > self.depth:
            self.statements.pop()
        while self.objectives and self.objectives[-1].depth > self.depth:
            self.objectives.pop()
        while self.rules and self.rules[-1].depth > self.depth:
            self.rules.pop()

    def _reset(self, everything: bool) -> None:
        self.depth, self.statements, self.objectives, self.rules = 0, [], [], []
        self.symbols.drop_above(-1)
        if everything:
            self.symbols, self.settings, self._axioms = Symbols(), Settings(), []
        if self._solver is not None:
            self._solver.clear()
            if everything:
                self._solver.options.seed = self._first_seed
                self._solver.options.gives_up_soon = False
        self._drop_axioms_above(-1)


def command_name(command: Expr) -> str:
    if not command.items or not command.items[0].is_symbol():
        raise command.error(f"expected a command in parentheses, found {command.brief()}")
    return command.items[0].text


def unknown_command(command: Expr) -> InputError:
    from qsma.languages.smtlib import spelling, unsupported  # for a quick start

    name = command.items[0].text
    if unsupported.is_command(name):
        return command.unsupported(name)
    hint = spelling.suggestion(name, [], _COMMANDS.split())
    return command.error(f"unknown command {command.items[0].brief()}{hint}")


def _levels(command: Expr) -> int:
    if len(command.items) == 1:
        return 1
    return command.arguments(1, f"({command.items[0].text} numeral)")[0].numeral()
