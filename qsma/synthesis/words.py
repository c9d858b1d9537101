"""Witnesses over words, learnt from samples (after Alur, Radhakrishna and Udupa, TACAS 2017).

The term that MBU gives for one input may be right there by chance, and a table of such terms grows
with the width. So terms are chosen for how many sample inputs they serve, and a few comparisons
tell their cases apart. The solver then proves the result, or supplies another sample.
"""

from __future__ import annotations

from itertools import combinations, permutations
from random import Random

from mcsat.hints import Final, final
from mcsat.terms import words
from mcsat.terms.boolean import BOOL, TRUE, Not, conjunction, iff, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import substitute, subterms, subterms_where
from mcsat.terms.word_rewriting import apply, constant
from mcsat.terms.words import Word, width_of
from mcsat.work.caps import MOST_GUESSES, MOST_TRIED
from qsma.synthesis.cases import Case, Respond, Terms, decision_list
from qsma.synthesis.word_terms import ONE_OPERATOR, enumerator, random_value

_MOST_CASES: Final = 8
_FEW_CASES: Final = 3  # With more cases than this, larger terms are enumerated.
_MOST_TERMS: Final = 12_000  # At most so many terms of one size are tried.
_SHORT: Final = 40  # A plain comparison has fewer characters than this.


@final
class _Case:
    """A set of samples is a bit mask."""

    def __init__(self, strategy: Terms, size: int) -> None:
        self.strategy = strategy
        self.size = size
        self.serves = 0  # It satisfies the goal at these samples, among the first `tested`.
        self.tested = 0


