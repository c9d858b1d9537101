"""The self-check of a search: every clause that it uses is given, valid, or follows by RUP."""

from __future__ import annotations

from mcsat.core.theory import Theory
from mcsat.core.trail import Literal
from mcsat.hints import final
from mcsat.terms.boolean import negate
from mcsat.terms.term import Term


@final
class Audit:
    def __init__(self) -> None:
        self._clauses: list[list[Term]] = []

    def given(self, clause: list[Literal]) -> None:
        self._clauses.append([literal.term() for literal in clause])

    def lemma(self, clause: list[Literal], theory: Theory) -> None:
        self.given(clause)
        if not theory.is_valid(self._clauses[-1]):
            raise AssertionError("self-check: a theory lemma is not valid")

    def explanation(self, clause: list[Literal], theory: Theory) -> None:
        if not all(literal.false for literal in clause):
            raise AssertionError("self-check: an explanation is not false on the trail")
        self.lemma(clause, theory)

    def learnt(self, clause: list[Literal]) -> None:
        if not self._propagation_refutes({literal.term() for literal in clause}):
            raise AssertionError("self-check: a learnt clause does not follow")
        self.given(clause)

    def _propagation_refutes(self, false: set[Term]) -> bool:
        if any(negate(literal) in false for literal in false):
            return True
        size = -1
        while size != len(false):
            size = len(false)
            for clause in self._clauses:
                remaining = {literal for literal in clause if literal not in false}
                if not remaining:
                    return True
                if len(remaining) == 1:
                    false.add(negate(remaining.pop()))
        return False
