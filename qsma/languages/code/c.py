"""A routine as a function in C99, with a comment on where its types fall short."""

from __future__ import annotations

import re

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL, Floor, Sum
from mcsat.terms.nonlinear import Root
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.words import Word, WordSort, width_of
from qsma.languages.algebraic import Algebraic
from qsma.languages.code.generator import Generator, bare
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.layout import division

# Keywords up to C23, what <stdint.h> may define, and macros that are often in force.
_RESERVED = """alignas alignof asm auto bool break case char const constexpr continue default do
    double else enum extern false float for goto if inline int long nullptr register restrict return
    short signed sizeof static static_assert struct switch thread_local true typedef typeof
    typeof_unqual union unsigned void volatile while main linux unix i386 errno assert stdin stdout
    stderr NULL EOF NAN INFINITY \\w+_t [A-Z0-9_]+_(MIN|MAX|C|WIDTH)"""
_CAVEATS = {
    REAL: "A double is rounded at each step. So a result may differ in its last digits, and a",
    INT: "An int64_t agrees with the exact integer only while every intermediate value fits it,",
}
_CAVEAT_ENDS = {
    REAL: "comparison of nearly equal values may go the other way and choose another case.",
    INT: "also in a case that is not chosen. Overflow is undefined. Division is Euclidean.",
}
_HELPERS = {
    "div": """static int64_t {0}(int64_t a, int64_t b)
{{
    return a / b - (a % b < 0 ? (b > 0 ? 1 : -1) : 0);
}}""",
    "floor": """static int64_t {0}(double x)
{{
    return (int64_t)x - (x < (double)(int64_t)x ? 1 : 0);
}}""",
    "wide": "__extension__ typedef unsigned __int128 {0};",
}


def to_c(table: TermTable, routine: Routine, name: str) -> str:
    generator = _C(table, routine, name)
    named = [] if routine.is_condition else routine.outputs
    outputs = [generator.identifier(key) for key, _ in named]
    results = generator.results()
    entries = [*routine.inputs, *named]
    names = generator.parameters + outputs
    stars = [""] * len(routine.inputs) + ["*"] * len(outputs)
    parameters = [
        f"{generator.type(term.sort)} {star}{each}"
        for (_, term), star, each in zip(entries, stars, names, strict=True)
    ]
    inputs = zip(routine.inputs, generator.parameters, strict=True)
    body = [f"(void){each};" for (_, variable), each in inputs if variable not in generator.used]
    body += generator.lines
    if routine.is_condition:
        body.append(f"return {results[0]};")
    body += [f"*{each} = {text};" for each, text in zip(outputs, results, strict=False)]
    comment = routine.summary.splitlines()
    for (original, term), each in zip(entries, names, strict=True):
        remarks = [f"has {width_of(term)} bits, and no higher one"] * (width_of(term) % 64 > 0)
        remarks += [f"stands for {_harmless(original)}"] * (original != each)
        comment += [f"{each} {', and '.join(remarks)}."] * bool(remarks)
    for sort in (REAL, INT):
        if any(term.sort is sort for term in generator.used):
            comment += [_CAVEATS[sort], _CAVEAT_ENDS[sort]]
    result = "bool" if routine.is_condition else "void"
    head = f"{result} {name}({', '.join(parameters) or 'void'})"
    parts = ["#include <stdbool.h>\n#include <stdint.h>"]
    parts += [_HELPERS[kind].format(each) for kind, each in generator.helpers.items()]
    parts.append(
        "/* " + "\n * ".join(comment) + "\n */\n" + "\n    ".join([head + "\n{", *body]) + "\n}"
    )
    return "\n\n".join(parts) + "\n"


def _harmless(name: str) -> str:
    """Within a comment, with no character that could end it, splice lines or be a trigraph."""
    return '"' + re.sub(r"[^A-Za-z0-9_ !.#$@~+-]", lambda m: f"<U+{ord(m[0]):04X}>", name) + '"'


class _C(Generator):
    language = "C"
    reserved = re.compile("|".join(_RESERVED.split()))
    conjunction, disjunction, negation, truth, falsity = " && ", " || ", "!", "true", "false"

    def __init__(self, table: TermTable, routine: Routine, name: str) -> None:
        super().__init__(table, routine, name)
        self.helpers: dict[str, str] = {}  # the names of those that are used

    def type(self, sort: Sort) -> str:
        if isinstance(sort, WordSort):
            return "uint64_t" if sort.width <= 64 else self._helper("wide")
        return {BOOL: "bool", INT: "int64_t", REAL: "double"}[sort]

    def require_sort(self, sort: Sort) -> None:
        super().require_sort(sort)
        if isinstance(sort, WordSort) and sort.width > 128:
            raise self.unsupported("a bit-vector of more than 128 bits")

    def assignment(self, sort: Sort, name: str, text: str) -> str:
        return f"const {self.type(sort)} {name} = {text};"

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({condition} ? {then} : {otherwise})"

    def numeral(self, value: int, sort: Sort) -> str:
        if isinstance(sort, WordSort):
            high, low = (f"UINT64_C({part:#x})" for part in divmod(value, 1 << 64))
            if sort.width <= 64:
                return low
            return f"((({self.type(sort)}){high} << 64) | {low})"
        if value.bit_length() > (63 if sort is INT else 1023):
            raise self.unsupported(f"a constant too large for {self.type(sort)}")
        if sort is REAL:
            return repr(float(value))
        return str(value) if value.bit_length() < 15 else f"INT64_C({value})"

    def converted(self, term: Term, sort: Sort) -> str:
        text, wanted = self.texts[term], self.type(sort)
        # A choice among small numerals has the type int.
        is_typed = self.type(term.sort) == wanted and (sort is not INT or "?" not in text)
        return text if is_typed else f"(({wanted}){text})"

    def narrowed(self, word: Word, text: str) -> str:
        is_cast = self.type(word.args[0].sort) != self.type(word.sort)
        return super().narrowed(word, f"(uint64_t){text}" if is_cast else text)

    def fraction(self, term: Sum, numerator: str) -> str:
        denominator = self.numeral(term.denominator, REAL)
        return numerator if term.denominator == 1 else f"({numerator} / {denominator})"

    def floor(self, term: Floor) -> str:
        parts = division(term)
        if parts is None:
            return f"{self._helper('floor')}({bare(self.converted(term.args[0], REAL))})"
        return self.quotient(INT, self.row(parts[0], INT), self.numeral(parts[1], INT))

    def quotient(self, sort: Sort, dividend: str, divisor: str) -> str:
        if sort is INT:
            return f"{self._helper('div')}({bare(dividend)}, {bare(divisor)})"
        return f"({dividend} / {divisor})"

    def root(self, term: Root) -> str:
        return f"({float(Algebraic(term.value.polynomial(), term.value.index()))!r})"

    def _helper(self, kind: str) -> str:
        if kind not in self.helpers:
            self.helpers[kind] = self.identifier(f"{self.name}_{kind}")
        return self.helpers[kind]
