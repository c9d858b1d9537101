"""SymPy's symbols as variables, and their assumptions as constraints."""

from __future__ import annotations

from copy import copy
from typing import Any

import sympy

from mcsat.terms import linear
from mcsat.terms.boolean import TRUE, conjunction, negate
from mcsat.terms.linear import EQ, GE, GT, INT, REAL, compare, number, scale
from mcsat.terms.rational import ZERO, ratio
from mcsat.terms.term import Sort, Term, TermTable, Variable
from qsma.errors import InputError, UnsupportedError

_SIGNS = ["positive", "negative", "zero", "nonnegative", "nonpositive", "nonzero"]
_MEANT = [*_SIGNS, "integer", "noninteger", "even", "odd", "real"]  # assumptions that we keep


class Symbols:
    """The free symbols met so far, and what is assumed of them."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.by_name: dict[str, Variable] = {}
        self.originals: dict[Variable, Any] = {}  # also those of bound variables
        self.assumptions: list[Term] = []

    def copy(self) -> Symbols:
        other = copy(self)
        other.by_name, other.originals = self.by_name.copy(), self.originals.copy()
        other.assumptions = self.assumptions.copy()
        return other

    def new_variable(self, symbol: Any, sort: Sort) -> Variable:
        variable = self.table.variable(str(symbol.name), sort)
        self.originals[variable] = symbol
        return variable

    def free(self, symbol: Any, sort: Sort) -> Variable:
        variable = self.by_name.get(symbol.name)
        if variable is None:
            variable = self.by_name[symbol.name] = self.new_variable(symbol, sort)
            if sort is INT or sort is REAL:
                self.assumptions += assumed_of(self.table, symbol, variable)
        elif self.originals[variable] != symbol:
            cause = f"two different symbols are named {symbol.name}"
            raise InputError(f"{cause}: SymPy tells them apart by their assumptions")
        return variable


def assumed_of(table: TermTable, symbol: Any, term: Term) -> list[Term]:
    """The constraints that the assumptions on `symbol` put on `term`."""
    facts, zero = symbol.assumptions0, number(table, ZERO)
    for name in ("irrational", "prime", "composite", "transcendental", "infinite"):
        if facts.get(name) and not facts.get("zero"):
            raise UnsupportedError(f"the assumption {name} on {symbol.name} is not supported")
    implied = sympy.Symbol("x", **{name: facts[name] for name in _MEANT if name in facts})
    for name in ("prime", "composite", "rational", "irrational", "algebraic", "transcendental"):
        if facts.get(name) is False and name not in implied.assumptions0:
            raise UnsupportedError(f"the assumption {name}=False on {symbol.name} is not supported")
    if facts.get("real") is False or not facts.get("commutative", True):
        raise UnsupportedError(f"{symbol.name} must be real")
    if (facts.get("rational") or facts.get("algebraic")) and not facts.get("integer"):
        raise UnsupportedError(f"{symbol.name} is assumed rational or algebraic: make it real")
    is_whole = compare(table, term, EQ, linear.floor(table, term))
    half = scale(table, ratio(1, 2), term)
    is_even = compare(table, half, EQ, linear.floor(table, half))
    meanings = {
        "positive": compare(table, term, GT, zero),
        "negative": compare(table, zero, GT, term),
        "zero": compare(table, term, EQ, zero),
        "nonnegative": compare(table, term, GE, zero),
        "nonpositive": compare(table, zero, GE, term),
        "nonzero": negate(compare(table, term, EQ, zero)),
    }
    if not facts.keys().isdisjoint(["integer", "noninteger", "even", "odd"]):
        odd = conjunction(table, [is_whole, negate(is_even)])
        meanings |= {"integer": is_whole, "noninteger": negate(is_whole)}
        meanings |= {"even": is_even, "odd": odd}
    found = [m if facts[name] else negate(m) for name, m in meanings.items() if name in facts]
    return [each for each in dict.fromkeys(found) if each is not TRUE]
