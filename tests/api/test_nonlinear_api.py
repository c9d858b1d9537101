"""Nonlinear formulas and irrational values in Python."""

import math
import pickle
from fractions import Fraction

import pytest
import z3
from matplotlib.figure import Figure
from pysmt import shortcuts as s
from pysmt.constants import Numeral
from pysmt.logics import NRA, QF_NRA

import qsma
from qsma import Algebraic


@pytest.fixture
def xy():
    return s.Symbol("x", s.REAL), s.Symbol("y", s.REAL)


def test_an_algebraic_number_is_exact():
    root = Algebraic([0, -4, 0, 2], 3)
    assert (root.coefficients, root.index) == ((-2, 0, 1), 2)
    assert float(root) == math.sqrt(2) != root
    assert 1 < Fraction(math.isqrt(2 * 10**80), 10**40) < root < Algebraic([-3, 0, 1], 2) < math.inf
    assert {root, pickle.loads(pickle.dumps(root))} == {Algebraic([-2, 0, 1], 2)}
    assert (repr(root), str(root)) == ("Algebraic([-2, 0, 1], 2)", "1.414213562...")


@pytest.mark.parametrize("arguments", [([-4, 0, 1], 1), ([2, 0, 1], 1), ([], 1), ([0.5, 1], 1)])
def test_what_is_no_irrational_root(arguments):
    with pytest.raises(qsma.InputError):
        Algebraic(*arguments)


def test_models_assignments_and_optima(xy):
    x, y = xy
    root = qsma.solve(s.Pow(x, s.Real(2)).Equals(2) & (x > 0)).model[x]
    assert root == Algebraic([-2, 0, 1], 2)
    assert qsma.solve((x * y).Equals(1), {x: root}).model[y] == Algebraic([-1, 0, 2], 2)
    assert qsma.solve(x + x < 3, {x: root}).status == "sat"
    assert qsma.solve(x < 1, {x: root}).status == "unsat"
    assert qsma.maximize(x + y, x * x + y * y <= 1).value == root


def test_answers_in_pysmt(xy):
    x, y = xy
    assert qsma.equivalent(qsma.eliminate(s.Exists([y], (x * x + y * y).Equals(2))), x * x <= 2)
    inverse = qsma.witness(s.Exists([y], x.Equals(0) | (x * y).Equals(1)))[y]
    assert qsma.is_valid(x.Equals(0) | (x * inverse).Equals(1))
    with pytest.raises(qsma.GaveUpError, match="term"):
        qsma.witness(s.Exists([y], (y * y * y).Equals(x)))


def test_as_a_solver_of_pysmt(xy, environment):
    x, y = xy
    qsma.register_pysmt()
    with s.Solver("qsma", QF_NRA) as solver:
        solver.add_assertion((x * x).Equals(2) & (x > 0) & y.Equals(0) & s.Div(x, y).Equals(5))
        assert solver.solve()
        model = solver.get_model()
        assert not solver.is_sat(s.Not(s.Equals(x, model[x])))
    assert float(model[x].algebraic_approx_value()) == pytest.approx(math.sqrt(2))
    assert (model[x * x], model[s.Div(x, y)]) == (s.Real(2), s.Real(5))
    assert s.is_sat(s.ForAll([y], y * y > x), "qsma", NRA)
    theirs = environment.formula_manager._Algebraic(Numeral(z3.simplify(-z3.Sqrt(2))))
    assert qsma.solve(s.Equals(x, theirs)).model[x] == Algebraic([-2, 0, 1], 1)


def test_a_disc_is_plotted():
    disc, radius = "(<= (+ (* x x) (* y y)) (* r r))", {"r": Algebraic([-2, 0, 1], 2)}
    [patch] = qsma.plot(disc, "x", "y", assignment=radius, ax=Figure().subplots()).patches
    points = [(0.01, 0.01), (0.91, -0.91), (1.11, 1.11), (-1.51, 0.01)]
    assert list(patch.get_path().contains_points(points)) == [True, True, False, False]
