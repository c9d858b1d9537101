"""Recursive definitions, and axioms that define a function."""

from math import factorial, gcd

import pytest

from scripts import replies, run_script

STACK = "(declare-datatype Stack ((empty) (on (top Int) (below Stack))))"
HEIGHT = "(define-fun-rec f ((s Stack)) Int (match s ((empty 0) ((on x r) (+ 1 (f r))))))"
FACTORIAL = "(define-fun-rec f ((n Int)) Int (ite (= n 0) 1 (* n (f (- n 1)))))"


@pytest.mark.parametrize(
    ("definition", "call", "result"),
    [
        (FACTORIAL, "(f 20)", factorial(20)),
        ("(define-fun-rec f ((n Int)) Int (ite (= n 0) 0 (+ n (f (- n 1)))))", "(f 100)", 5050),
        (
            "(define-fun-rec f ((n Int)) Int (ite (< n 2) n (+ (f (- n 1)) (f (- n 2)))))",
            "(f 40)",
            102334155,
        ),
        (
            "(define-fun-rec f ((a Int) (b Int)) Int (ite (= b 0) a (f b (mod a b))))",
            "(f 1071 462)",
            gcd(1071, 462),
        ),
        (
            """(define-fun-rec f ((m Int) (n Int)) Int (ite (<= m 0) (+ n 1)
            (ite (<= n 0) (f (- m 1) 1) (f (- m 1) (f m (- n 1))))))""",
            "(f 2 3)",
            9,
        ),
        (
            """(define-funs-rec ((f ((n Int)) Int) (g ((n Int)) Int))
            ((ite (<= n 0) 1 (* 2 (g n))) (+ 1 (f (- n 1)))))""",
            "(f 3)",
            22,
        ),
        (STACK + HEIGHT, "(f (on 1 (on 2 empty)))", 2),
    ],
)
def test_a_call_has_its_value(definition, call, result):
    script = f"""{definition}(check-sat)(eval {call})
    (check-sat-assuming ((= {call} {result})))(check-sat-assuming ((distinct {call} {result})))"""
    assert replies(script) == ["sat", str(result), "sat", "unsat"]


def test_an_argument_is_found():
    script = f"{FACTORIAL}(declare-const n Int)(assert (= (f n) 720))(check-sat)(eval n)"
    assert replies(script) == ["sat", "6"]


@pytest.mark.parametrize(
    "definition",
    [
        "(define-fun-rec f ((x Int)) Int (+ (f x) 1))",
        "(define-fun-rec f ((x Int)) Int (ite (> x 1000) (+ (f x) 1) 0))",
        "(define-fun-rec f ((x Int)) Bool (and (> x 5) (not (f x))))",
        "(define-fun-rec f ((x Int)) Int (+ 1 (f (- 7 x))))",
        "(define-fun-rec f ((x Int)) Int (ite (= x 0) 0 (+ 1 (* 2 (abs (f (- x 1)))))))",
        "(define-funs-rec ((f ((x Int)) Int) (g ((x Int)) Int)) ((+ x (g x)) (f x)))",
        STACK + "(define-fun-rec f ((s Stack)) Int (+ 1 (abs (f (below s)))))",
        "(define-fun-rec f ((x Real)) Int (ite (<= x 0) 0 (+ 1 (abs (f (/ x 2))))))",
    ],
)
def test_a_definition_that_no_function_satisfies_is_never_sat(definition):
    assert replies(f"{definition}(check-sat)", timeout=2) in (["unsat"], ["unknown"])


def test_a_call_under_a_quantifier():
    script = f"""{STACK}{HEIGHT}
    (check-sat-assuming ((exists ((s Stack)) (= (f s) 3))))
    (check-sat-assuming ((forall ((x Int)) (= (f (on x empty)) 2))))
    (check-sat-assuming ((forall ((s Stack)) (< (f s) 50))))"""
    first, second, third = replies(script, timeout=2)
    assert (first, second) == ("sat", "unsat") and third != "sat"


@pytest.mark.parametrize(("is_global", "after"), [("true", "unsat"), ("false", "unknown name f")])
@pytest.mark.parametrize("leaving", ["(pop)", "(reset-assertions)"])
def test_a_definition_lasts_as_long_as_its_name(is_global, after, leaving):
    script = f"(set-option :global-declarations {is_global})(push){FACTORIAL}{leaving}"
    assert after in run_script(f"{script}(assert (= (f 3) 7))(check-sat)")[1][0]


def test_a_failed_definition_leaves_nothing():
    script = f"(define-fun-rec f ((n Int)) Int (f missing)){FACTORIAL}(check-sat)(get-assertions)"
    assert run_script(script, pipe=True)[1][1:] == ["sat", "()"]


def test_a_defining_axiom_comes_back_in_the_model_and_in_cores():
    axiom = "(forall ((x Int)) (ite (> x c) (= (f x) (- x c)) (= (f x) 0)))"
    assertions = f"(assert (! {axiom} :named rule))(assert (! (= (f 10) 3) :named fact))"
    start = f"(declare-fun f (Int) Int)(declare-const c Int){assertions}(check-sat)"
    answer, model, value = replies(f"{start}(get-model)(eval (f 1000))")
    assert (answer, value) == ("sat", "993")
    assert replies(f"{model[1:-1]}(assert (not {axiom}))(check-sat)") == ["unsat"]
    refuted = replies(f"{start}(assert (> c 7))(check-sat)(get-unsat-core)")
    assert refuted[1:] == ["unsat", "(rule fact)"]


def test_a_goal_that_needs_no_law_of_products_is_proved_beside_one():
    law = "(forall ((x Int) (y Int) (z Int)) (=> (<= x y) (<= 0 z) (<= (* x z) (* y z))))"
    script = f"(declare-const n Int)(assert {law})(assert (! (= (+ n n) 1) :named goal))"
    assert replies(f"{script}(check-sat)(get-unsat-core)") == ["unsat", "(goal)"]


@pytest.mark.parametrize(
    ("axiom", "fact"),
    [
        ("(= (f x y) (f y x))", "(= (f 1 2) 3)"),
        ("(= (f x y) (f (+ x 1) y))", "(= (f 1 2) 3)"),
        ("(= (f x y) (ite (= x y) 0 (f y x)))", "(= (f 2 1) 0)"),
        ("(= (f x y) (ite (<= x 0) 0 (f (- x 1) y)))", "(forall ((z Int)) (>= (f z z) 0))"),
    ],
)
def test_an_axiom_that_only_looks_recursive_gets_a_table(axiom, fact):
    script = f"(declare-fun f (Int Int) Int)(assert (forall ((x Int) (y Int)) {axiom}))"
    answer, value = replies(f"{script}(assert {fact})(check-sat)(eval (= (f 2 1) (f 1 2)))")
    assert (answer, value) == ("sat", "true")


def test_a_false_law_of_products_refutes():
    script = """(declare-fun g (Int) Int)(assert (forall ((x Int) (y Int)) (> (* x y) 0)))
    (assert (forall ((x Int)) (> (g (+ x 1)) (g x))))(check-sat)"""
    assert replies(script) == ["unsat"]
