"""Terms as SMT-LIB text."""

from __future__ import annotations

from mcsat.hints import Callable, Final, cast, final
from mcsat.terms.arrays import ArraySort
from mcsat.terms.boolean import FALSE, TRUE, And, Iff, atom_of, negate, negate_all
from mcsat.terms.datatypes import FIELD, Construct, Field, Selection, Tester
from mcsat.terms.definitions import Constant, DefinedFunction, Definition
from mcsat.terms.functions import Apply, Mapping
from mcsat.terms.linear import EQ, INT, REAL, Constraint, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root, is_by_zero
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.rational import ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.words import (
    BIT,
    BVSLT,
    BVSUM,
    BVULT,
    CONCAT,
    EXTRACT,
    SIGN_EXTEND,
    Word,
    constant_value,
    width_of,
)
from mcsat.theories.arithmetic.roots import RootOf
from qsma.errors import UnsupportedError
from qsma.languages.smtlib.layout import Folded, comparison, congruence, division
from qsma.languages.smtlib.library import may_take, predefined
from qsma.languages.smtlib.operators import CONSTANTS, OPERATORS, REDEFINABLE
from qsma.languages.smtlib.roots import format_root
from qsma.languages.smtlib.selectors import WithSelectors
from qsma.languages.smtlib.symbols import Symbols, qualified
from qsma.languages.smtlib.syntax import format_integer, format_word, quote_symbol
from qsma.languages.smtlib.values import format_constructor, format_value
from qsma.languages.smtlib.writing import (
    Notation,
    Piece,
    joined,
    joined_lists,
    named_variables,
    worth_naming,
)

# A bound variable may have such a name, but would then hide the operator in what we print.
_PREDEFINED: Final = [name for name in [*CONSTANTS, *OPERATORS] if name not in REDEFINABLE]


@final
class Printer(Notation):
    """Gives distinct variables distinct names: the first of a name to be printed keeps it.

    Given `symbols`, what it writes keeps its meaning when read in a script with those symbols.
    """

    def __init__(self, table: TermTable, symbols: Symbols | None = None) -> None:
        super().__init__(table)
        self._symbols = symbols
        self._names: dict[Term, str] = {}
        self.reserve(_PREDEFINED)
        prefix = "@" if symbols is None else symbols.abstract_prefix
        self.format_value: Callable[[Value, Sort], str] = lambda v, s: format_value(v, s, prefix)

    def proxy(self, variable: Variable) -> str:
        """Name a variable of the solver's own making, with the prefix that SMT-LIB reserves."""
        return self.name(variable, "@")

    def name(self, variable: Variable, prefix: str = "") -> str:
        if variable not in self._names and self._symbols and self._symbols.is_ambiguous(variable):
            self._names[variable] = qualified(variable.name, variable.sort)
        elif variable not in self._names:
            self._names[variable] = quote_symbol(self.fresh(prefix + variable.name))
        return self._names[variable]

    def term(self, root: Term) -> str:
        if self._symbols is not None and self._symbols.abstract_values is not None:
            root = self._symbols.abstract_values.without_axioms(root)
        if root.symbols & FIELD.symbols:
            root = WithSelectors(self.table).rewrite(root)
        terms = subterms(self.table, [root])
        bound = [each for term in terms if isinstance(term, Exists) for each in term.bound]
        names: dict[Term, str] = {v: self.name(v) for v in named_variables(self.table, root)}
        if bound:
            self.reserve([*REDEFINABLE, "select", "store", "sqrt", *member_names(terms)])
            names |= {each: self.name(each) for each in bound}
        parts: list[str] = []
        shares = worth_naming(terms)
        repeated = {t for t in shares if not bound or self._is_closed(t, bound)}
        for term in terms:
            if shares and isinstance(term, Exists) and not term.args[0].quantified:
                self._share_within(term, names)
            if term in repeated:
                parts.append(self._let(term, names))
        text = "".join(parts) + self.text(root, names) + ")" * len(repeated)
        if self._symbols is not None:
            require_visible(text, self._symbols)
        return text

    def function(self, definition: Definition) -> tuple[str, str]:
        """The texts of the definition's list of parameters and of its body."""
        terms = subterms(self.table, [definition.body])
        for variable in named_variables(self.table, definition.body):
            if variable not in definition.parameters:
                self.name(variable)
        self.reserve([*REDEFINABLE, "select", "store", "sqrt", *member_names(terms)])
        pairs = [f"({self.name(cast(Variable, x))} {x.sort.name})" for x in definition.parameters]
        return f"({' '.join(pairs)})", self.term(definition.body)

    def value(self, value: Value, sort: Sort) -> str:
        """The text of any value of a model. One that a formula defines is written as a `lambda`."""
        if isinstance(value, DefinedFunction):
            return "(lambda {} {})".format(*self.function(value.definition))
        if isinstance(value, Mapping) and value.rest is not None and isinstance(sort, ArraySort):
            stores = [
                f" {self.value(index, sort.index)} {self.value(element, sort.element)})"
                for index, element in value.entries.items()
            ]
            return "(store " * len(stores) + self.value(value.rest, sort) + "".join(stores)
        return self.format_value(value, sort)

    def _let(self, term: Term, names: dict[Term, str]) -> str:
        """The opening of a `let` for the term, which has that name from now on."""
        text, names[term] = self.text(term, names), self.fresh("?t")
        return f"(let (({names[term]} {text})) "

    def _share_within(self, block: Exists, names: dict[Term, str]) -> None:
        """If the body would be far longer than with sharing, write it with `let`s of its own."""
        own, body = names.copy(), block.args[0]
        shared = worth_naming(subterms(self.table, [body]))
        lets = [self._let(each, own) for each in shared if each not in names]
        if not lets:
            return
        variables = " ".join([f"({names[each]} {each.sort.name})" for each in block.bound])
        start, end = f"({variables}) {''.join(lets)}", ")" * (len(lets) + 1)
        names[block] = f"(exists {start}{self.text(body, own)}{end}"
        names[negate(block)] = f"(forall {start}{self.text(negate(body), own)}{end}"

    def _is_closed(self, term: Term, bound: list[Variable]) -> bool:
        return set(bound).isdisjoint(free_variables(self.table, [term]))

    def layer(self, piece: Term | Row, names: dict[Term, str]) -> list[Piece]:
        if isinstance(piece, Row):
            folded = Folded(piece, names)
            return _sum(folded.row, 1, INT, folded.remainders)
        if isinstance(piece, Constant):
            return [self.format_value(piece.value, piece.sort)]
        return _call("not", [atom_of(piece)]) if atom_of(piece) in names else _pieces(piece, names)


