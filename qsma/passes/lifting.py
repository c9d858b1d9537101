"""Lifting: `P(if c then a else b)` becomes `if c then P(a) else P(b)`.

The engine takes each if-then-else for a variable, so a long chain is a problem of high dimension.
Lifted, it is Boolean structure over small atoms.
"""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, FALSE, Ite, Not, ite, negate
from mcsat.terms.linear import EQ, Constraint, as_number
from mcsat.terms.rational import ratio
from mcsat.terms.term import NO_ARGS, Term, TermTable, Value
from mcsat.terms.walk import subterms_where
from mcsat.work.caps import MOST_PARTS
from qsma.passes.base import Pass

_SHORTEST_CHAIN: Final = 16  # Nothing is gained on a chain of fewer if-then-elses.
_GROWTH: Final = 8  # Lifting can be exponential, so it may cost only this multiple of the input.


@final
class Lifting(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "lifting")
        self._results: dict[Term, Term] = {}
        self._lengths: dict[Term, int] = {}  # If-then-elses nest so deeply in a non-Boolean term.
        self._lifted: dict[Term, Term] = {}  # This has the lifted form of each literal.
        self._leaves: dict[Term, set[Value]] = {}  # This has the values of each chain of numerals.
        self._allowance = 0  # The new atoms may have so many more arguments in all.

    def rewrite(self, formula: Term) -> Term:
        """Lift each atom that has one long chain of if-then-elses, and no other."""
        table, results, lengths = self.table, self._results, self._lengths
        for term in subterms_where(table, formula, self._is_pending):
            table.budget.spend(3)
            self._allowance += _GROWTH * len(term.args)
            args = [results.get(arg, arg) for arg in term.args]
            result = term if args == term.args else term.rebuild(table, args)
            length = max([lengths.get(arg, 0) for arg in term.args])
            if term.sort is not BOOL:
                lengths[term] = length + 1 if isinstance(term, Ite) else length
                self._list_leaves(result)
            elif length >= _SHORTEST_CHAIN:
                result = self._lift(result)
            results[term] = result
        return results.get(formula, formula)

    def keep_only(self, results: list[Term]) -> None:
        self._results, self._lengths, self._lifted, self._allowance = {}, {}, {}, 0
        self._leaves = {}

    def _is_pending(self, term: Term) -> bool:
        return term.branching and term not in self._results

    def _list_leaves(self, term: Term) -> None:
        leaves: set[Value] = set()
        for branch in term.args[1:] if isinstance(term, Ite) else NO_ARGS:
            numeral = as_number(branch)
            if numeral is None and branch not in self._leaves:
                return
            leaves |= self._leaves[branch] if numeral is None else {numeral}
        self.table.budget.spend(len(leaves))
        if 0 < len(leaves) <= MOST_PARTS:
            self._leaves[term] = leaves

    def _lift(self, root: Term) -> Term:
        """The literal lifted, or as it is if the allowance runs out."""
        lifted = self._lifted
        stack = [(root, self._cases(root))]
        while stack and self._allowance > 0:
            self.table.budget.spend(1)
            literal, cases = stack[-1]
            missing = [case for case in cases[-2:] if case not in lifted]
            if missing:
                stack.append((missing[0], self._cases(missing[0])))
                continue
            stack.pop()
            if isinstance(literal, Not):
                lifted[literal] = negate(lifted[cases[0]])
            elif cases:
                lifted[literal] = ite(self.table, cases[0], lifted[cases[1]], lifted[cases[2]])
            else:
                lifted[literal] = literal
        return lifted.get(root, root)

    def _cases(self, literal: Term) -> list[Term]:
        """[c, P(a), P(b)] for `P(if c then a else b)`; [atom] for a negation; otherwise []."""
        if isinstance(literal, Not):
            return literal.args
        chains = [arg for arg in literal.args if arg.branching]
        if len(chains) != 1 or not isinstance(chains[0], Ite) or chains[0].sort is BOOL:
            return NO_ARGS
        chain = chains[0]
        cases = [chain.args[0]]
        # Comparing a chain of numerals with a numeral, as with a program counter, leaves no atom
        # behind. An equality costs no allowance, as it goes only where its numeral is.
        wanted = None
        if isinstance(literal, Constraint) and literal.relation == EQ and len(literal.args) == 1:
            wanted = ratio(-literal.row.constant, literal.row.coefficients[0])
        for branch in chain.args[1:]:
            if wanted is None or chain not in self._leaves:
                self._allowance -= len(literal.args) + len(branch.args)
            elif branch in self._leaves and wanted not in self._leaves[branch]:
                cases.append(FALSE)
                continue
            args = [branch if arg is chain else arg for arg in literal.args]
            cases.append(literal.rebuild(self.table, args))
        return cases
