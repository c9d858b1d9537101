"""The loop of guess and counterexample, known as CEGIS (Solar-Lezama and others, ASPLOS 2006).

A solver proposes a model, and a learner answers with formulas that exclude it. The loop is used
both ways round: the models are candidates that the learner refutes, or they are counterexamples
from which it improves a candidate of its own.
"""

from collections.abc import Callable, Iterable

from mcsat.terms.model import Model
from mcsat.terms.term import Term
from qsma.game.game import Verdict

# A learner that yields no formula lets the model stand, which ends the loop.
Learn = Callable[[Model], Iterable[Term]]


def step(check: Callable[[], Verdict], add: Callable[[Term], None], learn: Learn) -> Verdict | None:
    """Run one round. Return the verdict of `check` if that is the last."""
    verdict, is_last = check(), True
    for lemma in [] if verdict.model is None else learn(verdict.model):
        add(lemma)
        is_last = False
    return verdict if is_last else None


def run(check: Callable[[], Verdict], add: Callable[[Term], None], learn: Learn) -> Model | None:
    """Return the model that the learner has let stand, or None once no model is left."""
    while (verdict := step(check, add, learn)) is None:
        pass
    return verdict.model
