"""Quantifiers over functions and arrays: model-based instantiation (Ge and de Moura, CAV 2009).

QSMA needs a complete theory, and these are not. So an `exists` that has them even when purified is
replaced by a proxy. A true proxy implies the body at Skolem constants. If a model makes the proxy
false, the game looks for values that satisfy the body in that model, and these give an instance.
"""

from __future__ import annotations

from itertools import product

from mcsat.hints import Callable, Final, cast, final
from mcsat.limits import GaveUp
from mcsat.terms.arrays import ArraySort, Select, Store, agreement
from mcsat.terms.boolean import BOOL, conjunction, disjunction, implies
from mcsat.terms.datatypes import DatatypeSort, selection
from mcsat.terms.functions import (
    Apply,
    DeclaredSort,
    Equal,
    EqualitySort,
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
from qsma.solver.instantiation.interpretation import Interpretation, obstacle
from qsma.solver.instantiation.relaxation import bounds
from qsma.solver.passes.purification import Purifier, scoped_terms

# Decides a formula free of functions under an assignment, with a reason if one is asked for.
Oracle = Callable[[Term, dict[Term, Value], bool], Verdict]

_MOST_ROUNDS: Final = 200  # of instantiation in one check; it need not end by itself
_MOST_VALUE_ROUNDS: Final = 30  # rounds in which no ground term was a counterexample


@final
class Instantiation:
    def __init__(self, table: TermTable, oracle: Oracle) -> None:
        self._table = table
        self._oracle = oracle
        self._purifier = Purifier(table)
        self._proxies = QuantifierRewriter(table, self._proxy_for)
        self._sources: dict[Term, Exists] = {}  # the purified subformula of each proxy
        self._negative: list[Term] = []  # proxies that occur negatively, and so need instances
        self._constrained: set[tuple[Term, bool]] = set()  # proxy and polarity
        self._pending: list[Term] = []  # lemmas that are not abstracted yet
        self._ground: dict[Term, None] = {}  # the subterms so far that have no bound variable
        self._tried: set[tuple[Term, ...]] = set()  # instances of quantifiers over arrays
        self._fresh: dict[Sort, Term] = {}  # a variable for each sort that has no ground term
        self._rounds = 0
        self._value_rounds = 0

    def is_exact(self) -> bool:
        """Whether no instances are needed: the abstraction and its lemmas imply the formulas."""
        return not self._negative

    def has_open_calls(self, symbols: set[Term]) -> bool:
        """Whether one of these functions occurs under a quantifier that needs instances."""
        return any(not symbols.isdisjoint(self._sources[each].free) for each in self._negative)

    def abstract(self, formula: Term) -> Term:
        """`formula` purified, with proxies for what the game cannot decide."""
        abstraction = self._proxies.rewrite(formula)
        for subformula, positive in quantified_subformulas(formula):
            proxy = self._proxies.results[subformula]
            if proxy in self._sources and (proxy, positive) not in self._constrained:
                self._constrained.add((proxy, positive))
                self._constrain(proxy, self._sources[proxy], positive)
        self._collect_ground(abstraction)
        return abstraction

    def take_lemmas(self) -> list[Term]:
        """New formulas to assert. Any model of the input extends to them."""
        lemmas: list[Term] = []
        pending, definitions = self._pending, self._purifier.definitions
        while pending or definitions:
            lemmas.append(self.abstract(pending.pop() if pending else definitions.popitem()[1]))
        return lemmas

    def refine(self, model: Model) -> bool:
        """Find instances that `model` falsifies. If there are none, it satisfies the input."""
        false_proxies = [proxy for proxy in self._negative if not model.holds(proxy)]
        self._rounds += 1
        if self._instantiate(false_proxies, model, True):
            is_exhausted = self._rounds > _MOST_ROUNDS
        elif self._instantiate(false_proxies, model, False):
            self._value_rounds += 1
            is_exhausted = self._value_rounds > _MOST_VALUE_ROUNDS
        else:
            return False
        if is_exhausted:
            reason = "instantiation did not settle a quantifier over functions, arrays or a sort"
            raise dependence(self._table, list(self._sources.values()), reason)
        return True

    def _proxy_for(self, formula: Exists) -> Term:
        if not has_uninterpreted(formula):
            return formula
        purified = self._purifier.purified(formula)
        if not has_uninterpreted(purified):
            return purified
        proxy = self._table.variable("instantiated", BOOL)
        self._sources[proxy] = cast(Exists, purified)
        return proxy

    def _constrain(self, proxy: Term, formula: Exists, positive: bool) -> None:
        """Skolemise a positive proxy. A negative one is implied by a function-free lower bound."""
        table = self._table
        if positive:
            constants: dict[Term, Term] = {v: table.variable(v.name, v.sort) for v in formula.bound}
            body = substitute(table, formula.args[0], constants)
            self._pending.append(implies(table, proxy, body))
        else:
            self._negative.append(proxy)
            self._pending.append(implies(table, bounds(table, formula)[0], proxy))
            self._collect_ground(formula)

    def _collect_ground(self, formula: Term) -> None:
        table = self._table
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        for term in terms:
            if term in scoped or term in self._ground:
                continue
            self._ground[term] = None
            if isinstance(term.sort, DatatypeSort) and not term.sort.cycle:
                selectors = [s for c in term.sort.constructors for s in c.selectors]
                terms += [selection(table, s, term) for s in selectors if is_uninterpreted(s.sort)]
            if isinstance(term, Equal) and isinstance(term.args[0].sort, ArraySort):
                # Extensionality. The index at which they differ is a new ground term to try.
                self._pending.append(implies(table, agreement(table, term), term))

    def _instantiate(self, false_proxies: list[Term], model: Model, ground_only: bool) -> bool:
        table, found = self._table, False
        for proxy in false_proxies:
            formula = self._sources[proxy]
            instance = self._counterexample(formula, model, ground_only)
            if instance is not None:
                body = substitute(table, formula.args[0], instance)
                self._pending.append(implies(table, body, proxy))
                found = True
        return found

    def _counterexample(
        self, formula: Exists, model: Model, ground_only: bool
    ) -> dict[Term, Term] | None:
        """Terms for the bound variables that make the body true in `model`, if there are any."""
        table, view = self._table, Interpretation(self._table, model)
        candidates = {v: self._candidates(v, formula, model) for v in formula.bound}
        if obstacle(table, formula):
            return self._untried_instance(formula, candidates, ground_only)
        body = cast(Exists, view.rewrite(formula))
        conditions = [body.args[0]]
        for variable, known in candidates.items():
            unknown = view.variable(variable)
            values = [view.constant(value, variable.sort) for value in known]
            if ground_only and values:
                cases = [unknown.sort.equal(table, unknown, value) for value in values]
                conditions.append(disjunction(table, cases))
        fixed: dict[Term, Value] = {v: model.value(v) for v in body.free} | view.assignment
        found = self._oracle(conjunction(table, conditions), fixed, False).model
        if found is None:
            return None
        return {
            v: self._term_for(found.value(view.variable(v)), v.sort, known)
            for v, known in candidates.items()
        }

    def _untried_instance(
        self, formula: Exists, candidates: dict[Variable, dict[Value, Term]], ground_only: bool
    ) -> dict[Term, Term] | None:
        """Where the game cannot search, as among arrays, ground terms are tried in turn."""
        if not ground_only:
            raise GaveUp(obstacle(self._table, formula))
        table = self._table
        choices = [
            list(known.values()) or [self._fresh.setdefault(v.sort, table.variable(v.name, v.sort))]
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
        """Ground terms to try, one for each value: mainly those that match an argument."""
        table, sort = self._table, variable.sort
        if isinstance(sort, EqualitySort):
            terms = [term for term in self._ground if term.sort is sort]
        elif sort is BOOL:
            terms = []
        else:
            terms = [free for free in formula.free if free.sort is sort]
            arguments = _arguments(list(self._ground))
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
        if isinstance(term, (Apply, Select, Store)):
            for place in range(1, len(term.args)):
                arguments.setdefault((term.args[0].sort, place), {})[term.args[place]] = None
    return arguments


def _matches(
    table: TermTable, variable: Variable, formula: Exists, pattern: Term, ground: list[Term]
) -> list[Term]:
    """Solve `pattern = t` for `variable`, for each t of `ground`; [] if no term solves it."""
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