class WordLearner:
    def __init__(
        self, table: TermTable, premise: Term, goal: Term, outputs: list[Term], respond: Respond
    ) -> None:
        # This is the last guess; or inputs that no outputs serve; or None if few cases will not do.
        self.result: Terms | Model | None = None
        self.failure: list[Term] = []  # These formulas hold where the last guess is wrong.
        self._inputs = [x for x in free_variables(table, [premise, goal]) if x not in outputs]
        self._respond = respond
        self._guesses = 0
        self._table = table
        self._premise = premise
        self._goal = goal
        self._outputs = outputs
        self._samples: list[Model] = []
        self._verdicts: dict[object, bool] = {}  # A key is a sample and the outputs' values.
        self._cases: list[_Case] = []  # MBU gave these.
        self._small: list[_Case] = []  # These were enumerated.
        self._sizes: dict[Term, int] = {}
        self._probes = [self._random_sample(Random(seed)) for seed in range(8)]
        self._width = width_of(outputs[0]) or 1
        self._terms = enumerator(table, goal, set(outputs), self._width, self._probes)
        # Terms of these costs are still to be enumerated: first up to one operator, and then two.
        self._costs = [range(ONE_OPERATOR + 1), range(ONE_OPERATOR + 1, 2 * ONE_OPERATOR + 1)]
        self._enumerate()

    def start(self, seed: int) -> bool:
        """Make a first guess from random samples. Return False if there is none to check."""
        random = Random(seed)
        samples = [self._random_sample(random) for _ in range(4 * MOST_TRIED)]
        return self._guess([s for s in samples if s.holds(self._premise)][:MOST_TRIED])

    def learn(self, counterexample: Model) -> list[Term]:
        """A later guess may be wrong where this one is right, so no lemma says anything."""
        sample = Model(self._table, {x: counterexample.value(x) for x in self._inputs})
        return [TRUE] if self._guess([sample]) else []

    def _guess(self, samples: list[Model]) -> bool:
        self.result, self._guesses = None, self._guesses + 1
        for index, sample in enumerate(samples, len(self._samples)):
            self._samples.append(sample)
            # A case that serves one sample alone may be right there by chance.
            serving = (each for each in self._cases if self._serves(each, index))
            if all(self._served(each) == 1 << index for each in serving):
                response = self._respond(sample)
                if response is None:
                    self.result = sample
                    return False
                self._cases.append(self._case(response[1]))
        cases = self._cover()
        if len(cases) > _MOST_CASES or self._guesses > MOST_GUESSES:
            return False
        self.result = self._decision_list(cases)
        self.failure = [negate(substitute(self._table, self._goal, self.result))]
        return True

    def _cover(self) -> list[_Case]:
        """Few cases that serve all the samples, none of them needless."""
        cases = self._greedy_cover()
        if len(cases) > _FEW_CASES and self._enumerate():
            cases = self._greedy_cover()
        for case in cases[::-1]:
            others = [each for each in cases if each is not case]
            if not case.serves & ~_union(others):
                cases = others
        return cases

    def _decision_list(self, cases: list[_Case]) -> Terms:
        """The case with the shortest guard comes first, and the last needs none."""
        table, left = self._table, (1 << len(self._samples)) - 1
        literals = self._literals(cases) if len(cases) > 1 else {}
        decided: list[Case] = []
        while len(cases) > 1:
            guards = [self._guard(case, cases, left, literals) for case in cases]
            guard, case = min(zip(guards, cases, strict=True), key=lambda g: self._size(g[0]))
            decided.append((guard, case.strategy))
            left &= ~self._where(guard)
            cases = [each for each in cases if each is not case]
        terms = {y: y.sort.constant(table, y.sort.default) for y in self._outputs}
        return decision_list(table, decided, cases[0].strategy if cases else terms)

    def _random_sample(self, random: Random) -> Model:
        return Model(self._table, {x: random_value(random, x) for x in self._inputs})

    def _enumerate(self) -> bool:
        costs = self._costs.pop(0) if self._costs and len(self._outputs) == 1 else []
        found = [each for cost in costs for each in self._terms.of_cost(self._width, cost)]
        found.sort(key=lambda each: each.numerals)  # Terms over the inputs are the likeliest.
        terms = [each.term() for each in found[:_MOST_TERMS]]
        self._small += [self._case({self._outputs[0]: term}) for term in terms]
        return bool(terms)

    def _case(self, strategy: Terms) -> _Case:
        return _Case(strategy, sum(self._size(term) for term in strategy.values()))

    def _greedy_cover(self) -> list[_Case]:
        chosen: list[_Case] = []
        left = (1 << len(self._samples)) - 1
        while left and len(chosen) <= _MOST_CASES:
            first = (left & -left).bit_length() - 1
            fitting = [case for case in self._cases + self._small if self._serves(case, first)]
            best = max(fitting, key=lambda c: ((self._served(c) & left).bit_count(), -c.size))
            chosen.append(best)
            left &= ~best.serves
        return chosen

    def _serves(self, case: _Case, index: int) -> bool:
        sample = self._samples[index]
        values = [sample.value(case.strategy[y]) for y in self._outputs]
        key = (index, *values)
        if key not in self._verdicts:
            point: dict[Term, Value] = {x: sample.value(x) for x in self._inputs}
            point.update(zip(self._outputs, values, strict=True))
            self._verdicts[key] = Model(self._table, point).holds(self._goal)
        return self._verdicts[key]

    def _served(self, case: _Case) -> int:
        for index in range(case.tested, len(self._samples)):
            case.serves |= self._serves(case, index) << index
        case.tested = len(self._samples)
        return case.serves

    def _instance(self, case: _Case) -> Term:
        return substitute(self._table, self._goal, case.strategy)

    def _literals(self, cases: list[_Case]) -> dict[Term, int]:
        """Comparisons of the inputs, the cases' terms and zero; and the atoms of the goal with
        those terms put in. Each comes with the samples that satisfy it."""
        table = self._table
        terms = subterms(table, [self._instance(case) for case in cases])
        atoms: list[Term] = [t for t in terms if t.sort is BOOL and isinstance(t, (Word, Variable))]
        sides: list[Term] = [*self._inputs, *[t for case in cases for t in case.strategy.values()]]
        sides += [constant(table, 0, width_of(side)) for side in sides if width_of(side)]
        for a, b in permutations(dict.fromkeys(sides), 2):
            if a.sort is b.sort and width_of(a):
                atoms += [apply(table, o, a, b) for o in (words.BVULT, words.BVSLT, words.BVEQUAL)]
        return {literal: self._where(literal) for a in atoms for literal in (a, negate(a))}

    def _guard(self, case: _Case, cases: list[_Case], left: int, literals: dict[Term, int]) -> Term:
        """A formula that holds at the samples that no other case serves, and only at its own."""
        needed = left & ~_union([each for each in cases if each is not case])
        usable = {literal: true for literal, true in literals.items() if not needed & ~true}
        short = {literal: true for literal, true in usable.items() if self._size(literal) < _SHORT}
        cubes = [self._excluding(left & ~case.serves, each) for each in (short, usable)]
        guards = [*filter(None, cubes), self._instance(case)]
        # Two comparisons agree, as do the signs in a test for overflow.
        atoms = [a for a in literals if self._size(a) < _SHORT and not isinstance(a, Not)]
        for first, second in combinations(atoms, 2):
            self._table.budget.spend(1)
            differ = literals[first] ^ literals[second]
            for other, true in ((second, ~differ), (negate(second), differ)):
                if not needed & ~true and not left & true & ~case.serves:
                    guards.append(iff(self._table, first, other))
        return min(guards, key=self._size)

    def _excluding(self, admitted: int, literals: dict[Term, int]) -> Term | None:
        """A conjunction of some of the literals that none of these samples satisfies."""
        cube: list[Term] = []
        while admitted:
            ranks = {
                literal: ((admitted & true).bit_count(), self._size(literal))
                for literal, true in literals.items()
                if admitted & ~true
            }
            if not ranks:
                return None
            cube.append(min(ranks, key=ranks.__getitem__))
            admitted &= literals[cube[-1]]
        return conjunction(self._table, cube)

    def _where(self, formula: Term) -> int:
        return sum(sample.holds(formula) << i for i, sample in enumerate(self._samples))

    def _size(self, root: Term) -> int:
        return text_size(self._table, root, self._sizes)


def is_over_words(table: TermTable, formulas: list[Term]) -> bool:
    return all(width_of(term) or term.sort is BOOL for term in subterms(table, formulas))


def text_size(table: TermTable, root: Term, known: dict[Term, int]) -> int:
    """Roughly the length of `root` in SMT-LIB. `known` gains the lengths of its subterms."""
    for term in subterms_where(table, root, lambda each: each not in known):
        known[term] = _own_size(term) + sum(known[arg] for arg in term.args)
    return known[root]


def _own_size(term: Term) -> int:
    """Roughly the characters that it adds to its arguments, if no word is narrower than 64 bits."""
    if not isinstance(term, Word):
        return 2 if isinstance(term, (Variable, Not)) else 8
    if term.operator is not words.BVSUM:
        return 18 if term.operator in (words.EXTRACT, words.SIGN_EXTEND) else 8
    width = max(term.width, 64)
    numeral = 2 + (width // 4 if term.width % 4 == 0 else width)
    numerals = [each for each in term.numbers[:-1] if 1 < each < (1 << term.width) - 1]
    numerals += term.numbers[-1:] if term.numbers[-1] or not term.args else []
    return 6 * len(term.args) + numeral * len(numerals)


def _union(cases: list[_Case]) -> int:
    samples = 0
    for case in cases:
        samples |= case.serves
    return samples
