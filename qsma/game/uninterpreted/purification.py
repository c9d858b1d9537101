"""Taking functions and arrays out of quantified formulas, where no bound variable is in the way."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import Ite, ite
from mcsat.terms.functions import Equal, has_uninterpreted, is_uninterpreted
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms


def scoped_terms(terms: list[Term]) -> set[Term]:
    """Of all the subterms of a formula, arguments first, those that hold a bound variable."""
    scoped: set[Term] = {v for term in terms if isinstance(term, Exists) for v in term.bound}
    for term in terms:
        if term.quantified or any(arg in scoped for arg in term.args):
            scoped.add(term)
    return scoped


@final
class Purifier:
    """Names by a variable of the root each term that has functions but no bound variable."""

    def __init__(self, table: TermTable) -> None:
        self.definitions: list[Term] = []  # they can be met whatever the other variables are
        self._table = table
        self._names: dict[Term, Term] = {}

    def purified(self, formula: Term) -> Term:
        table = self._table
        formula = self._lifted(formula)
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        results: dict[Term, Term] = {}
        for term in terms:
            if term in scoped and has_uninterpreted(term) and term.args:
                args = [results.get(arg) or self._ground(arg) for arg in term.args]
                results[term] = term.rebuild(table, args)
            elif term in scoped:
                results[term] = term
        return results.get(formula, formula)

    def _ground(self, term: Term) -> Term:
        if not has_uninterpreted(term) or is_uninterpreted(term.sort):
            return term
        name = self._names.get(term)
        if name is None:
            name = self._names[term] = self._table.variable("ground", term.sort)
            self.definitions.append(term.sort.equal(self._table, name, term))
        return name

    def _lifted(self, formula: Term) -> Term:
        """A bound variable may only choose between terms: `a = ite(x > 0, b, c)` is split."""
        table = self._table
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        results: dict[Term, Term] = {}
        for term in terms:
            if term in scoped and has_uninterpreted(term) and term.args:
                result = term.rebuild(table, [results.get(arg, arg) for arg in term.args])
                scoped.add(result)
                results[term] = self._split(result, scoped) if isinstance(result, Equal) else result
        return results.get(formula, formula)

    def _split(self, root: Term, scoped: set[Term]) -> Term:
        table = self._table
        results: dict[tuple[Term, Term], Term] = {}
        stack = [(root.args[0], root.args[1])]
        while stack:
            table.budget.spend(1)
            pair = stack[-1]
            choice, other = pair if _is_choice(pair[0], scoped) else (pair[1], pair[0])
            if not _is_choice(choice, scoped):
                results[stack.pop()] = choice.sort.equal(table, choice, other)
                continue
            cases = [(branch, other) for branch in choice.args[1:]]
            missing = [case for case in cases if case not in results]
            if missing:
                stack.extend(missing)
            else:
                then, otherwise = results[cases[0]], results[cases[1]]
                results[stack.pop()] = ite(table, choice.args[0], then, otherwise)
        return results[(root.args[0], root.args[1])]


def _is_choice(term: Term, scoped: set[Term]) -> bool:
    return isinstance(term, Ite) and term in scoped
