"""The table of operators: ranks, and agreement of every entry with z3."""

import itertools

import pytest
import z3

import mcsat.terms.arrays
import mcsat.terms.nonlinear
import mcsat.terms.quantifier  # noqa: F401  # each file of terms enters its own operators
from mcsat.terms import word_rewriting, words
from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.operator import OPERATORS
from mcsat.terms.term import TermTable

WIDTH = 3
Z3 = {
    "bvequal": lambda a, b: a == b,
    "bvult": z3.ULT,
    "bvslt": lambda a, b: a < b,
    "bvand": lambda a, b: a & b,
    "bvor": lambda a, b: a | b,
    "bvxor": lambda a, b: a ^ b,
    "bvmul": lambda a, b: a * b,
    "bvudiv": z3.UDiv,
    "bvurem": z3.URem,
    "bvshl": lambda a, b: a << b,
    "bvlshr": z3.LShR,
    "bvashr": lambda a, b: a >> b,
    "concat": z3.Concat,
}
BINARY = [name for name, each in OPERATORS.items() if each.rank.count("BitVec") >= 2]
BINARY = [name for name in BINARY if len(OPERATORS[name].rank.split()) == 4]


@pytest.mark.parametrize("name", BINARY)
def test_a_binary_operator_on_words_means_what_it_does_in_z3(name):
    table = TermTable()
    x, y = (table.variable(each, word_rewriting.word_sort(WIDTH)) for each in "xy")
    general = word_rewriting.apply(table, OPERATORS[name], x, y)
    assert general.is_well_sorted()
    for a, b in itertools.product(range(1 << WIDTH), repeat=2):
        result = z3.simplify(Z3[name](z3.BitVecVal(a, WIDTH), z3.BitVecVal(b, WIDTH)))
        expected = z3.is_true(result) if general.sort is BOOL else result.as_long()
        # A constant operand takes the way of the word-level rewrites.
        constant = word_rewriting.constant(table, b, WIDTH)
        rewritten = word_rewriting.apply(table, OPERATORS[name], x, constant)
        model = Model(table, {x: a, y: b})
        assert (model.value(general), model.value(rewritten)) == (expected, expected)


def test_an_operator_that_a_dispatch_lacks_is_an_error():
    table = TermTable()
    x, one = table.variable("x", word_rewriting.word_sort(8)), word_rewriting.constant(table, 1, 8)
    with pytest.raises(AssertionError, match="no case for the operator select"):
        word_rewriting.apply(table, OPERATORS["select"], x, one)


@pytest.mark.parametrize(
    ("name", "sorts", "fits"),
    [
        ("and", "Bool", True),
        ("and", "Bool Bool Bool Bool", True),
        ("and", "Bool Int Bool", False),
        ("not", "Bool Bool Bool", False),
        ("ite", "Bool Int Int Int", True),
        ("ite", "Bool Int Real Real", False),
        ("to_int", "Real Int", True),
        ("to_int", "Real Real", False),
        ("bvand", "BitVec4 BitVec4 BitVec4", True),
        ("bvand", "BitVec4 BitVec8 BitVec4", False),
        ("concat", "BitVec4 BitVec4 BitVec8", True),
    ],
)
def test_a_rank_takes_its_own_sorts_only(name, sorts, fits):
    made = {each: (each.rstrip("48"), object()) for each in sorts.split()}
    assert OPERATORS[name].takes([made[each] for each in sorts.split()]) == fits


def test_a_term_knows_the_operators_that_occur_in_it():
    table = TermTable()
    x, y = (table.variable(each, word_rewriting.word_sort(8)) for each in "xy")
    atom = word_rewriting.apply(
        table, words.BVULT, word_rewriting.apply(table, words.BVMUL, x, y), y
    )
    present = {name for name, each in OPERATORS.items() if each.symbols & atom.symbols}
    assert present == {"variable", "bvmul", "bvult"}


def test_a_quotient_by_a_shifted_one_is_a_shift():
    table = TermTable()
    x, s = (table.variable(each, word_rewriting.word_sort(WIDTH)) for each in "xs")
    power = word_rewriting.apply(table, words.BVSHL, word_rewriting.constant(table, 1, WIDTH), s)
    quotient = word_rewriting.apply(table, words.BVUDIV, x, power)
    assert not quotient.symbols & words.BVUDIV.symbols
    for a, b in itertools.product(range(1 << WIDTH), repeat=2):
        expected = z3.simplify(z3.UDiv(z3.BitVecVal(a, WIDTH), z3.BitVecVal(1, WIDTH) << b))
        assert Model(table, {x: a, s: b}).value(quotient) == expected.as_long()
