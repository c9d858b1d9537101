"""Model-based instantiation (Ge and de Moura, CAV 2009).

QSMA needs a complete theory, and functions and arrays have none. So an `exists` that has them even
when purified is replaced by a proxy. A true proxy implies the body at Skolem constants. If a model
makes the proxy false, the game looks for values that satisfy the body there, and these give an
instance.
"""

from __future__ import annotations

from mcsat.hints import cast, final
from mcsat.terms.boolean import implies
from mcsat.terms.functions import APPLY, has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, term_id
from mcsat.terms.walk import QuantifierRewriter, subterms
from mcsat.work.caps import MOST_GUESSES, MOST_ROUNDS, MOST_TRIED
from qsma.game.polarity import quantified_subformulas
from qsma.methods.base import Oracle
from qsma.methods.instantiation.dependence import dependence, unsettled
from qsma.methods.instantiation.mbqi.completion import completed, has_slopes
from qsma.methods.instantiation.mbqi.counterexamples import Counterexamples, Instance
from qsma.methods.instantiation.mbqi.relevant_domain import RelevantDomain
from qsma.methods.instantiation.mbqi.witnesses import Witnesses
from qsma.methods.instantiation.relaxation import bounds
from qsma.methods.instantiation.store import QuantifierStore
from qsma.passes.purification import Purifier, scoped_terms

_Found = dict[Term, Instance]  # The keys are proxies.


@final
class Instantiation:
    def __init__(self, store: QuantifierStore, oracle: Oracle) -> None:
        table = store.table
        self.domain = RelevantDomain(table)
        self.open_quantifier = ""  # The last candidate has falsified the quantifier of this name.
        self._table = table
        self._store = store
        self._counterexamples = Counterexamples(table, oracle, self.domain)
        self._witnesses = Witnesses(table, oracle)
        self._purifier = Purifier(table)
        self._proxies = QuantifierRewriter(table, self._proxy_for)
        self._sources: dict[Term, Exists] = {}  # This has the purified subformula of each proxy.
        self._negative: list[Term] = []  # These proxies occur negatively, and so need instances.
        self._constrained: set[tuple[Term, bool]] = set()  # These have their lemmas, by polarity.
        self._pending: list[Term] = []  # These lemmas are not abstracted yet.
        self._called: dict[Term, None] = {}  # These functions have bound arguments in the axioms.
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
        self.domain.note(abstraction)
        return abstraction

    def take_lemmas(self) -> list[Term]:
        """New formulas to assert. Any model of the input extends to them."""
        lemmas: list[Term] = []
        pending, definitions = self._pending, self._purifier.definitions
        while pending or definitions:
            lemmas.append(self.abstract(pending.pop() if pending else definitions.popitem()[1]))
        return lemmas

    def refine(self, model: Model, by_formulas: bool) -> Model | None:
        """A model of the input that agrees with `model` on the ground terms. Or else None, and
        there are new instances. If `by_formulas`, functions may vary outside their tables."""
        proxies = [proxy for proxy in self._negative if not model.holds(proxy)]
        symbols = list(self._called)
        first = completed(self._table, model, symbols, {}, False) if by_formulas else model
        self._rounds += 1
        relevant, others = self._counterexamples_in(first, proxies)
        if not relevant and not others:
            return first
        proxies = list(dict.fromkeys([*relevant, *others, *proxies]))  # The failed ones go first.
        self.open_quantifier = self._sources[proxies[0]].name
        for candidate in self._other_completions(model, proxies) if by_formulas else []:
            if not any(self._counterexamples.exist(self._sources[p], candidate) for p in proxies):
                return candidate
            # Invented values in a table spoil a line, so early rounds try this candidate too.
            if not relevant and self._rounds <= MOST_TRIED:
                relevant = self._counterexamples_in(candidate, proxies)[0]
        self._value_rounds += not relevant
        if self._rounds > MOST_ROUNDS or self._value_rounds > MOST_GUESSES:
            reason = unsettled(self.open_quantifier)
            raise dependence(self._table, list(self._sources.values()), reason)
        for proxy, instance in (relevant or others).items():
            self._pending.append(self._store.instance(self._sources[proxy], proxy, instance))
        return None

    def _counterexamples_in(self, model: Model, proxies: list[Term]) -> tuple[_Found, _Found]:
        """The counterexamples from the relevant domain, and the others."""
        relevant: _Found = {}
        others: _Found = {}
        for proxy in proxies:
            instance, is_relevant = self._counterexamples.find(self._sources[proxy], model)
            if instance:
                (relevant if is_relevant else others)[proxy] = instance
        return relevant, others

    def _other_completions(self, model: Model, proxies: list[Term]) -> list[Model]:
        """Completions of `model` by synthesised witnesses, and by lines through its tables."""
        symbols = list(self._called)
        formulas = sorted([self._sources[each] for each in proxies], key=term_id)
        witnesses = self._witnesses.definitions(formulas)
        styles = [(witnesses, False)] if witnesses else []
        if any(has_slopes(each) and each not in witnesses for each in symbols):
            styles.append((witnesses, True))
        if any(has_slopes(each) for each in witnesses):
            styles.append(({}, True))
        return [completed(self._table, model, symbols, given, slopes) for given, slopes in styles]

    def _proxy_for(self, formula: Exists) -> Term:
        if not has_uninterpreted(formula):
            return formula
        purified = self._purifier.purified(formula)
        if not has_uninterpreted(purified):
            return purified
        proxy = self._store.quantifier(cast(Exists, purified)).proxy
        self._sources[proxy] = cast(Exists, purified)
        return proxy

    def _constrain(self, proxy: Term, formula: Exists, positive: bool) -> None:
        """Skolemise a positive proxy. A negative one is implied by a function-free lower bound."""
        table = self._table
        if positive:
            self._pending.append(self._store.skolem_lemma(self._store.quantifier(formula)))
            return
        self._negative.append(proxy)
        self._pending.append(implies(table, bounds(table, formula)[0], proxy))
        self.domain.note(formula)
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        for term in terms:
            if term.operator is APPLY and term in scoped and not is_by_zero(term.args[0]):
                self._called[term.args[0]] = None
