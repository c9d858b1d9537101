"""Blocks of quantifiers: defined variables go, and adjacent or equal blocks merge."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import QuantifierRewriter, substitute
from qsma.solver.passes.base import Pass
from qsma.solver.passes.definitions import solve_definitions
from qsma.solver.passes.miniscoping import block


@final
class Blocks(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table)
        self._merger = QuantifierRewriter(table, self._merged, nested=True)
        self._blocks: dict[
            object, Exists
        ] = {}  # the latest, by its variables and number of arguments

    def rewrite(self, formula: Term) -> Term:
        return self._merger.rewrite(formula)

    def keep_only(self, results: list[Term]) -> None:
        self._merger.results, self._blocks = {}, {}

    def _merged(self, formula: Exists) -> Term:
        _, body = solve_definitions(
            self.table, formula.bound, self._merger.results[formula.args[0]]
        )
        return self._shared(block(self.table, formula.bound, body))

    def _shared(self, formula: Term) -> Term:
        """An innermost block that is written out twice is one node, as if `let` had shared it."""
        if not isinstance(formula, Exists) or formula.args[0].quantified:
            return formula
        body = formula.args[0]
        outline = (len(body.args), *formula.free, *[(v.name, v.sort) for v in formula.bound])
        twin = self._blocks.get(outline)
        if twin is not None:
            renaming: dict[Term, Term] = dict(zip(formula.bound, twin.bound, strict=True))
            if substitute(self.table, body, renaming) is twin.args[0]:
                return twin
        self._blocks[outline] = formula
        return formula
