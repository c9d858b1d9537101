"""Timeouts, interruption and threads."""

import _thread
import signal
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import combinations

import pytest
from pysmt.shortcuts import REAL, And, Exists, Pow, Real, Symbol

import qsma


def pigeons(holes):
    """Unsatisfiable, and far beyond any solver that reasons by resolution."""
    places = [[f"p{bird}_{hole}" for hole in range(holes)] for bird in range(holes + 1)]
    declarations = "".join(f"(declare-const {p} Bool)" for row in places for p in row)
    clauses = [f"(or {' '.join(row)})" for row in places]
    for column in zip(*places, strict=True):
        clauses += [f"(not (and {a} {b}))" for a, b in combinations(column, 2)]
    return declarations + f"(declare-const x Real) (assert (and {' '.join(clauses)}))"


HARD = pigeons(16)


@pytest.fixture
def busy():
    """A solver with a check that never ends, which must answer once that is popped."""
    solver = qsma.Solver()
    solver.add("(declare-const x Real) (assert (= x 1))")
    solver.push()
    solver.add(HARD)
    yield solver
    assert solver.check("(> x 1)").status == "unsat"
    solver.pop()
    assert solver.check().model == {"x": 1}


@pytest.mark.parametrize("timeout", [0, 0.01, 0.2])
def test_solve_says_unknown(timeout):
    result = qsma.solve(HARD, timeout=timeout)
    assert result == qsma.Result("unknown", reason="timeout")


@pytest.mark.parametrize(
    "call",
    [
        lambda **limit: qsma.equivalent(HARD, "false", **limit),
        lambda **limit: qsma.eliminate(HARD, **limit),
        lambda **limit: list(qsma.approximate(HARD, **limit)),
        lambda **limit: qsma.maximize("x", HARD, **limit),
        lambda **limit: qsma.interpolate("true", HARD, **limit),
    ],
)
def test_the_others_raise(call):
    with pytest.raises(qsma.GaveUpError) as caught:
        call(timeout=0.15)
    assert caught.value.reason == "timeout"


@pytest.mark.parametrize("function", [qsma.is_valid, qsma.witness])
def test_no_time_at_all(function):
    with pytest.raises(qsma.GaveUpError, match="timeout"):
        function("true", timeout=0)


def test_usable_after_a_timeout(busy):
    assert busy.check(timeout=0.1).reason == "timeout"


def test_usable_after_an_interruption(busy):
    with ThreadPoolExecutor(1) as pool:
        check = pool.submit(busy.check, timeout=60)
        while not wait([check], 0.1).done:
            busy.interrupt()
    assert check.result().reason == "interrupted"


def test_usable_after_ctrl_c(busy):
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job has none.
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, _thread.interrupt_main).start()
            busy.check(timeout=60)
    finally:
        signal.signal(signal.SIGINT, handler)


def test_interrupting_an_idle_solver_does_nothing():
    solver = qsma.Solver()
    solver.interrupt()
    solver.add("true")
    solver.interrupt()
    assert solver.check().status == "sat"


def test_threads_run_side_by_side(busy):
    x, y = Symbol("x", REAL), Symbol("y", REAL)
    formulas = [Exists([y], And(x < y, y + y < 2 * n)) for n in range(1, 13)]
    with ThreadPoolExecutor(4) as pool:
        doomed = pool.submit(busy.check, timeout=0.1)
        answers = list(pool.map(qsma.eliminate, formulas))
    assert answers == [x < n for n in range(1, 13)]
    assert doomed.result().reason == "timeout"


def test_reading_a_huge_power_stops():
    x = Symbol("x", REAL)
    assert qsma.solve(Pow(x - x + 7**300, Real(10**8)) > 2, timeout=0.05).reason == "timeout"
