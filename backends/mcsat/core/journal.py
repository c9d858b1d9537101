"""A record of every clause that a search uses, for certificates and for self-checks."""

from __future__ import annotations

from mcsat.core.theory import Theory
from mcsat.core.trail import Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import negate
from mcsat.terms.term import Term

# Where a clause comes from.
GIVEN: Final = 0  # part of an asserted formula
GATE: Final = 1  # the meaning of a connective
THEORY: Final = 2  # valid in a theory
LEARNT: Final = 3  # follows from earlier clauses by unit propagation


@final
class Journal:
    def __init__(self, checks: bool) -> None:
        self.entries: list[tuple[int, list[Term]]] = []
        self._checks = checks

    def record(self, kind: int, clause: list[Literal]) -> None:
        terms = [literal.term() for literal in clause]
        if self._checks and kind == LEARNT and not self._propagation_refutes(set(terms)):
            raise AssertionError("self-check: a learnt clause does not follow")
        self.entries.append((kind, terms))

    def lemma(self, clause: list[Literal], theory: Theory) -> None:
        self.record(THEORY, clause)
        if self._checks and not theory.is_valid(self.entries[-1][1]):
            raise AssertionError("self-check: a theory lemma is not valid")

    def explanation(self, clause: list[Literal], theory: Theory) -> None:
        if not all(literal.false for literal in clause):
            raise AssertionError("self-check: an explanation is not false on the trail")
        self.lemma(clause, theory)

    def _propagation_refutes(self, false: set[Term]) -> bool:
        if any(negate(literal) in false for literal in false):
            return True
        size = -1
        while size != len(false):
            size = len(false)
            for _, clause in self.entries:
                remaining = {literal for literal in clause if literal not in false}
                if not remaining:
                    return True
                if len(remaining) == 1:
                    false.add(negate(remaining.pop()))
        return False
