"""The term index and the matcher, against a naive congruence closure and a naive matcher.

A term is a tuple here: a symbol, and then its arguments. `x` and `y` are a pattern's variables.
"""

from itertools import product
from random import Random

import pytest

from mcsat import Engine
from oracle import World
from qsma.methods.instantiation.ematching.egraph import EGraph
from qsma.methods.instantiation.ematching.matcher import Trigger
from qsma.methods.instantiation.ematching.patterns import Pattern

DECLARATIONS = "(declare-sort U 0)(declare-fun f (U) U)(declare-fun g (U U) U)"
DECLARATIONS += "".join(f"(declare-const {name} U)" for name in "abcdxy")
X, Y, A = ("x",), ("y",), ("a",)
PATTERNS = [
    [("g", X, Y)],
    [("g", X, X)],
    [("f", ("f", X))],
    [("g", ("f", X), Y)],
    [("g", A, X)],
    [("f", X), ("g", Y, X)],
    [("g", X, Y), ("g", Y, X)],
]


def text(term):
    return term[0] if len(term) == 1 else f"({term[0]} {' '.join(map(text, term[1:]))})"


def subterms(term):
    return {term}.union(*map(subterms, term[1:]))


def random_term(random, depth):
    symbol = random.choice("abcd" if depth == 0 else "affgg")
    return (symbol, *[random_term(random, depth - 1) for _ in range(" fg".find(symbol))])


def closure(equations):
    """The class of each subterm, as a frozen set."""
    terms = sorted({each for pair in equations for side in pair for each in subterms(side)})
    classes, pending = {term: frozenset([term]) for term in terms}, list(equations)
    while pending:
        left, right = pending.pop()
        union = classes[left] | classes[right]
        classes.update(dict.fromkeys(union, union))
        pending = pending or [
            (s, t)
            for s, t in product(terms, terms)
            if s[0] == t[0] and t not in classes[s]
            if all(v in classes[u] for u, v in zip(s[1:], t[1:], strict=True))
        ]
    return classes


def value(classes, term, binding):
    """The class that a pattern has under a binding to classes, or None if no known term has it."""
    if term in binding:
        return binding[term]
    args = [value(classes, each, binding) for each in term[1:]]
    known = (t for t in classes if t[0] == term[0] and [classes[u] for u in t[1:]] == args)
    return classes.get(next(known, None))


class Facts:
    """Equations that an engine has solved, and the E-graph of its trail."""

    def __init__(self, seed):
        self.world, self.random, self.equations = World(DECLARATIONS), Random(seed), []
        self.engine, self.graph = Engine(self.world.table), EGraph(self.world.table)
        self.engine.patience = 100  # Only for such a client does it track the relevant literals.

    def term(self, term):
        return self.world.term(text(term))

    def grow(self):
        """Add three equations, and start a round."""
        for _ in range(3):
            left = right = random_term(self.random, 2)
            while right == left:
                right = random_term(self.random, self.random.randrange(3))
            self.equations.append((left, right))
            equation = self.world.term(f"(= {text(left)} {text(right)})")
            self.graph.note(equation, 0, 0)
            self.engine.add(equation)
        assert self.engine.extend({}) is not None
        self.graph.update(self.engine.search(), False)
        self.classes = closure(self.equations)
        self.class_of = {self.term(term): own for term, own in self.classes.items()}


@pytest.mark.parametrize("seed", range(30))
def test_the_index_has_the_classes_and_one_application_of_each_signature(seed):
    facts = Facts(seed)
    for _ in range(3):
        facts.grow()
        graph, classes = facts.graph, facts.classes
        roots = {term: graph.find(facts.term(term)) for term in classes}
        assert None not in roots.values()
        for s, t in product(classes, classes):
            assert (roots[s] is roots[t]) == (t in classes[s])
        for term in (each for each in classes if len(each) > 1):
            symbol = graph.symbol(facts.term(term))
            args = [roots[each] for each in term[1:]]
            assert graph.apply(symbol, args) is roots[term]
            [indexed] = [v for v in graph.applications[symbol] if [a.root for a in v.args] == args]
            assert indexed in roots[term].members and all(indexed in a.parents for a in args)


@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda terms: " ".join(map(text, terms)))
def test_the_rounds_together_report_just_the_matches(pattern):
    names = [name for name in (X, Y) if any(name in subterms(each) for each in pattern)]
    matches = 0
    for seed in range(25):
        facts, reported = Facts(seed), []

        def report(binding, _, reported=reported):
            reported.append([vertex.term for vertex in binding])
            return True

        variables = [facts.term(name) for name in names]
        terms = Pattern([facts.term(each) for each in pattern], 0)
        trigger = Trigger(facts.graph, terms, variables, set(variables))
        for _ in range(3):
            facts.grow()
            if any(A in subterms(each) for each in pattern):
                trigger.since = 0  # The class of a ground term is not watched between rounds.
            assert trigger.search(report, 10**6)
            classes = facts.classes
            expected = {
                chosen
                for chosen in product(set(classes.values()), repeat=len(names))
                if all(value(classes, t, dict(zip(names, chosen, strict=True))) for t in pattern)
            }
            assert {tuple(facts.class_of[term] for term in each) for each in reported} == expected
        count = len(reported)
        facts.graph.update(facts.engine.search(), False)
        assert trigger.search(report, 10**6) and len(reported) == count  # Nothing has changed.
        matches += len(expected)
    assert matches > 5
