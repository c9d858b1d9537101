"""Custom types, functions and arrays in the plugin."""

from io import StringIO

import pytest
from pysmt import logics
from pysmt import shortcuts as s
from pysmt.exceptions import PysmtTypeError
from pysmt.smtlib.parser import SmtLibParser
from pysmt.typing import BV8, INT, REAL

import qsma
from qsma.crosscheck.combined import combined_script


@pytest.fixture(autouse=True)
def registered(environment):
    qsma.register_pysmt()


@pytest.fixture
def uvf():
    sort = s.Type("U")
    return s.Symbol("u", sort), s.Symbol("v", sort), s.Symbol("f", s.FunctionType(INT, [sort]))


@pytest.mark.parametrize(
    "name", ["QF_UF", "QF_UFLRA", "QF_UFLIA", "QF_AX", "QF_AUFLIA", "QF_ABV", "QF_AUFBV", "AUFLIRA"]
)
def test_logics(name):
    assert s.Solver(name="qsma", logic=getattr(logics, name)).solve()


@pytest.mark.parametrize("sort", [INT, REAL, BV8])
def test_detected_logics(sort):
    i, j, a = s.Symbol("i", sort), s.Symbol("j", sort), s.Symbol("a", s.ArrayType(sort, sort))
    f = s.Symbol("f", s.FunctionType(sort, [sort]))
    claim = s.Equals(f(s.Select(s.Store(a, i, j), j)), f(i))
    assert s.is_valid(s.Implies(s.Equals(i, j), claim), solver_name="qsma")
    assert not s.is_valid(claim, solver_name="qsma")


def test_array_values():
    a = s.Symbol("a", s.ArrayType(INT, s.ArrayType(INT, INT)))
    inner = s.Array(INT, s.Int(7), {s.Int(1): s.Int(2), s.Int(3): s.Int(4)})
    outer = s.Array(INT, s.Array(INT, s.Int(0)), {s.Int(5): inner})
    model = s.get_model(s.Equals(a, outer), solver_name="qsma")
    assert model[a] is outer
    assert model.get_py_value(s.Select(s.Select(a, s.Int(5)), s.Int(3))) == 4


def test_elements_keep_their_meaning(uvf):
    u, v, f = uvf
    a = s.Symbol("a", s.ArrayType(u.symbol_type(), INT))
    formula = s.And(f(u).Equals(1), f(v).Equals(2), s.Select(a, u) > s.Select(a, v))
    model = s.get_model(formula, solver_name="qsma")
    assert {symbol for symbol, _ in model} == {u, v, a}
    assert model[u] is not model[v]
    assert [model.get_py_value(f(model[c])) for c in (u, v)] == [1, 2]
    assert model.satisfies(formula & s.Equals(a, model[a]) & s.Equals(v, model[v]))
    assert model.satisfies(s.Exists([u], s.NotEquals(u, model[v])))
    assert not model.satisfies(s.Equals(u, v))
    with pytest.raises(PysmtTypeError, match="apply it"):
        model.get_value(f)


def test_elements_avoid_the_names_in_use(uvf):
    u, _, _ = uvf
    taken = s.Symbol("@U_0", u.symbol_type())
    s.Symbol("@U_1", INT)
    model = s.get_model(s.NotEquals(u, taken), solver_name="qsma")
    assert {model[u].symbol_name(), model[taken].symbol_name()} == {"@U_0!", "@U_1!"}


def test_cores_and_levels(uvf):
    u, v, f = uvf
    with s.UnsatCoreSolver(name="qsma", unsat_cores_mode="named") as solver:
        solver.add_assertion(f(u) < f(v), named="less")
        solver.add_assertion(s.Symbol("b"), named="other")
        solver.push()
        solver.add_assertion(s.Equals(u, v), named="same")
        assert not solver.solve()
        assert set(solver.get_named_unsat_core()) == {"less", "same"}
        solver.pop()
        assert solver.solve() and solver.get_py_value(f(u) < f(v))


def test_quantifiers(uvf):
    u, v, f = uvf
    n = s.Symbol("n", INT)
    assert s.is_sat(s.ForAll([u], s.Equals(u, v)), solver_name="qsma")
    assert s.is_unsat(s.ForAll([u], f(u) < f(v)), solver_name="qsma")
    assert s.is_valid(s.Exists([n], n > f(u)), solver_name="qsma")


def test_arrays_nested_too_deep():
    sort = INT
    for _ in range(65):
        sort = s.ArrayType(INT, sort)
    with pytest.raises(qsma.UnsupportedError, match="more than 64 deep"):
        qsma.solve(s.Equals(s.Symbol("a", sort), s.Symbol("b", sort)))


@pytest.mark.parametrize("logic", ["QF_UF", "QF_AX", "QF_AUFBV"])
@pytest.mark.parametrize("seed", range(8))
def test_both_readers_agree(logic, seed):
    script = combined_script(seed, logic)
    formula = SmtLibParser().get_script(StringIO(script)).get_last_formula()
    with s.Solver(name="qsma") as solver:
        answer = solver.is_sat(formula)
        assert answer == (qsma.solve(script).status == "sat")
        if answer:
            model = solver.get_model()
            assert model.satisfies(s.And(formula, *(s.EqualsOrIff(*pair) for pair in model)))
