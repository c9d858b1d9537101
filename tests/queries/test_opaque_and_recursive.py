"""Queries over records that hold arrays, over bound arrays, and beside recursive definitions."""

import pytest

import qsma
from scripts import run_qsma

RECORDS = [
    "(declare-datatype Vec ((vec (data (Array Int Int)) (len Int))))",
    "(declare-sort U 0)(declare-datatype Vec ((vec (owner U) (len Int))))",
    "(declare-datatype Vec ((nil) (vec (data (Array Int Int)) (len Int))))",
]
V_AND_X = "(declare-const v Vec)(declare-const x Int)"
NO_SOLUTION = "(define-fun-rec f ((n Int)) Int (+ 1 (f n)))(declare-const x Int)"


@pytest.mark.parametrize("record", RECORDS)
def test_a_generalization_has_only_assigned_variables(record):
    found = qsma.solve(f"{record}{V_AND_X}(assert (= (* 2 (len v)) x))", {"x": 4}).generalization
    assert qsma.equivalent(f"(declare-const x Int)(assert {found})", "(= (mod x 2) 0)")


@pytest.mark.parametrize("record", RECORDS)
@pytest.mark.parametrize(("bound", "value"), [("(< (len v) 9)", 8), ("true", None)])
def test_the_optimum_of_a_field(record, bound, value):
    script = f"{record}{V_AND_X}(assert (and (= (len v) (* 2 x)) {bound}))"
    assert qsma.maximize("(len v)", script).value == value


@pytest.mark.parametrize(
    ("sort", "term"),
    [
        ("(Array Int Int)", "((as const (Array Int Int)) 0)"),
        ("Vec", "(vec ((as const (Array Int Int)) 0) 0)"),
        ("U", None),
    ],
)
def test_a_strategy_with_a_bound_array_or_element(sort, term):
    script = f"""{RECORDS[0]}(declare-sort U 0)(declare-const x Int)(declare-fun p ({sort}) Bool)
        (assert (exists ((a {sort})) (or (> x 0) (p a))))"""
    found = qsma.strategy(script)
    assert (found.winner, found["x"], found.get("a")) == ("exists", "1", term)
    assert run_qsma("strategy", "-", stdin=script).stdout.startswith("; winner: exists\n")


def test_a_strategy_against_a_bound_array():
    script = (
        "(assert (forall ((a (Array Int Int))) (exists ((y Int)) (or (> y 0) (> (select a 0) 1)))))"
    )
    assert dict(qsma.strategy(script)) == {"y": "1"}


@pytest.mark.parametrize("query", ["strategy", "witness"])
def test_no_result_rests_on_a_definition_that_has_no_solution(query):
    script = NO_SOLUTION + "(assert (> x 0))"
    with pytest.raises(qsma.GaveUpError, match="a recursive definition has no solution"):
        getattr(qsma, query)(script)
    done = run_qsma(query, "-", stdin=script)
    assert done.returncode == 1 and "has no solution" in done.stdout + done.stderr


def test_a_strategy_chooses_constants_at_which_a_definition_has_a_solution():
    script = "(declare-const x Int)(define-fun-rec f ((n Int)) Int (+ x (- 5) (f n)))"
    assert qsma.strategy(script + "(assert (> x 0))")["x"] == "5"
