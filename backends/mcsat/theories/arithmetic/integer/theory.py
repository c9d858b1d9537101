"""Integers: the linear theory solves the relaxation, and this theory makes it integral."""

from __future__ import annotations

from mcsat.core.steps import Lemma
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import negate
from mcsat.terms.linear import EQ, GE, constraint
from mcsat.terms.row import Row
from mcsat.theories.arithmetic.linear.atoms import Atom, RealVariable
from mcsat.theories.arithmetic.linear.theory import LinearReals
from mcsat.theories.rules import sampled
from mcsat.work.throttle import Throttle

_FIRST_BRANCHES: Final = 50  # Most searches need no more, and the complete procedure can be slow.
_CONJUNCTION: Final = sampled("integer-conjunction")


@final
class Integers(Theory):
    """Branching on a variable is cheap, and the search learns from it, but it may not end.

    So every so often the conjunction on the trail goes to a complete procedure. That ends the
    search or rules the conjunction out, and there are finitely many. Under assumed values there is
    no branching, since a branch would put those values into the lemmas.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._linear = cast(LinearReals, host.partner(LinearReals))
        self._linear.always_defers = True
        self._conflict: Lemma | None = None
        self._branches_left = 0  # A search may branch so often before the throttle is asked.
        self._throttle = Throttle(host.table.budget)
        self._branch_atom: Slot | None = None  # A backtrack forgets the last branch.

    def begin(self) -> None:
        self._conflict, self._branches_left = None, _FIRST_BRANCHES

    def backtrack(self, level: int, size: int) -> None:
        self._conflict, self._branch_atom = None, None

    def undecided(self) -> Slot | None:
        atom = self._branch_atom
        return atom if atom is not None and atom.level == UNASSIGNED else None

    def propagate(self) -> Lemma | None:
        conflict, self._conflict = self._conflict, None
        return conflict

    def complete(self) -> bool:
        fractional = self._linear.fractional_integer()
        if fractional is None:
            return True
        is_due = self._branches_left <= 0 and self._throttle.is_due()
        if (is_due or self._linear.has_assumed_values()) and not self.host.options.nested:
            return self._decide_conjunction()
        self._branches_left -= 1
        self._branch(fractional)
        return False

    def _branch(self, variable: RealVariable) -> None:
        """Make an atom that cuts the variable's value off, whichever way it is decided."""
        above = Row([variable.term], [1], -variable.value.floor() - 1)
        formula = constraint(self.host.table, above, GE)
        slot = self.host.derive(formula).slot
        if slot.level != UNASSIGNED or not slot.derived:  # The atom is an input, ignored so far.
            self.host.need(formula)
            self.host.need(negate(formula))
        self._branch_atom = slot

    def _decide_conjunction(self) -> bool:
        from mcsat.theories.arithmetic.integer import conjunction, explain  # for a quick start

        host, variables = self.host, self._linear.variables()
        start = host.table.budget.spent()
        literals = {
            literal.term(): literal
            for literal in host.trail.entries()
            if literal.needed and _is_open_bound(literal.slot)
        }
        values = {v.term: v.value for v in variables if not v.anchor.deferred}
        outcome = conjunction.solve_conjunction(host, list(literals), values)
        self._throttle.charge(start)
        if outcome.model is not None:
            self._linear.adopt(outcome.model)
            return True
        clause = [literals[formula].negation for formula in outcome.core]
        if values:
            clause += [host.derive(each) for each in explain.explain(host, outcome.core, values)]
        self._conflict = Lemma(_CONJUNCTION, clause)
        return False


def _is_open_bound(slot: Slot) -> bool:
    """An equality is left out, as the bounds that define it are on the trail."""
    return isinstance(slot, Atom) and slot.top.anchor.deferred and slot.relation != EQ
