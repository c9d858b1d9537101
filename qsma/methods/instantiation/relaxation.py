"""Bounds on a formula that hold whatever its functions and arrays are."""

from __future__ import annotations

from mcsat.terms.boolean import (
    BOOL,
    FALSE,
    TRUE,
    And,
    Iff,
    Ite,
    Not,
    conjunction,
    disjunction,
    implies,
    ite,
    negate,
)
from mcsat.terms.datatypes import Selection, field, test
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms_where


def bounds(table: TermTable, formula: Term) -> tuple[Term, Term]:
    """Formulas (must, may) without functions, where `must => formula => may` is valid."""
    # A term that is no formula has another pair: when it may depend on a function, and its value.
    pairs: dict[Term, tuple[Term, Term]] = {}
    for term in subterms_where(table, formula, has_uninterpreted):
        args = [pairs.get(arg, (arg if arg.sort is BOOL else FALSE, arg)) for arg in term.args]
        firsts, seconds = [pair[0] for pair in args], [pair[1] for pair in args]
        if is_uninterpreted(term.sort):
            continue  # Only applications and equalities take it as an argument.
        if isinstance(term, Selection) and not is_uninterpreted(term.args[1].sort):
            is_own = test(table, term.selector.constructor, seconds[1])
            depends = disjunction(table, [firsts[1], negate(is_own)])
            pairs[term] = _unless(table, depends, field(table, term.selector, seconds[1]))
        elif any(is_uninterpreted(arg.sort) for arg in term.args):
            default = term.sort.constant(table, term.sort.default)
            pairs[term] = (FALSE, TRUE) if term.sort is BOOL else (TRUE, default)
        elif isinstance(term, Not):
            pairs[term] = (negate(seconds[0]), negate(firsts[0]))
        elif isinstance(term, (And, Exists)):
            pairs[term] = (term.rebuild(table, firsts), term.rebuild(table, seconds))
        elif isinstance(term, Iff):
            pairs[term] = _branch(table, args[0], args[1], (negate(seconds[1]), negate(firsts[1])))
        elif isinstance(term, Ite) and term.sort is BOOL:
            pairs[term] = _branch(table, args[0], args[1], args[2])
        elif isinstance(term, Ite):
            must, may = args[0]
            undecided = conjunction(table, [may, negate(must)])
            depends = disjunction(table, [undecided, ite(table, may, firsts[1], firsts[2])])
            value = seconds[2] if firsts[1] is TRUE else term.rebuild(table, seconds)
            pairs[term] = (depends, value)
        else:
            doubts = [
                conjunction(table, [second, negate(first)]) if second.sort is BOOL else first
                for first, second in args
            ]
            pairs[term] = _unless(table, disjunction(table, doubts), term.rebuild(table, seconds))
    return pairs.get(formula, (formula, formula))


def _unless(table: TermTable, depends: Term, value: Term) -> tuple[Term, Term]:
    """The pair for a term that has this value wherever `depends` is false."""
    if value.sort is not BOOL:
        return depends, value
    return conjunction(table, [negate(depends), value]), disjunction(table, [depends, value])


def _branch(
    table: TermTable, test: tuple[Term, Term], then: tuple[Term, Term], other: tuple[Term, Term]
) -> tuple[Term, Term]:
    """The bounds of an if-then-else, from those of its parts."""
    must, may = test
    lower = [implies(table, may, then[0]), disjunction(table, [must, other[0]])]
    upper = [conjunction(table, [may, then[1]]), conjunction(table, [negate(must), other[1]])]
    return conjunction(table, lower), disjunction(table, upper)
