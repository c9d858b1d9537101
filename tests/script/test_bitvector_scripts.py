"""Bit-vectors through the commands of a script."""

import pytest

from mcsat.terms.term import TermTable
from mcsat.work.budget import Budget
from oracle import z3_says
from qsma.crosscheck.comparison import compare
from qsma.crosscheck.findings import Outcome
from qsma.crosscheck.formulas import random_script
from qsma.languages.smtlib.pretty import pretty
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context
from scripts import replies, run_qsma

XY = "(declare-const x (_ BitVec 8))(declare-const y (_ BitVec 8))"


def is_valid(declarations, formula):
    return z3_says(f"{declarations}(assert (not {formula}))") == "unsat"


def test_models_and_values():
    script = "(declare-const x (_ BitVec 8))(assert (= (bvmul x #x03) #x01))(check-sat)"
    assert replies(script + "(get-model)(get-value (((_ extract 2 0) x)))") == [
        "sat",
        "(\n  (define-fun x () (_ BitVec 8) #xab)\n)",
        "((((_ extract 2 0) x) #b011))",
    ]


def test_assuming_a_model():
    check = "(check-sat-assuming-model (x) ({}))"
    script = f"{XY}(assert (bvult x y)){check.format('#x01')}{check.format('#xff')}"
    *answers, interpolant = replies(script + "(get-unsat-model-interpolant)")
    assert answers == ["sat", "unsat"]
    assert is_valid(XY, f"(= {interpolant} (distinct x #xff))")


def test_optima_are_unsigned_and_lexicographic():
    script = f"{XY}(assert (bvslt x y))(maximize x)(minimize y)(check-sat)(get-objectives)"
    assert replies(script + "(get-value (x y))")[1:] == [
        "(objectives\n (x 255)\n (y 0)\n)",
        "((x #xff) (y #x00))",
    ]


def test_an_optimum_in_the_limit():
    script = f"{XY}(declare-const r Real)(assert (< r 3))(assert (=> (> r 2) (bvult x #x10)))"
    written = replies(script + "(maximize r)(maximize x)(check-sat)(get-objectives)")
    assert " (x 15)\n" in written[1]


def test_a_script_may_have_its_own_bvadd():
    script = "(define-fun bvadd ((a Real)) Real a)(declare-const concat Real)"
    assert replies(script + "(assert (< (bvadd concat) concat))(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("(bvule x y)", "y >=u x"),
        ("(bvslt (bvsub (bvmul #x03 x) y) (bvnot x))", "#x03*x - y <s bvnot(x)"),
        ("(bvult ((_ extract 7 4) (bvadd x y)) #x3)", "(x + y)[7:4] <u #x3"),
        ("(and (bvult x y) (bvslt (bvudiv x y) y))", "x <u y and bvudiv(x, y) <s y"),
    ],
)
def test_infix_notation(formula, text):
    context = Context(TermTable())
    context.load(Reader(Budget(), f"{XY}(assert {formula})"))
    assert pretty(context.table, context.formula()) == text


def test_qe_witness_and_trace():
    body = "(exists ((k (_ BitVec 8))) (and (bvult x k) (bvult k y)))"
    result = run_qsma("qe", "-", stdin=f"{XY}(assert {body})").stdout
    assert is_valid(XY, f"(= {result} (and (bvult x y) (bvult (bvadd x #x01) y)))")
    claim = "(assert (forall ((a (_ BitVec 8))) (exists ((b (_ BitVec 8))) (= (bvadd b {}) a))))"
    witness = run_qsma("witness", "-", stdin=claim.format("#x09")).stdout
    assert is_valid(XY + witness, "(= (bvadd (b x) #x09) x)")
    assert run_qsma("witness", "-", stdin=claim.format("b")).stdout.startswith(
        "(counterexample (a #x"
    )
    traced = run_qsma("solve", "--trace", "-", stdin=f"{XY}(assert (not {body}))(check-sat)")
    assert traced.stdout == "sat\n"
    assert "x = #x" in traced.stderr


def test_a_witness_hides_no_function():
    body = "(exists ((b (_ BitVec 8))) (= (bvsub b #x01) bvadd))"
    witness = run_qsma("witness", "-", stdin=f"(assert (forall ((bvadd (_ BitVec 8))) {body}))")
    assert is_valid(XY + witness.stdout, "(= (b x) (bvadd x #x01))")


@pytest.mark.parametrize("seed", range(10))
def test_crosscheck_agrees(seed):
    [finding] = compare(Reader(Budget(), random_script(seed, "BV")), 60)
    assert finding.outcome is Outcome.AGREED, finding
