"""Simplifying a formula before the game starts."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import QuantifierRewriter, substitute, subterms_where
from qsma.game.definitions import solve_definitions
from qsma.game.lifting import Lifter
from qsma.game.miniscoping import Miniscoper, block

# In a prenex formula, every node's reasons carry the whole matrix, and the game takes time cubic in
# the depth. Shallow formulas keep the scopes that their author gave them.
_DEEPEST_AS_STATED: Final = 24


@final
class Simplifier:
    def __init__(self, table: TermTable) -> None:
        self._table = table
        self._lifter = Lifter(table)
        self._merger = QuantifierRewriter(table, self._merged, nested=True)
        self._miniscoper = Miniscoper(table)
        self._blocks: dict[object, Exists] = {}  # the latest of each outline
        self._depths: dict[Term, int] = {}
        self._results: dict[Term, Term] = {}

    def rewrite(self, formula: Term) -> Term:
        if not formula.quantified and not formula.branching:
            return formula
        result = self._results.get(formula)
        if result is None:
            result = self._merger.rewrite(self._lifter.rewrite(formula))
            if result.quantified and self._depth(result) > _DEEPEST_AS_STATED:
                result = self._miniscoper.rewrite(result)
            self._results[formula] = result
        return result

    def keep_only(self, formulas: list[Term]) -> None:
        """Forget the results for all other terms."""
        self._results = {formula: self.rewrite(formula) for formula in formulas}
        self._merger.results, self._blocks, self._depths = {}, {}, {}
        self._lifter, self._miniscoper = Lifter(self._table), Miniscoper(self._table)

    def _merged(self, formula: Exists) -> Term:
        _, body = solve_definitions(
            self._table, formula.bound, self._merger.results[formula.args[0]]
        )
        return self._shared(block(self._table, formula.bound, body))

    def _shared(self, formula: Term) -> Term:
        """An innermost block that is written out twice is one node, as if `let` had shared it."""
        if not isinstance(formula, Exists) or formula.args[0].quantified:
            return formula
        body = formula.args[0]
        outline = (len(body.args), *formula.free, *[(v.name, v.sort) for v in formula.bound])
        twin = self._blocks.get(outline)
        if twin is not None:
            renaming: dict[Term, Term] = dict(zip(formula.bound, twin.bound, strict=True))
            if substitute(self._table, body, renaming) is twin.args[0]:
                return twin
        self._blocks[outline] = formula
        return formula

    def _depth(self, formula: Term) -> int:
        """How deeply its quantifiers nest."""
        depths = self._depths
        for term in subterms_where(self._table, formula, self._lacks_depth):
            self._table.budget.spend(1)
            depth = max([depths.get(arg, 0) for arg in term.args])
            depths[term] = depth + 1 if isinstance(term, Exists) else depth
        return depths[formula]

    def _lacks_depth(self, term: Term) -> bool:
        return term.quantified and term not in self._depths
