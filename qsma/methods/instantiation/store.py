"""The store of quantifiers, Skolem terms and instances, which E-matching and MBQI share.

A *proxy* is a Boolean variable that stands for an `exists`. A true proxy implies the body at Skolem
constants, and the body at any terms implies the proxy. Both lemmas hold whatever is asserted.
"""

from __future__ import annotations

from mcsat.core.steps import Rule, Step, state
from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, disjunction, implies, negate
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import NO_ARGS, Term, TermTable
from mcsat.terms.walk import skolemised, substitute
from mcsat.work.options import Options
from mcsat.work.statistics import count
from qsma.methods.base import Context, Goal

_SKOLEMISATION: Final = Rule("skolemisation")
_INSTANCE: Final = Rule("instance")


@final
class Quantifier:
    def __init__(self, table: TermTable, formula: Exists) -> None:
        self.formula = formula
        self.proxy = table.variable("instantiated", BOOL)
        self.skolem_lemma: Term | None = None


@final
class QuantifierStore:
    """It lasts for one check. A method that lasts longer has the next store `adopt` its own."""

    def __init__(self, table: TermTable, options: Options) -> None:
        self.table = table
        self._options = options
        self._quantifiers: dict[Term, Quantifier] = {}  # The keys are formulas.

    def adopt(self, quantifiers: list[Quantifier]) -> None:
        for each in quantifiers:
            self._quantifiers[each.formula] = each

    def quantifier(self, formula: Exists) -> Quantifier:
        if formula not in self._quantifiers:
            self._quantifiers[formula] = Quantifier(self.table, formula)
        return self._quantifiers[formula]

    def skolem_lemma(self, own: Quantifier) -> Term:
        if own.skolem_lemma is None:
            own.skolem_lemma = implies(self.table, own.proxy, skolemised(self.table, own.formula))
            state(self._options, Step(_SKOLEMISATION, [own.skolem_lemma], NO_ARGS, own.formula))
        return own.skolem_lemma

    def instance(self, formula: Exists, proxy: Term, terms: dict[Term, Term]) -> Term:
        """The lemma for these terms. The proxy of a formula that is never true may be `FALSE`."""
        clause = [proxy, negate(substitute(self.table, formula.args[0], terms))]
        count(self._options.statistics.instances, formula.name or "unnamed")
        state(self._options, Step(_INSTANCE, clause, NO_ARGS, terms))
        return disjunction(self.table, clause)


def store_of(context: Context, goal: Goal) -> QuantifierStore:
    return goal.memo.get("store", lambda: QuantifierStore(context.table, context.options))
