"""The list of passes, and running it forwards on formulas and backwards on models."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.model import Model
from mcsat.terms.operator import symbols
from mcsat.terms.term import Term, TermTable, Value
from qsma.passes.base import Pass
from qsma.passes.blocks import Blocks
from qsma.passes.indicators import Indicators
from qsma.passes.lifting import Lifting
from qsma.passes.miniscoping import Miniscoping
from qsma.passes.purification import Purification

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qsma.passes.conversions import Conversions

_CONVERSIONS: Final = symbols("ubv_to_int", "int_to_bv")
_WORDS: Final = symbols("BitVec")


@final
class Pipeline:
    """Results are cached, so a formula that recurs maps to the same nodes of the tree."""

    def __init__(self, table: TermTable, switched_off: set[str] | None = None) -> None:
        switched_off = switched_off or set()
        optional: dict[str, Pass] = {
            "lifting": Lifting(table),
            "indicators": Indicators(table),
            "blocks": Blocks(table),
        }
        self._passes: list[Pass] = [Purification(table)]
        self._passes += [each for name, each in optional.items() if name not in switched_off]
        self._last: list[Pass] = [] if "miniscoping" in switched_off else [Miniscoping(table)]
        self._passes += self._last
        self._results: dict[Term, Term] = {}
        self._table = table
        self._conversions: Conversions | None = None  # the first pass, once a formula needs it
        self._awaits_words = "words" not in switched_off  # That pass joins when first needed.

    def needs_plan(self, mask: int) -> bool:
        """Whether `plan` must be called before a check of formulas with these symbols."""
        return self._conversions is not None or mask & _CONVERSIONS != 0

    def plan(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """See all the formulas of a check. Return False if earlier results no longer hold."""
        from qsma.passes.conversions import Conversions  # for a quick start

        conversions, holds = self._conversions, self._conversions is not None
        if conversions is None:
            conversions = self._conversions = Conversions(self._table)
            self._passes.insert(0, conversions)
        if conversions.plan(formulas, assignment) and holds:
            return True
        self._results = {}
        return False

    def rewrite(self, formula: Term) -> Term:
        if not formula.quantified and not formula.branching and self._conversions is None:
            return formula  # no pass would change it
        result = self._results.get(formula)
        if result is None:
            if formula.quantified and formula.symbols & _WORDS and self._awaits_words:
                from qsma.passes.words import Words  # for a quick start

                self._passes.insert(len(self._passes) - len(self._last), Words(self._table))
                self._awaits_words = False
            result = formula
            for each in self._passes:
                result = each.rewrite(result)
            self._results[formula] = result
        return result

    def restore(self, model: Model) -> Model:
        for each in reversed(self._passes):
            model = each.restore(model)
        return model

    def keep_only(self, formulas: list[Term]) -> list[Term]:
        """Forget all other formulas, so that their terms can be freed. Return the results."""
        self._results = {formula: self.rewrite(formula) for formula in formulas}
        results = list(self._results.values())
        for each in self._passes:
            each.keep_only(results)
        return results
