"""Terms as expressions in C: Booleans, words, and reals as doubles."""

from __future__ import annotations

import re
from string import Template

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL, Sum
from mcsat.terms.nonlinear import Root
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.words import Word, WordSort
from mcsat.theories.arithmetic.roots import RootOf
from qsma.languages.algebraic import Algebraic
from qsma.languages.code.c.helpers import HELPERS
from qsma.languages.code.generator import Generator, bare
from qsma.languages.code.routine import Routine

# Keywords up to C23, what <stdint.h> may define, and macros that are often in force.
_RESERVED = """alignas alignof asm auto bool break case char const constexpr continue default do
    double else enum extern false float for goto if inline int long nullptr register restrict return
    short signed sizeof static static_assert struct switch thread_local true typedef typeof
    typeof_unqual union unsigned void volatile while main linux unix i386 errno assert stdin stdout
    stderr NULL EOF NAN INFINITY \\w+_t [A-Z0-9_]+_(MIN|MAX|C|WIDTH)"""
_SPARE_BITS = 3  # The helpers need one for the sign, and two more.


class CGenerator(Generator):
    language = "C"
    reserved = re.compile("|".join(_RESERVED.split()))
    conjunction, disjunction, negation, truth, falsity = " && ", " || ", "!", "true", "false"

    def __init__(self, table: TermTable, routine: Routine, name: str) -> None:
        super().__init__(table, routine, name)
        self.bits = 64  # No integer's magnitude has more.
        self.degree = 1  # No polynomial whose root is taken has a higher one.
        self.fits = ""  # This names the variable that an overflow clears, once there is one.
        self._helpers = {kind: self.identifier(f"{name}_{kind}") for kind in HELPERS}

    def helper(self, kind: str) -> str:
        return self._helpers[kind]

    def definitions(self) -> dict[str, str]:
        """The text of every helper, by its name."""
        limbs = -(-(self.bits + _SPARE_BITS) // 32)
        return {
            name: Template(HELPERS[kind]).substitute(self._helpers, count=limbs, degree=self.degree)
            for kind, name in self._helpers.items()
        }

    def flag(self) -> str:
        self.fits = self.fits or self.identifier("fits")
        return self.fits

    def type(self, sort: Sort) -> str:
        if isinstance(sort, WordSort):
            return "uint64_t" if sort.width <= 64 else self.helper("wide")
        return {BOOL: "bool", INT: "int64_t", REAL: "double"}[sort]

    def require_sort(self, sort: Sort) -> None:
        super().require_sort(sort)
        if isinstance(sort, WordSort) and sort.width > 128:
            raise self.unsupported("a bit-vector of more than 128 bits")

    def temporary(self, sort: Sort, text: str) -> str:
        return self.declared(self.type(sort), text)

    def declared(self, kind: str, text: str) -> str:
        return self.declare(f"const {kind} {{}} = {{}};", text)

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({condition} ? {then} : {otherwise})"

    def numeral(self, value: int, sort: Sort) -> str:
        if isinstance(sort, WordSort):
            high, low = (f"UINT64_C({part:#x})" for part in divmod(value, 1 << 64))
            if sort.width <= 64:
                return low
            return f"((({self.type(sort)}){high} << 64) | {low})"
        if value.bit_length() > 1023:
            raise self.unsupported("a constant too large for double")
        return repr(float(value))

    def converted(self, term: Term, sort: Sort) -> str:
        text, wanted = self.texts[term], self.type(sort)
        return text if self.type(term.sort) == wanted else f"(({wanted}){text})"

    def narrowed(self, word: Word, text: str) -> str:
        is_cast = self.type(word.args[0].sort) != self.type(word.sort)
        return super().narrowed(word, f"(uint64_t){text}" if is_cast else text)

    def fraction(self, term: Sum, numerator: str) -> str:
        denominator = self.numeral(term.denominator, REAL)
        return numerator if term.denominator == 1 else f"({numerator} / {denominator})"

    def quotient(self, sort: Sort, dividend: str, divisor: str) -> str:
        return f"({dividend} / {divisor})"

    def root(self, term: Root) -> str:
        return f"({float(Algebraic(term.value.polynomial(), term.value.index()))!r})"

    def root_of(self, term: RootOf) -> str:
        coefficients = [bare(self.texts[each]) for each in term.args]
        if term.radicand is not None and len(coefficients) == 3:
            return f"{self.helper('sqrt')}(-({coefficients[0]}))"
        self.degree = max(self.degree, len(coefficients) - 1)
        array = f"(const double[]){{{', '.join(coefficients)}}}"
        return f"{self.helper('root')}({term.index}, {len(coefficients) - 1}, {array})"
