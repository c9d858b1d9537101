"""Tells which parameters a linear invariant may sensibly relate."""

from __future__ import annotations

from mcsat.terms.boolean import Ite
from mcsat.terms.linear import EQ, Constraint, NumberSort, Sum
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from qsma.methods.horn.clauses import Clause


class Families:
    """Numbers that are compared or copied to each other are of one family. So are all those that
    are computed by sums, as they may grow in step. A program counter is of none of the others'."""

    def __init__(self, table: TermTable, clauses: list[Clause]) -> None:
        self._table = table
        self._parents: dict[Term | None, Term | None] = {}  # None stands for the computed numbers.
        for clause in clauses:
            for atom in [*clause.body, clause.head]:
                for parameter, arg in atom.binding().items():
                    self._join([parameter, arg])
            for term in subterms(table, clause.terms()):
                if isinstance(term, Constraint):
                    is_sum = len(term.args) > 2 or (len(term.args) == 2 and term.row.constant != 0)
                    self._join(
                        [*term.args, None] if is_sum and term.relation == EQ else [*term.args]
                    )
                elif isinstance(term, Ite):
                    self._join([term, *term.args[1:]])
                elif isinstance(term.sort, NumberSort) and term.args:
                    self._join([term, *term.args, None])

    def are_related(self, literals: list[Term]) -> bool:
        variables = free_variables(self._table, literals)
        return len({self._root(v) for v in variables if isinstance(v.sort, NumberSort)}) <= 1

    def are_computed(self, literals: list[Term]) -> bool:
        variables = [
            v for v in free_variables(self._table, literals) if isinstance(v.sort, NumberSort)
        ]
        return all(self._root(each) is self._root(None) for each in variables)

    def _join(self, terms: list[Term | None]) -> None:
        # A numeral is shared by all who use it, and so must not link them.
        members = [
            t
            for t in terms
            if t is None or (isinstance(t.sort, NumberSort) and (t.args or not isinstance(t, Sum)))
        ]
        for member in members[1:]:
            self._parents[self._root(member)] = self._root(members[0])

    def _root(self, term: Term | None) -> Term | None:
        parents = self._parents
        while (parent := parents.get(term, term)) is not term:
            parents[term] = parents.get(parent, parent)
            term = parent
        return term
