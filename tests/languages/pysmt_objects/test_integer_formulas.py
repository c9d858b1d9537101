"""Integers through pySMT and the Python API."""

from fractions import Fraction

import pytest
from pysmt import shortcuts as s
from pysmt.typing import INT, REAL

import qsma
from oracle import World
from qsma.crosscheck.formulas import Formulas, Style
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.writing import write


@pytest.fixture
def nkr(environment):
    qsma.register_pysmt()
    return s.Symbol("n", INT), s.Symbol("k", INT), s.Symbol("r", REAL)


def test_there_and_back_against_z3(environment):
    style = Style("LIA")
    for seed in range(20):
        world, formula = World("".join(style.declarations())), Formulas(seed, style).formula(1, 0)
        node = write(world.table, environment, world.term(formula))
        back = world.text(read(world.table, environment, node, world.variables))
        assert not world.is_sat(f"(xor {formula} {back})")


def test_values_are_ints(nkr):
    n, k, r = nkr
    formula = k.Equals(s.Div(n, s.Int(-2))) & r.Equals(s.ToReal(k))
    model = qsma.solve(formula, {n: -7}).model
    assert [(type(model[v]), model[v]) for v in nkr] == [(int, -7), (int, 4), (Fraction, 4)]
    with pytest.raises(qsma.InputError, match="must be an int"):
        qsma.solve(formula, {n: Fraction(1, 2)})


def test_optima_are_ints(nkr):
    n = nkr[0]
    in_text = qsma.maximize("(+ (* 2 n) 1)", "(declare-const n Int)(assert (< (* 3 n) 10))")
    for best in (in_text, qsma.maximize(2 * n + 1, 3 * n < 10)):
        assert (type(best.value), best.value, best.attained) == (int, 7, True)


def test_elimination_and_witnesses_by_brute_force(nkr):
    n, k, _ = nkr
    multiple = s.qelim(s.Exists([k], n.Equals(3 * k)), solver_name="qsma")
    half = qsma.witness(s.ForAll([n], s.Exists([k], (2 * k <= n) & (n < 2 * k + 2))))[k]
    for value in [*range(-4, 5), 3**50, 3**50 + 1]:
        model = s.get_model(n.Equals(value), solver_name="qsma")
        assert model.get_py_value(multiple) == (value % 3 == 0)
        assert model.get_py_value(half) == value // 2


def test_only_an_answer_that_needs_to_int_is_refused(nkr):
    n, _, r = nkr
    whole = s.Exists([n], s.ToReal(n).Equals(r))
    assert not s.is_valid(whole, solver_name="qsma")
    with pytest.raises(qsma.UnsupportedError, match="to_int"):
        qsma.eliminate(whole)
    result = qsma.solve(whole, {r: 2})
    assert result.status == "sat"
    assert qsma.is_valid(s.Implies(result.generalization, whole))


def test_plots_take_integers_only_if_assigned():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    script = "(declare-const n Int)(declare-const c Real)(assert (< (mod n 3) x y c))"
    qsma.plot(script, "x", "y", assignment={"n": 7, "c": 4}, ax=axes)
    corners = {tuple(point) for point in axes.patches[0].get_path().vertices}
    assert corners == {(1, 1), (1, 4), (4, 4)}
    with pytest.raises(qsma.UnsupportedError, match="integers"):
        qsma.plot("(exists ((n Int)) (< x n y))", "x", "y", ax=axes)
