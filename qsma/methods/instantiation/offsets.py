"""Arguments such as `base + i`, which can be solved for a bound variable."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.linear import EQ, INT, Constraint, Sum, add, div, root, scale
from mcsat.terms.rational import Rational, ratio
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute
from mcsat.terms.words import BVSUM, Word


def is_sum(term: Term) -> bool:
    return isinstance(term, Sum) or term.operator is BVSUM


def is_invertible(total: Term, summand: Term) -> bool:
    """Whether `total` takes every value of its sort as this argument of it varies."""
    if isinstance(total, Sum):
        is_unit = abs(total.row.coefficient(summand)) == 1
        return summand.sort is total.sort and (is_unit or total.sort is not INT)
    return cast(Word, total).numbers[total.args.index(summand)] % 2 == 1


def inverse(table: TermTable, total: Term, summand: Term, value: Term) -> Term | None:
    """What `summand` must be for `total` to equal `value`. An integer is rounded."""
    if total.sort is not summand.sort:
        return None
    rest = substitute(table, total, {summand: summand.sort.constant(table, summand.sort.default)})
    if isinstance(total, Sum):
        difference = add(table, [value, scale(table, Rational(-1), rest)])
        slope = total.row.coefficient(summand)
        if total.sort is INT:
            return div(table, difference, slope)
        return scale(table, ratio(total.denominator, slope), difference)
    if not is_invertible(total, summand):
        return None
    from mcsat.terms.word_rewriting import linear  # for a quick start

    width = cast(Word, total).width
    factor = pow(cast(Word, total).numbers[total.args.index(summand)], -1, 1 << width)
    return linear(table, [value, rest], [factor, (1 << width) - factor, 0], width)


def neighbours(table: TermTable, atom: Term, variable: Term) -> list[Term]:
    """Values of `variable`, an argument of `atom`, at and around which the atom changes."""
    if not isinstance(atom, Constraint):
        return [each for each in atom.args if each is not variable and each.sort is variable.sort]
    if variable.sort is not INT:
        return [root(table, atom.row, variable)]
    slope = atom.row.coefficient(variable)
    if not atom.integral or abs(slope) != 1:
        return []
    edge = root(table, atom.row, variable)
    steps = [-1, 1] if atom.relation == EQ else [-slope]
    return [edge, *[add(table, [edge, INT.constant(table, Rational(each))]) for each in steps]]
