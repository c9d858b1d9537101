"""Quantifiers over functions and arrays, in the form that instantiation does best with."""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.arrays import STORE, ArraySort
from mcsat.terms.boolean import conjunction, conjuncts, disjunction, disjuncts
from mcsat.terms.equations import solve_definitions
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.quantifier import Exists, annotated, exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, independent_groups, substitute
from mcsat.work.caps import MOST_ROUNDS
from qsma.passes.base import Pass
from qsma.passes.bound_arrays import without_array, without_stored_variables
from qsma.passes.purification import is_playable


@final
class NormalForm(Pass):
    """Rewrites each such quantifier, innermost first, to an equivalent formula:

    - It is merged with those that are conjuncts of its body.
    - A variable that a conjunct defines is replaced: destructive equality resolution.
    - It is split over disjuncts, and over conjuncts that share none of its variables: miniscoping.
    - A bound array is replaced by its cells.
    """

    def __init__(self, table: TermTable, keeps_patterns: bool) -> None:
        """If it `keeps_patterns`, a quantifier that has some keeps its variables and its scope."""
        super().__init__(table, "normal-form")
        self._keeps_patterns = keeps_patterns
        self._rewriter = QuantifierRewriter(table, self._normal, nested=True)
        self._steps = 0

    def rewrite(self, formula: Term) -> Term:
        is_plain = not formula.quantified or not has_uninterpreted(formula)
        return formula if is_plain else self._rewriter.rewrite(formula)

    def _normal(self, formula: Exists) -> Term:
        body = self._rewriter.results[formula.args[0]]
        if self._stays(formula):
            return formula.rebuild(self.table, [body])
        self._steps = 0
        return self._block(formula.bound, body, formula.name)

    def _stays(self, formula: Exists) -> bool:
        return not has_uninterpreted(formula) or (self._keeps_patterns and bool(formula.patterns))

    def _block(self, variables: list[Variable], body: Term, name: str) -> Term:
        table = self.table
        self._steps += 1
        if body.quantified:
            variables, body = self._merged(variables, body)
        if body.symbols & STORE.symbols:
            elements = [each for each in variables if not isinstance(each.sort, ArraySort)]
            body = without_stored_variables(table, elements, body)
        _, body = solve_definitions(table, variables, body, takes_sums=True)
        parts: list[Term] = []
        for group in independent_groups(table, conjuncts(body), set(variables)):
            used = set(free_variables(table, group))
            own = [each for each in variables if each in used]
            parts.append(self._connected(own, conjunction(table, group), name))
        return conjunction(table, parts)

    def _merged(self, variables: list[Variable], body: Term) -> tuple[list[Variable], Term]:
        """A quantifier that the game can play is better left to it."""
        table, parts = self.table, list[Term]()
        for part in conjuncts(body):
            if isinstance(part, Exists) and not self._stays(part) and not is_playable(table, part):
                fresh = [table.variable(each.name, each.sort) for each in part.bound]
                renaming: dict[Term, Term] = dict(zip(part.bound, fresh, strict=True))
                variables = variables + fresh
                parts.append(substitute(table, part.args[0], renaming))
            else:
                parts.append(part)
        return variables, conjunction(table, parts)

    def _connected(self, variables: list[Variable], body: Term, name: str) -> Term:
        table = self.table
        if not variables:
            return body
        if self._steps < MOST_ROUNDS and has_uninterpreted(body):
            cases = disjuncts(body)
            if len(cases) > 1:
                return disjunction(table, [self._block(variables, case, name) for case in cases])
            arrays = [each for each in variables if isinstance(each.sort, ArraySort)]
            for array in sorted(arrays, key=lambda each: -cast(ArraySort, each.sort).depth):
                cells = without_array(table, array, body)
                if cells is not None:
                    rest = [each for each in variables if each is not array]
                    return self._block(rest + cells[0], cells[1], name)
        return annotated(exists(table, variables, body), name, [])
