"""Enumerates small terms over words, one for each behaviour on some sample inputs."""

from __future__ import annotations

from functools import partial
from itertools import product

from mcsat.hints import Callable, Final, Iterator
from mcsat.terms import words
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import subterms
from mcsat.terms.word_rewriting import apply, constant, extend, extract, linear, minus
from mcsat.terms.words import constant_value, width_of

_MOST_LEAVES: Final = 16
_MOST_TERMS: Final = 12_000  # At most so many terms are built for one size.
_SHIFTS: Final = (words.BVSHL, words.BVLSHR, words.BVASHR)


def leaves(table: TermTable, formula: Term, outputs: set[Term], width: int) -> list[Term]:
    """The formula's variables and small terms without outputs, and constants like its own."""
    known: set[Term] = set()
    variables: list[Term] = []
    others: list[Term] = []
    values = [0, 1, -1, 1 << (width - 1), (1 << (width - 1)) - 1]
    for term in subterms(table, [formula]):
        if term in outputs or not known.issuperset(term.args):
            continue
        known.add(term)
        value, size = constant_value(term), width_of(term)
        if value is not None:
            values += [value, ~value, value - 1, -value]
        elif size and not term.args:
            if size > width:
                variables.append(extract(table, term, 0, width))
            else:
                variables += [extend(table, term, width, is_signed) for is_signed in (False, True)]
        elif size == width and not term.branching:
            others.append(term)
    constants = [constant(table, value, width) for value in values]
    return list(dict.fromkeys(variables + constants[:9] + others[:4] + constants))[:_MOST_LEAVES]


def by_size(
    table: TermTable, atoms: list[Term], formula: Term, samples: list[Model]
) -> Iterator[list[Term]]:
    """The atoms and the terms with one operator; and then those with two."""
    width = width_of(atoms[0])
    operators = [words.BVAND, words.BVOR, words.BVXOR]
    operators += [each for each in _SHIFTS if formula.symbols & each.symbols]
    makers: list[Callable[[Term, Term], Term]] = [
        lambda a, b: linear(table, [a, b], [1, 1, 0], width),
        lambda a, b: minus(table, a, b),
        *[partial(apply, table, operator) for operator in operators],
    ]
    seen: set[object] = set()

    def new(terms: list[Term]) -> list[Term]:
        found: list[Term] = []
        for term in dict.fromkeys(terms):
            behaviour = tuple([sample.value(term) for sample in samples])
            if behaviour not in seen:
                seen.add(behaviour)
                found.append(term)
        return found

    def combined(lefts: list[Term], rights: list[Term]) -> list[Term]:
        terms: list[Term] = []
        for a, b in product(lefts, rights):
            is_constant = constant_value(a) is not None and constant_value(b) is not None
            if not is_constant and len(terms) < _MOST_TERMS:
                terms += [make(x, y) for make in makers for x, y in ((a, b), (b, a))]
        return new(terms)

    atoms = new(atoms)
    first = combined(atoms, atoms)
    yield atoms + first
    yield combined(atoms, first)
