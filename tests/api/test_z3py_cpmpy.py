"""CPMpy's backend for z3, unchanged, on the stand-ins. Brute force judges."""

from itertools import product

import cpmpy as cp
import pytest
import z3
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import mus, quickxplain

import qsma.z3py


@pytest.fixture(autouse=True)
def stand_ins(monkeypatch):
    monkeypatch.setattr(z3, "Solver", qsma.z3py.Solver)
    monkeypatch.setattr(z3, "Optimize", qsma.z3py.Optimize)
    for name in ("Z3_solver_check_assumptions", "Z3_optimize_check"):
        monkeypatch.delattr(z3.z3, name)  # So z3 cannot be the one that answers.


a, b, c = numbers = [cp.intvar(-2, 3, name=name) for name in "abc"]
CONSTRAINTS = {
    "alldifferent": lambda: cp.AllDifferent(numbers) & (a + b > c),
    "division": lambda: (a // b == c) & (a != 0),
    "remainder": lambda: (a % b == c) & (c != 0),
    "power": lambda: a**2 + b**3 == c,
    "product": lambda: a * b == c + 3,
    "element": lambda: cp.cpm_array([3, -1, 2, 0])[a] == cp.max(b, c),
    "table": lambda: cp.Table(numbers, [[1, 2, 3], [0, 0, -2], [9, 9, 9]]),
    "counting": lambda: (cp.sum([a > 0, b > 0, c > 0]) == 2) & (cp.Count(numbers, 1) == 2),
    "xor": lambda: cp.Xor([a > 0, b == 1, abs(c) == 2]) & (a == b),
    "circuit": lambda: cp.Circuit(numbers),
}


def by_brute_force(constraint):
    for point in product(range(-2, 4), repeat=3):
        for variable, value in zip(numbers, point, strict=True):
            variable._value = value
        if argval(constraint):
            yield point


@pytest.mark.filterwarnings("ignore:Adding constraints")
@pytest.mark.parametrize("name", CONSTRAINTS)
def test_all_solutions(name):
    constraint, found = CONSTRAINTS[name](), []
    solver = cp.SolverLookup.get("z3", cp.Model(constraint))
    assert isinstance(solver.native_model, qsma.z3py.Solver)
    solver.solveAll(display=lambda: found.append((a.value(), b.value(), c.value())))
    assert found
    assert sorted(found) == list(by_brute_force(constraint))


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_optimum(name):
    constraint = CONSTRAINTS[name]()
    model = cp.Model(constraint, maximize=3 * a - 2 * b + c)
    assert model.solve(solver="z3", time_limit=60)
    assert model.status().exitstatus == ExitStatus.OPTIMAL
    best = model.objective_value()
    assert best == max(3 * i - 2 * j + k for i, j, k in by_brute_force(constraint))


def test_a_schedule():
    durations, demands = [3, 2, 4, 2], [2, 1, 2, 3]
    starts, ends = cp.intvar(0, 12, shape=4), cp.intvar(0, 12, shape=4)
    model = cp.Model(cp.Cumulative(starts, durations, ends, demands, 4), ends[0] <= starts[2])
    model.minimize(cp.max(ends))
    assert model.solve(solver="z3")
    assert all(each.value() for each in model.constraints)
    assert model.objective_value() == 9  # The last task fits beside neither of the two in sequence.


def test_pseudo_booleans_of_z3():
    flags = cp.boolvar(shape=4)
    solver = cp.SolverLookup.get("z3")
    solver += cp.DirectConstraint("AtMost", (*flags, 2), novar=[4])
    solver += cp.sum(flags * [1, 2, 4, 8]) >= 11
    assert solver.solve()
    assert list(flags.value()) == [False, False, True, True]


CONFLICT = [a > b, c == 0, b > c, a + c < 9, a < 2, b != 3]


def test_core():
    flags = cp.boolvar(shape=len(CONFLICT))
    solver = cp.SolverLookup.get("z3", cp.Model(flags.implies(CONFLICT)))
    assert not solver.solve(assumptions=flags)
    assert {str(flags[i]) for i in (0, 1, 2, 4)} <= set(map(str, solver.get_core()))
    assert not solver.solve(assumptions=solver.get_core())
    assert solver.solve(assumptions=flags[1:])


@pytest.mark.parametrize("explain", [mus, quickxplain])
def test_minimal_unsatisfiable_subset(explain):
    found = explain(CONFLICT, solver="z3")
    assert sorted(map(str, found)) == sorted(str(CONFLICT[i]) for i in (0, 1, 2, 4))
