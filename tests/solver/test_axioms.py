"""Axioms as verifiers write them: the instances that refute them, and the models that they have."""

import re

import pytest

from oracle import z3_says
from scripts import replies, run_script

SYMBOLS = """(declare-sort U 0)(declare-const c U)(declare-const d U)(declare-fun h (U) U)
    (declare-fun op (U U) U)(declare-fun p (U) Bool)(declare-fun r (U U) Bool)
    (declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-fun mid (Real Real) Real)
    (declare-const a (Array Int Int))(declare-const b (Array Int Int))
    (declare-const n Int)(declare-const k Int)"""
SORTED = "(forall ((i Int) (j Int)) (=> (<= i j) (<= (select {0} i) (select {0} j))))"


def script(formulas):
    return SYMBOLS + "".join(f"(assert {each})" for each in formulas) + "(check-sat)"


def instance_counts(text):
    statistics = replies(text + "(get-info :all-statistics)")[-1]
    return {name: int(count) for name, count in re.findall(r":instances-(\S+) (\d+)", statistics)}


@pytest.mark.parametrize(
    "formulas",
    [
        # Matching modulo equalities, of the closure and of arithmetic.
        ["(forall ((x U)) (= (op x (h x)) c))", "(= d (h c))", "(distinct (op c d) c)"],
        ["(forall ((x Int)) (> (f (g x)) 0))", "(<= n (g k) n)", "(< (f n) 0)"],
        # Modulo offsets, and through stores.
        ["(forall ((j Int)) (= (f (+ n j)) (g j)))", "(distinct (f k) (g (- k n)))"],
        ["(forall ((i Int)) (< 0 (select a i) 9))", "(= (select (store (store a 1 2) k 3) n) 9)"],
        # Several terms in a pattern.
        [
            "(forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z)))",
            "(and (r c (h c)) (r (h c) d) (r d (h d)) (not (r c (h d))))",
        ],
        # A matching loop beside a long chain.
        [
            "(forall ((x U)) (! (=> (p x) (and (p (h x)) (p (op x x)))) :pattern ((p x))))",
            "(forall ((x Int)) (=> (< 0 x) (= (f x) (+ (f (- x 1)) 2))))",
            "(and (p c) (= (f 0) 0) (distinct (f 12) 24))",
        ],
        # A pattern that never matches, and a proof that needs a term which nothing mentions.
        ["(forall ((x U)) (! (p x) :pattern ((h x))))", "(not (p d))"],
        [
            "(forall ((x U) (y U) (z U)) (= (op (op x y) z) (op x (op y z))))",
            "(forall ((x U)) (and (= (op c x) x) (= (op (h x) x) c)))",
            "(distinct (op d c) d)",
        ],
        # An axiom without functions, and pigeonholes in a small range.
        ["(forall ((x Int)) (> (f x) x))", "(forall ((x Int)) (exists ((y Int)) (= x (* 2 y))))"],
        [
            "(forall ((i Int)) (=> (<= 0 i 4) (<= 1 (f i) 4)))",
            "(forall ((i Int) (j Int)) (=> (< (- 1) i j 5) (distinct (f i) (f j))))",
        ],
    ],
)
def test_refutations(formulas):
    assert replies(script(formulas)) == ["unsat"]


@pytest.mark.parametrize(
    "formulas",
    [
        ["(forall ((x Int)) (> (f x) x))", "(= (f 3) 10)"],
        ["(forall ((x Int)) (< x (f x) (g x) (+ x 5)))", "(= (f 2) 5)"],
        ["(forall ((x Real) (y Real)) (=> (< x y) (< x (mid x y) y)))"],
        ["(forall ((x Int) (y Int)) (=> (< x y) (< (f x) (f y))))", "(= (f 10) (+ (f 0) 95))"],
        ["(forall ((x Int)) (= (g (f x)) x))", "(= (f 0) 4)"],
        [SORTED.format("a"), "(< (select a 0) (select a 7))"],
        [SORTED.format("a"), SORTED.format("b"), "(= b (store a k n))", "(distinct a b)"],
        [
            "(forall ((j Int)) (=> (< 0 j n) (= (select b (+ k j)) (select a j))))",
            "(forall ((j Int)) (or (< k j (+ k n)) (= (select b j) 0)))",
            "(forall ((j Int)) (> (select a j) 0))",
            "(and (> n 5000) (distinct (select a 3) (select a 4)))",
        ],
        ["(forall ((x U)) (distinct x (h x) (h (h x))))"],
        ["(forall ((x U)) (exists ((y U)) (and (r x y) (not (r y x)))))"],
    ],
)
def test_z3_confirms_the_models_and_they_read_back(formulas):
    claim = f"(and {' '.join(formulas)})"
    answer, value, model = replies(f"{script(formulas)}(get-value ({claim}))(get-model)")
    assert answer == "sat" and value.endswith(" true))")
    size = int(re.search(r"; U has (\d+)", model)[1])
    universe = f"(declare-datatype U ({' '.join(f'(U_{n})' for n in range(size))}))"
    definitions = re.sub(r"\(as @(\S+) U\)", r"\1", model[1:-1])
    refutation = f"{universe}{definitions}(assert (not {claim}))"
    assert z3_says(refutation) == "unsat"
    assert replies(refutation + "(check-sat)") == ["unsat"]


