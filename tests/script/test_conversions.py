"""Between bit-vectors and integers."""

from itertools import product

import pytest

from scripts import replies

WORDS = "(declare-const a (_ BitVec 3))(declare-const b (_ BitVec 3))(declare-const n Int)"
OPERATIONS = {
    "(bvadd a (bvmul #b110 b))": lambda a, b: a + 6 * b,
    "(bvnot a)": lambda a, b: ~a,
    "(bvand a #b011)": lambda a, b: a & 3,
    "(bvudiv a #b011)": lambda a, b: a // 3,
    "(bvurem b #b101)": lambda a, b: b % 5,
    "(concat ((_ extract 1 1) a) ((_ extract 2 1) b))": lambda a, b: (a & 2) << 1 | b >> 1,
    "((_ sign_extend 1) ((_ extract 1 0) a))": lambda a, b: a & 3 | (a & 2) << 1,
    "(ite (bvslt a b) a b)": lambda a, b: a if a ^ 4 < b ^ 4 else b,
    "(bvxor a ((_ int_to_bv 3) (- (bv2nat b) 11)))": lambda a, b: a ^ (b - 11),
    "(bvmul a b)": lambda a, b: a * b,
}


@pytest.mark.parametrize("word", OPERATIONS)
def test_every_point(word):
    script = f"{WORDS}(assert (= n (sbv_to_int {word})))"
    points = list(product(range(8), repeat=2))
    for a, b in points:
        value = (OPERATIONS[word](a, b) + 4) % 8 - 4
        point = f"(= a (_ bv{a} 3)) (= (ubv_to_int b) {b})"
        script += f"(check-sat-assuming ({point} (= n {value})))"
        script += f"(check-sat-assuming ({point} (distinct n {value})))"
    assert replies(script) == ["sat", "unsat"] * len(points)


@pytest.mark.parametrize(
    ("expected", "formula"),
    [
        ("unsat", "(and (bvult u v) (>= (bv2nat u) (bv2int v)))"),
        ("unsat", "(> (bv2nat (bvadd u v)) (+ (bv2nat u) (bv2nat v)))"),
        ("sat", "(= (bv2nat (bvxor u v)) 123456789)"),
        ("sat", "(forall ((i Int)) (exists ((w (_ BitVec 64))) (= w ((_ int2bv 64) i))))"),
        ("unsat", "(forall ((i Int)) (exists ((w (_ BitVec 64))) (= (ubv_to_int w) i)))"),
    ],
)
def test_wide_words(expected, formula):
    start = "(declare-const u (_ BitVec 64))(declare-const v (_ BitVec 64))"
    assert replies(f"{start}(assert {formula})(check-sat)") == [expected]


def test_a_word_that_was_an_integer_becomes_a_word_again():
    script = f"""{WORDS}(assert (= (bv2nat a) 5))(check-sat)(eval a)
    (push)(assert (= (bvand a b) #b010))(check-sat)(pop)
    (check-sat-assuming-model (a) (#b100))(check-sat)(eval a)"""
    assert replies(script) == ["sat", "#b101", "unsat", "unsat", "sat", "#b101"]


def test_elimination_and_optima():
    script = f"""{WORDS}(get-qe (exists ((w (_ BitVec 16))) (= n (sbv_to_int w))))
    (maximize (sbv_to_int a))(check-sat)(eval a)"""
    assert replies(script) == ["(and (<= n 32767) (>= n (- 32768)))", "sat", "#b011"]
