"""Small universes first, as in finite model finding (Claessen and Sörensson, 2003)."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, disjunction, negate
from mcsat.terms.functions import DeclaredSort
from mcsat.terms.term import Sort, Term, TermTable
from qsma.methods.instantiation.mbqi.relevant_domain import RelevantDomain


@final
class _Universe:
    def __init__(self, table: TermTable) -> None:
        self.elements: list[Term] = []  # They need not differ.
        self.bound = table.variable("small", BOOL)  # It says that each ground term is an element.
        self.covered = 0  # So many ground terms have the lemma that says so.


@final
class Universes:
    """Instances are taken at the elements, so there are finitely many for each size."""

    def __init__(self, table: TermTable, domain: RelevantDomain) -> None:
        self._table = table
        self._domain = domain
        self._universes: dict[Sort, _Universe] = {}

    def bounds(self) -> list[Term]:
        """The assumptions that keep each sort at its present size."""
        return [each.bound for each in self._universes.values()]

    def take_lemmas(self) -> list[Term]:
        """Lemmas that put the first n terms among the first n elements, which breaks symmetry."""
        table, lemmas = self._table, list[Term]()
        for sort, all_terms in self._domain.by_sort.items():
            if not isinstance(sort, DeclaredSort):
                continue
            if sort not in self._universes:
                self._universes[sort] = _Universe(table)
                self._add_element(sort)
            universe = self._universes[sort]
            elements = universe.elements
            terms = all_terms[len(elements) :]
            for place in range(universe.covered, len(terms)):
                cases = [sort.equal(table, terms[place], each) for each in elements[: place + 1]]
                lemmas.append(disjunction(table, [negate(universe.bound), *cases]))
            universe.covered = len(terms)
        return lemmas

    def enlarge(self, blamed: list[Term]) -> Term:
        """Add an element to the smallest of the sorts whose bounds these are. Return a lemma."""
        sorts = [sort for sort, each in self._universes.items() if each.bound in blamed]
        sort = min(sorts, key=lambda each: len(self._universes[each].elements))
        universe = self._universes[sort]
        old, universe.covered = universe.bound, 0
        universe.bound = self._table.variable("small", BOOL)
        self._add_element(sort)
        return negate(old)

    def _add_element(self, sort: Sort) -> None:
        elements = self._universes[sort].elements
        elements.append(self._table.variable("element", sort))
        self._domain.prefer(elements[-1], len(elements) - 1)
