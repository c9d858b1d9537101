"""Pickling and display."""

import copy
import dataclasses
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
import z3
from pysmt.environment import Environment
from pysmt.shortcuts import REAL, And, Exists, ForAll, Iff, Ite, Or, Symbol

import qsma


def answers(kind):
    if kind == "text":
        x, below = "x", "(declare-const x Real) (assert (< (* 3 x) 1))"
        above = "(forall ((y Real)) (=> (< y 1) (< y x)))"
        claims = [f"(forall ((x Real)) (exists ((y Real)) (< {a} y x)))" for a in ("(- x 1)", "0")]
    else:
        x, y = Symbol("x", REAL), Symbol("y", REAL)
        below, above = x * 3 < 1, ForAll([y], (y < 1).Implies(y < x))
        claims = [ForAll([x], Exists([y], And(y > a, y < x))) for a in (x - 1, 0)]
    solver = qsma.Solver()
    solver.add(below, name="below")
    return [
        solver.check(assignment={x: Fraction(-1, 2)}),
        solver.check([above]),
        solver.check(timeout=0),
        qsma.maximize(x, below),
        *map(qsma.witness, claims),
    ]


@pytest.mark.parametrize("kind", ["text", "pysmt"])
def test_results_pickle(kind):
    results = answers(kind)
    data = pickle.dumps(results)
    assert b"mcsat" not in data
    assert pickle.loads(data) == results
    assert results[-1] != qsma.witness("true")
    with Environment() as other:  # as in another process
        other.enable_infix_notation = True
        assert pickle.loads(data) == answers(kind)
        assert [copy.copy(result) for result in results] == copy.deepcopy(results) == results


def test_errors_pickle():
    for call in [lambda: qsma.solve("\n oops"), lambda: qsma.is_valid("true", timeout=0)]:
        with pytest.raises(qsma.QsmaError) as caught:
            call()
        twin = pickle.loads(pickle.dumps(caught.value))
        assert (type(twin), vars(twin)) == (caught.type, vars(caught.value))
        assert str(twin) == str(caught.value)


def test_a_formula_that_was_pickled_alone_is_refused_with_advice():
    with pytest.raises(qsma.InputError, match="normalize"):
        qsma.solve(pickle.loads(pickle.dumps(Symbol("a"))))


def test_repr():
    sat, unsat, unknown, optimum, _, refuted = map(repr, answers("text"))
    assert sat == "Result(sat, model={x: -1/2}, generalization=(< (* 3.0 x) 1.0))"
    assert unsat.startswith("Result(unsat, core=[below, (forall")
    assert unknown == "Result(unknown, reason=timeout)"
    assert optimum.startswith("Optimum(optimal, value=1/3, attained=False, model={x: ")
    assert refuted.startswith("Witness(counterexample={x: ")


def test_html_is_escaped():
    name = "<b>&"
    x, y = Symbol(name, REAL), Symbol("y", REAL)
    for result in [
        qsma.solve(f"(declare-const {name} Real) (assert (< {name} 1))", {name: 0}),
        qsma.solve(x < 1).model,
        qsma.maximize(x, x <= 1),
        qsma.witness(Exists([y], y > x)),
        qsma.witness(x > 0),
    ]:
        html = result._repr_html_()
        assert "&lt;b&gt;&amp;" in html and "<b>" not in html


def test_huge_formulas_and_numbers_print_briefly_and_pickle():
    a, b = Symbol("a"), Symbol("b")
    formula = a
    for _ in range(2000):  # deeper than Python's stack, and exponential as a tree
        formula = Ite(b, Or(formula, a), Iff(formula, b))
    result = qsma.Result("unsat", core=(formula,))
    assert len(repr(result)) < 1100
    assert pickle.loads(pickle.dumps(result)).core[0] is formula
    assert len(repr(qsma.solve("(declare-const x Real)", {"x": 10**5000}))) < 1100


def test_a_status_is_not_mistaken_for_a_truth_value():
    with pytest.raises(TypeError, match="status"):
        bool(qsma.solve("false"))


def test_an_optimum_has_bounds_and_shows_them_only_if_unknown():
    best = qsma.maximize(["x", "(- x)"], "(declare-const x Int) (assert (<= x 3))")
    assert best.lower == best.upper == (3, -3) and "lower" not in repr(best)
    so_far = qsma.Optimum("unknown", model=qsma.Model({"x": 1}), lower=1)
    assert repr(so_far) == "Optimum(unknown, model={x: 1}, lower=1)"
    error = pickle.loads(pickle.dumps(qsma.GaveUpError("timeout", so_far)))
    assert (error.reason, error.best, error.best.upper) == ("timeout", so_far, None)


def test_a_result_equals_its_status():
    results = [qsma.solve("true"), qsma.solve("false"), qsma.solve("true", timeout=0)]
    for result in results:
        for status in (z3.sat, z3.unsat, z3.unknown):
            is_same = result.status == str(status)
            for other in (status, str(status)):
                assert (result == other) is (other == result) is is_same
                assert (result != other) is (other != result) is not is_same
        assert {result.status: 1}[result] == 1 and result != 1
        assert type(dataclasses.replace(result, reason="other")) is qsma.Result
    assert len(set(results + results)) == 3
    best = qsma.maximize("x", "(declare-const x Int)")
    assert best == "unbounded" and best != "optimal" and best in {"unbounded"}
    assert qsma.Optimum("unknown") != qsma.Result("unknown")


def test_a_result_equals_the_status_of_a_z3_that_is_imported_later():
    program = "import qsma; r = qsma.solve(True); import z3; print(z3.sat == r, z3.unsat == r)"
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"True", b"False"]


def test_results_with_formulas_of_different_sorts_compare():
    a, b = z3.Int("x"), z3.BitVec("x", 8)
    assert qsma.Witness({"y": a}) != qsma.Witness({"y": b})
    assert qsma.Result("unsat", core=(a > 0,)) != qsma.Result("unsat", core=("name",))
