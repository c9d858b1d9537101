"""Bit-vectors through pySMT and the Python API."""

import pickle

import pytest
import z3
from pysmt import shortcuts as s
from pysmt.typing import REAL

import qsma
from mcsat.terms.term import TermTable
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.writing import write

BINARY = """BVAnd BVOr BVXor BVConcat BVAdd BVSub BVMul BVUDiv BVURem BVSDiv BVSRem BVLShl
    BVLShr BVAShr BVComp BVULT BVULE BVSLT BVSLE"""
BUILDERS = {name: getattr(s, name) for name in BINARY.split()} | {
    "not": lambda x, y: s.BVNot(x),
    "neg": lambda x, y: s.BVNeg(x),
    "extract": lambda x, y: s.BVExtract(x, 1, 2),
    "bit": lambda x, y: s.Equals(s.BVExtract(x, 1, 1), s.BV(1, 1)),
    "rol": lambda x, y: s.BVRol(x, 1),
    "ror": lambda x, y: s.BVRor(x, 1),
    "zext": lambda x, y: s.BVZExt(x, 2),
    "sext": lambda x, y: s.BVSExt(x, 2),
}


@pytest.fixture
def xy(environment):
    return [s.Symbol(name, environment.type_manager.BVType(3)) for name in "xy"]


@pytest.mark.parametrize("name", BUILDERS)
def test_operators_keep_their_meaning_both_ways(name, xy, environment):
    node, table = BUILDERS[name](*xy), TermTable()
    back = write(table, environment, read(table, environment, node, {}))
    declarations = "(declare-const x (_ BitVec 3))(declare-const y (_ BitVec 3))"
    solver = z3.Solver()
    solver.from_string(f"{declarations}(assert (distinct {node.to_smtlib()} {back.to_smtlib()}))")
    assert solver.check() == z3.unsat


def test_values_are_unsigned_ints(xy):
    x, y = xy
    formula = s.Equals(s.BVNeg(x), y)
    for value in (1, s.BV(1, 3)):
        result = qsma.solve(formula, {x: value})
        assert pickle.loads(pickle.dumps(result)).model == {x: 1, y: 7}
    assert qsma.maximize(x, s.BVSLT(x, y)).value == 7
    assert qsma.minimize("x", "(declare-const x (_ BitVec 8))(assert (bvslt x #x00))").value == 128


@pytest.mark.parametrize("value", [-1, 8, True, 1.0, "1"])
def test_an_assignment_must_fit(xy, value):
    with pytest.raises(qsma.InputError, match="the value of x must be an int"):
        qsma.solve(s.BVULT(*xy), {"x": value})


def test_a_constant_must_have_the_width(xy):
    with pytest.raises(qsma.InputError, match="must have sort"):
        qsma.solve(s.BVULT(*xy), {"x": s.BV(1, 4)})


def test_the_plugin(xy):
    x, y = xy
    qsma.register_pysmt()
    bounded = s.Exists([y], s.BVULT(x, y))
    assert s.get_model(s.Not(bounded), solver_name="qsma")[x] == s.BV(7, 3)
    assert qsma.equivalent(s.qelim(bounded, solver_name="qsma"), s.NotEquals(x, s.BV(7, 3)))
    with s.Solver(name="qsma") as solver:
        assert solver.is_sat(s.And(bounded, s.Symbol("r", REAL) > 0))


def test_what_is_refused_is_named(xy):
    with pytest.raises(qsma.UnsupportedError, match="BV_TONATURAL"):
        qsma.solve(s.BVToNatural(xy[0]) > 0)
    pytest.importorskip("matplotlib")
    a, b = s.Symbol("a", REAL), s.Symbol("b", REAL)
    with pytest.raises(qsma.UnsupportedError, match="bit-vectors"):
        qsma.plot(s.Exists(xy, s.Iff(s.BVULT(*xy), a < b)), a, b)
