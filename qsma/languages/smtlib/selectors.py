"""Fields, which are total, in terms of SMT-LIB's selectors, so that they can be printed."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Ite, atom_of, conjunction, ite, negate
from mcsat.terms.datatypes import Field, selection, test
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import Rewriter, substitute, subterms


@final
class WithSelectors(Rewriter):
    """Writes a field as `if is_C(x) then sel(x) else default`, and drops each decided test."""

    def __init__(self, table: TermTable) -> None:
        super().__init__(table)
        self._tests: set[Term] = set()  # These are the atoms of the tests that fields have brought.

    def combine(self, term: Term, operands: list[Term]) -> Term:
        table = self.table
        if isinstance(term, Field) and len(term.selector.constructor.sort.constructors) > 1:
            is_own = test(table, term.selector.constructor, operands[0])
            self._tests.add(atom_of(is_own))
            default = term.sort.constant(table, term.sort.default)
            return ite(table, is_own, selection(table, term.selector, operands[0]), default)
        if isinstance(term, Ite):
            condition = operands[0]
            then = self._given([condition], operands[1])
            otherwise = self._given([negate(condition)], operands[2])
            return ite(table, condition, then, otherwise)
        if isinstance(term, And):
            known = [each for each in operands if atom_of(each) in self._tests]
            parts = [each if each in known else self._given(known, each) for each in operands]
            return conjunction(table, parts)
        result = super().combine(term, operands)
        is_atom = term.sort is BOOL and any(arg.sort is not BOOL for arg in term.args)
        may_test = len(self._tests) > 0 and is_atom and result.branching
        within = subterms(table, [result]) if may_test else []
        tests = [each for each in within if each in self._tests]
        if len(tests) != 1:
            return result
        # With the default in it, the atom is mostly constant, so this is shorter.
        then, otherwise = self._given(tests, result), self._given([negate(tests[0])], result)
        return ite(table, tests[0], then, otherwise)

    def _given(self, literals: list[Term], term: Term) -> Term:
        tested = [each for each in literals if atom_of(each) in self._tests]
        truths = {atom_of(each): TRUE if atom_of(each) is each else FALSE for each in tested}
        return substitute(self.table, term, truths) if truths else term
