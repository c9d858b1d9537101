"""Invariants for all the cells of arrays (Monniaux and Gonnord 2016).

A predicate P(a, x) is sought in the form `forall k. Q(k, a[k], x)`. In a clause, the head has a new
variable for k. The body has an instance at that variable, and one at each index that is read
(Bjørner, McMillan and Rybalchenko 2013). A solution for Q then gives one for P.
"""

from __future__ import annotations

from mcsat.terms.arrays import ArraySort, Select, select
from mcsat.terms.functions import EqualitySort
from mcsat.terms.linear import add, scale
from mcsat.terms.quantifier import forall, free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.walk import substitute, substitute_all, subterms
from qsma.methods.horn.addresses import linked_arrays
from qsma.methods.horn.clauses import Atom, Clause, Predicate, Solution, predicates_of

_MOST_INSTANCES = 4  # An atom of a body is instantiated at most so often.

Point = dict[Term, Term]  # It gives a term for each variable k of a predicate.


class Cells:
    """Each array has a k of its own, unless `bases` is given. Then a predicate's arrays share one,
    and each array that has a base is read at that plus k."""

    def __init__(self, table: TermTable, clauses: list[Clause], bases: dict[Term, Term] | None):
        self._table = table
        self._is_aligned = bases is not None
        self._bases = bases or {}
        self._indices: dict[Term, Term] = {}  # Each array parameter has its variable k here.
        self._elements: dict[Term, Term] = {}  # Each has a variable for its element too.
        self._predicates = {each: self._predicate(each) for each in predicates_of(clauses)}
        # Each clause has a point for its head, and some for each atom of its body.
        self._points: dict[Clause, tuple[Point, list[list[Point]]]] = {}
        is_new = self._bases or len(set(self._indices.values())) < len(self._indices)
        applies = is_new if self._is_aligned else self._indices
        self.clauses = [self._clause(each) for each in clauses] if applies else []

    def offsets(self) -> list[Term]:
        """The variables k."""
        return list(self._indices.values())

    def lifted(self, solution: Solution) -> Solution:
        table, lifted = self._table, solution.copy()
        reads = {self._elements[a]: self._cell(a, a, k, {}) for a, k in self._indices.items()}
        indices = set(self._indices.values())
        for symbol, formulas in solution.items():
            lifted[symbol] = [
                forall(table, [k for k in free_variables(table, [each]) if k in indices], each)
                for each in substitute_all(table, formulas, reads)
            ]
        return lifted

    def hints(self, clause: Clause, skolems: dict[Term, Term]) -> list[list[Point]]:
        head, body = self._points[clause]
        names = {own: skolems[k] for k, own in head.items() if k in skolems}
        return [
            [{k: substitute(self._table, t, names) for k, t in point.items()} for point in points]
            for points in body
        ]

    def _predicate(self, predicate: Predicate) -> Predicate:
        parameters: list[Term] = []
        shared: dict[Sort, Term] = {}
        for each in predicate.parameters:
            sort = each.sort
            if not isinstance(sort, ArraySort) or isinstance(sort.index, EqualitySort):
                parameters.append(each)
                continue
            if sort.index not in shared or not self._is_aligned:
                shared[sort.index] = self._table.variable("k", sort.index)
                parameters.append(shared[sort.index])
            self._indices[each] = shared[sort.index]
            self._elements[each] = self._table.variable("element", sort.element)
            parameters.append(self._elements[each])
        is_same = parameters == predicate.parameters
        return predicate if is_same else Predicate(predicate.symbol, parameters)

    def _clause(self, clause: Clause) -> Clause:
        table, terms = self._table, subterms(self._table, clause.terms())
        groups, head = linked_arrays(terms), Point()
        own: dict[Term, list[Term]] = {}  # The head has these indices for a group of arrays.
        for parameter, arg in clause.head.binding().items():
            if (k := self._indices.get(parameter)) is not None:
                index = head.setdefault(k, table.variable("k", k.sort))
                own.setdefault(groups[arg], []).append(index)
        reads: dict[Term, list[Term]] = {}
        for term in terms:
            if isinstance(term, Select):
                reads.setdefault(groups[term.args[0]], []).append(term.args[1])
        body = [self._instances(atom, groups, own, reads) for atom in clause.body]
        self._points[clause] = head, body
        pairs = zip(clause.body, body, strict=True)
        atoms = [self._atom(atom, point) for atom, points in pairs for point in points]
        return Clause(atoms, clause.constraint, self._atom(clause.head, head), clause.origin)

    def _instances(
        self,
        atom: Atom,
        groups: dict[Term, Term],
        own: dict[Term, list[Term]],
        reads: dict[Term, list[Term]],
    ) -> list[Point]:
        """The first is at the head's indices. Each other moves arrays to where they are read."""
        table, binding = self._table, atom.binding()
        arrays = [(x, groups[arg]) for x, arg in binding.items() if x in self._indices]
        choices: dict[Term, list[Term]] = {self._indices[x]: [] for x, _ in arrays}
        for parameter, group in arrays:
            choices[self._indices[parameter]] += own.get(group, [])
        for parameter, group in arrays:
            base = binding[self._bases[parameter]] if parameter in self._bases else None
            for index in reads.get(group, []):
                offset = (
                    index if base is None else add(table, [index, scale(table, Rational(-1), base)])
                )
                choices[self._indices[parameter]].append(offset)
        choices = {
            k: [*dict.fromkeys(ts)] or [table.variable("k", k.sort)] for k, ts in choices.items()
        }
        count = min(max(map(len, choices.values()), default=1), _MOST_INSTANCES)
        return [{k: ts[i if i < len(ts) else 0] for k, ts in choices.items()} for i in range(count)]

    def _atom(self, atom: Atom, point: Point) -> Atom:
        binding = atom.binding()
        args = binding | point
        for x in [each for each in binding if each in self._indices]:
            args[self._elements[x]] = self._cell(x, binding[x], point[self._indices[x]], binding)
        predicate = self._predicates[atom.predicate]
        return Atom(predicate, [args[each] for each in predicate.parameters])

    def _cell(self, parameter: Term, array: Term, offset: Term, binding: dict[Term, Term]) -> Term:
        base = self._bases.get(parameter)
        index = offset if base is None else add(self._table, [binding.get(base, base), offset])
        return select(self._table, array, index)
