"""What the generators for Python and C share: straight-line code, and the meaning of words.

Every expression is total, so a part may be computed before it is known to be needed.
"""

from __future__ import annotations

import re
from collections import Counter

from mcsat.terms import words
from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Iff, Ite, Not
from mcsat.terms.linear import EQ, INT, REAL, Constraint, Floor, Sum
from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.row import Row
from mcsat.terms.term import Sort, Term, TermTable, Variable
from mcsat.terms.words import Word, width_of
from mcsat.theories.arithmetic.roots import RootOf
from qsma.errors import InputError, UnsupportedError
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.layout import comparison, division, operands

_LONGEST = 72  # An expression of more characters gets a name.
_MOST_SUMMANDS = 50  # A longer sum is split, as compilers recurse on its summands.
_INFIX = {words.BVAND: "&", words.BVOR: "|", words.BVXOR: "^"}


class Generator:
    """Writes a routine's terms. The text of a compound expression has its own parentheses."""

    language = ""
    reserved: re.Pattern[str]  # It matches the identifiers that no variable may have.
    conjunction = disjunction = negation = truth = falsity = ""

    def __init__(self, table: TermTable, routine: Routine, name: str) -> None:
        if not isinstance(name, str) or name != self._plain(name):
            raise InputError(f"{name!r} cannot be the name of a function in {self.language}")
        self.table = table
        self.routine = routine
        self.name = name
        self.declarations: dict[str, str] = {}  # These are the statements, by what they name.
        self.texts: dict[Term, str] = {}
        self.used: set[Term] = set()  # The outputs depend on these terms.
        self._taken = {name}
        for _, variable in routine.inputs:
            self.require_sort(variable.sort)
        names = [each for each, _ in routine.inputs]
        # A name that is an identifier already must not lose its place to one that is made so.
        order = sorted(range(len(names)), key=lambda i: names[i] != self._plain(names[i]))
        chosen = {index: self.identifier(names[index]) for index in order}
        self.parameters = [chosen[index] for index in range(len(names))]

    # What a language supplies

    def temporary(self, sort: Sort, text: str) -> str:
        """The name of a new variable with this value."""
        raise NotImplementedError

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        raise NotImplementedError

    def numeral(self, value: int, sort: Sort) -> str:
        raise NotImplementedError

    def converted(self, term: Term, sort: Sort) -> str:
        """The text of `term`, in the type for `sort`. A word may have bits beyond its new width."""
        raise NotImplementedError

    def fraction(self, term: Sum, numerator: str) -> str:
        raise NotImplementedError

    def floor(self, term: Floor) -> str:
        raise NotImplementedError

    def quotient(self, sort: Sort, dividend: str, divisor: str) -> str:
        """The quotient by a nonzero divisor: Euclidean for integers, and unsigned for words."""
        raise NotImplementedError

    def root(self, term: Root) -> str:
        raise NotImplementedError

    def root_of(self, term: RootOf) -> str:
        raise NotImplementedError

    def require_sort(self, sort: Sort) -> None:
        if sort not in (BOOL, INT, REAL) and sort.family != "BitVec":
            raise self.unsupported(f"the sort {sort.name}")

    # The walk

    def results(self) -> list[str]:
        """The text of each output. `declarations` then has the statements that they rest on."""
        roots = [term for _, term in self.routine.outputs]
        uses, order, stack = Counter(roots), list[Term](), list(dict.fromkeys(roots))
        while stack:
            self.table.budget.spend(1)
            order.append(stack.pop())
            for operand in _operands(order[-1]):
                uses[operand] += 1
                stack += [operand] * (uses[operand] == 1)
        for (_, variable), parameter in zip(self.routine.inputs, self.parameters, strict=True):
            self.texts[variable] = parameter
        self.used, outputs = set(order), set(roots)
        for term in sorted(order, key=lambda each: each.id):
            self.require_sort(term.sort)
            if term not in self.texts:
                self.visit(term, uses[term] > 1 and bool(term.args), term in outputs)
        return [self.result(root) for root in roots]

    def visit(self, term: Term, is_shared: bool, is_output: bool) -> None:
        """Give `term` its text. Its operands have theirs."""
        self.texts[term] = self._expression(term)
        if is_shared or (len(self.texts[term]) > _LONGEST and not is_output):
            self.named(term)

    def result(self, term: Term) -> str:
        return bare(self.texts[term])

    def named(self, term: Term) -> str:
        """The text of `term`, which is put in a variable if it is too long to repeat."""
        if term.args and not self.texts[term].isidentifier():
            self.texts[term] = self.temporary(term.sort, self.texts[term])
        return self.texts[term]

    def declare(self, statement: str, text: str) -> str:
        """Add a statement, which has places for a new name and for `text`. Return the name."""
        name = self.identifier(f"t{len(self.declarations) + 1}")
        self.declarations[name] = statement.format(name, bare(text))
        return name

    def identifier(self, wish: str) -> str:
        name = self._plain(wish)
        stem, count = name.rstrip("_"), 1
        while name in self._taken:
            count += 1
            name = self._plain(f"{stem}_{count}")
        self._taken.add(name)
        return name

    def unsupported(self, construct: str) -> UnsupportedError:
        return UnsupportedError(f"{construct} cannot be written in {self.language}")

    def unsupported_term(self, term: Term) -> UnsupportedError:
        what = f"the function {term.name}" if isinstance(term, Variable) else term.operator.spelling
        return self.unsupported(what)

    def compared(self, left: Row, relation: str, right: Row) -> str:
        return f"({bare_sum(self.row(left, REAL))} {relation} {bare_sum(self.row(right, REAL))})"

    def row(self, row: Row, sort: Sort) -> str:
        summands = [
            (c, self.converted(v, sort))
            for v, c in zip(row.variables, row.coefficients, strict=True)
        ]
        summands += [(row.constant, "")] * (row.constant != 0 or not summands)
        text = ""
        for count, (weight, factor) in enumerate(sorted(summands, key=lambda each: each[0] < 0)):
            size = [self.numeral(abs(weight), sort)] * (abs(weight) != 1 or not factor)
            signs = (" + ", " - ") if count else ("", "-")
            text += signs[weight < 0] + " * ".join(filter(None, [*size, factor]))
            if count % _MOST_SUMMANDS == _MOST_SUMMANDS - 1:
                text = self.temporary(sort, f"({text})")
        is_single = len(summands) == 1 and summands[0][0] >= 0 and " * " not in text
        return text if is_single else f"({text})"

    def _plain(self, name: str) -> str:
        text = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
        text = text if text[:1].isalpha() else "v" + text
        return text + "_" if self.reserved.fullmatch(text) else text

    def _expression(self, term: Term) -> str:
        args = [self.texts[each] for each in _operands(term)]
        if term is TRUE or term is FALSE:
            return self.truth if term is TRUE else self.falsity
        if isinstance(term, Not):
            atom = term.args[0]
            if isinstance(atom, And):
                return f"({self.disjunction.join(args)})"
            if isinstance(atom, Constraint):
                return self._comparison(atom, False)
            return f"({self.negation}{args[0]})"
        if isinstance(term, And):
            return f"({self.conjunction.join(args)})"
        if isinstance(term, Iff):
            return f"({args[0]} == {args[1]})"
        if isinstance(term, Ite):
            return self.choice(*args)
        if isinstance(term, Constraint):
            return self._comparison(term, True)
        if isinstance(term, Word):
            return self._word(term)
        return self._number(term)

    def _comparison(self, atom: Constraint, positive: bool) -> str:
        left, sign, right = comparison(atom, positive, atom.row)
        sign = sign if atom.relation != EQ else "==" if positive else "!="
        return self.compared(left, sign, right)

    def _number(self, term: Term) -> str:
        if isinstance(term, Sum):
            text = self.row(term.row, term.sort)
            return text if term.sort is INT else self.fraction(term, text)
        if isinstance(term, Product):
            return f"({' * '.join(self.converted(arg, term.sort) for arg in term.args)})"
        if isinstance(term, Floor):
            return self.floor(term)
        if isinstance(term, Quotient):
            return self._division(term, self.numeral(0, term.sort))
        if isinstance(term, Root):
            return self.root(term)
        if isinstance(term, RootOf):
            return self.root_of(term)
        if term.operator.name == "ubv_to_int":
            return self.converted(term.args[0], INT)
        if term.operator.name == "int_to_bv":
            return self._masked(term, self.converted(term.args[0], term.sort))
        raise self.unsupported_term(term)

    def _division(self, term: Term, by_zero: str) -> str:
        is_zero = f"({self.named(term.args[1])} == 0)"
        self.named(term.args[0])
        dividend, divisor = (self.converted(arg, term.sort) for arg in term.args)
        return self.choice(is_zero, by_zero, self.quotient(term.sort, dividend, divisor))

    def _masked(self, word: Term, text: str) -> str:
        return f"({text} & {self.numeral((1 << width_of(word)) - 1, word.sort)})"

    def _word(self, word: Word) -> str:
        operator, sort, width = word.operator, word.sort, word.width
        if operator is words.BVSUM:
            return self._word_sum(word)
        first, last = word.args[0], word.args[-1]
        a, b = self.texts[first], self.texts[last]
        sign = self.numeral(1 << (width_of(first) - 1), first.sort)
        if operator is words.BVEQUAL:  # A C compiler warns of a mask that rules a constant out.
            a, b = (self.named(t) if t.operator in _INFIX else self.texts[t] for t in word.args)
            return f"({a} == {b})"
        if operator is words.BVULT:
            return f"({a} < {b})"
        if operator is words.BVSLT:  # With the sign bits flipped, the order is unsigned.
            return f"({self._flipped(first)} < {self._flipped(last)})"
        if operator is words.BIT:
            return f"((({a} >> {word.numbers[0]}) & 1) != 0)"
        if operator in _INFIX:
            return f"({a} {_INFIX[operator]} {b})"
        if operator is words.BVNOT:
            return f"({a} ^ {self.numeral((1 << width) - 1, sort)})"
        if operator is words.BVMUL:
            return self._masked(word, f"({a} * {b})")
        if operator is words.EXTRACT:
            a, low = self.named(first), word.numbers[0]
            return self.narrowed(word, f"({a} >> {low})" if low else a)
        if operator is words.CONCAT:
            high, low_part = (self.converted(arg, sort) for arg in word.args)
            return f"(({high} << {width_of(last)}) | {low_part})"
        if operator is words.SIGN_EXTEND:
            sign = self.numeral(1 << (width_of(first) - 1), sort)
            return self._masked(word, f"(({self.converted(first, sort)} ^ {sign}) - {sign})")
        if operator is words.BVUDIV:
            return self._division(word, self.numeral((1 << width) - 1, sort))
        a, b = self.named(first), self.named(last)
        if operator is words.BVUREM:
            return self.choice(f"({b} == 0)", a, f"({a} % {b})")
        fits, zero = f"({b} < {width})", self.numeral(0, sort)
        if operator is words.BVSHL:
            return self.choice(fits, self._masked(word, f"({a} << {b})"), zero)
        if operator is words.BVLSHR:
            return self.choice(fits, f"({a} >> {b})", zero)
        if operator is words.BVASHR:
            by = self.temporary(sort, self.choice(fits, b, self.numeral(width - 1, sort)))
            return self._masked(word, f"((({a} ^ {sign}) >> {by}) - ({sign} >> {by}))")
        raise operator.unhandled()

    def _flipped(self, word: Term) -> str:
        sign, value = 1 << (width_of(word) - 1), words.constant_value(word)
        if value is not None:
            return self.numeral(value ^ sign, word.sort)
        return f"({self.texts[word]} ^ {self.numeral(sign, word.sort)})"

    def narrowed(self, word: Word, text: str) -> str:
        """The low bits of a wider word."""
        return self._masked(word, text)

    def _word_sum(self, word: Word) -> str:
        if not word.args:
            return self.numeral(word.numbers[0], word.sort)
        *weights, offset = (words.signed(each, word.width) for each in word.numbers)
        return self._masked(word, self.row(Row(word.args, weights, offset), word.sort))


def bare(text: str) -> str:
    """`text` without the parentheses around the whole of it."""
    depth = 0
    for character in text[:-1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return text
    return text[1:-1] if text.startswith("(") else text


def bare_sum(text: str) -> str:
    """As `bare`, for a sum or a product alone: these bind tighter than a comparison."""
    inner = bare(text)
    return text if re.search(r"[?&|^<>]| if ", inner) else inner


def _operands(term: Term) -> list[Term]:
    if isinstance(term, Floor) and (parts := division(term)) is not None:
        return parts[0].variables
    return operands(term)
