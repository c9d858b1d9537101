"""Where quantified subformulas occur positively, and where negatively."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, And, Ite, Not
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term


def quantified_subformulas(formula: Term) -> list[tuple[Exists, bool]]:
    """The outermost ones, each with True if it occurs positively and with False if negatively.

    A conjunct and a branch of a Boolean if-then-else keep the polarity, a negation flips it, and
    any other argument has both.
    """
    found: list[tuple[Exists, bool]] = []
    seen: set[tuple[Term, bool]] = set()
    stack = [(formula, True)]
    while stack:
        term, positive = stack.pop()
        if not term.quantified or (term, positive) in seen:
            continue
        seen.add((term, positive))
        if isinstance(term, Exists):
            found.append((term, positive))
            continue
        for index in range(len(term.args) - 1, -1, -1):
            is_branch = isinstance(term, Ite) and term.sort is BOOL and index > 0
            if not isinstance(term, Not):
                stack.append((term.args[index], positive))
            if not isinstance(term, And) and not is_branch:
                stack.append((term.args[index], not positive))
    return found
