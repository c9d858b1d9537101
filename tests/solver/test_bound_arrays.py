"""Quantifiers over arrays, against writing out all the arrays of a small sort, and against z3."""

from itertools import product
from random import Random

import pytest

from oracle import z3_says
from scripts import replies


def random_body(random, indices, elements):
    def array(depth):
        if depth == 0:
            return random.choice("mmmnab")
        if random.random() < 0.2:
            return f"(ite (= {index()} {index()}) {array(depth - 1)} {array(0)})"
        return f"(store {array(depth - 1)} {index()} {element(0)})"

    def index():
        return random.choice(indices)

    def element(depth):
        return (
            f"(select {array(depth)} {index()})"
            if random.random() < 0.6
            else random.choice(elements)
        )

    def literal():
        sides = (
            [element(1), element(0)]
            if random.random() < 0.5
            else [array(random.randrange(3)), array(0)]
        )
        return f"({random.choice(['=', 'distinct'])} {' '.join(sides)})"

    first = f"({random.choice(['and', 'or'])} {literal()} {literal()})"
    return f"({random.choice(['and', 'and', 'xor'])} {first} {literal()})"


@pytest.mark.parametrize("only", [None, ["game", "game-arrays"]], ids=["plan", "game"])
@pytest.mark.parametrize("seed", range(60))
def test_small_arrays_agree_with_their_expansion(seed, only):
    """With two indices, stores can cover an array, and it cannot always differ from another."""
    random, sort = Random(seed), "(Array Bool Bool)"
    symbols = f"(declare-const a {sort})(declare-const b {sort})"
    symbols += "(declare-const i Bool)(declare-const j Bool)"
    body = random_body(random, ["i", "j", "true"], ["i", "false"])
    truths = product(["true", "false"], repeat=2)
    arrays = [f"(store ((as const {sort}) {x}) true {y})" for x, y in truths]
    outer, inner = random.choices([("forall", "and"), ("exists", "or")], k=2)
    stated = f"({outer[0]} ((m {sort})) ({inner[0]} ((n {sort})) {body}))"
    row = f"({inner[1]} {' '.join(f'(let ((n {each})) {body})' for each in arrays)})"
    expanded = f"({outer[1]} {' '.join(f'(let ((m {each})) {row})' for each in arrays)})"
    for sign in ("{}", "(not {})"):
        expected = z3_says(f"{symbols}(assert {sign.format(expanded)})")
        script = f"{symbols}(assert {sign.format(stated)})(check-sat)"
        assert replies(script, only=only) == [expected]


@pytest.mark.parametrize("seed", range(60))
def test_the_game_agrees_with_the_elimination_of_arrays(seed):
    """Elimination replaces an array by its cells, and so shares no code with the projections."""
    random, sort = Random(seed), "(Array Int Int)"
    symbols = f"(declare-const a {sort})(declare-const b {sort})"
    symbols += "(declare-const i Int)(declare-const j Int)"
    body = random_body(random, ["i", "j", "0"], ["i", "1"])
    outer, inner = random.choices(["forall", "exists"], k=2)
    stated = f"({outer} ((m {sort})) ({inner} ((n {sort})) {body}))"
    [result] = replies(f"{symbols}(get-qe {stated})")
    script = f"{symbols}(assert (xor {result} {stated}))(check-sat)"
    assert replies(script, only=["game", "game-arrays"]) == ["unsat"]


@pytest.mark.parametrize("seed", range(60))
def test_elimination_of_arrays_agrees_with_z3_at_points(seed):
    """Once the free symbols have values, the question for z3 has no quantifier."""
    random, sort = Random(seed), "(Array Int Int)"
    symbols = f"(declare-const a {sort})(declare-const b {sort})"
    symbols += "(declare-const i Int)(declare-const j Int)"
    body = random_body(random, ["i", "j", "0"], ["i", "1"])
    [result] = replies(f"{symbols}(get-qe (exists ((m {sort}) (n {sort})) {body}))")
    free = f"{symbols}(declare-const m {sort})(declare-const n {sort})"
    assert z3_says(f"{free}(assert {body})(assert (not {result}))") == "unsat"
    for _ in range(6):
        bit = lambda: random.randrange(2)  # noqa: E731
        pins = [f"(= {x} (store (store ((as const {sort}) 0) 0 {bit()}) 1 {bit()}))" for x in "ab"]
        point = f"{free}(assert (and {' '.join(pins)} (= i {bit()}) (= j {bit()})))"
        assert z3_says(f"{point}(assert {result})") == z3_says(f"{point}(assert {body})")


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["(forall ((y Flags)) (= (f y) y))"], "sat"),
        (["(forall ((y Flags)) (distinct (f y) y))"], "sat"),
        (["(forall ((y Flags)) (distinct y (store b true (g y))))"], "sat"),
        (["(forall ((y Flags)) (select y (g y)))"], "unsat"),
        (
            [
                "(exists ((y Flags)) (= (f y) y))",
                "(forall ((y Flags)) (xor (select (f y) true) (select y true)))",
            ],
            "unsat",
        ),
    ],
)
def test_an_array_may_be_compared_with_a_term_that_has_it(formulas, expected):
    script = """(define-sort Flags () (Array Bool Bool))(declare-fun f (Flags) Flags)
        (declare-fun g (Flags) Bool)(declare-const b Flags)"""
    assert replies(script + f"(assert (and {' '.join(formulas)}))(check-sat)") == [expected]


@pytest.mark.parametrize("value", ["#b00", "#b01"])
def test_reads_of_constant_arrays_heed_assumed_words(value):
    zeros = "((as const (Array (_ BitVec 2) (_ BitVec 2))) #b00)"
    script = f"""(declare-const i (_ BitVec 2))
        (assert (= (store {zeros} #b00 i) (store {zeros} i #b01)))"""
    assert replies(f"{script}(check-sat-assuming-model (i) ({value}))") == ["unsat"]
