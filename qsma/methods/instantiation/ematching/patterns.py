"""Which terms trigger a quantifier: its author's patterns, or ones inferred from its body."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.arrays import ConstantArray, Store
from mcsat.terms.boolean import BOOL, Ite, atom_of, conjuncts
from mcsat.terms.datatypes import Tester
from mcsat.terms.functions import Application, Apply
from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from mcsat.work.caps import DEEPEST_RECURSION, MOST_TRIED
from qsma.methods.instantiation.offsets import is_invertible, is_sum

_MOST_MULTIS: Final = 3


@final
class Pattern:
    def __init__(self, terms: list[Term], cost: int) -> None:
        self.terms = terms
        self.cost = cost


@final
class _Facts:
    """What is known of a term that has bound variables."""

    def __init__(self, variables: int) -> None:
        self.variables = variables  # This is a bit mask.
        self.size = 1
        self.is_matchable = True  # It has no connective and no inner quantifier's variable.
        self.has_arithmetic = False
        self.determined = variables  # A match gives these variables a value.


@final
class Patterns:
    def __init__(self, table: TermTable, formula: Exists, variables: list[Term]) -> None:
        """`variables` are the bound ones that the body has."""
        self._table = table
        self._formula = formula
        self._all = (1 << len(variables)) - 1
        unused = [each for each in formula.bound if each not in variables]
        self._facts = {v: _Facts(1 << place) for place, v in enumerate(variables + unused)}

    def stated(self) -> list[Pattern]:
        """The author's patterns that can be used."""
        patterns = self._formula.patterns
        self._learn([term for pattern in patterns for term in pattern])
        result: list[Pattern] = []
        for pattern in patterns:
            terms = [atom_of(each) for each in pattern]
            terms = [term for term in terms if term in self._facts]
            facts = [self._facts[term] for term in terms]
            is_usable = all(term.args and not is_sum(term) for term in terms)
            if is_usable and all(each.is_matchable for each in facts) and self._covers(terms):
                result.append(Pattern(terms, 0))
        return result

    def inferred(self) -> tuple[list[Pattern], list[Pattern]]:
        """Patterns to use from the start, and more liberal ones to keep in reserve."""
        terms = [t for t in self._learn(self._formula.args) if self._facts[t].is_matchable]
        calls = [term for term in terms if _is_call(term)]
        if not self._covers(calls):  # Then the operators of arithmetic and of words must do.
            calls = [
                t for t in terms if t.args and not is_sum(t) and (t.sort is not BOOL or t in calls)
            ]
        singles = self._singles(calls)
        multis = self._multis([each for each in calls if not self._covers([each])])
        return (singles, multis) if singles else (multis, [])

    def _learn(self, roots: list[Term]) -> list[Term]:
        """Work out the facts of their subterms. Return those that have bound variables."""
        known, terms = self._facts, subterms(self._table, roots)
        for term in terms:
            for variable in term.bound if isinstance(term, Exists) else []:
                known.setdefault(variable, _Facts(0)).is_matchable = False
        for term in terms:
            parts = [known[arg] for arg in term.args if arg in known]
            if parts and term not in known:
                known[term] = self._combined(term, parts)
        return [term for term in terms if term in known]

    def _combined(self, term: Term, parts: list[_Facts]) -> _Facts:
        facts = _Facts(0)
        is_uninterpreted = isinstance(term, (Application, Store, ConstantArray))
        facts.has_arithmetic = not is_uninterpreted
        is_logical = term.sort is BOOL or isinstance(term, Ite)
        facts.is_matchable = (is_uninterpreted or not is_logical) and not term.quantified
        for part in parts:
            facts.variables |= part.variables
            facts.determined |= part.determined
            facts.size += part.size
            facts.is_matchable = facts.is_matchable and part.is_matchable
            facts.has_arithmetic = facts.has_arithmetic or part.has_arithmetic
        if is_sum(term):
            summands = [arg for arg in term.args if arg in self._facts]
            is_offset = not any(each.args for each in summands)
            if is_offset and (len(summands) > 1 or not is_invertible(term, summands[0])):
                facts.determined = 0
        if facts.size >= DEEPEST_RECURSION:  # Matching recurses on the symbols of a pattern.
            facts.size, facts.is_matchable = DEEPEST_RECURSION, False
        return facts

    def _covers(self, terms: list[Term]) -> bool:
        """Whether a match gives a value to all variables. Of the summands of an offset, it may
        leave one to be solved for."""
        determined = mentioned = 0
        for term in terms:
            determined |= self._facts[term].determined
            mentioned |= self._facts[term].variables
        missing = self._all & ~determined
        return missing & (missing - 1) == 0 and missing & ~mentioned == 0

    def _singles(self, calls: list[Term]) -> list[Pattern]:
        """The smallest terms that have all the variables."""
        smallest: list[Term] = []
        for term in calls:
            if self._covers([term]) and set(smallest).isdisjoint(subterms(self._table, [term])):
                smallest.append(term)
                if len(smallest) == MOST_TRIED:
                    break
        return [Pattern([term], 0) for term in smallest]

    def _multis(self, calls: list[Term]) -> list[Pattern]:
        """Greedy covers of the variables, from different first terms. Premises come first."""
        if not self._covers(calls):
            return []
        facts, premises = self._facts, set(conjuncts(self._formula.args[0]))

        def rank(call: Term) -> tuple[bool, int, bool, int]:
            own = facts[call]
            return own.has_arithmetic, -own.determined.bit_count(), call not in premises, own.size

        calls = sorted(calls, key=rank)[: 2 * MOST_TRIED]
        covers: dict[frozenset[Term], Pattern] = {}
        for first in calls[: 2 * _MOST_MULTIS]:
            terms, determined = [first], facts[first].determined
            while not self._covers(terms) and len(terms) < MOST_TRIED:
                best, best_gain = first, 0
                for term in calls:
                    self._table.budget.spend(1)
                    new = (facts[term].variables & ~determined).bit_count()
                    gain = 2 * new + (new > 0 and facts[term].variables & determined != 0)
                    if gain > best_gain and term not in terms:
                        best, best_gain = term, gain
                terms.append(best)
                determined |= facts[best].determined
            if self._covers(terms):
                covers.setdefault(frozenset(terms), Pattern(terms, 0))
        return list(covers.values())[:_MOST_MULTIS]


def _is_call(term: Term) -> bool:
    if isinstance(term, Apply):
        return not is_by_zero(term.args[0])
    return isinstance(term, (Application, Store, ConstantArray)) and not isinstance(term, Tester)
