"""Terms in infix notation, for people: `0 <= x < 3 and 2*y >= x + 1`."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms import words
from mcsat.terms.boolean import FALSE, TRUE, And, Iff, Ite, atom_of, negate
from mcsat.terms.datatypes import FIELD, Construct, Field, Selection, Tester
from mcsat.terms.functions import Application, Apply, Equal
from mcsat.terms.linear import EQ, GE, GT, INT, NE, Constraint, Floor, Sum, oriented
from mcsat.terms.nonlinear import Product, Quotient, Root, is_by_zero
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.words import BIT, BVEQUAL, BVSLT, BVSUM, BVULT, EXTRACT, SIGN_EXTEND, Word
from mcsat.theories.arithmetic.roots import RootOf
from qsma.languages.smtlib.layout import Folded, congruence, division, reads_strictly, sides
from qsma.languages.smtlib.roots import format_decimal
from qsma.languages.smtlib.selectors import WithSelectors
from qsma.languages.smtlib.syntax import format_integer
from qsma.languages.smtlib.values import format_value
from qsma.languages.smtlib.writing import (
    Notation,
    Piece,
    joined,
    joined_lists,
    named_variables,
    worth_naming,
)

_KEYWORDS: Final = ("true", "false", "not", "and", "or", "xor", "if", "then", "else", "where")
_SIGNS: Final = {GE: " >= ", GT: " > ", EQ: " = ", NE: " != "}
_WORD_SIGNS: Final = {BVEQUAL: (" = ", " != "), BVULT: (" <u ", " >=u "), BVSLT: (" <s ", " >=s ")}
_MIRRORED: Final = {GE: " <= ", GT: " < ", EQ: " = ", NE: " != "}


def pretty(table: TermTable, term: Term, safe: set[Term] | None = None) -> str:
    """`term` on one line. If sharing would make that huge, a `where` clause names the parts. The
    quotients in `safe` are written without their case for a divisor of zero."""
    has_fields = term.symbols & FIELD.symbols != 0
    writer = _Writer(table, safe or set())
    return writer.write(WithSelectors(table).rewrite(term) if has_fields else term)


def _pretty_number(value: Rational) -> str:
    text = ("-" if value.numerator < 0 else "") + format_integer(abs(value.numerator))
    return text if value.denominator == 1 else f"{text}/{format_integer(value.denominator)}"


@final
class _Comparison:
    """A literal as `form >= bound` or the like. Rows that are multiples share their `form`."""

    def __init__(self, atom: Constraint, positive: bool, names: dict[Term, str]) -> None:
        unfolded, self.relation = oriented(atom, positive)
        folded = Folded(unfolded, names)
        self.row, self.remainders, self.integral = folded.row, folded.remainders, atom.integral
        self.congruence = congruence(atom, positive, names)
        rises = self.row.coefficients[0] > 0
        row = self.row if rises else self.row.scaled(-1)
        divisor = row.content(0)
        self.form = Row(row.variables, row.coefficients, 0).divided(divisor)
        self.bound = ratio(-row.constant, divisor)
        self.is_lower = atom.relation != EQ and rises
        self.is_upper = atom.relation != EQ and not rises

    def key(self) -> tuple[object, ...]:
        return (*self.form.variables, *self.form.coefficients, *self.remainders)


@final
class _Writer(Notation):
    def __init__(self, table: TermTable, safe: set[Term]) -> None:
        super().__init__(table)
        self._safe = safe
        self._names: dict[Term, str] = {}

    def write(self, root: Term) -> str:
        terms = subterms(self.table, [root])
        variables = named_variables(self.table, root)  # These come first, to keep their names.
        for term in terms:
            variables += term.bound if isinstance(term, Exists) else []
        for variable in variables:
            if variable not in self._names:
                name = variable.name
                is_bare = _is_plain(name) and name not in _KEYWORDS
                self._names[variable] = self.fresh(name if is_bare else f"|{name}|")
        definitions: list[str] = []
        for term in worth_naming(terms):
            name = self.fresh(f"t{len(definitions) + 1}")
            definitions.append(f"{name} := {self.text(term, self._names)}")
            self._names[term] = name
        where = " where " + "; ".join(definitions) if definitions else ""
        return self.text(root, self._names) + where

    def layer(self, piece: Term | Row, names: dict[Term, str]) -> list[Piece]:
        if isinstance(piece, Row):
            return self._folded_sum(piece, 1)
        return ["not ", atom_of(piece)] if atom_of(piece) in names else self._pieces(piece)

    def _pieces(self, term: Term) -> list[Piece]:
        if term is TRUE or term is FALSE:
            return ["true" if term is TRUE else "false"]
        atom = atom_of(term)
        positive = atom is term
        if isinstance(atom, And):
            return self._junction(atom, positive)
        if isinstance(atom, Constraint):
            return self._comparison(_Comparison(atom, positive, self._names))
        if isinstance(atom, Iff):
            sign = " <=> " if positive else " xor "
            return [*self._enclosed(atom.args[0]), sign, *self._enclosed(atom.args[1])]
        if isinstance(atom, Exists):
            block = ", ".join([self._names[variable] for variable in atom.bound])
            body = atom.args[0]
            return [f"exists {block}. ", body] if positive else [f"forall {block}. ", negate(body)]
        if isinstance(atom, Word):
            return self._word(atom, positive)
        if isinstance(atom, Equal):
            sign = _SIGNS[EQ if positive else NE]
            return [*self._operand(atom.args[0]), sign, *self._operand(atom.args[1])]
        if isinstance(atom, Tester):
            verb = " is " if positive else " is not "
            return [*self._operand(atom.args[0]), verb, atom.constructor.name]
        if not positive:
            return ["not ", *self._factor(atom)]
        if isinstance(atom, Construct):
            name = atom.constructor.name
            return [name + "(", *joined(atom.args, ", "), ")"] if atom.args else [name]
        if isinstance(atom, (Field, Selection)):
            return [atom.selector.name + "(", atom.args[-1], ")"]
        if atom.operator.name == "ubv_to_int":
            return ["ubv_to_int(", atom.args[0], ")"]
        if atom.operator.name == "int_to_bv":
            return ["int_to_bv(", atom.args[0], f", {words.width_of(atom)})"]
        if isinstance(atom, Ite):
            condition, then, rest = atom.args
            if isinstance(then, Ite) and not isinstance(
                rest, Ite
            ):  # A list of cases goes on in `else`.
                condition, then, rest = negate(condition), rest, then
            return [
                "if ",
                *self._operand(condition),
                " then ",
                *self._operand(then),
                " else ",
                rest,
            ]
        if isinstance(atom, Floor):
            return _rounding(atom, "div")
        if isinstance(atom, Root):
            return [format_decimal(atom.value)]
        if isinstance(atom, RootOf):
            if atom.radicand is not None and len(atom.args) == 3:
                return ["sqrt(", atom.radicand, ")"]
            return [f"root({atom.index}; ", *joined(atom.args, ", "), ")"]
        if isinstance(atom, Product):
            return self._product(atom)
        if isinstance(atom, Quotient):
            dividend, divisor = self._factor(atom.args[0]), self._factor(atom.args[1])
            sign = " div " if atom.sort is INT else "/"
            test: list[Piece] = ["if ", *divisor, " = 0 then 0 else "]
            return [*([] if atom in self._safe else test), *dividend, sign, *divisor]
        if isinstance(atom, Sum):
            return self._folded_sum(atom.row, atom.denominator)
        return self._application(atom) if isinstance(atom, Apply) else self._array(atom)

    def _application(self, term: Apply) -> list[Piece]:
        symbol, args = term.args[0], term.args[1:]
        if not isinstance(symbol, Variable) or not is_by_zero(symbol):
            return [symbol, "(", *joined(args, ", "), ")"]
        if symbol.name == "^":
            return [*self._factor(args[0]), "^", *self._factor(args[1])]
        if symbol.name == "/":
            return [*self._factor(args[0]), "/0"]
        return [f"{symbol.name}(", args[0], ", 0)"]

    def _array(self, term: Term) -> list[Piece]:
        operator, args = term.operator, term.args
        if operator.name == "const":
            return ["const(", args[0], ")"]
        if operator.name not in ("select", "store"):
            raise operator.unhandled()
        return [*self._operand(args[0]), "[", *joined(args[1:], " := "), "]"]

    def _word(self, word: Word, positive: bool) -> list[Piece]:
        operator, args = word.operator, word.args
        if operator is BVSUM:
            return self._word_sum(word)
        if operator in _WORD_SIGNS:
            sign = _WORD_SIGNS[operator][0 if positive else 1]
            return [*self._operand(args[0]), sign, *self._operand(args[1])]
        if operator is BIT:
            return [*self._word_factor(args[0]), f"[{word.numbers[0]}] = #b{int(positive)}"]
        if operator is EXTRACT:
            low = word.numbers[0]
            return [*self._word_factor(args[0]), f"[{low + word.width - 1}:{low}]"]
        if operator is SIGN_EXTEND:
            return ["sign_extend(", args[0], f", {word.width - words.width_of(args[0])})"]
        return [f"{operator.spelling}(", *joined(args, ", "), ")"]

    def _word_sum(self, word: Word) -> list[Piece]:
        added: list[Piece] = []
        subtracted: list[Piece] = []
        for arg, weight in zip(word.args, word.numbers, strict=False):
            if weight == 1:
                added += [" + ", *self._word_factor(arg)]
            elif weight + 1 == 1 << word.width:
                subtracted += [" - ", *self._word_factor(arg)]
            else:
                added += [" + ", format_value(weight, word.sort) + "*", *self._word_factor(arg)]
        if word.numbers[-1] or not word.args:
            added += [" + ", format_value(word.numbers[-1], word.sort)]
        pieces = added + subtracted
        pieces[0] = "" if added else "-"
        return pieces

    def _word_factor(self, term: Term) -> list[Piece]:
        is_tight = isinstance(term, Word) and (term.operator is not BVSUM or not term.args)
        return [term] if is_tight or _is_look_up(term) else self._enclosed(term)

    def _product(self, product: Product) -> list[Piece]:
        powers: dict[Term, int] = {}
        for arg in product.args:
            powers[arg] = powers.get(arg, 0) + 1
        pieces: list[Piece] = []
        for base, power in powers.items():
            pieces += ["*", *self._factor(base), f"^{power}" if power > 1 else ""]
        return pieces[1:]

    def _factor(self, term: Term) -> list[Piece]:
        is_whole = isinstance(term, Sum) and not term.args and term.denominator == 1
        is_tight = is_whole or isinstance(term, (Variable, Floor)) or _is_look_up(term)
        return [term] if is_tight else self._enclosed(term)

    def _enclosed(self, term: Term) -> list[Piece]:
        return [term] if atom_of(term) in self._names else ["(", term, ")"]

    def _operand(self, term: Term) -> list[Piece]:
        """`term`, in parentheses if it is an `if` or a quantifier, which has no closing token."""
        is_open = isinstance(term, Ite) or isinstance(atom_of(term), Exists)
        return self._enclosed(term) if is_open else [term]

    def _junction(self, root: And, positive: bool) -> list[Piece]:
        """A flat `and` or `or`: first names, then comparisons from the simplest, then the rest."""
        names: list[list[Piece]] = []
        others: list[list[Piece]] = []
        comparisons: list[_Comparison] = []
        stack = root.args[::-1]
        while stack:
            self.table.budget.spend(1)
            arg = stack.pop()
            operand, atom = arg if positive else negate(arg), atom_of(arg)
            if atom in self._names:
                names.append([operand])
            elif isinstance(arg, And):
                stack.extend(arg.args[::-1])
            elif isinstance(atom, Constraint):
                comparisons.append(_Comparison(atom, operand is atom, self._names))
            elif isinstance(atom, (Word, Equal, Application)) or _is_interval(operand, self._names):
                others.append([operand])
            else:
                others.append(["(", operand, ")"])
        comparisons.sort(key=_simplicity)
        if positive:
            middle = self._chained(comparisons)
        else:
            middle = [self._comparison(comparison) for comparison in comparisons]
        return joined_lists(names + middle + others, " and " if positive else " or ")

    def _chained(self, comparisons: list[_Comparison]) -> list[list[Piece]]:
        """Conjuncts, where a lower and an upper bound on the same form become one."""
        lowers = {c.key(): c for c in comparisons if c.is_lower}
        uppers = {c.key(): c for c in comparisons if c.is_upper}
        items: list[list[Piece]] = []
        for comparison in comparisons:
            lower, upper = lowers.get(comparison.key()), uppers.get(comparison.key())
            if lower is None or upper is None or comparison not in (lower, upper):
                items.append(self._comparison(comparison))
            elif comparison is lower:
                start = _pretty_number(lower.bound) + _MIRRORED[lower.relation]
                end = _MIRRORED[upper.relation] + _pretty_number(upper.bound)
                items.append([start, *self._sum(lower.form, 1, lower.remainders), end])
        return items

    def _comparison(self, comparison: _Comparison) -> list[Piece]:
        test = comparison.congruence
        if test is not None:
            modulus, sign = format_integer(test.modulus), _SIGNS[EQ if test.holds else NE]
            return ["mod(", test.form, f", {modulus}){sign}{format_integer(test.residue)}"]
        row, relation, remainders = comparison.row, comparison.relation, comparison.remainders
        if len(comparison.form.variables) == 1:
            sign = _MIRRORED[relation] if comparison.is_upper else _SIGNS[relation]
            bound = _pretty_number(comparison.bound)
            return [*self._sum(comparison.form, 1, remainders), sign, bound]
        if comparison.integral and relation == GE and reads_strictly(row):
            row, relation = Row(row.variables, row.coefficients, 0), GT
        left, right = sides(row)
        if not left.variables or not right.variables:
            mirrored = not left.variables
        elif right.constant != 0:
            mirrored = right.constant < 0
        else:
            mirrored = len(left.variables) > len(right.variables)
        if mirrored:
            left, right = sides(row.scaled(-1))
        sign = _MIRRORED[relation] if mirrored else _SIGNS[relation]
        return [*self._sum(left, 1, remainders), sign, *self._sum(right, 1, remainders)]

    def _folded_sum(self, row: Row, denominator: int) -> list[Piece]:
        folded = Folded(row, self._names)
        return self._sum(folded.row, denominator, folded.remainders)

    def _sum(self, row: Row, denominator: int, remainders: list[Term]) -> list[Piece]:
        added: list[Piece] = []
        subtracted: list[Piece] = []
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            factor = ratio(abs(coefficient), denominator)
            side = added if coefficient > 0 else subtracted
            side.append(" + " if coefficient > 0 else " - ")
            if factor.numerator != 1:
                side.append(format_integer(factor.numerator) + "*")
            if variable in remainders:
                side.extend(_rounding(variable, "mod"))
            elif isinstance(variable, (Variable, Floor, Product)) or _is_look_up(variable):
                side.append(variable)
            else:
                side.extend(self._enclosed(variable))
            if factor.denominator != 1:
                side.append("/" + format_integer(factor.denominator))
        constant: list[Piece] = []
        if row.constant != 0 or not row.variables:
            size = _pretty_number(ratio(abs(row.constant), denominator))
            constant = [" - " if row.constant < 0 else " + ", size]
        if added or row.constant < 0:
            pieces = added + subtracted + constant
        else:
            pieces = constant + subtracted  # `1 - x` reads better than `-x + 1`.
        pieces[0] = "-" if pieces[0] == " - " else ""
        return pieces


def _rounding(floor: Term, function: str) -> list[Piece]:
    parts = division(floor)
    if parts is None:
        return ["floor(", floor.args[0], ")"]
    return [f"{function}(", parts[0], f", {format_integer(parts[1])})"]


def _is_look_up(term: Term) -> bool:
    """Whether `term` is written as `f(x)` or `a[i]`, and so needs no parentheses."""
    if isinstance(term, Apply):
        return not is_by_zero(term.args[0])
    return isinstance(term, (Application, RootOf)) and not isinstance(term, Tester)


def _simplicity(comparison: _Comparison) -> list[int]:
    variables = comparison.form.variables
    return [len(variables), *[variable.id for variable in variables], comparison.bound.floor()]


def _is_interval(term: Term, names: dict[Term, str]) -> bool:
    """Whether `term` is written as one chain, such as `0 <= x < 3`."""
    if not isinstance(term, And) or len(term.args) != 2:
        return False
    first, second = atom_of(term.args[0]), atom_of(term.args[1])
    if not isinstance(first, Constraint) or not isinstance(second, Constraint):
        return False
    if first in names or second in names:
        return False
    a = _Comparison(first, first is term.args[0], names)
    b = _Comparison(second, second is term.args[1], names)
    return a.key() == b.key() and ((a.is_lower and b.is_upper) or (a.is_upper and b.is_lower))


def _is_plain(name: str) -> bool:
    """Whether `name` cannot be taken for a number or an expression."""
    rest = "".join([character for character in name if character not in "_.'!?@$#"])
    return name != "" and name[0] not in "0123456789." and (rest == "" or rest.isalnum())
