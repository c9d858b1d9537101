"""Unconstrained terms (Brummayer; under quantifiers, Jonáš and Strejček, SAT 2017).

If a bound word occurs in one place only, what counts is the set of values that it lets the term
around it take. That term is replaced by a simpler one with the same set, and an atom by its
invertibility condition.
"""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Ite, Not, ite, negate
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, subterms, subterms_where
from mcsat.terms.words import BVMUL, Word, width_of
from mcsat.theories.bitvectors.conditions import condition, free_bits, is_full, with_bits
from mcsat.work.caps import MOST_TRIED

# A polarity is a set of these bits.
_POSITIVE: Final = 1
_NEGATIVE: Final = 2


@final
class Unconstrained:
    """One round over one block. No two of its replacements overlap."""

    def __init__(self, table: TermTable, variables: list[Variable], body: Term) -> None:
        self.variables = list(variables)  # The new variables are added.
        self._table = table
        self._body = body
        self._block = set(variables)
        self._parents: dict[Term, list[Term]] = {}  # A parent is listed once for each occurrence.
        self._inner: set[Term] = set()  # These terms have a variable of a block further in.
        self._polarities = {body: _POSITIVE}
        self._replacements: dict[Term, Term] = {}
        self._above: set[Term] = set()  # These are the replaced terms and their ancestors.
        self._below: set[Term] = set()  # These are the replaced terms and their subterms.
        terms = subterms(table, [body])
        self._inner.update([v for term in terms if isinstance(term, Exists) for v in term.bound])
        for term in terms:
            for arg in term.args:
                self._parents.setdefault(arg, []).append(term)
                if arg in self._inner:
                    self._inner.add(term)
        for term in reversed(terms):
            self._pass_polarity_down(term)

    def simplified(self) -> Term:
        for variable in list(self.variables):
            if variable.sort is BOOL and self._polarities.get(variable) in (_POSITIVE, _NEGATIVE):
                is_positive = self._polarities[variable] == _POSITIVE
                self._replacements[variable] = TRUE if is_positive else FALSE
            elif width_of(variable) and variable not in self._below:
                self._simplify(variable)
        rewriter = Rewriter(self._table)
        rewriter.results = self._replacements
        return rewriter.rewrite(self._body) if self._replacements else self._body

    def _simplify(self, variable: Term) -> None:
        table, path = self._table, [variable]  # It leads down from the highest term that owns it.
        while len(self._parents.get(path[0], [])) == 1 and len(path) <= MOST_TRIED:
            parent = self._parents[path[0]][0]
            if not isinstance(parent, Word) or parent in self._inner or parent in self._above:
                break
            if parent.sort is BOOL:
                if self._replace_atom(parent, path):
                    return
                break
            path.insert(0, parent)
        for start in range(len(path) - 1):
            word = path[start]
            bits = free_bits(table, path[start:])
            if bits is not None and (is_full(bits[0]) or word.operator is BVMUL):
                new = self._new_variable(variable, word)
                self._replace(word, new if is_full(bits[0]) else with_bits(table, new, bits))
                return

    def _replace_atom(self, atom: Term, path: list[Term]) -> bool:
        table, polarity = self._table, self._polarities[atom]
        can_hold, can_fail = (condition(table, each, path) for each in (atom, negate(atom)))
        if polarity == _POSITIVE and can_hold is not None:
            self._replace(atom, can_hold)
        elif polarity == _NEGATIVE and can_fail is not None:
            self._replace(atom, negate(can_fail))
        elif can_hold is not None and can_fail is not None:
            choice = self._new_variable(path[-1], atom)
            self._replace(atom, ite(table, choice, can_hold, negate(can_fail)))
        return atom in self._replacements

    def _new_variable(self, old: Term, like: Term) -> Term:
        assert isinstance(old, Variable)
        self.variables.append(self._table.variable(old.name, like.sort))
        return self.variables[-1]

    def _replace(self, old: Term, new: Term) -> None:
        self._replacements[old] = new
        self._below.update(subterms_where(self._table, old, lambda term: term not in self._below))
        stack = [old]
        while stack:
            term = stack.pop()
            if term not in self._above:
                self._above.add(term)
                stack.extend(self._parents.get(term, []))

    def _pass_polarity_down(self, term: Term) -> None:
        polarity = self._polarities.get(term, 0)
        for index, arg in enumerate(term.args):
            is_branch = isinstance(term, Ite) and index > 0
            if isinstance(term, Not):
                passed = polarity >> 1 | (polarity & 1) << 1
            elif isinstance(term, (And, Exists)) or is_branch:
                passed = polarity
            else:
                passed = _POSITIVE | _NEGATIVE
            self._polarities[arg] = self._polarities.get(arg, 0) | passed
