"""A *closed* axiom has no function and no free variable. It is true or false whatever else is
asserted, and a true one is of no use to any other formula. So the game decides it alone, once."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import TRUE, atom_of, conjunction, conjuncts
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term
from qsma.game.game import Verdict
from qsma.methods.base import Context, Goal, Task


def _closed_in(formula: Term) -> list[Term]:
    return [each for each in conjuncts(formula) if _is_closed(each)] if formula.quantified else []


def without_closed_axioms(context: Context, formula: Term) -> Term:
    """What is left of `formula` for the other methods."""
    if not _closed_in(formula) or not context.is_on("closed-axioms"):
        return formula
    return conjunction(context.table, [each for each in conjuncts(formula) if not _is_closed(each)])


def _is_closed(formula: Term) -> bool:
    block = atom_of(formula)
    is_universal = block is not formula and isinstance(block, Exists) and not block.free
    return is_universal and not has_uninterpreted(formula)


@final
class ClosedAxioms(Task):
    """It is exhausted once all of them are proved."""

    def __init__(self, context: Context, goal: Goal) -> None:
        super().__init__()
        self._oracle = context.oracle
        proved: set[Term] = context.memo.get("proved axioms", set)
        self._proved = proved
        axioms = [(axiom, each) for each in goal.assertions() for axiom in _closed_in(each.formula)]
        proved.intersection_update([axiom for axiom, _ in axioms])
        self._open = [pair for pair in axioms if pair[0] not in proved]
        self._open.sort(key=lambda pair: is_nonlinear(pair[0]))  # these may never be decided
        self.is_exhausted = not self._open

    def step(self) -> Verdict | None:
        axiom, assertion = self._open.pop(0)
        if not self._oracle(axiom, {}, False).holds:
            self.core = [assertion.formula] if assertion.tracked else []
            return Verdict(False, TRUE)
        self._proved.add(axiom)
        self.is_exhausted = not self._open
        return None
