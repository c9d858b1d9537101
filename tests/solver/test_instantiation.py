"""Quantifiers beside functions, arrays and declared sorts."""

from random import Random

import pytest

from oracle import z3_says
from scripts import replies

DECLARATIONS = """(declare-sort U 0)(declare-const c U)(declare-const d U)(declare-const e U)
    (declare-fun f (Int) Int)(declare-fun g (U) U)(declare-fun p (U) Bool)(declare-fun n (U) Int)
    (declare-const a Int)(declare-const b Int)(declare-const m (Array Int Int))
    (declare-const k (Array Int Int))(declare-const grid (Array Int (Array U Int)))"""


def answer(*formulas):
    """After sat, the model is evaluated too."""
    script = DECLARATIONS + "".join(f"(assert {formula})" for formula in formulas) + "(check-sat)"
    result, value = replies(f"{script}(get-value ((and true {' '.join(formulas)})))", pipe=True)
    assert result != "sat" or value.endswith(" true))")
    return result


@pytest.mark.parametrize(
    ("expected", "formulas"),
    [
        ("sat", ["(forall ((x Int)) (exists ((y Int)) (> y (+ x (f a)))))"]),
        ("unsat", ["(forall ((x Int)) (or (< x (f a)) (>= x (f b))))", "(< (f a) (f b))"]),
        ("unsat", ["(exists ((x Int)) (< (select m a) x (select m b)))", "(= a b)"]),
        ("sat", ["(forall ((x Int)) (= c (ite (> x a) d e)))"]),
        ("unsat", ["(forall ((x Int)) (= m (ite (> x a) k (store k 0 1))))", "(< (select k 0) 1)"]),
        ("sat", ["(forall ((x U)) (= x c))", "(p d)"]),
        ("unsat", ["(forall ((x U)) (= x c))", "(distinct d e)"]),
        ("sat", ["(forall ((x U)) (or (= x c) (= x d)))", "(distinct (g c) c)"]),
        ("sat", ["(exists ((x U) (y U)) (distinct (g x) (g y) c))"]),
        ("unsat", ["(forall ((x U)) (=> (p x) (p (g x))))", "(p c)", "(not (p (g (g (g c)))))"]),
        ("unsat", ["(forall ((x Int)) (> (f x) x))", "(< (f a) a)"]),
        ("unsat", ["(forall ((x Int)) (> (f (+ x 3)) x))", "(< (f a) (- a 3))"]),
        ("sat", ["(forall ((x Int)) (> (f x) a))", "(> a 5)", "(> (f 1) (f 2))"]),
        ("sat", ["(forall ((x Int)) (=> (<= 0 x 3) (= (select m x) (* 2 x))))"]),
        ("unsat", ["(forall ((x Int)) (= (select m x) (select k x)))", "(distinct m k)"]),
        ("sat", ["(forall ((x Int) (y U)) (> (select (select grid x) y) 2))"]),
        ("unsat", ["(forall ((x (Array Int Int))) (> (select x 0) 0))", "(= (select m 0) 0)"]),
        (
            "unsat",
            ["(forall ((x U)) (exists ((y U)) (> (n y) (n x))))", "(forall ((x U)) (= x c))"],
        ),
    ],
)
def test_known_answers(expected, formulas):
    assert answer(*formulas) == expected


def test_the_reason_for_unknown_names_the_open_quantifier():
    """Every model is infinite."""
    script = f"""{DECLARATIONS}(assert (forall ((x Int)) (! (>= (f x) 0) :qid harmless)))
        (declare-fun h (Int) U)(assert (forall ((x Int)) (! (= (n (h x)) x) :qid injective)))
        (check-sat)(get-info :reason-unknown)"""
    reason = '(:reason-unknown "instantiation did not settle the quantifier injective")'
    assert replies(script) == ["unknown", reason]


def test_cores_name_the_quantified_assertions():
    script = f"""{DECLARATIONS}(assert (! (forall ((x Int)) (> (f x) 0)) :named positive))
        (assert (! (p c) :named idle))(push)(assert (! (< (f a) 0) :named negative))
        (check-sat)(get-unsat-core)(pop)(check-sat)"""
    assert replies(script) == ["unsat", "(positive negative)", "sat"]


def random_formula(random, numbers, arguments):
    def number(depth):
        if depth == 0:
            return random.choice([*numbers, "a", "1"])
        argument = random.choice([*arguments, "a", "b", "(f a)"])
        return random.choice(
            [f"(f {argument})", f"(select (store m b 0) {argument})", f"(+ {number(depth - 1)} 1)"]
        )

    def atom():
        element = f"(ite (< {number(0)} {number(1)}) c (g d))"
        return random.choice(
            [f"({random.choice('<=')} {number(2)} {number(0)})", f"(= e {element})"]
        )

    return random.choice([f"(or {atom()} {atom()})", f"(xor {atom()} {atom()})", atom()])


@pytest.mark.parametrize("seed", range(80))
def test_bounded_quantifiers_agree_with_their_expansion(seed):
    """Even seeds keep the bound variables out of arguments. The others take instances."""
    random = Random(seed)
    stated, expanded = [], []
    for _ in range(3):
        body = random_formula(random, "xy", "xy" if seed % 2 else "")
        sign = random.choice(["{}", "(not {})"]).format
        inner = f"(exists ((y Int)) (and (<= 0 y 1) {body}))"
        stated.append(sign(f"(forall ((x Int)) (=> (<= 0 x 1) {inner}))"))
        rows = [f"(or (let ((x {x}) (y 0)) {body}) (let ((x {x}) (y 1)) {body}))" for x in (0, 1)]
        expanded.append(sign(f"(and {' '.join(rows)})"))
    ground = DECLARATIONS + "".join(f"(assert {formula})" for formula in expanded)
    assert answer(*stated) == z3_says(ground)


@pytest.mark.parametrize("algorithm", ["optiqsma", "qsma"])
@pytest.mark.parametrize(
    "term", ["(q {})", "(+ 1 (h {}))", "(select flags {})", "(store bits a {})", "(q (q {}))"]
)
def test_a_quantified_formula_can_be_an_argument(term, algorithm):
    script = f"""{DECLARATIONS}(declare-fun q (Bool) Bool)(declare-fun h (Bool) Int)
        (declare-const flags (Array Bool Int))(declare-const bits (Array Int Bool))"""
    valid = term.format("(exists ((x Int)) (> x b))")
    checks = [
        f"(check-sat-assuming ((distinct {valid} {term.format(t)})))" for t in ("true", "false")
    ]
    assert replies(script + "".join(checks), algorithm=algorithm) == ["unsat", "sat"]


def test_optimising_over_quantified_functions_ends():
    script = f"{DECLARATIONS}(assert (forall ((x Int)) (<= (f x) 5)))"
    goal = "(check-sat)(get-objectives)"
    assert replies(f"{script}(maximize (f 0)){goal}") == ["sat", "(objectives\n ((f 0) 5)\n)"]
    assert replies(f"{script}(minimize (f 0))(check-sat)") == ["unknown"]
