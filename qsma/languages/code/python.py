"""A routine as a function in Python. Its arithmetic is exact, but for irrational roots."""

from __future__ import annotations

import keyword
import re

from mcsat.terms.boolean import BOOL
from mcsat.terms.linear import INT, REAL, Constraint, Floor, Sum
from mcsat.terms.nonlinear import ROOT, Root
from mcsat.terms.term import Sort, Term, TermTable, symbols_in
from mcsat.terms.words import width_of
from mcsat.theories.arithmetic.roots import ROOT_OF, RootOf
from qsma.languages.code.generator import Generator, bare_sum
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.layout import division

_LONGEST_DECIMAL = 2000  # A numeral of more bits is hexadecimal, as Python limits decimal digits.
_BUILT_INS = ["abs", "enumerate", "len", "max", "sum", "zip"]  # The function for roots calls these.
_REAL_ROOT = """\
def $root(k, p):
    # The k-th distinct real root of p[0] + p[1]*x + ..., from 1 for the least or -1 for the
    # greatest, by Sturm's theorem. An irrational root is rounded to 40 digits.
    p = [Fraction(c) for c in p]
    while p and not p[-1]:
        p.pop()
    chain, rest = [p], [i * c for i, c in enumerate(p)][1:]
    while rest:
        chain.append(rest)
        rest, q = [-c for c in chain[-2]], rest
        while rest and (len(rest) >= len(q) or not rest[-1]):
            factor = rest.pop() / q[-1]
            for i, c in enumerate(q[-2::-1] if factor else []):
                rest[-1 - i] -= factor * c
    def at(q, x):
        return sum(c * x**i for i, c in enumerate(q))
    def changes(x):
        signs = [at(q, x) > 0 for q in chain if at(q, x)]
        return sum(a != b for a, b in zip(signs, signs[1:]))
    high = 1 + max([abs(c / p[-1]) for c in p], default=0)
    low, most, fewest = -high, changes(-high), changes(high)
    if abs(k) > most - fewest:
        return Fraction(0)
    above = most - k if k > 0 else fewest - k - 1
    while (high - low) * 10**40 > abs(high):
        if low < 0 < high and not p[0] and changes(low) - changes(high) == 1:
            return Fraction(0)
        middle = (low + high) / 2
        while not at(p, middle):
            middle = (low + middle) / 2
        low, high = (middle, high) if changes(middle) > above else (low, middle)
    near = high.limit_denominator(10**15)
    return near if low < near < high and not at(p, near) else high
"""


def to_python(table: TermTable, routine: Routine, name: str) -> str:
    generator = _Python(table, routine, name)
    results = generator.results()
    inputs = list(zip(routine.inputs, generator.parameters, strict=True))
    lines = [f"def {name}({', '.join(generator.parameters)}):"]
    lines += [f"# {line}" for line in routine.summary.splitlines()]
    for (original, variable), parameter in inputs:
        renamed = "" if original == parameter else f", named {original!a}"
        lines.append(f"# {parameter}: {_describe(variable)}{renamed}")
    reals = [p for (_, v), p in inputs if v.sort is REAL and v in generator.used]
    body = [f"{parameter} = Fraction({parameter})" for parameter in reals]
    body += [
        f"{parameter} &= {generator.numeral((1 << width_of(variable)) - 1, variable.sort)}"
        for (_, variable), parameter in inputs
        if width_of(variable) and variable in generator.used
    ]
    if generator.root_helper:
        body += _REAL_ROOT.replace("$root", generator.root_helper).splitlines()
    body += generator.declarations.values()
    if routine.is_condition:
        body.append(f"return bool({results[0]})")
    else:
        pairs = zip(routine.outputs, results, strict=True)
        body += ["return {", *[f"    {key!a}: {text}," for (key, _), text in pairs], "}"]
    if any(term.sort is REAL for term in generator.used):
        lines += ["from fractions import Fraction", ""]
    return "\n    ".join(lines + body).replace("\n    \n", "\n\n") + "\n"


def _describe(variable: Term) -> str:
    kinds = {BOOL: "a bool", INT: "an int", REAL: "a number, which is taken exactly"}
    return kinds.get(variable.sort) or f"an unsigned int of {width_of(variable)} bits"


class _Python(Generator):
    language = "Python"
    reserved = re.compile("|".join([*keyword.kwlist, "Fraction", "bool", *_BUILT_INS]))
    conjunction, disjunction, negation, truth, falsity = " and ", " or ", "not ", "True", "False"
    root_helper = ""  # This names the function for roots, once there is one.

    def visit(self, term: Term, is_shared: bool, is_output: bool) -> None:
        is_steep = isinstance(term, RootOf) and term.radicand is None
        is_sharp = is_steep or isinstance(term, Constraint | Floor)
        if is_sharp and symbols_in(term.args) & (ROOT.symbols | ROOT_OF.symbols):
            raise self.unsupported("a choice that rounding a root could change")
        super().visit(term, is_shared, is_output)

    def temporary(self, sort: Sort, text: str) -> str:
        return self.declare("{} = {}", text)

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({then} if {condition} else {otherwise})"

    def numeral(self, value: int, sort: Sort) -> str:
        is_mask = sort.family == "BitVec" and value > 9
        return hex(value) if is_mask or value.bit_length() > _LONGEST_DECIMAL else str(value)

    def converted(self, term: Term, sort: Sort) -> str:
        return self.texts[term]

    def fraction(self, term: Sum, numerator: str) -> str:
        if term.denominator != 1:
            return f"Fraction({bare_sum(numerator)}, {self.numeral(term.denominator, INT)})"
        is_fraction = any(arg.sort is REAL for arg in term.args)
        return numerator if is_fraction else f"Fraction({bare_sum(numerator)})"

    def floor(self, term: Floor) -> str:
        parts = division(term)
        if parts is None:
            return f"({self.texts[term.args[0]]} // 1)"
        return f"({self.row(parts[0], INT)} // {self.numeral(parts[1], INT)})"

    def quotient(self, sort: Sort, dividend: str, divisor: str) -> str:
        if sort is REAL:
            return f"Fraction({dividend}, {divisor})"
        rounded = f"({dividend} // {divisor})"
        upward = f"-({dividend} // -{divisor})"
        return self.choice(f"{divisor} > 0", rounded, upward) if sort is INT else rounded

    def root(self, term: Root) -> str:
        return self._root_call(term.value.index(), [str(each) for each in term.value.polynomial()])

    def root_of(self, term: RootOf) -> str:
        return self._root_call(term.index, [bare_sum(self.texts[each]) for each in term.args])

    def _root_call(self, index: int, coefficients: list[str]) -> str:
        self.root_helper = self.root_helper or self.identifier("real_root")
        return f"{self.root_helper}({index}, [{', '.join(coefficients)}])"
