"""Declared sorts, functions and arrays through the API."""

import pickle
from fractions import Fraction

import pytest
from pysmt import shortcuts as s
from pysmt.environment import Environment
from pysmt.typing import BOOL, INT, REAL

import qsma

SORT = "(declare-sort U 0)(declare-const u U)(declare-const v U)"
FUNCTION = "(declare-fun f (Real) Real)(declare-const x Real)(declare-const y Real)"
ARRAY = "(declare-const a (Array Int Int))"


def test_values_of_each_kind():
    model = qsma.solve(f"""{SORT}{FUNCTION}
        (declare-fun p (U Bool) Bool)(declare-const m (Array U (Array Int (_ BitVec 4))))
        (assert (and (p u true) (not (p v true)) (= (f x) 0.5) (= (f y) 2.0)))
        (assert (= (select (select m v) 3) #xa))""").model
    u, v, p = model["u"], model["v"], model["p"]
    assert {u, v} == {"@U_0", "@U_1"}
    assert p[u, True] is True and p[v, True] is False
    assert (model["f"][model["x"]], model["f"][model["y"]]) == (Fraction(1, 2), 2)
    assert model["m"][v][3] == 10
    assert pickle.loads(pickle.dumps(model)) == model


def test_tables():
    constant = "((as const (Array Int Int)) 7)"
    table = qsma.solve(f"{ARRAY}(assert (= a (store (store {constant} 1 2) 3 7)))").model["a"]
    assert (dict(table.entries), table.default, table[1], table[9]) == ({1: 2}, 7, 2, 7)
    assert table == qsma.Table({1: 2}, 7) != qsma.Table({1: 2}, 8)
    assert repr(qsma.Table({(1, Fraction(1, 2)): 3}, 0)) == "Table({(1, 1/2): 3}, default=0)"
    with pytest.raises(TypeError):
        list(table)
    with pytest.raises(TypeError):
        table.entries[4] = 4


def test_equal_arrays_are_one_key_whatever_their_defaults():
    sort = "(Array Bool Int)"
    model = qsma.solve(f"""(declare-const a {sort})(declare-const b {sort})
        (declare-fun f ({sort}) Int)(assert (= (f a) 5))
        (assert (= a (store ((as const {sort}) 1) true 2)))
        (assert (= b (store ((as const {sort}) 2) false 1)))""").model
    assert model["a"] == model["b"] and model["f"][model["b"]] == 5


def test_scripts_share_sorts_and_functions():
    solver, preamble = qsma.Solver(), f"{SORT}(define-sort S () U)(declare-fun g (S) U)"
    solver.add(preamble + "(assert (= u v))", name="same")
    solver.push()
    solver.add(preamble + "(declare-sort W 0)(assert (distinct (g u) (g v)))")
    assert solver.check().core == ("same",)
    solver.pop()
    assert solver.check("(exists ((w U)) (distinct (g w) w))").status == "sat"
    for script, cause in [
        ("(declare-const w W)", "unknown sort W"),
        ("(declare-sort U 1)", "the sort U is already declared, with arity 0"),
        ("(define-sort U () Int)", "the sort U is already declared"),
        ("(declare-fun g (U U) U)", "g is already declared"),
    ]:
        with pytest.raises(qsma.InputError, match=cause):
            solver.add(script)


@pytest.mark.parametrize("name", ["u", "f", "a"])
def test_they_cannot_be_assigned(name):
    with pytest.raises(qsma.InputError, match=f"{name} cannot be assigned"):
        qsma.solve(SORT + FUNCTION + ARRAY, {name: 0})


def test_an_assignment_beside_a_function():
    script = f"{FUNCTION}(assert (distinct (f x) (f y)))"
    for y, status in [(1, "unsat"), (2, "sat")]:
        result = qsma.solve(script, {"x": 1, "y": y})
        assert result.status == status
        assert "f" not in result.generalization.replace("false", "")


def test_questions_without_an_answer():
    with pytest.raises(qsma.InputError, match="objective must be numeric"):
        qsma.maximize("a", ARRAY)
    with pytest.raises(qsma.UnsupportedError, match="plotting with functions"):
        qsma.plot(f"{FUNCTION}(assert (< (f x) y))", "x", "y")
    with pytest.raises(qsma.GaveUpError):
        qsma.eliminate(f"{FUNCTION}(assert (exists ((z Real)) (< x (f z) y)))")


def test_division_by_zero_is_no_symbol():
    x, y, z = (s.Symbol(name, REAL) for name in ["x", "y", "/"])
    assert set(qsma.solve(s.Exists([z], s.Div(x, y) < z)).model) == {x, y}
    qsma.plot(s.And(y > 0, s.Div(x, y) < 1), x, y)


def test_pysmt_results_move_to_another_environment():
    def symbols():
        pair = s.Type("Pair", 2)(INT, BOOL)
        return s.Symbol("c", pair), s.Symbol("f", s.FunctionType(s.ArrayType(INT, INT), [pair]))

    def formula():
        c, f = symbols()
        return s.Equals(f(c), s.Array(INT, s.Int(0), {s.Int(k): s.Int(k) for k in range(1, 9)}))

    solver = qsma.Solver()
    solver.add(formula())
    saved = pickle.dumps([solver.check(), solver.check(s.Not(formula()))])
    with Environment() as environment:
        environment.enable_infix_notation = True
        found, refuted = pickle.loads(saved)
        c, f = symbols()
        assert set(found.model) == {c, f} and found.model[f][found.model[c]][4] == 4
        assert refuted.core == (s.Not(formula()),)
