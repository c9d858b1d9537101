"""Polynomials as sums of monomials, and words as such polynomials modulo a power of two.

A term is not stored in this form, as multiplying out would multiply its circuit too.
"""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.terms.walk import subterms_where
from mcsat.terms.words import BVMUL, BVNOT, BVSUM, Monomial, Polynomial, Word
from mcsat.work.caps import MOST_PARTS, MOST_TRIED


def polynomial(table: TermTable, root: Term) -> Polynomial:
    """The polynomial of `root`. It is cached on the term, so the caller must not change it."""
    for term in subterms_where(table, root, _lacks_polynomial):
        word = cast(Word, term)
        word.polynomial = _expanded(table, word)
    return _known(root)


def add_multiple(
    total: Polynomial, summand: Polynomial, weight: int, factor: Monomial, width: int
) -> None:
    """Add `weight * factor * summand` to `total`, modulo 2^width unless `width` is 0."""
    mask = (1 << width) - 1 if width else -1
    for monomial, coefficient in summand.items():
        product = tuple(sorted(monomial + factor, key=term_id)) if factor else monomial
        value = (total.pop(product, 0) + weight * coefficient) & mask
        if value:
            total[product] = value


def difference(table: TermTable, left: Term, right: Term, width: int) -> Polynomial:
    result = dict(polynomial(table, left))
    add_multiple(result, polynomial(table, right), -1, (), width)
    return result


def is_small(form: Polynomial) -> bool:
    """A larger polynomial is neither multiplied out nor rewritten any further."""
    return len(form) <= MOST_PARTS and all(len(each) <= MOST_TRIED for each in form)


def _lacks_polynomial(term: Term) -> bool:
    if not isinstance(term, Word) or term.polynomial is not None:
        return False
    return term.operator is BVSUM or term.operator is BVMUL or term.operator is BVNOT


def _known(term: Term) -> Polynomial:
    known = term.polynomial if isinstance(term, Word) else None
    return {(term,): 1} if known is None else known


def _expanded(table: TermTable, word: Word) -> Polynomial:
    parts, width = [_known(arg) for arg in word.args], word.width
    result: Polynomial = {}
    if word.operator is BVMUL:
        if len(parts[0]) * len(parts[1]) > 10 * MOST_PARTS:
            return {(word,): 1}
        for monomial, weight in parts[0].items():
            table.budget.spend(len(parts[1]))
            add_multiple(result, parts[1], weight, monomial, width)
    else:
        weights = word.numbers if word.operator is BVSUM else [-1, -1]  # `not x` is `-x - 1`.
        parts.append({(): 1})
        for part, weight in zip(parts, weights, strict=True):
            table.budget.spend(len(part))
            add_multiple(result, part, weight, (), width)
    return result if is_small(result) else {(word,): 1}
