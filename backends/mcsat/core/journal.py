"""A record of every clause that a search uses, for certificates and for self-checks."""

from __future__ import annotations

from mcsat.core.lemma import Lemma
from mcsat.core.trail import Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import negate
from mcsat.terms.term import Term, TermTable

# Where a clause comes from.
GIVEN: Final = 0  # part of an asserted formula
GATE: Final = 1  # the meaning of a connective
THEORY: Final = 2  # valid in a theory
LEARNT: Final = 3  # follows from earlier clauses by unit propagation


@final
class Journal:
    def __init__(self, table: TermTable, checks: bool) -> None:
        self.entries: list[tuple[int, list[Term], object]] = []  # origins, clauses and hints
        self._table = table
        self._checks = checks

    def record(self, kind: int, clause: list[Literal], hint: object = None) -> None:
        terms = [literal.term() for literal in clause]
        if self._checks and kind == LEARNT and not self._propagation_refutes(set(terms)):
            raise AssertionError("self-check: a learnt clause does not follow")
        self.entries.append((kind, terms, hint))

    def lemma(self, lemma: Lemma) -> None:
        self.record(THEORY, lemma.literals, lemma.hint)
        if self._checks and not lemma.rule.check(self._table, self.entries[-1][1], lemma.hint):
            raise AssertionError(f"self-check: a theory lemma is not valid ({lemma.rule.name})")

    def _propagation_refutes(self, false: set[Term]) -> bool:
        if any(negate(literal) in false for literal in false):
            return True
        size = -1
        while size != len(false):
            size = len(false)
            for _, clause, _ in self.entries:
                remaining = {literal for literal in clause if literal not in false}
                if not remaining:
                    return True
                if len(remaining) == 1:
                    false.add(negate(remaining.pop()))
        return False
