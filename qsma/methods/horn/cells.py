"""Invariants for all the cells of arrays (Monniaux and Gonnord 2016).

A predicate P(a, x) is sought in the form `forall k. Q(k, a[k], x)`. In a clause, the head has a new
variable for k. The body has an instance at that variable, and one at each index that is read
(Bjørner, McMillan and Rybalchenko 2013). A solution for Q then gives one for P.
"""

from __future__ import annotations

from mcsat.terms.arrays import ArraySort, Select, Store, select
from mcsat.terms.boolean import Ite
from mcsat.terms.functions import Equal, EqualitySort
from mcsat.terms.quantifier import forall, free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute, substitute_all, subterms
from qsma.methods.horn.clauses import Atom, Clause, Predicate, Solution, predicates_of

_MOST_INSTANCES = 4  # An atom of a body is instantiated at most so often.


class Cells:
    def __init__(self, table: TermTable, clauses: list[Clause]) -> None:
        self._table = table
        self._indices: dict[Term, Term] = {}  # Each array parameter has a variable k,
        self._elements: dict[Term, Term] = {}  # and one for its element there.
        self._predicates = {each: self._predicate(each) for each in predicates_of(clauses)}
        # These map the variables k to terms, for each clause's head and for its body's instances.
        self._points: dict[Clause, tuple[dict[Term, Term], list[list[dict[Term, Term]]]]] = {}
        self.clauses = [self._clause(each) for each in clauses] if self._indices else []

    def lifted(self, solution: Solution) -> Solution:
        table, lifted = self._table, solution.copy()
        reads = {self._elements[a]: select(table, a, k) for a, k in self._indices.items()}
        indices = set(self._indices.values())
        for symbol, formulas in solution.items():
            lifted[symbol] = [
                forall(table, [k for k in free_variables(table, [each]) if k in indices], each)
                for each in substitute_all(table, formulas, reads)
            ]
        return lifted

    def hints(self, clause: Clause, skolems: dict[Term, Term]) -> list[list[dict[Term, Term]]]:
        head, body = self._points[clause]
        names = {own: skolems[k] for k, own in head.items() if k in skolems}
        return [
            [{k: substitute(self._table, t, names) for k, t in point.items()} for point in points]
            for points in body
        ]

    def _predicate(self, predicate: Predicate) -> Predicate:
        parameters: list[Term] = []
        for each in predicate.parameters:
            sort = each.sort
            if isinstance(sort, ArraySort) and not isinstance(sort.index, EqualitySort):
                self._indices[each] = self._table.variable("k", sort.index)
                self._elements[each] = self._table.variable("element", sort.element)
                parameters += [self._indices[each], self._elements[each]]
            else:
                parameters.append(each)
        return (
            predicate
            if parameters == predicate.parameters
            else Predicate(predicate.symbol, parameters)
        )

    def _clause(self, clause: Clause) -> Clause:
        table, terms = self._table, subterms(self._table, clause.terms())
        groups = _groups(terms)
        head: dict[Term, Term] = {}
        own: dict[Term, list[Term]] = {}  # The head has these indices for a group of arrays.
        for parameter, arg in clause.head.binding().items():
            if parameter in self._indices:
                index = head[self._indices[parameter]] = table.variable(
                    "k", self._indices[parameter].sort
                )
                own.setdefault(groups[arg], []).append(index)
        reads: dict[Term, dict[Term, None]] = {}
        for term in terms:
            if isinstance(term, Select):
                reads.setdefault(groups[term.args[0]], {})[term.args[1]] = None
        body = [self._instances(atom, groups, own, reads) for atom in clause.body]
        self._points[clause] = head, body
        atoms = [
            self._atom(a, point)
            for a, points in zip(clause.body, body, strict=True)
            for point in points
        ]
        return Clause(atoms, clause.constraint, self._atom(clause.head, head), clause.origin)

    def _instances(
        self,
        atom: Atom,
        groups: dict[Term, Term],
        own: dict[Term, list[Term]],
        reads: dict[Term, dict[Term, None]],
    ) -> list[dict[Term, Term]]:
        """The first is at the head's indices. Each other moves arrays to where they are read."""
        first: dict[Term, Term] = {}
        others: dict[Term, list[Term]] = {}
        for parameter, arg in atom.binding().items():
            if parameter in self._indices:
                k, group = self._indices[parameter], groups[arg]
                choices = [*own.get(group, []), *reads.get(group, {})]
                first[k], *others[k] = choices or [self._table.variable("k", k.sort)]
        count = min(max(map(len, others.values()), default=0), _MOST_INSTANCES - 1)
        moves = [{k: rest[i] for k, rest in others.items() if i < len(rest)} for i in range(count)]
        return [first] + [first | each for each in moves]

    def _atom(self, atom: Atom, point: dict[Term, Term]) -> Atom:
        args: list[Term] = []
        for parameter, arg in atom.binding().items():
            index = point[self._indices[parameter]] if parameter in self._indices else None
            args += [arg] if index is None else [index, select(self._table, arg, index)]
        return Atom(self._predicates[atom.predicate], args)


def _groups(terms: list[Term]) -> dict[Term, Term]:
    """For each array, a representative of those that equations and stores link it with."""
    links: dict[Term, list[Term]] = {each: [] for each in terms if isinstance(each.sort, ArraySort)}
    for term in terms:
        if isinstance(term, (Equal, Store, Ite)):
            arrays = [each for each in [term, *term.args] if each in links]
            for each in arrays:
                links[each] += [other for other in arrays if other.sort is each.sort]
    groups: dict[Term, Term] = {}
    for first in links:
        members = [] if first in groups else [first]
        for member in members:
            if member not in groups:
                groups[member] = first
                members += links[member]
    return groups
