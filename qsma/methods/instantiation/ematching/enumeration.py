"""Enumerative instantiation (Reynolds, Barbosa and Fontaine, TACAS 2018): for when no pattern gives
anything, the first tuples of relevant terms whose instances are not true already."""

from __future__ import annotations

from mcsat.hints import Iterator, final
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.linear import Constraint
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Sort, Term
from mcsat.terms.walk import subterms
from mcsat.work.caps import MOST_TRIED
from qsma.methods.instantiation.ematching.axiom import Axiom
from qsma.methods.instantiation.ematching.egraph import EQUATION, EGraph, Vertex
from qsma.methods.instantiation.offsets import neighbours


@final
class Enumeration:
    def __init__(self, graph: EGraph) -> None:
        self._graph = graph
        self._round = 0
        self._by_sort: dict[Sort, list[Vertex]] = {}  # This has the relevant classes, oldest first.
        self._inhabitants: dict[Sort, Term] = {}  # A sort with no term gets a new constant.

    def offer(self, axiom: Axiom, count: int, cost: int) -> None:
        """Offer the axiom up to `count` instances."""
        domains = self._domains(axiom)
        left, tries = count, 100 * count
        for places in _tuples([len(each) for each in domains]):
            binding = [domains[i][places[i]] for i in range(len(places))]
            left -= axiom.offer(binding, cost)
            tries -= 1
            if left == 0 or tries == 0:
                break

    def _domains(self, axiom: Axiom) -> list[list[Vertex]]:
        """For each variable: the terms that the body compares it with, those that stand where it
        does among the arguments of a function, and then all others of its sort."""
        graph, table = self._graph, self._graph.table
        domains: dict[Term, list[Vertex]] = {each: [] for each in axiom.variables}
        terms = subterms(table, [axiom.formula])
        bound = {each for term in terms if isinstance(term, Exists) for each in term.bound}
        for term in terms:
            operands = graph.operands(term)
            for place, operand in enumerate(operands):
                if operand not in domains:
                    continue
                if isinstance(term, Constraint) or graph.symbol(term) == EQUATION:
                    for each in neighbours(table, term, operand):
                        if bound.isdisjoint(free_variables(table, [each])):
                            vertex = graph.vertex(each, axiom.generation, axiom.level)
                            domains[operand].append(vertex)
                else:
                    applications = graph.applications[graph.symbol(term)]
                    table.budget.spend(len(applications) >> 2)
                    domains[operand] += [each.args[place].root for each in applications]
        return [
            list(dict.fromkeys(sorted(domain, key=_generation) + self._of_sort(variable.sort)))
            for variable, domain in domains.items()
        ]

    def _of_sort(self, sort: Sort) -> list[Vertex]:
        graph, table = self._graph, self._graph.table
        if self._round != graph.round:
            self._round, self._by_sort = graph.round, {}
            table.budget.spend(len(graph.relevant) >> 1)
            for vertex in sorted(graph.relevant, key=_generation):
                if vertex.root is vertex and vertex.term.sort is not BOOL:
                    self._by_sort.setdefault(vertex.term.sort, []).append(vertex)
        relevant = self._by_sort.get(sort, [])
        if not is_uninterpreted(sort):
            values = sort.values() if 0 < sort.size({}) <= MOST_TRIED else [sort.default]
            return relevant + [graph.vertex(sort.constant(table, each), 0, 0) for each in values]
        if not relevant and sort not in self._inhabitants:
            self._inhabitants[sort] = table.variable("inhabitant", sort)
        return relevant or [graph.vertex(self._inhabitants[sort], 0, 0)]


def _tuples(sizes: list[int]) -> Iterator[list[int]]:
    """All lists of places below these sizes, by increasing sum."""
    for total in range(sum(sizes) - len(sizes) + 1):
        stack: list[tuple[list[int], int]] = [([], total)]
        while stack:
            places, left = stack.pop()
            if len(places) == len(sizes):
                yield places
                continue
            later = sum(sizes[len(places) + 1 :]) - len(sizes) + len(places) + 1
            for place in range(max(0, left - later), min(left, sizes[len(places)] - 1) + 1):
                stack.append(([*places, place], left - place))


def _generation(vertex: Vertex) -> int:
    return vertex.generation
