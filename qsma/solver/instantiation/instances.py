"""Quantifiers over functions and arrays: model-based instantiation (Ge and de Moura, CAV 2009).

Such theories are not complete, so the game cannot play them. A quantified subformula that has them
even when purified becomes a proxy. Where that is true it has Skolem constants. Where it is false,
the game searches the model for a counterexample, which gives an instance.
"""

from __future__ import annotations

from itertools import product

from mcsat.hints import Callable, Final, cast, final
from mcsat.limits import GaveUp
from mcsat.terms.arrays import ArraySort, Store, agreement
from mcsat.terms.boolean import BOOL, conjunction, disjunction, implies
from mcsat.terms.functions import (
    Application,
    DeclaredSort,
    Equal,
    has_uninterpreted,
    is_uninterpreted,
)
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import QuantifierRewriter, substitute, subterms
from qsma.game.game import Verdict
from qsma.game.polarity import quantified_subformulas
from qsma.solver.instantiation.dependence import dependence
from qsma.solver.instantiation.interpretation import Interpretation
from qsma.solver.instantiation.relaxation import bounds
from qsma.solver.passes.purification import Purifier, scoped_terms

# Decides a formula free of functions under an assignment, with a reason if one is asked for.
Oracle = Callable[[Term, dict[Term, Value], bool], Verdict]

_MOST_ROUNDS: Final = 200
_MOST_BLIND_ROUNDS: Final = 30  # those in which no term at hand made a counterexample


