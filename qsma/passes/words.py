"""Simplifies the blocks that bind words, where a round of the game costs the most."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import Ite, conjunction, conjuncts, disjunction, disjuncts
from mcsat.terms.equations import solve_definitions
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, Rewriter, independent_groups
from mcsat.terms.words import BVEQUAL, BVUDIV, BVUREM, constant_value, width_of
from mcsat.work.caps import MOST_TRIED
from qsma.passes.base import Pass
from qsma.passes.miniscoping import block
from qsma.passes.slicing import sliced, split_equations
from qsma.passes.unconstrained import Unconstrained


@final
class Words(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "words")
        self._divisions = _TotalDivisions(table)
        self._rewriter = QuantifierRewriter(table, self._simplified, nested=True)

    def rewrite(self, formula: Term) -> Term:
        if not formula.quantified:
            return formula
        return self._rewriter.rewrite(self._divisions.rewrite(formula))

    def keep_only(self, results: list[Term]) -> None:
        self._divisions.results, self._rewriter.results = {}, {}

    def _simplified(self, formula: Exists) -> Term:
        body = self._rewriter.results[formula.args[0]]
        if not any(width_of(variable) for variable in formula.bound):
            return formula.rebuild(self.table, [body])
        return self._block(formula.bound, body, MOST_TRIED)

    def _block(self, variables: list[Variable], body: Term, rounds: int) -> Term:
        table = self.table
        if isinstance(body, Exists):
            variables, body = variables + body.bound, body.args[0]
        used = set(free_variables(table, [body]))
        variables = [variable for variable in variables if variable in used]
        if not variables or rounds == 0:
            return block(table, variables, body)
        variables, result = sliced(table, variables, body)
        _, result = solve_definitions(table, variables, split_equations(table, variables, result))
        if result is body:
            unconstrained = Unconstrained(table, variables, body)
            variables, result = unconstrained.variables, unconstrained.simplified()
        if result is not body:
            return self._block(variables, result, rounds - 1)
        # Parts with no variable in common get a block each, or their cubes would multiply.
        for split, join in ((conjuncts, conjunction), (disjuncts, disjunction)):
            groups = independent_groups(table, split(body), set(variables))
            if len(groups) > 1:
                parts = [self._block(variables, join(table, each), rounds - 1) for each in groups]
                return join(table, parts)
        return block(table, variables, body)


@final
class _TotalDivisions(Rewriter):
    """Drops a test for a zero divisor that only repeats what SMT-LIB says of division. Tools write
    it for older solvers, and it hides that the divisor occurs only once."""

    def combine(self, term: Term, operands: list[Term]) -> Term:
        result = super().combine(term, operands)
        if not isinstance(result, Ite) or result.args[2].operator not in (BVUDIV, BVUREM):
            return result
        test, by_zero, division = result.args
        dividend, divisor = division.args
        if test.operator is not BVEQUAL or divisor not in test.args:
            return result
        zero = test.args[1 - test.args.index(divisor)]
        if constant_value(zero) == 0 and by_zero is division.rebuild(self.table, [dividend, zero]):
            return division
        return result
