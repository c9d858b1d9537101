"""What the methods of one check share: the reduced clauses, and the way back for their answers."""

from __future__ import annotations

from mcsat.terms.boolean import FALSE, conjunction, negate
from mcsat.work.limits import BrokenContract
from qsma.methods.base import Context
from qsma.methods.horn.axioms import has_axioms, weakened
from qsma.methods.horn.clauses import (
    ERROR,
    Atom,
    Clause,
    Inference,
    Invariants,
    Solution,
    instance,
    normalised,
    predicates_of,
)
from qsma.methods.horn.minimisation import minimised
from qsma.methods.horn.pdr import Pdr
from qsma.methods.horn.reduction import inlined, pruned, sliced
from qsma.methods.horn.tidying import readable


class Problem:
    def __init__(self, context: Context, given: list[Clause]) -> None:
        table, options = context.table, context.options
        self._context = context
        # Otherwise the clauses have been weakened, and a derivation from them shows nothing.
        self.is_exact = not any(has_axioms(table, each) for each in given)
        self.pruned, self.trivial = pruned(
            table, [normalised(table, weakened(table, each)) for each in given]
        )
        clauses = inlined(table, self.pruned) if options.uses("inlining") else self.pruned
        self.clauses = sliced(table, clauses) if options.uses("slicing") else clauses
        self.invariants: Invariants = []  # These are for `clauses`, and are only ever added to.

    def completed(self, solution: Solution) -> Solution:
        """A solution of the given clauses, from one of the reduced ones."""
        solution = minimised(self._context, self.clauses, solution)
        solution = {
            each.symbol: solution.get(each.symbol, []) for each in predicates_of(self.clauses)
        }
        solution[None] = [FALSE]
        solution = self.trivial | self._of_inlined(solution) | solution
        return readable(self._context, solution)

    def _of_inlined(self, solution: Solution) -> Solution:
        """With the solution put in, the clauses have no recursion, and a solution of their own."""
        table, clauses = self._context.table, list[Clause]()
        for clause in self.pruned:
            body = [atom for atom in clause.body if atom.predicate.symbol not in solution]
            parts = [instance(table, solution, atom) for atom in clause.body]
            head = clause.head
            if head.predicate.symbol in solution:
                if not body:
                    continue
                parts.append(negate(instance(table, solution, head)))
                head = Atom(ERROR, [])
            constraint = conjunction(table, [clause.constraint, *parts])
            clauses.append(Clause(body, constraint, head, clause.origin))
        clauses, trivial = pruned(table, clauses)
        pdr = Pdr(self._context, clauses, [], len(predicates_of(clauses)))
        while (found := pdr.step()) is None:
            pass
        if isinstance(found, Inference):
            raise BrokenContract("a solution does not extend to the inlined predicates")
        return trivial | minimised(self._context, clauses, found)
