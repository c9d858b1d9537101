"""What terms mean."""

import pytest

from qsma.solver.solver import ALGORITHMS
from scripts import replies

PRELUDE = """
(declare-const x Real)(declare-const y Real)(declare-const |a b| Real)(declare-const || Real)
(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)(declare-const |let| Real)
(define-fun plus-x ((y Real)) Real (+ x y))
(define-fun minus ((x Real) (y Real)) Real (- x y))
(define-fun topped ((a Real)) Bool (exists ((y Real)) (< a y 1)))
(define-fun for-some ((c Bool) (a Real)) Bool (exists ((z Real)) (and (= z a) (= c (> z 0)))))
(define-fun both ((c Bool)) Bool (forall ((b Bool)) (or b c)))
"""
EQUAL = [
    ("(let ((x y) (y x)) (- x y))", "(- y x)"),
    ("(let ((x (+ x 1))) (let ((x (* 2 x))) x))", "(+ x x 2)"),
    ("(+ (let ((x 1)) x) x)", "(+ 1 x)"),
    ("(let ((x p)) x)", "p"),
    ("(let ((a x)) (exists ((x Real)) (> x a)))", "true"),
    ("(forall ((x Real)) (exists ((x Real)) (> x 0)))", "true"),
    ("(exists ((x Real)) (exists ((x Bool)) (and x p)))", "p"),
    ("(and (exists ((x Real)) (< x 0)) (> x 0))", "(> x 0)"),
    ("(let ((x 5)) (plus-x x))", "(+ x 5)"),
    ("(minus y x)", "(- y x)"),
    ("(minus (minus x y) x)", "(- y)"),
    ("(topped y)", "(< y 1)"),
    ("(forall ((y Real)) (=> (< y x) (topped y)))", "(<= x 1)"),
    ("(topped (ite (topped x) 2 y))", "(and (>= x 1) (< y 1))"),
    ("(for-some (for-some p x) y)", "(= (= p (> x 0)) (> y 0))"),
    ("(for-some (for-some (for-some p x) x) x)", "(= p (> x 0))"),
    ("(both (not (both (both p))))", "(not p)"),
    ("(< x y 3)", "(and (< x y) (< y 3))"),
    ("(<= x y 3)", "(not (or (> x y) (> y 3)))"),
    ("(> x y 3)", "(and (< y x) (< 3 y))"),
    ("(>= x y 3)", "(not (or (< x y) (< y 3)))"),
    ("(= x y 3)", "(and (= x 3) (= y 3))"),
    ("(= p q r)", "(or (and p q r) (not (or p q r)))"),
    ("(distinct x y 3)", "(not (or (= x y) (= x 3) (= y 3)))"),
    ("(distinct p q r)", "false"),
    ("(=> p q r)", "(or (not p) (not q) r)"),
    ("(xor p q r)", "(ite p (= q r) (distinct q r))"),
    ("(and)", "(not (or))"),
    ("(- x y 1)", "(+ x (- y) (- 1))"),
    ("(/ x 2 0.25)", "(* x 2)"),
    ("(* (/ 1 3) x (+ 1 2))", "x"),
    ("(+ 0.1 0.20)", "(/ 3 10)"),
    ("(+ -1.5 (to_real 2))", "0.5"),
    ("(> (+ (ite p x 1) 1) 2)", "(and p (> x 1))"),
    ("(< (abs (- x 1)) 2)", "(< (- 1) x 3)"),
    ("(ite (exists ((z Real)) (< x z y)) x y)", "(ite (< x y) x y)"),
    ("(+ |x| |a b| || |let|)", "(+ |let| || |a b| x)"),
    ("(as x Real)", "x"),
    ("(forall ((z Real)) (! (=> (> z x) (> z y)) :pattern ((f z)) :qid q :flag))", "(>= x y)"),
    ('(! p :note ":named" :named |:named|)', "|:named|"),
    ("(and (! (> x 0) :named a :named b) a)", "b"),
]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("left", "right"), EQUAL)
def test_equal_terms(left, right, algorithm):
    script = f"{PRELUDE}(assert (distinct {left} {right}))(check-sat)"
    assert replies(script, algorithm=algorithm) == ["unsat"]


def test_unequal_terms():
    assert replies(f"{PRELUDE}(assert (distinct (topped y) (<= y 1)))(check-sat)") == ["sat"]


def test_a_script_may_have_an_abs_of_its_own():
    script = """(push 1)(define-fun abs ((a Real)) Real (+ (abs a) 1))(declare-const to_real Bool)
        (check-sat)(get-value ((abs (- 2))))(pop 1)(check-sat)(get-value ((abs (- 2))))"""
    assert replies(script) == ["sat", "(((abs (- 2)) 3.0))", "sat", "(((abs (- 2)) 2))"]


def test_numerals_longer_than_python_converts():
    digits = "1" + "0" * 3000 + "23" * 1000
    script = f"(declare-const x Real)(assert (= x {digits}))(check-sat)(get-value (x))"
    assert replies(script) == ["sat", f"((x {digits}.0))"]
    assert replies(f"(push {digits})(get-info :assertion-stack-levels)") == [
        f"(:assertion-stack-levels {digits})"
    ]


@pytest.mark.parametrize("layer", ["(+ 1 ", "(let ((a 1)) ", "(- "])
def test_deep_terms(layer):
    term = layer * 5000 + "x" + ")" * 5000
    script = f"(declare-const x Real)(assert (< {term} x))(check-sat)(get-assertions)"
    assert replies(script) == ["unsat", f"((< {term} x))"]


def test_macros_that_double_are_not_expanded_into_a_tree():
    script = "(define-fun f0 ((a Real)) Real (abs a))"
    for i in range(60):
        script += f"(define-fun f{i + 1} ((a Real)) Real (+ (f{i} a) (f{i} a)))"
    assert replies(script + "(check-sat)(get-value ((f60 1)))")[1] == f"(((f60 1) {2**60}.0))"