def member_names(terms: list[Term]) -> list[str]:
    """The constructors and selectors among `terms`, which no parameter may hide."""
    names = [each.constructor.name for each in terms if isinstance(each, Construct)]
    return names + [each.selector.name for each in terms if isinstance(each, (Field, Selection))]


def require_visible(text: str, symbols: Symbols) -> None:
    """Refuse `text` if it calls a predefined function that the script has redefined."""
    for name in {word.partition(" ")[0] for word in text.split("(")[1:]}:
        is_constructor = any(name in each.places() for each in symbols.members.get(name, []))
        firsts = [each.domain[0] for each in symbols.functions.get(name, []) if each.domain]
        is_hidden = any(may_take(name, each) for each in firsts)
        is_hidden = is_hidden or (is_constructor and name in REDEFINABLE)
        if is_hidden and predefined(name) is not None:
            cause = f"the result needs the standard {name}, which the script redefines"
            raise UnsupportedError(cause)


def _pieces(term: Term, names: dict[Term, str]) -> list[Piece]:
    """The text of the top operator of `term`, around its operands."""
    if term is TRUE or term is FALSE:
        return [format_value(term is TRUE)]
    atom = atom_of(term)
    positive = atom is term
    if isinstance(atom, And):
        return _call("and", atom.args) if positive else _call("or", negate_all(atom.args))
    if isinstance(atom, Iff):
        return _call("=" if positive else "xor", atom.args)
    test = congruence(atom, positive, names) if isinstance(atom, Constraint) else None
    if test is not None:
        end = f" {format_integer(test.modulus)}) {format_integer(test.residue)})"
        equation: list[Piece] = ["(= (mod ", test.form, end]
        return equation if test.holds else ["(not ", *equation, ")"]
    if isinstance(atom, Constraint) and (positive or atom.relation != EQ):
        folded, sort = Folded(atom.row, names), INT if atom.integral else REAL
        left, sign, right = comparison(atom, positive, folded.row)
        first = _sum(left, 1, sort, folded.remainders)
        return [f"({sign} ", *first, " ", *_sum(right, 1, sort, folded.remainders), ")"]
    if isinstance(atom, Exists):
        block = " ".join([f"({names[each]} {each.sort.name})" for each in atom.bound])
        word, body = ("exists", atom.args[0]) if positive else ("forall", negate(atom.args[0]))
        return [f"({word} ({block}) ", body, ")"]
    if not positive and atom.operator in (BVULT, BVSLT):
        return _call("bvule" if atom.operator is BVULT else "bvsle", atom.args[::-1])
    if not positive:
        return _call("not", [atom])
    if isinstance(atom, Construct):
        name = format_constructor(atom.constructor)
        return _call(name, atom.args) if atom.args else [name]
    if isinstance(atom, Tester):
        return _call(f"(_ is {quote_symbol(atom.constructor.name)})", atom.args)
    if isinstance(atom, (Field, Selection)):
        return _call(quote_symbol(atom.selector.name), atom.args[-1:])
    if isinstance(atom, Word):
        return _word(atom)
    if isinstance(atom, Floor):
        return _rounding(atom, "div")
    if isinstance(atom, Root):
        return [format_root(atom.value)]
    if isinstance(atom, RootOf):
        if atom.radicand is not None and len(atom.args) == 3:
            return _call("sqrt", [atom.radicand])
        return _call(
            f"(_ root{'' if atom.index > 0 else '-from-top'} {abs(atom.index)})", atom.args
        )
    if isinstance(atom, Product):
        return ["(* ", *_factors(atom), ")"]
    if isinstance(atom, Quotient):  # It is 0 for a zero divisor, where SMT-LIB leaves / open.
        dividend, divisor = _as(atom.sort, atom.args[0]), _as(atom.sort, atom.args[1])
        zero = format_value(atom.sort.default, atom.sort)
        rest = f" {zero}) {zero} ({atom.operator.spelling} "
        return ["(ite (= ", *divisor, rest, *dividend, " ", *divisor, "))"]
    if isinstance(atom, Sum):
        folded = Folded(atom.row, names)
        return _sum(folded.row, atom.denominator, atom.sort, folded.remainders)
    if isinstance(atom, Apply):
        symbol = atom.args[0]
        if isinstance(symbol, Variable) and is_by_zero(symbol):
            zero = format_value(atom.sort.default, atom.sort)
            last: Piece = atom.args[2] if len(atom.args) > 2 else zero
            return [f"({symbol.name} ", atom.args[1], " ", last, ")"]
        return ["(", *joined(atom.args, " "), ")"]
    spelling = atom.operator.spelling
    if spelling == "int_to_bv":
        return _call(f"(_ int_to_bv {width_of(atom)})", atom.args)
    return _call(f"(as const {atom.sort.name})" if spelling == "const" else spelling, atom.args)


