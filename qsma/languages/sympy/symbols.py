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
from qsma.errors import UnsupportedError

_SIGNS = ["positive", "negative", "zero", "nonnegative", "nonpositive", "nonzero"]
_MEANT = [*_SIGNS, "integer", "noninteger", "even", "odd", "real"]  # These become constraints.


class Symbols:
    """The symbols met so far, and what is assumed of the free ones.

    Two symbols may share a name. Their variables never do, so the name of a variable tells its
    symbol, also in the copies that solving makes of a bound one.
    """

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.variables: dict[Any, Variable] = {}  # Only free symbols are keys.
        self.named: dict[str, Any] = {}  # A variable's name gives its symbol, free or bound.
        self.assumptions: list[Term] = []
        self.nonzero: dict[Term, None] = {}  # Each key says that some divisor is not zero.
        self._names: dict[Any, str] = {}
        self._suffixes: dict[str, int] = {}  # Each name has the last n that was used in `name!n`.

    def copy(self) -> Symbols:
        other = copy(self)
        other.variables, other.named = self.variables.copy(), self.named.copy()
        other._names, other._suffixes = self._names.copy(), self._suffixes.copy()
        other.assumptions, other.nonzero = self.assumptions.copy(), self.nonzero.copy()
        return other

    def new_variable(self, symbol: Any, sort: Sort) -> Variable:
        if symbol not in self._names:
            name = stem = str(symbol.name)
            while name in self.named:
                self._suffixes[stem] = self._suffixes.get(stem, 0) + 1
                name = f"{stem}!{self._suffixes[stem]}"
            self._names[symbol], self.named[name] = name, symbol
        return self.table.variable(self._names[symbol], sort)

    def free(self, symbol: Any, sort: Sort) -> Variable:
        variable = self.variables.get(symbol)
        if variable is None:
            variable = self.variables[symbol] = self.new_variable(symbol, sort)
            if sort is INT or sort is REAL:
                self.assumptions += assumed_of(self.table, symbol, variable)
        return variable

    def symbol_of(self, variable: Variable) -> Any:
        """The user's own symbol. Where that is bound more than once, a result renames the later
        variables, from `y` to `y!1`, and they get new symbols with the same assumptions."""
        if variable.name in self.named:
            return self.named[variable.name]
        original = self.named.get(variable.name.rpartition("!")[0])
        by_sort = {"integer": True} if variable.sort is INT else {}
        facts = by_sort if original is None else original.assumptions0
        return sympy.Symbol(variable.name, **facts)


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
