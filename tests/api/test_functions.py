"""The one-call functions on text, and what they do differently for pySMT."""

from fractions import Fraction

import pytest
import z3
from pysmt.environment import Environment
from pysmt.shortcuts import REAL, And, Exists, ForAll, Real, Symbol

import qsma
from oracle import World
from qsma.crosscheck.formulas import BOOLS, DECLARATIONS, REALS, Formulas

XY = "(declare-const x Real) (declare-const y Real)"


def script(formula):
    return f"{DECLARATIONS} (assert {formula})"


def pins(values):
    def literal(value):
        if isinstance(value, bool):
            return str(value).lower()
        text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
        return f"(- {text})" if value < 0 else text

    return [f"(= {name} {literal(value)})" for name, value in values.items()]


@pytest.mark.parametrize("seed", range(25))
def test_random_text_against_z3(seed):
    formula, world = Formulas(seed).formula(2, 2), World()
    assignment = {"x": Fraction(seed - 12, 4), "a": seed % 2 == 0}
    result = qsma.solve(script(formula), assignment)
    assert (result.status == "sat") == world.is_sat(formula, *pins(assignment))
    condition = result.generalization
    assert not world.is_sat(f"(not {condition})", *pins(assignment))
    if result.status == "sat":
        assert list(result.model) == REALS + BOOLS
        assert assignment.items() <= result.model.items()
        assert world.is_sat(formula, *pins(result.model))
        others = "(y Real) (z Real) (w Real) (b Bool)"
        assert world.implies(condition, f"(exists ({others}) {formula})")
    else:
        assert not world.is_sat(condition, formula)

    assert qsma.is_valid(script(formula)) == world.implies("true", formula)
    eliminated = qsma.eliminate(script(formula))
    assert "exists" not in eliminated and "forall" not in eliminated
    assert not world.is_sat(f"(xor {eliminated} {formula})")
    assert qsma.equivalent(eliminated, script(formula))
    assert not qsma.equivalent(script(formula), f"(not {eliminated})")


def test_approximations_enclose_the_formula_and_meet():
    formula = "(exists ((z Real)) (and (< (abs z) 1) (or (< 2 (+ x z) 3) (< 5 (- y z) 6))))"
    pairs, world = list(qsma.approximate(script(formula))), World()
    assert len(pairs) > 1
    assert pairs[-1][0] == pairs[-1][1]
    for under, over in pairs:
        assert world.implies(under, formula) and world.implies(formula, over)


def test_text_from_z3py():
    x, y = z3.Reals("x y!0")
    solver = z3.Solver()
    solver.add(z3.ForAll([x], z3.Implies(x > y, x > 2)), y <= 2)
    assert qsma.solve(solver.to_smt2()).model == {"y!0": 2}


def test_a_script_without_a_check_means_what_it_ends_with():
    text = f"""; a comment (assert false)
        (set-option :produce-models true) {XY} (assert (= x 1)) (get-model)
        (push 1) (declare-const z Real) (assert false) (pop 1) (assert (= y 2))
        (exit) (assert false)"""
    assert qsma.solve(text).model == {"x": 1, "y": 2}


def test_scripts_share_declarations_but_not_definitions_or_labels():
    def bound(limit):
        return f"{XY} (define-fun top () Real {limit}) (assert (! (< x top) :named low))"

    assert qsma.equivalent(bound("2"), bound("(+ 1 1)"))
    assert not qsma.equivalent(bound("2"), bound("3"))


def test_a_term_may_start_like_a_command():
    text = f"{XY} (define-fun set-point ((v Real)) Real (+ v 1)) (assert (<= x 1))"
    assert qsma.maximize("(set-point x)", text).value == 2


@pytest.mark.parametrize(
    ("function", "constraint", "status", "value", "attained"),
    [
        (qsma.maximize, "(<= (* 3 x) 1)", "optimal", Fraction(2, 3), True),
        (qsma.minimize, "(forall ((z Real)) (=> (<= z 1) (< z x)))", "optimal", 2, False),
        (qsma.minimize, "(< x 1)", "unbounded", None, False),
        (qsma.maximize, "(< x x)", "infeasible", None, False),
    ],
)
def test_optima(function, constraint, status, value, attained):
    best = function("(* 2 x)", script(constraint))
    assert (best.status, best.value, best.attained) == (status, value, attained)
    if status == "infeasible":
        assert best.model is None
    else:
        assert World().is_sat(constraint, *pins(best.model))
        assert (2 * best.model["x"] == value) == attained


def test_interpolant():
    a, b = "(and (< x z) (< z y))", "(and (< y w) (< w x))"
    interpolant = qsma.interpolate(script(a), script(b))
    world = World()
    assert world.implies(a, interpolant) and not world.is_sat(interpolant, b)
    assert not World(XY).is_sat(interpolant, "(= x y)")  # it reads with x and y alone
    assert qsma.interpolate(script(a), "(< x y)") is None


