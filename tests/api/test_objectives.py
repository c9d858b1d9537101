"""Several objectives, and those of a solver, against enumeration."""

import itertools
import random
from fractions import Fraction

import pytest

import qsma

BOX = "(declare-const x Int) (declare-const y Int) (assert (and (<= 0 x 5) (<= 0 y 5)))"
POINTS = list(itertools.product(range(6), repeat=2))


@pytest.mark.parametrize("seed", range(10))
def test_soft_constraints_and_then_objectives(seed):
    source, solver = random.Random(seed), qsma.Solver()
    solver.add(BOX)
    wishes = [[source.randint(1, 4) for _ in range(3)] for _ in range(5)]
    for slope, level, weight in wishes:
        solver.add_soft(f"(= (+ x {level}) (* {slope} y))", Fraction(weight, 2))
    solver.maximize("(- x y)")
    solver.minimize("y")
    result = solver.check()

    def rank(point):
        x, y = point
        return sum(Fraction(w, 2) for s, level, w in wishes if x + level != s * y), y - x, y

    cost, gap, height = min(map(rank, POINTS))
    assert [each.value for each in result.optima] == [cost, -gap, height]
    assert rank((result.model["x"], result.model["y"])) == (cost, gap, height)


def test_objectives_follow_levels_assumptions_and_assignments():
    solver = qsma.Solver()
    solver.add(BOX + "(assert (<= (+ x y) 7))")
    solver.push()
    solver.maximize("x")
    assert solver.check("(> y 3)").model["x"] == 3
    assert solver.check(assignment={"y": 5}).optima[0].value == 2
    assert solver.check("(> y 9)").optima == ()
    solver.pop()
    assert solver.check().optima == ()
    with pytest.raises(qsma.InputError, match="inexact"):
        solver.add_soft("(> x 0)", 0.5)


def test_a_list_is_lexicographic():
    best = qsma.maximize(["(+ x y)", "(- x)"], BOX + "(assert (<= (+ x y) 7))")
    assert (best.status, best.value, best.attained, best.model["y"]) == (
        "optimal",
        (7, -2),
        True,
        5,
    )
    open_ended = "(declare-const r Real) (declare-const s Real) (assert (> r 1))"
    best = qsma.minimize(["r", "s"], open_ended)
    assert (best.status, best.value, best.attained) == ("unbounded", (1, None), False)
    assert qsma.minimize(["r"], open_ended + "(assert (< r 0))").status == "infeasible"


@pytest.mark.parametrize("command", ["(maximize x)", "(assert-soft (> x 2))"])
def test_a_script_with_objectives_gives_a_warning(command):
    with pytest.warns(UserWarning, match="passed over"):
        assert qsma.solve(BOX + command).status == "sat"
