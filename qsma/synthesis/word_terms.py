"""The grammar of small terms over words that a formula suggests, and random inputs for it."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from random import Random

from mcsat.terms import words
from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.operator import Operator
from mcsat.terms.term import Term, TermTable, Value
from mcsat.terms.walk import subterms
from mcsat.terms.word_rewriting import (
    apply,
    complement,
    constant,
    extend,
    extract,
    linear,
    minus,
    negative,
)
from mcsat.terms.words import Word, constant_value, signed, trailing_zeros, width_of
from qsma.synthesis.enumeration import Enumerator, Production

_MOST_LEAVES = 16
ONE_OPERATOR = 2  # A binary operator costs this much, and a unary one costs 1.


def enumerator(
    table: TermTable, formula: Term, hidden: set[Term], width: int, samples: list[Model]
) -> Enumerator:
    """Terms of this width, which is also their nonterminal, without the `hidden` variables."""
    result = Enumerator(table.budget, _productions(table, formula, width))
    for leaf in _leaves(table, formula, hidden, width):
        result.add_leaf(width, leaf, tuple(sample.value(leaf) for sample in samples))
    return result


def _productions(table: TermTable, formula: Term, width: int) -> list[Production]:
    """Shifts, products and quotients take part only if the formula has their like."""
    ones = (1 << width) - 1

    def binary(
        evaluate: Callable[[int, int], int],
        build: Callable[[Term, Term], Term],
        is_commutative: bool = False,
    ) -> Production:
        return Production(width, (width, width), evaluate, build, ONE_OPERATOR, is_commutative)

    def has(*operators: Operator) -> bool:
        return any(formula.symbols & each.symbols for each in operators)

    rules = [
        Production(width, (width,), lambda a: a ^ ones, partial(complement, table), 1),
        Production(width, (width,), lambda a: -a & ones, partial(negative, table), 1),
        binary(operator.and_, partial(apply, table, words.BVAND), True),
        binary(operator.or_, partial(apply, table, words.BVOR), True),
        binary(
            lambda a, b: a + b & ones, lambda a, b: linear(table, [a, b], [1, 1, 0], width), True
        ),
        binary(lambda a, b: a - b & ones, partial(minus, table)),
        binary(operator.xor, partial(apply, table, words.BVXOR), True),
    ]
    optional: list[tuple[bool, Callable[[int, int], int], Operator]] = [
        (
            has(words.BVSHL, words.BVLSHR, words.BVASHR),
            lambda a, b: a << b & ones if b < width else 0,
            words.BVSHL,
        ),
        (has(words.BVSHL, words.BVLSHR, words.BVASHR), lambda a, b: a >> b, words.BVLSHR),
        (has(words.BVASHR), lambda a, b: signed(a, width) >> b & ones, words.BVASHR),
        (has(*words.MULTIPLICATIVE), lambda a, b: a // b if b else ones, words.BVUDIV),
    ]
    return rules + [binary(f, partial(apply, table, op)) for is_used, f, op in optional if is_used]


def _leaves(table: TermTable, formula: Term, hidden: set[Term], width: int) -> list[Term]:
    """The formula's variables and small terms, and constants like its own."""
    known: set[Term] = set()
    variables: list[Term] = []
    others: list[Term] = []
    values = [0, 1, -1, 1 << (width - 1), (1 << (width - 1)) - 1]
    masks: list[int] = []  # Slices and coefficients stand for constants too.
    for term in subterms(table, [formula]):
        value, size = constant_value(term), width_of(term)
        if isinstance(term, Word) and term.operator is words.EXTRACT:
            masks += [(1 << min(size, term.numbers[0] or size)) - 1]
        elif isinstance(term, Word) and term.operator is words.BVSUM:
            masks += [(1 << trailing_zeros(each)) - 1 for each in term.numbers[:-1]]
        if term in hidden or not known.issuperset(term.args):
            continue
        known.add(term)
        if value is not None:
            values += [value, ~value, value - 1, -value]
        elif size and not term.args:
            if size > width:
                variables.append(extract(table, term, 0, width))
            else:
                variables += [extend(table, term, width, is_signed) for is_signed in (False, True)]
        elif size == width and not term.branching:
            others.append(term)
    if formula.symbols & (words.BVSHL.symbols | words.BVLSHR.symbols | words.BVASHR.symbols):
        masks.append(width)
    constants = list(dict.fromkeys(constant(table, each, width) for each in values + masks))
    return list(dict.fromkeys(variables + constants[:9] + others[:4] + constants))[:_MOST_LEAVES]


def random_value(random: Random, variable: Term) -> Value:
    """A word is random, or small, or has one bit set."""
    width = width_of(variable)
    if variable.sort is BOOL:
        return random.random() < 0.5
    special = [random.randrange(-width, width), 1 << random.randrange(width)]
    return random.choice([*special, *[random.getrandbits(width)] * 3]) % (1 << width)
