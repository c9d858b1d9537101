"""Lemmas: the clauses that theories give the search, each with what justifies it."""

from __future__ import annotations

from mcsat.core.trail import Literal
from mcsat.hints import Callable, final


@final
class Rule:
    """An inference of a theory. Statistics count lemmas by its name.

    For self-checks, `check(table, clause, hint)` judges a lemma of this rule, given as terms, by
    plain means that share nothing with the search.
    """

    def __init__(self, name: str, check: Callable[..., bool]) -> None:
        self.name = name
        self.check = check


@final
class Lemma:
    """A valid clause. `hint` is any evidence that the rule's check needs, as Farkas weights are."""

    def __init__(self, rule: Rule, literals: list[Literal], hint: object = None) -> None:
        self.rule = rule
        self.literals = literals
        self.hint = hint