@pytest.mark.parametrize("shape", ["(* y {})", "(+ (level y) {})", "(+ (level y) (* 3 {}))"])
def test_an_integer_variable_is_never_matched_with_a_real(shape):
    whole = shape.format("(to_real i)")
    text = f"""(declare-fun ok (Real) Bool)(declare-fun level (Real) Real)
        (declare-const y Real)(assert (= y 1.0))(assert (= (level y) 0.0))(declare-const z Real)
        (assert (forall ((i Int)) (! (ok {whole}) :pattern ((ok {whole})))))
        (assert (not (ok {shape.format("z")})))(assert (= z 0.5))(check-sat)"""
    assert replies(text, timeout=5)[0] in ("sat", "unknown")


def test_the_smallest_universe_is_found_where_terms_never_end():
    formulas = ["(forall ((x U)) (exists ((y U)) (and (r x y) (not (r y x)))))"]
    assert "; U has 3 elements" in replies(script(formulas) + "(get-model)")[1]


def test_arrays_that_formulas_define_can_be_asked_about():
    formulas = ["(forall ((i Int)) (and (> (select a i) i) (= (select b i) (select a i))))"]
    questions = "(eval (= a b))(eval (= a (store b 0 0)))(eval (> (select (store a 1 0) 70) 70))"
    assert replies(script(formulas) + questions) == ["sat", "true", "false", "true"]
    assert replies(script(formulas) + "(eval (store a 1 0))")[1].startswith("(store (lambda ")
    assert replies(script(formulas) + "(assert (distinct a b))(check-sat)") == ["sat", "unsat"]


def test_statistics_count_instances_by_name():
    loop = "(forall ((x Int)) (! (< (f x) (f (+ x 1))) :pattern ((f x)) :qid |the loop|))"
    idle = "(forall ((x U)) (! (p (h x)) :qid idle))"
    counts = instance_counts(
        script([loop, idle, "\n(forall ((x Int)) (< (g x) 0))", "(> (g 0) 0)"])
    )
    assert counts["line-6"] == 1 and "idle" not in counts
    assert instance_counts(script([loop, "(> (f 0) (f 9))"]))["the_loop"] >= 9


def test_instances_outlast_a_pop_unless_their_terms_do_not():
    axiom = "(assert (forall ((x Int)) (! (> (f x) (g x)) :qid above)))(assert (= (f 1) n))"
    rounds = [f"(push)(assert (> (g 1) (+ n {n})))(check-sat)(pop)" for n in range(5)]
    assert instance_counts(SYMBOLS + axiom + "".join(rounds)) == {"above": 1}
    popped = "(push)(assert (forall ((x Int)) (< (f x) 0)))(assert (> n 0))(check-sat)(pop)"
    assert replies(f"{SYMBOLS}{axiom}{popped}(assert (> n 0))(check-sat)") == ["unsat", "sat"]


def test_a_pattern_follows_the_arguments_of_a_macro():
    text = f"""{SYMBOLS}(set-option :smt.mbqi false)
        (define-fun low ((m Int)) Bool (forall ((x Int)) (! (< (f x) m) :pattern ((g (+ x m))))))
        (assert (low 3))(assert (= (g 8) 0))(assert (> (f 5) 3))(check-sat)"""
    assert replies(text) == ["unsat"]


@pytest.mark.parametrize(
    "pattern", ["((missing x))", "(x)", "()", "7", "((f c))", "((g 1))", "((let ((y x)) (f y)))"]
)
def test_a_bad_pattern_is_passed_over(pattern):
    axiom = f"(forall ((x Int)) (! (> (f x) 0) :pattern {pattern}))"
    assert replies(script([axiom, "(< (f n) 0)"])) == ["unsat"]


def test_without_model_based_instances_a_failed_check_ends():
    text = """(set-option :smt.mbqi false)(declare-sort B 0)(declare-fun box (Int) B)
        (declare-fun unbox (B) Int)(declare-const n Int)
        (assert (forall ((x Int)) (! (= (unbox (box x)) x) :pattern ((box x)))))
        (assert (> (unbox (box n)) 4))(check-sat)(eval (> n 4))(assert (< n 4))(check-sat)"""
    assert replies(text) == ["unknown", "true", "unsat"]


def test_a_false_closed_axiom_is_in_the_core():
    text = f"""{SYMBOLS}(assert (! (forall ((x Int)) (> (f x) 0)) :named idle))
        (assert (! (forall ((x Int)) (> x 0)) :named wrong))(check-sat)(get-unsat-core)"""
    assert replies(text) == ["unsat", "(wrong)"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(= (select (lambda ((i Int)) (+ i n)) 2) (+ n 2))", "sat"),
        ("(distinct (store (lambda ((i Int)) i) 0 0) (lambda ((j Int)) j))", "unsat"),
        ("(and (= a (lambda ((i Int)) (* 2 i))) (= (select a n) 7))", "unsat"),
        ("(forall ((x Int)) (= a (lambda ((i Int)) x)))", "depends on a bound variable"),
        ("(= a (lambda ((i Int) (j Int)) 0))", "exactly one variable"),
        ("(= (size (lambda ((i Int)) i)) 0)", "not just read"),
    ],
)
def test_lambdas(formula, expected):
    said = run_script("(declare-fun size ((Array Int Int)) Int)" + script([formula]))[1][0]
    assert said == expected or (said.startswith("(error") and expected in said and " " in expected)
