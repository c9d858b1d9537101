"""What stands for a formula: truth values, iterables, and scripts with checks."""

import itertools
import pickle

import pytest
import sympy
import z3
from pysmt import shortcuts

import qsma

P = "(declare-const p Bool) (assert p)"
X = "(declare-const x Int)"


def bounds(kind):
    """The formulas x > 0 and x < 3, and x."""
    if kind == "text":
        return X + "(assert (> x 0))", "(< x 3)", "x"
    x = z3.Int("x") if kind == "z3" else shortcuts.Symbol("x", shortcuts.INT)
    return x > 0, x < 3, x


def test_truth_values_alone():
    assert (qsma.solve(True).status, qsma.solve(False).status) == ("sat", "unsat")
    assert qsma.is_valid(True) and not qsma.equivalent(True, False)
    assert qsma.eliminate(False) is False and qsma.interpolate(True, False) is True
    assert list(qsma.approximate(True))[-1] == (True, True)
    assert qsma.witness(True).valid and qsma.strategy(False).winner == "forall"


@pytest.mark.parametrize("kind", ["text", "z3", "pysmt"])
def test_truth_values_and_iterables_among_formulas(kind):
    low, high, x = bounds(kind)
    assert qsma.solve([True, low, False]) == "unsat"
    assert qsma.maximize(x, (each for each in [True, low, iter([high])])).value == 2
    assert qsma.minimize(iter([x]), map(lambda each: each, [low, high])).value == (1,)  # noqa: C417
    assert qsma.equivalent({0: low}.values(), [low, True])
    solver = qsma.Solver()
    solver.add(True)  # This settles no kind of formula.
    solver.add(each for each in [low, high])
    assert solver.check(False).core == (False,)
    refuted = solver.check(iter([True, iter([high, False])]))
    assert (
        pickle.loads(pickle.dumps(refuted))
        == refuted
        == qsma.Result("unsat", None, refuted.generalization, ([high, False],))
    )
    solver.add_soft(False, 2)
    assert solver.check(True).optima[0].value == 2


@pytest.mark.parametrize("kind", ["z3", "pysmt"])
def test_a_body_may_be_several_formulas(kind):
    low, high, x = bounds(kind)
    assert qsma.is_valid(qsma.exists(x, iter([low, high, True])))
    assert not qsma.is_valid(qsma.exists(x, [low, False]))
    assert qsma.is_valid(qsma.forall(x, []))


def test_a_truth_value_among_sympy_formulas_may_be_a_mistake():
    x = sympy.Symbol("x")
    with pytest.warns(UserWarning, match=r"Eq\(a, b\)") as caught:
        assert qsma.solve([x > 0, x == 1]) == "unsat"
    assert caught[0].filename == __file__


def test_iterables_that_are_no_formulas():
    endless = []
    endless.append(endless)
    for bad in ({"true": False}, b"true", endless, [None]):
        with pytest.raises(qsma.InputError):
            qsma.solve(bad)
    assert qsma.solve(itertools.repeat(True), timeout=0.05).reason == "timeout"


@pytest.mark.parametrize(
    "check",
    [
        "(check-sat-assuming ((not p)))",
        "(push) (assert (not p)) (check-sat) (pop)",
        "(check-sat-assuming-model (p) (false))",
        "(assert (not p)) (check-sat) (reset)",
        "(push) (define-fun-rec f ((n Int)) Bool (ite (> n 0) (f (- n 1)) (not p)))"
        "(assert (f 2)) (check-sat) (pop)",
    ],
)
def test_a_script_stands_for_its_only_check(check):
    solver = qsma.Solver()
    solver.add(P + check)
    solver.add(P + check)
    assert qsma.solve(P + check) == "unsat" and solver.check() == "unsat"


def test_every_function_takes_the_check():
    script = X + "(assert (> x 0)) (push) (assert (< x 5)) (check-sat-assuming ((< x 3))) (pop)"
    assert qsma.equivalent(script, "(< 0 x 3)")
    assert qsma.equivalent([X, qsma.eliminate(script)], "(< 0 x 3)")
    assert qsma.maximize("x", script).value == 2
    assert qsma.strategy(script)()["x"] in (1, 2)
    assert qsma.interpolate(script, "(> x 2)") is not None


def test_the_check_has_its_own_names_and_no_later_assertion():
    script = "(push) (declare-const y Int) (assert (= y 4)) (check-sat) (pop)"
    model = qsma.solve(script + "(declare-const y Bool) (assert false)").model
    assert model == {"y": 4} and pickle.loads(pickle.dumps(model)).evaluate("(+ y 1)") == 5
    assert (
        qsma.maximize("goal", X + "(assert (< x 3)) (check-sat) (define-const goal Int x)").value
        == 2
    )


def test_a_core_names_the_assumptions_of_the_script():
    script = P + "(declare-const q Bool) (check-sat-assuming (q (not p)))"
    assert qsma.solve(script).core == ("(not p)",)


@pytest.mark.parametrize(
    "checks",
    [
        "(check-sat) (assert (not p)) (check-sat)",
        "(check-sat) (check-sat-assuming ((not p)))",
        "(push) (assert (not p)) (check-sat) (check-sat) (pop)",
    ],
)
def test_several_checks_that_differ_from_the_end_are_ambiguous(checks):
    for call in (qsma.solve, qsma.eliminate, qsma.Solver().add):
        with pytest.raises(qsma.InputError, match="ambiguous") as caught:
            call(P + "\n" + checks)
        assert caught.value.line == 2
    assert len(qsma.check_certificate(P + checks, qsma.certify(P + checks))) == 2


def test_repeated_checks_of_the_end_are_not_ambiguous():
    assert qsma.solve(P + "(check-sat) (push) (pop) (check-sat-assuming (p))").model == {"p": True}
