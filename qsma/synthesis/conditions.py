"""Short conditions on words that fit some samples, from the comparisons of enumerated terms."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

from mcsat.terms import words
from mcsat.terms.boolean import BOOL, conjunction, disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.operator import Operator, symbols
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import subterms
from mcsat.terms.word_rewriting import apply
from mcsat.terms.words import width_of
from mcsat.work.caps import MOST_GUESSES, MOST_PARTS
from qsma.synthesis.enumeration import Candidate
from qsma.synthesis.truth_tables import Literal, normal_form
from qsma.synthesis.word_terms import ONE_OPERATOR, enumerator

# A stage has the greatest cost of a comparison's sides, and the most atoms that a guess may have.
_STAGES = [(2, 1), (3, 2), (3, 2), (4, 2), (4, 4), (4, 6), (4, 8)]
_SIGNED = symbols("bvslt", "bvashr", "sign_extend", "bit")
_Comparison = tuple[Operator, Candidate, Candidate]


class Conditions:
    """Each stage enumerates afresh, as new samples tell more terms apart."""

    def __init__(self, table: TermTable, formula: Term, hidden: set[Term]) -> None:
        self.samples: dict[bool, list[Model]] = {True: [], False: []}
        self._table = table
        self._formula = formula
        self._hidden = hidden
        self._stage = -1
        self._given: list[Term] = []  # These are the formula's own atoms without hidden variables.
        self._widths: dict[int, None] = {}
        known: set[Term] = set()
        for term in subterms(table, [formula]):
            if term not in hidden and known.issuperset(term.args):
                known.add(term)
                if term.sort is BOOL and isinstance(term, (words.Word, Variable)):
                    self._given.append(term)
                elif isinstance(term, Variable):
                    self._widths[width_of(term)] = None
        self._atoms: list[Term] = []

    def guess(self) -> Term | None:
        """A formula that is right at all samples, or None if no short one is."""
        table, true, false = self._table, self.samples[True], self.samples[False]
        if not true or not false:
            return BOOL.constant(table, bool(true))
        samples = true + false
        everywhere, inside = (1 << len(samples)) - 1, (1 << len(true)) - 1
        while True:
            literals: list[Literal[Term]] = []
            for atom in self._atoms:
                table.budget.spend(len(samples) // 4)
                holds = sum(sample.holds(atom) << i for i, sample in enumerate(samples))
                size = _obscurity(table, atom)
                literals.append(Literal(atom, holds, everywhere ^ holds, size))
                literals.append(Literal(negate(atom), everywhere ^ holds, holds, size))
            found = normal_form(table.budget, literals, inside, everywhere ^ inside)
            if found is not None and sum(map(len, found.cubes)) <= _STAGES[self._stage][1]:
                union = disjunction(table, [conjunction(table, cube) for cube in found.cubes])
                return union if found.holds else negate(union)
            if self._stage + 1 == len(_STAGES):
                return None
            cost = _STAGES[self._stage + 1][0]
            atoms = [atom for width in self._widths for atom in self._useful(width, cost)]
            self._atoms, self._stage = list(dict.fromkeys(self._given + atoms)), self._stage + 1

    def _useful(self, width: int, cost: int) -> list[Term]:
        """All the smallest comparisons; and of the others, those that tell the most samples apart
        among those that have one value on all the true samples, or on all the false."""
        true, false = (self.samples[each][-MOST_GUESSES:] for each in (True, False))
        table, count, samples = self._table, len(true), true + false
        terms = enumerator(table, self._formula, self._hidden, width, samples)
        banks = [terms.of_cost(width, each) for each in range(cost + 1)]
        relations: list[tuple[Operator, Callable[[int, int], bool]]] = [
            (words.BVEQUAL, operator.eq),
            (words.BVULT, operator.lt),
            (words.BVULT, operator.gt),
        ]
        small = [
            (kind, *pair)
            for a, b in combinations(banks[0], 2)
            for kind in (words.BVEQUAL, words.BVULT, words.BVSLT)
            for pair in ((a, b), (b, a))
        ]
        zero = [each for each in banks[0] if not any(each.values)]
        small += [(words.BVEQUAL, *p) for p in product(banks[ONE_OPERATOR], zero)]
        ranked: dict[object, list[tuple[int, _Comparison]]] = {}
        for a, b in self._pairs(banks):
            for is_signed in (
                (False, True)
                if self._formula.symbols & _SIGNED and a.cost + b.cost < 4
                else (False,)
            ):
                left, right = a.values, b.values
                if is_signed:
                    left, right = (
                        tuple(v ^ 1 << width - 1 for v in each) for each in (left, right)
                    )
                for kind, test in relations[is_signed:]:
                    if _is_constant(test, left[:count], right) or _is_constant(
                        test, left[: count - 1 : -1], right[::-1]
                    ):
                        table.budget.spend(len(samples) // 10)
                        truths = bytes(map(test, left, right))
                        rivals = ranked.setdefault(truths, [])
                        if len(rivals) < 3:
                            pair = (b, a) if test is operator.gt else (a, b)
                            rivals.append(
                                (_worth(truths, count), (words.BVSLT if is_signed else kind, *pair))
                            )
        best = sorted((each for rivals in ranked.values() for each in rivals), key=lambda e: -e[0])
        chosen = small + [comparison for _, comparison in best[:MOST_PARTS]]
        return [apply(table, kind, a.term(), b.term()) for kind, a, b in chosen]

    def _pairs(self, banks: list[list[Candidate]]) -> Iterator[tuple[Candidate, Candidate]]:
        """The pairs of terms that cost no more than the dearest bank, the cheapest first."""
        for total in range(len(banks)):
            for cost in range(total, (total - 1) // 2, -1):
                for a in banks[cost]:
                    self._table.budget.spend(4 * len(banks[total - cost]))
                    yield from ((a, b) for b in banks[total - cost] if a is not b)


def _is_constant(
    test: Callable[[int, int], bool], left: Sequence[int], right: Sequence[int]
) -> bool:
    return (
        all(map(test, left, right)) if test(left[0], right[0]) else not any(map(test, left, right))
    )


def _worth(truths: bytes, count: int) -> int:
    """How many pairs of a true sample and a false one it tells apart. The true ones come first."""
    true, false = truths.count(1, 0, count), truths.count(1, count)
    return abs(true * (len(truths) - count) - false * count)


def _obscurity(table: TermTable, atom: Term) -> int:
    """People read equations more easily than inequalities, and a variable's definition best."""
    size = sum(3 if each.args else 2 for each in subterms(table, [atom]))
    if atom.operator is not words.BVEQUAL:
        return size + 4
    is_definition = any(
        isinstance(side, Variable) and side not in subterms(table, [other])
        for side, other in (atom.args, atom.args[::-1])
    )
    return size - 4 * is_definition
