"""The passes before the game. They take one assertion at a time, from check to check."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.options import Options
from qsma.passes.base import Chain
from qsma.passes.blocks import Blocks
from qsma.passes.indicators import Indicators
from qsma.passes.lifting import Lifting
from qsma.passes.miniscoping import Miniscoping
from qsma.passes.purification import Purification

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.passes.conversions import Conversions

CONVERSIONS: Final = symbols("ubv_to_int", "int_to_bv")
ROOTS: Final = symbols("root")
_WORDS: Final = symbols("BitVec")


@final
class Pipeline:
    """Results are cached, so a formula that recurs maps to the same nodes of the tree."""

    def __init__(self, table: TermTable, options: Options) -> None:
        passes = [Purification(table), Lifting(table), Indicators(table), Blocks(table)]
        self.chain = Chain(options, [*passes, Miniscoping(table)])
        self._results: dict[Term, Term] = {}
        self._table = table
        # The passes for conversions, words and roots join the chain when they are first needed.
        self._conversions: Conversions | None = None
        self._awaits_words = self._awaits_roots = True

    def needs_plan(self, mask: int) -> bool:
        """Whether `plan` must be called before a check of formulas with these symbols."""
        return self._conversions is not None or mask & CONVERSIONS != 0

    def plan(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """See all the formulas of a check. Return False if earlier results no longer hold."""
        from qsma.passes.conversions import Conversions  # for a quick start

        conversions, holds = self._conversions, self._conversions is not None
        if conversions is None:
            conversions = self._conversions = Conversions(self._table)
            self.chain.passes.insert(0, conversions)
        if conversions.plan(formulas, assignment) and holds:
            return True
        self._results = {}
        return False

    def rewrite(self, formula: Term) -> Term:
        has_roots = formula.symbols & ROOTS != 0
        if not (formula.quantified or formula.branching or has_roots or self._conversions):
            return formula  # No pass would change it.
        result = self._results.get(formula)
        if result is None:
            if formula.quantified and formula.symbols & _WORDS and self._awaits_words:
                from qsma.passes.words import Words  # for a quick start

                self.chain.passes.insert(-1, Words(self._table))
                self._awaits_words = False
            if has_roots and self._awaits_roots:
                from qsma.passes.root_variables import Roots  # for a quick start

                self.chain.passes.insert(0, Roots(self._table, is_asserted=True))
                self._awaits_roots = False
            result = self._results[formula] = self.chain.rewrite(formula)
        return result

    def keep_only(self, formulas: list[Term]) -> list[Term]:
        """Forget all other formulas, so that their terms can be freed. Return the results."""
        self._results = {formula: self.rewrite(formula) for formula in formulas}
        results = list(self._results.values())
        for each in self.chain.passes:
            each.keep_only(results)
        return results
