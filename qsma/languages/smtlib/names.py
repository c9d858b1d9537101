"""Name resolution: the term for a constant or a call, or the error for an unknown name."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE
from mcsat.terms.functions import apply
from mcsat.terms.linear import INT, REAL, as_number, number
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Sort, Term, TermTable
from qsma.errors import InputError
from qsma.languages.smtlib.library import Function, may_take, predefined, predefined_names
from qsma.languages.smtlib.numerals import Numerals
from qsma.languages.smtlib.operators import CONSTANTS, Application
from qsma.languages.smtlib.symbols import Definition, Symbols, qualified
from qsma.languages.smtlib.syntax import SYMBOL, Expr, parse_integer, quote_symbol

# On numeral terms, these give the same value over the integers and over the reals.
_ON_EITHER_SORT: Final = frozenset(["+", "-", "*", "abs", "ite", "if", "min", "max", "^", "pow"])
_EMPTY_CONNECTIVES: Final = {"and": TRUE, "or": FALSE}  # z3 writes these without parentheses.
Binding = tuple[Expr, Term]  # A name is bound to an expression and to its term.


@final
class Names:
    """The names in one command. Local ones hide the script's, which hide the predefined ones."""

    def __init__(self, table: TermTable, symbols: Symbols) -> None:
        self.scopes: dict[str, list[Binding]] = {}  # A local name's innermost binding is last.
        self.labels: dict[str, Binding] = {}  # This command has given these with `:named`.
        self.in_root = False  # Inside a `root-obj`, the script's functions are out of scope.
        self.numerals = Numerals(table, symbols.logic_sort)
        self._table = table
        self._symbols = symbols
        self._numbers: dict[str, Term] = {}

    def number(self, token: Expr) -> Term:
        """A numeral or a decimal, perhaps with a minus sign."""
        text = token.text
        term = self._numbers.get(text)
        if term is None:
            sort = REAL if "." in text else INT
            term = self._numbers[text] = number(self._table, _value(text), sort)
        return term if term.sort is REAL else self.numerals.add(token, term)

    def constant(self, token: Expr, sort: Sort | None) -> Term:
        """The term for a name without arguments. `sort` is the one that `as` gives it, if any."""
        name = token.text
        scope = self.scopes.get(name)
        if scope:
            return self._bound(token, scope[-1])
        meanings = self._symbols.functions.get(name)
        if meanings is not None:
            if len(meanings) == 1 and not meanings[0].domain and sort is None:
                body, real = meanings[0].body, meanings[0].over_reals
                return body if real is None else self.numerals.add(token, body, real)
            constants = [each for each in meanings if not each.domain]
            if constants and (name not in self._symbols.members or _has_result(constants, sort)):
                return _overload(token, constants, sort).body
        if name in self.labels:
            return self._bound(token, self.labels[name])
        if name in self._symbols.members:
            call = Application(self._table, self.numerals, token, [])
            return self._member(token, call, sort, None)
        term = CONSTANTS.get(name) or _EMPTY_CONNECTIVES.get(name)
        if term is None and name.startswith("@"):
            term = self._abstract_value(token, sort)
        if term is not None:
            return term
        if token.kind == SYMBOL and _is_negative_number(name):
            return self.number(token)  # z3 reads `-1` as a number too.
        if meanings is not None or predefined(name) is not None:
            raise token.error(f"{quote_symbol(name)} is a function and needs arguments")
        raise self._unknown(token, False)

    def call(self, symbol: Expr, call: Application, sort: Sort | None) -> Term:
        """The term for a call of `symbol`. `sort` is the result that `as` asks for, if any."""
        name = symbol.symbol()
        meanings = None if self.in_root else self._symbols.functions.get(name)
        if meanings is not None and self.scopes.get(name):
            raise symbol.error(f"{symbol.brief()} is not a function")
        if meanings is not None:
            functions = [each for each in meanings if each.domain]
            # The result that `as` asks for outranks an exact fit of the arguments.
            asked = [each for each in functions if each.result is sort and call.fits(each.domain)]
            sorts_given = self.numerals.arguments_alone(call.expr, call.args)
            fitting = [each for each in asked or functions if each.domain == sorts_given]
            fitting = fitting or asked or [each for each in functions if call.fits(each.domain)]
            if fitting and (name not in self._symbols.members or _has_result(fitting, sort)):
                return self._defined(_overload(symbol, fitting, sort), call)
            standard = predefined(name) if call.args and may_take(name, call.args[0].sort) else None
            if name in self._symbols.members:
                return self._member(symbol, call, sort, standard)
            if standard is not None:
                return self._predefined(name, standard, call)
            if len(functions) == 1:
                return self._defined(functions[0], call)  # The error then names the argument.
            if functions:
                sorts = " ".join([arg.sort.name for arg in call.args])
                raise symbol.error(f"no function {symbol.brief()} takes the sorts ({sorts})")
        function = predefined(name)
        if name in self._symbols.members and not self.scopes.get(name) and not self.in_root:
            return self._member(symbol, call, sort, function)
        if function is not None:
            return self._predefined(name, function, call)
        is_constant = meanings is not None or name in self.labels or name in CONSTANTS
        if is_constant or self.scopes.get(name):
            raise symbol.error(f"{symbol.brief()} is not a function")
        raise self._unknown(symbol, True)

    def _bound(self, token: Expr, binding: Binding) -> Term:
        written, term = binding
        if term.sort is INT:
            self.numerals.inherit(token, written)
        return term

    def _member(
        self, symbol: Expr, call: Application, sort: Sort | None, otherwise: Function | None
    ) -> Term:
        """A constructor, tester or selector; or else the predefined function of that name."""
        from qsma.languages.smtlib import members  # for a quick start

        families = self._symbols.members[symbol.text]
        term = members.member(symbol, families, call, sort)
        if term is not None:
            return term
        if otherwise is None:
            raise members.misuse(symbol, families, call)
        return self._predefined(symbol.text, otherwise, call)

    def _defined(self, function: Definition, call: Application) -> Term:
        args = call.of_sorts(function.domain)
        if function.parameters:
            return self._symbols.expansion(self._table, function, args)
        return apply(self._table, function.body, args)

    def _predefined(self, name: str, function: Function, call: Application) -> Term:
        """Apply `function`. If that gives a numeral term, record it with its `Real` version."""
        result, numerals = function(call), self.numerals
        if result.sort is not INT or not _is_on_either_sort(name, call.args):
            return result
        if not numerals.has_arguments(call.expr, call.args):
            return result
        if not result.branching or numerals.logic_sort is INT:
            return numerals.add(call.expr, result)
        reals = [arg if arg.sort is BOOL else numerals.as_real(arg) for arg in call.args]
        real = function(Application(self._table, numerals, call.expr, reals))
        return numerals.add(call.expr, result, real)

    def _abstract_value(self, token: Expr, sort: Sort | None) -> Term | None:
        from qsma.languages.smtlib.abstract_values import AbstractValues  # for a quick start

        symbols = self._symbols
        values = symbols.abstract_values = symbols.abstract_values or AbstractValues(self._table)
        sorts = symbols.declared_sorts()
        return values.read(token, [sort] if sort is not None and sort in sorts else sorts)

    def _unknown(self, name: Expr, is_applied: bool) -> InputError:
        from qsma.languages.smtlib import spelling, unsupported  # for a quick start

        theory = unsupported.theory_of_function(name.text)
        if theory is not None:
            kind = "function" if is_applied else "constant"
            return name.unsupported(f"the {theory} {kind} {name.brief()}")
        declared = [
            text
            for text, meanings in self._symbols.functions.items()
            if any(bool(each.domain) == is_applied for each in meanings)
        ]
        declared += self._symbols.members
        if not is_applied:
            declared = [*[text for text, scope in self.scopes.items() if scope], *declared]
            declared += self.labels
        standard = predefined_names() if is_applied else list(CONSTANTS)
        hint = spelling.suggestion(name.text, declared, standard)
        return name.error(f"unknown name {name.brief()}{hint}")


def _is_on_either_sort(name: str, args: list[Term]) -> bool:
    if name != "**":
        return name in _ON_EITHER_SORT
    exponent = as_number(args[1])  # A negative exponent divides, which rounds over the integers.
    return exponent is not None and exponent.numerator >= 0


def _has_result(meanings: list[Definition], sort: Sort | None) -> bool:
    return sort is None or any(each.result is sort for each in meanings)


def _overload(name: Expr, meanings: list[Definition], sort: Sort | None) -> Definition:
    """The one of `meanings` with the result that `as` asks for. It is an error if several fit."""
    chosen = [each for each in meanings if each.result is sort] or meanings
    if len(chosen) > 1:
        choices = " or ".join([qualified(name.text, each.result) for each in chosen])
        raise name.error(f"{name.brief()} is declared at several sorts: write {choices}")
    return chosen[0]


def _is_negative_number(text: str) -> bool:
    digits = text[1:].replace(".", "", 1)
    return text.startswith("-") and digits.isdecimal() and digits.isascii() and text[1] != "."


def _value(text: str) -> Rational:
    whole, _, fraction = text.removeprefix("-").partition(".")
    size = ratio(parse_integer(whole + fraction), 10 ** len(fraction))
    return size.negated() if text.startswith("-") else size
