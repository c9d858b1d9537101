"""Recovers the gates of Plaisted and Greenbaum's translation, which states only one direction.

If the literal o occurs negated only in the clauses (-o, C1), ..., (-o, Cn), its player loses
nothing by making it true whenever all the Ci hold. So o can be replaced by their conjunction. As
in Iser, Manthey and Sinz (SAT 2015), gates are found from the top of the circuit down.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.work.budget import Budget
from qsma.languages.dimacs.gates import Clause, Gate


@final
class OneSidedGates:
    """A clause is *placed* once it is a gate's, or is known to stay as a root of the circuit."""

    def __init__(self, depths: dict[int, int], candidates: set[int], budget: Budget) -> None:
        """A candidate is existential, and so far neither the output nor an input of a gate."""
        self._depths = depths
        self._candidates = candidates
        self._budget = budget
        self._occurrences: dict[int, list[Clause]] = {}  # The keys are literals.
        self._unplaced: dict[int, int] = {}  # It counts each literal's clauses that are not placed.
        self._placed: set[Clause] = set()
        self._ready: list[int] = []  # All the clauses of these literals are placed.

    def recover(self, clauses: list[Clause]) -> list[Gate]:
        """The gates, each after the gates of its inputs."""
        for clause in clauses:
            self._budget.spend(len(clause))
            for literal in clause:
                self._occurrences.setdefault(literal, []).append(clause)
                self._unplaced[literal] = self._unplaced.get(literal, 0) + 1
        gates: list[Gate] = []
        for root in sorted(clauses, key=lambda each: (len(each) != 1, -len(each))):
            if root not in self._placed:
                self._place(root)
            while self._ready:
                gate = self._gate(self._ready.pop())
                if gate is not None:
                    gates.append(gate)
                    self._candidates.remove(abs(gate.output))
                    for clause in gate.clauses:
                        self._place(clause)
        return gates[::-1]

    def _place(self, clause: Clause) -> None:
        self._budget.spend(len(clause))
        self._placed.add(clause)
        for literal in sorted(clause):
            self._unplaced[literal] -= 1
            if self._unplaced[literal] == 0:
                self._ready.append(literal)

    def _gate(self, output: int) -> Gate | None:
        """The gate of a ready literal, if it has one. Its clauses are not placed yet, so they
        have no output of an earlier gate, and there is no cycle."""
        clauses = self._occurrences.get(-output, [])
        if abs(output) not in self._candidates or not self._placed.isdisjoint(clauses):
            return None
        gate, depth = Gate(output, clauses, []), self._depths[abs(output)]
        return gate if all(self._depths[each] <= depth for each in gate.inputs) else None