def _word(word: Word) -> list[Piece]:
    operator, args, width = word.operator, word.args, word.width
    if operator is BIT:
        return [f"(= ((_ extract {word.numbers[0]} {word.numbers[0]}) ", args[0], ") #b1)"]
    if operator is EXTRACT:
        return [f"((_ extract {word.numbers[0] + width - 1} {word.numbers[0]}) ", args[0], ")"]
    if operator is SIGN_EXTEND:
        return [f"((_ sign_extend {width - width_of(args[0])}) ", args[0], ")"]
    if operator is CONCAT and constant_value(args[0]) == 0:
        return [f"((_ zero_extend {width_of(args[0])}) ", args[1], ")"]
    if operator is not BVSUM:
        return _call(operator.spelling, args)
    added: list[list[Piece]] = []
    subtracted: list[list[Piece]] = []
    for arg, weight in zip(args, word.numbers, strict=False):
        if weight == 1 or weight + 1 == 1 << width:
            (added if weight == 1 else subtracted).append([arg])
        else:
            added.append([f"(bvmul {format_word(weight, width)} ", arg, ")"])
    if word.numbers[-1] or not args:
        added.append([format_word(word.numbers[-1], width)])
    first: list[Piece] = added.pop(0) if added else ["(bvneg ", *subtracted.pop(0), ")"]
    result: list[Piece] = ["(bvsub " * len(subtracted) + "(bvadd " * len(added), *first]
    for summand in added + subtracted:
        result += [" ", *summand, ")"]
    return result


def _as(sort: Sort, term: Term) -> list[Piece]:
    return [term] if term.sort is sort else ["(to_real ", term, ")"]


def _factors(product: Term) -> list[Piece]:
    return joined_lists([_as(product.sort, arg) for arg in product.args], " ")


def _rounding(floor: Term, function: str) -> list[Piece]:
    parts = division(floor)
    if parts is None:
        return _call("to_int", floor.args)
    return [f"({function} ", parts[0], f" {format_integer(parts[1])})"]


def _call(function: str, args: list[Term]) -> list[Piece]:
    return [f"({function} ", *joined(args, " "), ")"]


def _sum(row: Row, denominator: int, sort: Sort, remainders: list[Term]) -> list[Piece]:
    summands: list[list[Piece]] = []
    for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
        factor: list[Piece] = _rounding(variable, "mod") if variable in remainders else [variable]
        if variable.sort is not sort:
            factor = ["(to_real ", *factor, ")"]
        if coefficient == denominator:
            summands.append(factor)
        elif coefficient == -denominator:
            summands.append(["(- ", *factor, ")"])
        else:
            is_monomial = isinstance(variable, Product) and not any(a.args for a in variable.args)
            if is_monomial and variable.sort is sort:
                factor = _factors(variable)
            weight = format_value(ratio(coefficient, denominator), sort)
            summands.append([f"(* {weight} ", *factor, ")"])
    if row.constant != 0 or not summands:
        summands.append([format_value(ratio(row.constant, denominator), sort)])
    return summands[0] if len(summands) == 1 else ["(+ ", *joined_lists(summands, " "), ")"]
