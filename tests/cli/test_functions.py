"""Each command, on declared sorts, functions and arrays."""

import pytest

DECLARATIONS = """(declare-sort U 0)(declare-const c U)(declare-const x Real)
    (declare-fun f (Real) Real)(declare-const a (Array U Real))"""
DEPENDENT = [
    "(forall ((y Real)) (exists ((z Real)) (< y z (+ y (f x)))))",
    "(exists ((y Real)) (< x y (select a c)))",
    "(exists ((u U)) (distinct u c))",
]


def test_tree(qsma):
    script = f"{DECLARATIONS}(assert (exists ((u U)) (= (select (store a u (f x)) c) (/ 1 x))))"
    status, text, _ = qsma(script, "tree")
    assert status == 0
    assert text.startswith("root: exists ((c U) (x Real) (f (Real) Real) (a (Array U Real))) @p1\n")
    assert "(select (store a u (f x)) c)" in text
    assert "(/ 1.0 0.0)" in text


@pytest.mark.parametrize("formula", DEPENDENT)
def test_trace(qsma, formula):
    status, text, trace = qsma(f"{DECLARATIONS}(assert {formula})(check-sat)", "solve", "--trace")
    assert (status, text) == (0, "sat\n")
    assert "; root is true" in trace


@pytest.mark.parametrize(
    ("formula", "result"), [(DEPENDENT[0], "(> (f x) 0.0)"), (DEPENDENT[1], "(< x (select a c))")]
)
def test_an_elimination_may_have_functions_and_arrays(qsma, formula, result):
    assert qsma(f"{DECLARATIONS}(assert {formula})", "qe")[:2] == (0, f"{result}\n")


@pytest.mark.parametrize(
    ("command", "formula"), [("qe", DEPENDENT[2]), *[("witness", each) for each in DEPENDENT]]
)
def test_a_result_that_depends_on_the_model_is_refused(qsma, command, formula):
    status, text, _ = qsma(f"{DECLARATIONS}(assert {formula})", command, "--timeout", "20")
    assert status == 1
    assert text.startswith('(error "in.smt2: ')
    assert "timeout" not in text


def test_a_function_is_no_parameter_of_a_witness(qsma):
    script = f"{DECLARATIONS}(assert (exists ((y Real)) (= y x)))"
    witness = "(define-fun y ((c U) (x Real) (a (Array U Real))) Real x)\n"
    assert qsma(script, "witness") == (0, witness, "")


def test_there_is_no_certificate(qsma):
    script = f"{DECLARATIONS}(assert (> (f x) 0))(check-sat)"
    status, text, notes = qsma(script, "solve", "--certificate", "out")
    assert (status, text) == (0, "sat\n")
    assert "certificates cover Booleans and linear real arithmetic only" in notes
