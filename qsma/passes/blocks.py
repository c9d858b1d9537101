"""Simplifies blocks of quantifiers: drops defined and unused variables, and merges blocks."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.equations import solve_definitions
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import QuantifierRewriter, substitute
from qsma.passes.base import Pass
from qsma.passes.miniscoping import block


@final
class Blocks(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "blocks")
        self._merger = QuantifierRewriter(table, self._merged, nested=True)
        self._blocks: dict[object, Exists] = {}  # Each outline has its latest innermost block.

    def rewrite(self, formula: Term) -> Term:
        return self._merger.rewrite(formula)

    def keep_only(self, results: list[Term]) -> None:
        self._merger.results, self._blocks = {}, {}

    def _merged(self, formula: Exists) -> Term:
        body = self._merger.results[formula.args[0]]
        _, body = solve_definitions(self.table, formula.bound, body)
        return self._shared(block(self.table, formula.bound, body))

    def _shared(self, formula: Term) -> Term:
        """An earlier innermost block that differs only in its bound variables, or `formula`.

        The two then share one node of the tree, as if the input had used `let`.
        """
        if not isinstance(formula, Exists) or formula.args[0].quantified:
            return formula
        body = formula.args[0]
        outline = (len(body.args), *formula.free, *[(v.name, v.sort) for v in formula.bound])
        earlier = self._blocks.get(outline)
        if earlier is not None:
            renaming: dict[Term, Term] = dict(zip(formula.bound, earlier.bound, strict=True))
            if substitute(self.table, body, renaming) is earlier.args[0]:
                return earlier
        self._blocks[outline] = formula
        return formula
