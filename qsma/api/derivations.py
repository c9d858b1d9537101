"""Derivations of false from Horn clauses, as Python's values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mcsat.terms.functions import FunctionSort
from mcsat.terms.term import Term, Variable
from mcsat.work.budget import Budget
from qsma.api.display import show
from qsma.api.keys import are_same
from qsma.api.language import Language
from qsma.api.libraries import name_of
from qsma.api.pickles import Versioned, packed, unpacked
from qsma.api.values import Conversion, PythonValue
from qsma.methods.horn import derivation


@dataclass(frozen=True, repr=False, eq=False)
class Fact(Versioned):
    """A predicate at some values, and how it follows from earlier facts of its derivation."""

    __module__ = "qsma"

    predicate: Any  # This is a symbol, or a name if the formulas were text. It is None for false.
    arguments: tuple[PythonValue, ...]
    clauses: tuple[int, ...]  # These are places among the formulas. Only a loop has several.
    premises: tuple[int, ...]  # These are places in the derivation.
    times: int = 1  # A loop is taken so often, and adds the same amounts to the numbers each time.

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and are_same(self._fields(), other._fields())

    def __hash__(self) -> int:
        return hash(self._fields()[1:])

    def __repr__(self) -> str:
        arguments = f"({', '.join(map(show, self.arguments))})" if self.arguments else ""
        name = "false" if self.predicate is None else name_of(self.predicate)
        return f"{name}{arguments}" + (f" after {show(self.times)} rounds" * (self.times > 1))

    def _fields(self) -> tuple[Any, ...]:
        return self.predicate, self.arguments, self.clauses, self.premises, self.times

    def _state(self) -> tuple[Any, ...]:
        return tuple(map(packed, self._fields()))

    def _restore(self, *state: Any) -> None:
        super()._restore(*unpacked(state))


def facts(
    budget: Budget, language: Language, last: derivation.Fact, formulas: list[Term]
) -> tuple[Fact, ...]:
    places = {each: place for place, each in enumerate(derivation.in_order(last))}
    clauses = {formula: place for place, formula in reversed(list(enumerate(formulas)))}
    conversion, results = Conversion(budget), list[Fact]()
    for fact in places:
        symbol = fact.symbol
        domain = symbol.sort.domain if symbol and isinstance(symbol.sort, FunctionSort) else []
        key = language.key(symbol) if isinstance(symbol, Variable) else None
        arguments = tuple(map(conversion.to_python, domain, fact.values))
        sources = tuple(clauses[each] for each in fact.sources)
        premises = tuple(places[each] for each in fact.premises)
        results.append(Fact(key, arguments, sources, premises, fact.repeats))
    return tuple(results)
