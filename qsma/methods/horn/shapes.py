"""What the guessed invariant of one predicate may say."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations

from mcsat.terms.boolean import BOOL, disjunction, negate
from mcsat.terms.functions import EqualitySort
from mcsat.terms.linear import INT, REAL, Constraint, NumberSort, is_integral, quotient
from mcsat.terms.rational import ONE, ZERO, Rational, ratio
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.word_rewriting import apply, constant, equal, extract
from mcsat.terms.words import BVEQUAL, BVSLT, BVULT, width_of

_MOST_PAIRED = 12  # Pairs of parameters are related only among so many.
_LOW_BITS = 3  # A word may be found to end in up to so many zeros.


class Shape:
    """Besides equations: congruences, upper bounds on linear terms, and candidate formulas."""

    def __init__(
        self,
        table: TermTable,
        parameters: list[Term],
        atoms: list[Term],
        moduli: list[int],
        has_pairs: bool,
    ) -> None:
        """The clauses have these `atoms` over the parameters, and divide by these `moduli`."""
        self.parameters = parameters
        self.moduli = moduli
        numbers = [each for each in parameters if isinstance(each.sort, NumberSort)]
        others = [each for each in parameters if not isinstance(each.sort, NumberSort)]
        linear = [each for each in atoms if isinstance(each, Constraint) and _is_linear(each)]
        # Each linear term has the thresholds at which its bound may stop, in rising order.
        self.templates = _templates(table, numbers, linear, has_pairs)
        self.candidates: list[Term] = []
        for atom in atoms:
            if not (isinstance(atom, Constraint) and atom.integral and atom in linear):
                self.candidates += [atom, negate(atom), *unsigned_bounds(table, atom)]
        for each in others:
            self.candidates += _of_one(table, each)
        is_few = has_pairs and len(others) <= _MOST_PAIRED
        for a, b in combinations(others, 2):
            if a.sort is b.sort and (is_few or isinstance(a.sort, EqualitySort)):
                self.candidates += _of_two(table, a, b)


def unsigned_bounds(table: TermTable, atom: Term) -> list[Term]:
    """For an equation between words, that either side is at most the other."""
    pairs = [atom.args, atom.args[::-1]] if atom.operator is BVEQUAL else []
    return [negate(apply(table, BVULT, a, b)) for a, b in pairs]


def _is_linear(atom: Constraint) -> bool:
    return all(isinstance(each, Variable) for each in atom.args)


def _templates(
    table: TermTable, numbers: list[Term], atoms: list[Constraint], has_pairs: bool
) -> dict[Term, list[Rational]]:
    def term(row: Row) -> Term:
        return quotient(table, row, 1, INT if is_integral(row) else REAL)

    rows = [Row([each], [1], 0) for each in numbers]
    if has_pairs and len(numbers) <= _MOST_PAIRED:
        rows += [combine(1, a, sign, b) for a, b in combinations(rows, 2) for sign in (1, -1)]
    found = {term(row.scaled(sign)): {Rational(-1), ZERO, ONE} for row in rows for sign in (1, -1)}
    for row in [atom.row.scaled(sign) for atom in atoms for sign in (1, -1)]:
        slope, offsets = row.content(0), (-1, 0, 1) if is_integral(row) else (0,)
        thresholds = found.setdefault(term(row.shifted(-row.constant).divided(slope)), {ZERO})
        thresholds.update(ratio(each * slope - row.constant, slope) for each in offsets)
    return {each: sorted(values, key=fraction) for each, values in found.items()}


def fraction(value: Rational) -> Fraction:
    return Fraction(value.numerator, value.denominator)


def _of_one(table: TermTable, x: Term) -> list[Term]:
    if x.sort is BOOL:
        return [x, negate(x)]
    width = width_of(x)
    signs = [negate(apply(table, BVSLT, x, constant(table, 0, width)))] if width else []
    ends = range(1, min(width, _LOW_BITS + 1))
    return signs + [equal(table, extract(table, x, 0, n), constant(table, 0, n)) for n in ends]


def _of_two(table: TermTable, a: Term, b: Term) -> list[Term]:
    if a.sort is BOOL:
        return [disjunction(table, [x, y]) for x in (a, negate(a)) for y in (b, negate(b))]
    if width_of(a):
        return [negate(apply(table, BVSLT, a, b)), negate(apply(table, BVSLT, b, a))]
    return [a.sort.equal(table, a, b)]
