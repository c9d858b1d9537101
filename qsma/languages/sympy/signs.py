"""Sign analysis, which drops from an answer the atoms that the symbols' assumptions decide."""

from __future__ import annotations

from collections import Counter

from mcsat.terms.boolean import BOOL, atom_of
from mcsat.terms.linear import EQ, GE, Constraint, linear_form
from mcsat.terms.nonlinear import factors
from mcsat.terms.row import Row
from mcsat.terms.term import Term, Variable
from mcsat.terms.walk import substitute, subterms
from qsma.languages.sympy.symbols import Symbols, assumed_of

_ANY = frozenset([-1, 0, 1])
_EXCLUDED = {-1: "negative", 0: "zero", 1: "positive"}  # Each rules its sign out if it is False.


def simplified(symbols: Symbols, root: Term) -> Term:
    """A term that equals `root` wherever the assumptions hold."""
    table, truths = symbols.table, dict[Term, bool]()
    for term in subterms(table, [root]):
        if isinstance(term, Variable) and term.sort.name in ("Int", "Real"):
            for fact in assumed_of(table, symbols.symbol_of(term), term):
                truths[atom_of(fact)] = atom_of(fact) is fact
        elif isinstance(term, Constraint):
            holding = {0} if term.relation == EQ else {0, 1} if term.relation == GE else {1}
            signs = _signs(symbols, term.row)
            if signs <= holding or signs.isdisjoint(holding):
                truths[term] = signs <= holding
    return substitute(table, root, {atom: BOOL.constant(table, t) for atom, t in truths.items()})


def signs_of(symbols: Symbols, term: Term) -> frozenset[int]:
    """Those of -1, 0 and 1 that the sign of a number may be."""
    return _signs(symbols, linear_form(term)[0])


def _signs(symbols: Symbols, row: Row) -> frozenset[int]:
    """The signs that a polynomial may have, judged by those of its monomials."""
    total = frozenset([(row.constant > 0) - (row.constant < 0)])
    for monomial, coefficient in zip(row.variables, row.coefficients, strict=True):
        signs = {1 if coefficient > 0 else -1}
        for factor, power in Counter(factors(monomial)).items():
            signs = {a * b**power for a in signs for b in _signs_of_factor(symbols, factor)}
        if any(a * b < 0 for a in total for b in signs):
            return _ANY
        total = frozenset(a or b for a in total for b in signs)
    return total


def _signs_of_factor(symbols: Symbols, factor: Term) -> frozenset[int]:
    if not isinstance(factor, Variable):
        return _ANY
    facts = symbols.symbol_of(factor).assumptions0
    return frozenset(sign for sign, name in _EXCLUDED.items() if facts.get(name) is not False)