def test_witness_of_text():
    body = "(and (> y x) (> y z) (= a (> x z)))"
    found = qsma.witness(
        f"(declare-const z Real) (assert (forall ((x Real)) "
        f"(exists ((y Real) (a Bool) (unused Real)) {body})))"
    )
    assert found and found.valid and found.counterexample is None
    assert list(found) == ["y", "a", "unused"]
    assert World().implies("true", f"(let ((y {found['y']}) (a {found['a']})) {body})")


def test_counterexample():
    found = qsma.witness("(forall ((x Real)) (exists ((y Real)) (< 0 y (abs (- x 3)))))")
    assert not found and not found.valid and len(found) == 0
    assert found.counterexample == {"x": 3}


def test_witness_names_shadowed_variables_apart():
    x, y = Symbol("x", REAL), Symbol("y", REAL)
    Symbol("y!1")  # taken, and of another sort
    found = qsma.witness(And(Exists([y], y.Equals(x)), Exists([y], y.Equals(x + 1))))
    assert {s.symbol_name() for s in found} == {"y", "y!2"}
    assert set(found.values()) == {x, x + 1}
    text = qsma.witness(f"{XY} (assert (or (> x 0) (exists ((x Real)) (= x y))))")
    assert text == {"x!1": "y"}


def test_pysmt_in_pysmt_out():
    x, y, z = (Symbol(name, REAL) for name in "xyz")
    between = Exists([z], And(x < z, z < y))
    assert qsma.eliminate(between) is (x < y)
    assert list(qsma.approximate(between))[-1] == (x < y, x < y)
    assert qsma.interpolate(between, y < x) in (x < y, x <= y)
    assert qsma.witness(ForAll([x], Exists([y], y.Equals(x + 1))))[y] is x + 1
    assert qsma.minimize(y - x, between).value == 0
    result = qsma.solve(between, {x: Real(1), "y": Fraction(3, 2)})
    assert result.generalization is (x < y)
    assert dict(result.model) == {x: 1, y: Fraction(3, 2)}
    assert result.model["y"] == result.model[y]
    assert z not in result.model


def test_symbols_that_do_not_matter_have_values():
    x, y, a = Symbol("x", REAL), Symbol("y", REAL), Symbol("a")
    model = qsma.solve(And(x.Equals(x), a), {y: 4}).model
    assert model == {x: 0, a: True, y: 4}
    assert [type(value) for value in model.values()] == [Fraction, bool, Fraction]


def test_answers_are_in_the_environment_of_the_question():
    manager = Environment().formula_manager
    x, y = manager.Symbol("x", REAL), manager.Symbol("y", REAL)
    formula = manager.Exists([y], manager.And(manager.LT(x, y), manager.LT(y, manager.Real(1))))
    assert qsma.eliminate(formula) is manager.LT(x, manager.Real(1))
    with pytest.raises(qsma.InputError, match="different pySMT environments"):
        qsma.equivalent(formula, Symbol("a"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qsma.solve(XY, {"x": 0.5}), "x must be an int or a Fraction, not float: floats"),
        (lambda: qsma.solve(XY, {"x": True}), "not bool"),
        (lambda: qsma.solve(DECLARATIONS, {"a": 1}), "a must be a bool"),
        (lambda: qsma.solve(XY, {"q": 1}), "q is not a declared constant"),
        (lambda: qsma.solve(XY, {3: 1}), "a symbol or a name"),
        (lambda: qsma.solve(XY, [1]), "must be a mapping"),
        (lambda: qsma.solve(Symbol("a"), {"a": True, Symbol("a"): True}), "assigned twice"),
        (lambda: qsma.solve(b"true"), "not bytes"),
        (lambda: qsma.solve("(+ 1 2)"), "not a term of sort Int"),
        (lambda: qsma.solve("true false"), "a single term"),
        (lambda: qsma.solve(f"{XY}\n  (asert true)"), "2:3: unknown command asert"),
        (lambda: qsma.solve(XY + XY), "x is already declared"),
        (lambda: qsma.solve(XY, timeout=-1), "timeout"),
        (lambda: qsma.solve(XY, timeout=float("nan")), "timeout"),
        (lambda: qsma.eliminate(XY, timeout="1"), "timeout"),
        (lambda: qsma.approximate("(< x 1)"), "unknown name x"),
        (lambda: qsma.equivalent(XY, "(declare-const x Bool)"), "declared, with sort Real"),
        (lambda: qsma.equivalent(XY, "(define-const x Real 1)"), "declared, with sort Real"),
        (lambda: qsma.equivalent(XY, Symbol("a")), "cannot be mixed"),
        (lambda: qsma.maximize("(> x 0)", XY), "numeric term"),
        (lambda: qsma.maximize(XY, XY), "numeric term"),
        (lambda: qsma.register_pysmt("default"), "Environment"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(qsma.InputError, match=message):
        call()


def test_unsupported_text():
    with pytest.raises(qsma.UnsupportedError, match="the string function"):
        qsma.eliminate(f"{XY} (declare-const s String) (assert (= (str.len s) 1))")
