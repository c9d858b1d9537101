"""Products, quotients and irrational values, as text."""

import pytest

import qsma
from mcsat.terms.linear import EQ, compare
from mcsat.terms.nonlinear import total_quotient
from mcsat.work.budget import Budget
from oracle import World, z3_says
from qsma.crosscheck.comparison import compare as crosscheck
from qsma.crosscheck.findings import Outcome
from qsma.crosscheck.formulas import random_script
from qsma.languages.smtlib.pretty import pretty
from qsma.languages.smtlib.reader import Reader
from scripts import replies

XY = "(declare-const x Real)(declare-const y Real)"
ROOT = "(root-obj (+ (^ x 2) (- 2)) {})"


def test_a_model_has_the_root_and_its_first_digits():
    script = f"{XY}(assert (and (= (* x x) 2) (> x 0) (= (* 100 y) (- x))))(check-sat)"
    _, model, values = replies(script + "(get-model)(get-value ((- x) (* x x)))")
    assert model.splitlines()[1:3] == [
        f"  (define-fun x () Real {ROOT.format(2)}) ; 1.414213562...",
        "  (define-fun y () Real (root-obj (+ (* 5000 (^ x 2)) (- 1)) 1)) ; -0.01414213562...",
    ]
    assert values == f"(((- x) {ROOT.format(1)}) ((* x x) 2.0))"


def test_an_irrational_optimum_binds_the_next_objective():
    script = f"{XY}(assert (<= (* x x) 2))(assert (> y (- x)))(maximize x)(minimize y)"
    assert replies(script + "(check-sat)(get-objectives)") == [
        "sat",
        f"(objectives\n (x {ROOT.format(2)})\n (y (+ {ROOT.format(1)} epsilon))\n)",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "(> (* 3 x x (+ y 1)) (* y (to_real n)))",
        "(= (* n n) (* 2 n (ite (> x 0) n 1)))",
        "(= (/ x y) (/ (to_real n) 0.0))",
        "(= (div 7 n) (mod n 0))",
    ],
)
def test_printing_keeps_the_meaning(text):
    world = World(XY + "(declare-const n Int)")
    differs = f"(assert (xor {text} {world.text(world.term(text))}))"
    assert z3_says(world.declarations + differs) == "unsat"


def test_notations():
    world = World(XY)
    x, y, table = world.term("x"), world.term("y"), world.table
    assert pretty(table, world.term("(>= (* x x) (* 4 x y))")) == "x^2 >= 4*x*y"
    assert world.text(world.term("(* 4 x y)")) == "(* 4.0 x y)"
    quotient = total_quotient(table, x, y)
    assert world.text(quotient) == "(ite (= y 0.0) 0.0 (/ x y))"
    assert pretty(table, compare(table, quotient, EQ, x)) == "x = (if y = 0 then 0 else x/y)"


def test_nested_divisors_are_printed_once():
    world = World(XY)
    term = x = world.term("x")
    for _ in range(40):
        term = total_quotient(world.table, x, term)
    assert len(world.text(term)) < 5000


def test_there_is_no_certificate():
    _, error = replies(f"{XY}(assert (> (* x y) 1))(check-sat)(get-proof)", pipe=True)
    assert "there is no certificate" in error


def test_no_certificate_is_accepted():
    script = XY + "(assert (< x y))(assert (> x y)){}(check-sat)"
    certificate = qsma.certify(script.format(""))
    with pytest.raises(qsma.CertificateError, match="linear real arithmetic only"):
        qsma.check_certificate(script.format("(assert (> (* x y) 1))"), certificate)


def test_random_scripts_agree_with_z3():
    findings = [
        finding
        for seed in range(20)
        for finding in crosscheck(Reader(Budget(), random_script(seed, "NRA")), 2)
    ]
    assert [finding for finding in findings if finding.outcome is Outcome.DISAGREED] == []
    assert any(finding.outcome is Outcome.AGREED for finding in findings)


def test_a_model_whose_values_share_a_number_field_is_checked_in_time():
    script = """(declare-const x Real)(declare-const y Real)
    (declare-const r Real)(declare-const c Real)
    (assert (and (= (* r r) 8) (> r 0) (= (+ (* c c c) (* (- 3) c) 1) 0) (< 0 c 1)))
    (assert (and (= (abs x) (- (abs y) (* r x))) (= r (+ (- 1 y) c))))(check-sat)
    (get-value ((< (abs x) (- (abs y) (* r x) (- 0.000000000000000000000000000001)))))"""
    answer, values = replies(script, timeout=30)
    assert answer == "sat"
    assert values.endswith(" true))")
