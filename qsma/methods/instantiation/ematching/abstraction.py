"""The ground formulas that the engine of E-matching has: assertions and instances, with a proxy
for each quantifier that the game does not play."""

from __future__ import annotations

from mcsat.hints import Callable, cast, final
from mcsat.terms.arrays import SELECT, ArraySort, Select, read, store
from mcsat.terms.boolean import BOOL, FALSE, TRUE, disjunction, implies, negate
from mcsat.terms.nonlinear import is_nonlinear
from mcsat.terms.quantifier import Exists, annotated, exists
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.walk import QuantifierRewriter, subterms
from qsma.game.polarity import quantified_subformulas
from qsma.methods.instantiation.ematching.axiom import Axiom
from qsma.methods.instantiation.ematching.egraph import EGraph
from qsma.methods.instantiation.store import Quantifier, QuantifierStore
from qsma.methods.root import Root
from qsma.methods.stack import Stack
from qsma.passes.purification import is_playable, scoped_terms


@final
class Abstraction:
    """A lemma is tied to a level of the stack only so that it goes when its terms do."""

    def __init__(
        self, store: QuantifierStore, graph: EGraph, new_root: Callable[[Stack], Root]
    ) -> None:
        self.store = store
        self.root = new_root(Stack(graph.table))
        self._graph = graph
        self._table = graph.table
        self._new_root = new_root
        self._proxies = QuantifierRewriter(graph.table, self._proxy_for)
        self._sources: dict[Term, Quantifier] = {}  # The keys are proxies.
        self._skolemised: dict[Term, int] = {}  # This has the level of each proxy's Skolem lemma.
        # Each proxy that occurs negatively has a generation and a level.
        self._universal: dict[Term, tuple[int, int]] = {}
        self._axioms: dict[Term, Axiom] = {}  # A proxy gets its axiom when it is first false.
        self._array_axioms: dict[Sort, Axiom] = {}
        self._guards: dict[int, Term] = {}  # Each level above 0 has a guard.
        self._formulas: list[tuple[Term, int]] = []  # These are live. Each comes with its level.

    def size(self) -> int:
        return len(self._formulas)

    def is_exact(self) -> bool:
        """Whether the ground formulas imply the assertions."""
        return not self._universal

    def guards(self) -> list[Term]:
        return [self._guards[level] for level in sorted(self._guards)]

    def add(self, first: Term, generation: int, level: int) -> None:
        table, formulas = self._table, [first]
        for formula in formulas:
            ground = self._proxies.rewrite(formula) if formula.quantified else formula
            for subformula, positive in quantified_subformulas(formula):
                proxy = self._proxies.results[subformula]
                if proxy is subformula:
                    continue
                if not positive:
                    known = self._universal.get(proxy, (generation, level))
                    self._universal[proxy] = (min(known[0], generation), min(known[1], level))
                elif self._skolemised.get(proxy, level + 1) > level:
                    self._skolemised[proxy] = level
                    formulas.append(self.store.skolem_lemma(self._sources[proxy]))
            if ground is TRUE:
                continue
            self._graph.note(ground, generation, level)
            if level > 0:
                if level not in self._guards:
                    self._guards[level] = table.variable("level", BOOL)
                ground = implies(table, self._guards[level], ground)
            self._formulas.append((ground, level))
            self.root.stack.add(ground)

    def active_axioms(self) -> list[Axiom]:
        """The axioms that the assertions rely on in the E-graph's current round."""
        axioms: list[Axiom] = []
        for proxy in self._graph.false_variables:
            origin = self._universal.get(proxy)
            if origin is not None:
                if proxy not in self._axioms:
                    formula = self._sources[proxy].formula
                    self._axioms[proxy] = Axiom(self._graph, formula, proxy, origin[0], origin[1])
                    self._add_array_axioms(formula)
                axioms.append(self._axioms[proxy])
        return axioms + list(self._array_axioms.values())

    def begin(self, store: QuantifierStore) -> None:
        """Start a new check, whose store adopts the quantifiers so far."""
        self.store = store
        store.adopt(list(self._sources.values()))
        for axiom in [*self._axioms.values(), *self._array_axioms.values()]:
            axiom.count = 0

    def pop(self, level: int) -> None:
        """Drop all that stems from higher levels."""
        self._graph.pop(level)
        self._skolemised = {p: own for p, own in self._skolemised.items() if own <= level}
        self._universal = {p: own for p, own in self._universal.items() if own[1] <= level}
        self._axioms = {p: each for p, each in self._axioms.items() if each.level <= level}
        for axiom in [*self._axioms.values(), *self._array_axioms.values()]:
            axiom.pop(level)
        self._formulas = [each for each in self._formulas if each[1] <= level]
        for own in [each for each in self._guards if each > level]:
            self.root.stack.add(negate(self._guards.pop(own)))
        # The engine cannot delete, and what is popped still takes part in its theories.
        if len(self.root.stack.assertions) > 2 * len(self._formulas) + 30:
            self.rebuild()
            live = self._universal.keys() | self._skolemised.keys()
            self._sources = {p: each for p, each in self._sources.items() if p in live}
            self._proxies.results = {each.formula: p for p, each in self._sources.items()}

    def rebuild(self) -> None:
        """Give the live formulas to a new engine."""
        self.root = self._new_root(Stack(self._table))
        for formula, _ in self._formulas:
            self.root.stack.add(formula)

    def _proxy_for(self, formula: Exists) -> Term:
        """The game may never settle a product, which would hold up all other instances."""
        if not is_nonlinear(formula) and is_playable(self._table, formula):
            return formula
        quantifier = self.store.quantifier(formula)
        self._sources[quantifier.proxy] = quantifier
        return quantifier.proxy

    def _add_array_axioms(self, formula: Exists) -> None:
        """The theory of arrays reads through a store only when two reads clash. A pattern `a[i]`
        needs all such reads, so that axiom is instantiated by patterns too."""
        table = self._table
        if not formula.symbols & SELECT.symbols:
            return
        terms = subterms(table, [formula])
        scoped = scoped_terms(terms)
        for term in terms:
            sort = term.args[0].sort if isinstance(term, Select) and term in scoped else None
            if isinstance(sort, ArraySort) and sort not in self._array_axioms:
                axiom = _read_over_write(table, sort)
                self._array_axioms[sort] = Axiom(self._graph, axiom, FALSE, 0, 0)


def _read_over_write(table: TermTable, sort: ArraySort) -> Exists:
    """The negation of `i = j or store(a, i, v)[j] = a[j]`."""
    a, v = table.variable("a", sort), table.variable("v", sort.element)
    i, j = table.variable("i", sort.index), table.variable("j", sort.index)
    written = store(table, a, i, v)
    after, before = read(table, written, j), read(table, a, j)
    cases = [sort.index.equal(table, i, j), sort.element.equal(table, after, before)]
    formula = exists(table, [a, i, v, j], negate(disjunction(table, cases)))
    return cast(Exists, annotated(formula, "read-over-write", [[after], [written, before]]))
