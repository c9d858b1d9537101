"""Eliminations, interpolants and witnesses that have free functions and arrays in them."""

import pytest
from pysmt import shortcuts
from pysmt.typing import INT, FunctionType

import qsma
from oracle import z3_says
from scripts import run_qsma

SYMBOLS = """(declare-sort U 0)(declare-fun f (Int) Int)(declare-fun g (U) Int)(declare-const u U)
    (declare-const v U)(declare-const a (Array Int Int))(declare-const b (Array Int Int))
    (declare-const c Int)(declare-const d Int)(declare-const x Int)(declare-const z Int)"""


def stated(formula):
    return f"{SYMBOLS}(assert {formula})"


def is_valid(formula):
    return z3_says(stated(f"(not {formula})")) == "unsat"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(exists ((y Int)) (< (f c) y (select a d)))", "(< (+ (f c) 1) (select a d))"),
        ("(exists ((y Int)) (and (= y (+ c 1)) (> (f y) 0)))", "(> (f (+ c 1)) 0)"),
        ("(exists ((w U)) (and (= w u) (> (g w) 1)))", "(> (g u) 1)"),
        ("(forall ((i Int)) (=> (<= 0 i 1) (> (f i) c)))", "(and (> (f 0) c) (> (f 1) c))"),
        ("(exists ((y Int)) (= (store a c y) b))", "(= (store a c 0) (store b c 0))"),
        ("(forall ((m (Array Int Int))) (= (select (store m c 1) d) 1))", "(= c d)"),
    ],
)
def test_eliminations(formula, expected):
    result = qsma.eliminate(stated(formula))
    assert "exists" not in result and "forall" not in result
    assert is_valid(f"(= {result} {expected})")
    assert list(qsma.approximate(stated(formula)))[-1] == (result, result)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("(and (= x (f d)) (= d c) (> x 0))", "(and (= z (f c)) (< z 0))"),
        ("(and (= b (store a c x)) (> x 0))", "(< (select b c) 0)"),
        ("(and (= u v) (> (g u) 0))", "(< (g v) 0)"),
        ("(and (= x (+ c 1)) (= (f x) 0))", "(and (= z (+ c 1)) (= (f z) 1))"),
    ],
)
def test_interpolants(first, second):
    result = qsma.interpolate(stated(first), stated(second))
    assert is_valid(f"(and (=> {first} {result}) (=> {result} (not {second})))")
    assert set("xzdau").isdisjoint(result.replace("(", " ").replace(")", " ").split())


@pytest.mark.parametrize(
    ("sort", "goal"),
    [
        ("Int", "(> y (f c))"),
        ("Int", "(and (>= y (select a c)) (>= y (g u)) (<= y (+ (abs (select a c)) (abs (g u)))))"),
        ("Int", "(=> (= c d) (<= (f c) y (f d)))"),
        ("(Array Int Int)", "(= y (store a 0 (f 1)))"),
    ],
)
def test_witnesses(sort, goal):
    term = qsma.witness(stated(f"(exists ((y {sort})) {goal})"))["y"]
    assert is_valid(f"(let ((y {term})) {goal})")


@pytest.mark.parametrize("query", [qsma.eliminate, qsma.witness])
def test_where_there_is_no_result_there_is_an_error(query):
    with pytest.raises(qsma.GaveUpError, match="may depend on a function"):
        query(stated("(exists ((y Int)) (> (f y) 0))"))


def test_the_command_prints_a_witness_with_the_declared_names():
    claim = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (exists ((y Int)) (> y (f x)))))"
    done = run_qsma("witness", "-", stdin=claim)
    assert done.stdout == "(define-fun y ((x Int)) Int (+ (f x) 1))\n"


def test_results_come_back_as_pysmt_formulas():
    x, y = (shortcuts.Symbol(name, INT) for name in ("over_x", "over_y"))
    f = shortcuts.Symbol("over_f", FunctionType(INT, [INT]))
    result = qsma.eliminate(shortcuts.Exists([y], shortcuts.And(x < y, y < f(x))))
    assert result.get_free_variables() == {x, f}
    assert qsma.solve(shortcuts.Xor(result, x + 1 < f(x))).model is None
