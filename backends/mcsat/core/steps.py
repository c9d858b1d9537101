"""Proof steps. Every lemma, definition, instance and pass states one."""

from __future__ import annotations

from mcsat.core.trail import Literal
from mcsat.hints import Callable, Final, final
from mcsat.terms.term import Term
from mcsat.work.options import Options
from mcsat.work.statistics import count


@final
class Rule:
    """A kind of inference. It is a *gap* unless certificates can justify it.

    The self-check calls `check(table, clause, arguments)`, which shares no code with the search.
    """

    def __init__(self, name: str, check: Callable[..., bool] | None = None, is_gap: bool = True):
        self.name = name
        self.check = check
        self.is_gap = is_gap


ASSERTED: Final = Rule("asserted", is_gap=False)  # The clause is part of an assertion.
GATE: Final = Rule("gate", is_gap=False)  # The clause gives the meaning of a connective.
LEARNT: Final = Rule("learnt", is_gap=False)  # Unit propagation derives it from earlier clauses.


@final
class Step:
    """By `rule`, the `premises` give the disjunction of `conclusion`.

    `arguments` are any further evidence, such as Farkas weights. Those that cost time are only
    worked out if the host `wants_arguments`.
    """

    def __init__(self, rule: Rule, conclusion: list[Term], premises: list[Term], arguments: object):
        self.rule = rule
        self.conclusion = conclusion
        self.premises = premises
        self.arguments = arguments


@final
class Lemma:
    """A step without premises, in the form that the search reads."""

    def __init__(self, rule: Rule, literals: list[Literal], arguments: object = None) -> None:
        self.rule = rule
        self.literals = literals
        self.arguments = arguments


def count_step(options: Options, rule: Rule) -> None:
    if rule.is_gap:
        count(options.statistics.gaps, rule.name)


def count_lemma(options: Options, rule: Rule) -> None:
    count(options.statistics.lemmas, rule.name)
    count_step(options, rule)


def state(options: Options, step: Step) -> None:
    """State a step that is taken outside any search. A search states its own in its `Journal`."""
    count_step(options, step.rule)
    if options.trace is not None:
        options.trace(step)