@final
class Instantiation:
    def __init__(self, table: TermTable, oracle: Oracle) -> None:
        self._table = table
        self._oracle = oracle
        self._purifier = Purifier(table)
        self._proxies = QuantifierRewriter(table, self._replaced)
        self._sources: dict[Term, Exists] = {}  # by proxy, purified
        self._obligations: list[Term] = []  # proxies that may be needed false
        self._met: set[tuple[Term, bool]] = set()
        self._pending: list[Term] = []  # lemmas that are not abstracted yet
        self._terms: dict[Term, None] = {}  # those outside quantifiers
        self._tried: set[tuple[Term, ...]] = set()
        self._spare: dict[Sort, Term] = {}  # for a sort that has no term at hand
        self._rounds = 0
        self._blind_rounds = 0

    def is_exact(self) -> bool:
        """Whether a generalisation of the abstraction holds of the formulas."""
        return not self._obligations

    def abstract(self, formula: Term) -> Term:
        """`formula` as the game can take it, given the lemmas."""
        abstraction = self._proxies.rewrite(formula)
        for subformula, positive in quantified_subformulas(formula):
            proxy = self._proxies.results[subformula]
            if proxy in self._sources and (proxy, positive) not in self._met:
                self._met.add((proxy, positive))
                self._bind(proxy, self._sources[proxy], positive)
        self._collect(abstraction)
        return abstraction

    def take_lemmas(self) -> list[Term]:
        """New formulas to assert. Any model of the input extends to them."""
        lemmas: list[Term] = []
        while self._pending or self._purifier.definitions:
            lemma = (
                self._pending.pop() if self._pending else self._purifier.definitions.popitem()[1]
            )
            lemmas.append(self.abstract(lemma))
        return lemmas

    def refine(self, model: Model) -> bool:
        """Find instances that `model` falsifies. If there are none, it satisfies the input."""
        claims = [proxy for proxy in self._obligations if not model.holds(proxy)]
        self._rounds += 1
        if self._instantiate(claims, model, True):
            is_spent = self._rounds > _MOST_ROUNDS
        elif self._instantiate(claims, model, False):
            self._blind_rounds += 1
            is_spent = self._blind_rounds > _MOST_BLIND_ROUNDS
        else:
            return False
        if is_spent:
            reason = "instantiation did not settle a quantifier over functions, arrays or a sort"
            raise dependence(self._table, list(self._sources.values()), reason)
        return True

    def _replaced(self, formula: Exists) -> Term:
        if not has_uninterpreted(formula):
            return formula
        purified = self._purifier.purified(formula)
        if not has_uninterpreted(purified):
            return purified
        proxy = self._table.variable("instantiated", BOOL)
        self._sources[proxy] = cast(Exists, purified)
        return proxy

    def _bind(self, proxy: Term, formula: Exists, positive: bool) -> None:
        table = self._table
        if positive:
            constants: dict[Term, Term] = {v: table.variable(v.name, v.sort) for v in formula.bound}
            body = substitute(table, formula.args[0], constants)
            self._pending.append(implies(table, proxy, body))
        else:
            self._obligations.append(proxy)
            self._pending.append(implies(table, bounds(table, formula)[0], proxy))
            self._collect(formula)

    def _collect(self, formula: Term) -> None:
        table = self._table
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        for term in terms:
            if term in scoped or term in self._terms:
                continue
            self._terms[term] = None
            if isinstance(term, Equal) and isinstance(term.args[0].sort, ArraySort):
                # Where two arrays differ is a place to instantiate.
                self._pending.append(implies(table, agreement(table, term), term))

    def _instantiate(self, claims: list[Term], model: Model, at_hand: bool) -> bool:
        table, found = self._table, False
        for proxy in claims:
            formula = self._sources[proxy]
            instance = self._counterexample(formula, model, at_hand)
            if instance is not None:
                body = substitute(table, formula.args[0], instance)
                self._pending.append(implies(table, body, proxy))
                found = True
        return found

    def _counterexample(
        self, formula: Exists, model: Model, at_hand: bool
    ) -> dict[Term, Term] | None:
        """Terms for the bound variables that make the body true. If `at_hand`, only candidates."""
        table, view = self._table, Interpretation(self._table, model)
        candidates = {v: self._candidates(v, formula, model) for v in formula.bound}
        if any(isinstance(variable.sort, ArraySort) for variable in formula.bound):
            return self._untried(formula, candidates, at_hand)
        body = cast(Exists, view.rewrite(formula))
        conditions = [body.args[0]]
        for variable, known in candidates.items():
            stand_in = view.variable(variable)
            values = [view.constant(value, variable.sort) for value in known]
            if at_hand and values:
                cases = [stand_in.sort.equal(table, stand_in, value) for value in values]
                conditions.append(disjunction(table, cases))
        fixed: dict[Term, Value] = {v: model.value(v) for v in body.free} | view.assignment
        found = self._oracle(conjunction(table, conditions), fixed, False).model
        if found is None:
            return None
        return {
            v: self._term_for(found.value(view.variable(v)), v.sort, known)
            for v, known in candidates.items()
        }

    def _untried(
        self, formula: Exists, candidates: dict[Variable, dict[Value, Term]], at_hand: bool
    ) -> dict[Term, Term] | None:
        """The game cannot search among arrays, so the terms at hand are tried in turn."""
        if not at_hand:
            raise GaveUp("a quantifier ranges over arrays")
        table = self._table
        choices = [
            list(known.values()) or [self._spare.setdefault(v.sort, table.variable(v.name, v.sort))]
            for v, known in candidates.items()
        ]
        for terms in product(*choices):
            table.budget.spend(1)
            if (formula, *terms) not in self._tried:
                self._tried.add((formula, *terms))
                return dict(zip(candidates, terms, strict=True))
        return None

    def _term_for(self, value: Value, sort: Sort, known: dict[Value, Term]) -> Term:
        if isinstance(sort, DeclaredSort):
            value = cast(Rational, value).numerator
        if value in known:
            return known[value]
        if is_uninterpreted(sort) or isinstance(value, Irrational):  # any instance is sound
            return self._table.variable("instance", sort)
        return sort.constant(self._table, value)

    def _candidates(self, variable: Variable, formula: Exists, model: Model) -> dict[Value, Term]:
        """Terms worth trying, by value: those that make an argument equal to one at hand."""
        table, sort = self._table, variable.sort
        if is_uninterpreted(sort):
            terms = [term for term in self._terms if term.sort is sort]
        elif sort is BOOL:
            terms = []
        else:
            terms = [free for free in formula.free if free.sort is sort]
            arguments = _arguments(list(self._terms))
            for place, patterns in _arguments(subterms(table, [formula])).items():
                for pattern in patterns:
                    if variable in free_variables(table, [pattern]):
                        ground = arguments.get(place, {})
                        terms += _matches(table, variable, formula, pattern, list(ground))
        known: dict[Value, Term] = {}
        for term in terms:
            known.setdefault(model.value(term), term)
        return known


def _arguments(terms: list[Term]) -> dict[object, dict[Term, None]]:
    """The arguments of applications among `terms`, by function or array sort, and position."""
    arguments: dict[object, dict[Term, None]] = {}
    for term in terms:
        if isinstance(term, (Application, Store)):
            for place in range(1, len(term.args)):
                arguments.setdefault((term.args[0].sort, place), {})[term.args[place]] = None
    return arguments


def _matches(
    table: TermTable, variable: Variable, formula: Exists, pattern: Term, ground: list[Term]
) -> list[Term]:
    """Terms for `variable` that make `pattern` equal to each of `ground`, where that is plain."""
    if pattern is variable:
        return ground
    hole = table.variable("argument", pattern.sort)
    equation = pattern.sort.equal(table, pattern, hole)
    solved = equation.solved_for(table, True, variable) if variable in equation.args else None
    if solved is None or any(
        each is not hole and each not in formula.free for each in free_variables(table, [solved])
    ):
        return []
    return [substitute(table, solved, {hole: term}) for term in ground]
