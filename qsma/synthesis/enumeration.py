"""Bottom-up enumeration of the terms of a grammar, one for each behaviour on some samples
(Udupa and others, 2013; Albarghouthi, Gulwani and Kincaid, 2013)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple

from mcsat.terms.term import Term, Value
from mcsat.work.budget import Budget


class Production(NamedTuple):
    result: Hashable  # This and the arguments are nonterminals.
    arguments: tuple[Hashable, ...]
    evaluate: Callable[..., Value]
    build: Callable[..., Term]
    cost: int  # It is positive. A candidate costs this plus what its parts cost.
    is_commutative: bool = False


class Candidate:
    """Most candidates are only evaluated, so the term is built on demand."""

    __slots__ = ("_build", "_parts", "cost", "is_constant", "numerals", "values")

    def __init__(
        self,
        values: tuple[Any, ...],
        cost: int,
        build: Callable[..., Term],
        parts: tuple[Candidate, ...],
    ) -> None:
        self.values = values  # It has these at the samples.
        self.cost = cost
        self.is_constant = values.count(values[0]) == len(values)
        self.numerals: int = sum(p.numerals for p in parts) if parts else int(self.is_constant)
        self._build = build
        self._parts = parts

    def term(self) -> Term:
        return self._build(*[each.term() for each in self._parts])


class Enumerator:
    """An exception that cuts a call short loses that call's work, and nothing else."""

    def __init__(self, budget: Budget, productions: list[Production]) -> None:
        self._budget = budget
        self._productions = productions
        self._banks: list[dict[Hashable, list[Candidate]]] = [{}]  # There is one for each cost.
        self._seen: set[object] = set()

    def add_leaf(self, nonterminal: Hashable, term: Term, values: tuple[Value, ...]) -> None:
        if (nonterminal, values) not in self._seen:
            self._seen.add((nonterminal, values))
            self._banks[0].setdefault(nonterminal, []).append(
                Candidate(values, 0, lambda: term, ())
            )

    def of_cost(self, nonterminal: Hashable, cost: int) -> list[Candidate]:
        """The candidates of this cost that behave like none before them."""
        while len(self._banks) <= cost:
            found: dict[tuple[Hashable, object], Candidate] = {}
            for rule in self._productions:
                for parts in self._parts(rule, len(self._banks) - rule.cost):
                    values = tuple(map(rule.evaluate, *[each.values for each in parts]))
                    self._budget.spend(2 + len(values) // 10)
                    key = (rule.result, values)
                    if key not in self._seen and key not in found:
                        found[key] = Candidate(values, len(self._banks), rule.build, parts)
            self._seen.update(found)
            self._banks.append({})
            for (result, _), candidate in found.items():
                self._banks[-1].setdefault(result, []).append(candidate)
        return self._banks[cost].get(nonterminal, [])

    def _parts(self, rule: Production, total: int) -> Iterator[tuple[Candidate, ...]]:
        """The arguments that cost `total` together. Constants alone are left out, as there is no
        end to what they make."""
        for costs in product(range(total + 1), repeat=len(rule.arguments)):
            if sum(costs) == total and not (rule.is_commutative and costs[0] < costs[1]):
                banks = [
                    self._banks[c].get(n, []) for c, n in zip(costs, rule.arguments, strict=True)
                ]
                yield from (p for p in product(*banks) if not all(each.is_constant for each in p))
