"""Rules whose lemmas the self-check can only evaluate at sample points."""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.terms.term import Term, TermTable


def sampled(name: str) -> Rule:
    return Rule(name, _check)


def _check(table: TermTable, clause: list[Term], arguments: dict[Term, object] | None) -> bool:
    from mcsat.theories.audit import holds_at_samples  # for a quick start

    return holds_at_samples(table, clause, arguments or {})
