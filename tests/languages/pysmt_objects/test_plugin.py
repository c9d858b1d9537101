import sys
from io import StringIO
from itertools import pairwise

import pytest
from pysmt import shortcuts as s
from pysmt.environment import Environment
from pysmt.exceptions import (
    NoSolverAvailableError,
    PysmtValueError,
    SolverReturnedUnknownResultError,
    SolverStatusError,
)
from pysmt.logics import LRA
from pysmt.smtlib.parser import SmtLibParser
from pysmt.typing import REAL, STRING

import qsma
from oracle import World


@pytest.fixture
def xyz(environment):
    qsma.register_pysmt()
    return [s.Symbol(name, REAL) for name in "xyz"]


def test_shortcuts(xyz):
    x, y, z = xyz
    between = s.Exists([z], s.And(x < z, z < y))
    assert s.is_sat(between, solver_name="qsma")
    assert s.is_unsat(between & (y < x), solver_name="qsma")
    assert s.is_valid(s.ForAll([x], s.Exists([y], between)), solver_name="qsma")
    assert not s.is_valid(s.Symbol("a"), solver_name="qsma")
    assert s.qelim(between, solver_name="qsma") is (x < y)
    assert s.get_model(between, solver_name="qsma").get_py_value(x < y)
    assert s.get_unsat_core([x > 0, y > 0, x < 0], solver_name="qsma") == {x > 0, x < 0}
    with pytest.raises(NoSolverAvailableError):
        s.is_sat(s.Symbol("t", STRING).Equals(s.String("a")), solver_name="qsma")


def test_interpolants(xyz):
    x, y, z = xyz
    parts = [x > 0, y > x, z > y, z < 0]
    found = s.sequence_interpolant(parts, solver_name="qsma")
    assert [i.get_free_variables() for i in found] == [{x}, {y}, {z}]
    for part, (before, after) in zip(parts, pairwise([s.TRUE(), *found, s.FALSE()]), strict=True):
        assert not World().is_sat(s.And(before, part, s.Not(after)).to_smtlib())
    assert s.binary_interpolant(s.And(parts[:2]), y <= 0, solver_name="qsma") is (y > 0)
    assert s.binary_interpolant(x > 0, y > 0, solver_name="qsma") is None


def test_incremental_use(xyz):
    x, y, _ = xyz
    with s.Solver(name="qsma") as solver:
        solver.add_assertion(x > 0)
        assert solver.is_sat(x.Equals(2))
        assert solver.get_value(x + 1) is s.Real(3)
        assert solver.get_py_value(s.Exists([y], s.And(y > 1, y < x))) is True
        assert not solver.is_sat(x < 0)
        solver.push()
        solver.add_assertion(x < 0)
        assert not solver.solve()
        with pytest.raises(SolverStatusError):
            solver.get_model()
        solver.pop()
        with pytest.raises(qsma.UnsupportedError):
            solver.is_sat(s.Pow(x, s.Real(-1)) > 0)
        with pytest.raises(PysmtValueError):
            solver.pop()
        assert solver.assertions == [x > 0]
        assert not solver.solve([x < 0])
        assert solver.is_sat(x > 1)
        solver.reset_assertions()
        assert solver.solve([x < 0])


@pytest.mark.parametrize("mode", ["named", "all"])
def test_named_cores_have_the_unnamed_assertions_that_they_need(xyz, mode):
    x, y, z = xyz
    with s.UnsatCoreSolver(name="qsma", unsat_cores_mode=mode) as solver:
        solver.add_assertion(x > 0, named="_a_0")
        solver.add_assertion(z > 0, named="other")
        solver.add_assertion(z > 1)
        solver.add_assertion(x < y)
        solver.add_assertion(y < 0, named="_a_0")
        assert not solver.solve()
        assert solver.get_named_unsat_core() == {"_a_0": x > 0, "_a_1": x < y, "_a_2": y < 0}
        assert solver.get_unsat_core() == {x > 0, x < y, y < 0}


def test_options(xyz):
    solver = s.Solver(name="qsma", solver_options={"timeout": 0})
    with pytest.raises(SolverReturnedUnknownResultError):
        solver.solve()
    for options in [{"timeout": "soon"}, {"speed": 1}]:
        with pytest.raises(PysmtValueError):
            s.Solver(name="qsma", solver_options=options)


def test_another_environment(environment):
    other = Environment()
    qsma.register_pysmt(other)
    qsma.register_pysmt(other)
    manager = other.formula_manager
    x, y = manager.Symbol("x", REAL), manager.Symbol("y", REAL)
    formula = manager.Exists([y], manager.And(manager.LT(x, y), manager.LT(y, manager.Real(0))))
    assert other.factory.qelim(formula, solver_name="qsma") is manager.LT(x, manager.Real(0))
    with other.factory.Solver(name="qsma") as solver:
        assert solver.is_sat(formula)
        assert solver.get_py_value(x) < 0
    assert other.factory.solver_preference_list.count("qsma") == 1
    assert "qsma" not in environment.factory.all_solvers()
    assert "qsma" not in environment.factory.solver_preference_list


def test_the_command_as_a_generic_solver(environment):
    factory = environment.factory
    factory.solver_preference_list = []  # the default list is shared by all environments
    factory.add_generic_solver("piped", [sys.executable, "-m", "qsma", "solve", "-"], [LRA])
    x, y = s.Symbol("x", REAL), s.Symbol("y", REAL)
    with s.Solver(name="piped", logic=LRA) as solver:
        solver.add_assertion(s.ForAll([y], s.Implies(y > x, y * 3 > -1)))
        assert not solver.is_sat(x < -1)
        assert solver.is_sat(x * 3 <= -1)
        assert solver.get_py_value(x) * 3 == -1


def test_a_parsed_script_is_evaluated(xyz):
    text = """(set-info :status sat)(set-logic LRA)(set-option :produce-unsat-cores true)
        (set-option :timeout 60000)(declare-sort U 0)(declare-fun x () Real)(declare-const p Bool)
        (define-fun twice ((a Real)) Real (* 2 a))(assert (= (twice x) 3))(check-sat)(get-value (x))
        (get-model)(push 1)(assert (< x 0))(check-sat)(get-unsat-core)(pop 1)
        (assert (=> p (< x 0)))(check-sat-assuming (p))(reset-assertions)(check-sat)(exit)"""
    script = SmtLibParser().get_script(StringIO(text))
    log = script.evaluate(s.Solver(name="qsma", solver_options={"timeout": 10**400}))
    x, results = xyz[0], dict(log)
    assert [r for name, r in log if name.startswith("check-sat")] == [True, False, False, True]
    assert results["get-value"][x] == results["get-model"][x] == s.Real((3, 2))
    assert len(results["get-unsat-core"]) == 2
