"""Timeouts, interruption and threads."""

import _thread
import signal
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import combinations, pairwise

import pytest
from pysmt.shortcuts import REAL, And, Exists, Pow, Real, Symbol

import qsma
from scripts import run_qsma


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


def chain(sort, first, step):
    names = [f"x{n}" for n in range(40)]
    links = [f"(assert {step.replace('x', x).replace('y', y)})" for x, y in pairwise(names)]
    return "".join([*(f"(declare-const {x} {sort})" for x in names), f"(assert {first})", *links])


def nested(first, step):
    body = f"(let ((a {step})) " * 40 + "(> a c)" + ")" * 40
    return f"(declare-const c Real)(assert (let ((a {first})) {body}))"


@pytest.mark.parametrize(
    "script",
    [
        nested("3.0", "(* a a)"),
        nested("(/ 7 3)", "(* a a)"),
        nested("3.0", "(+ a (/ 1 a))"),
        nested("3.0", "(/ a (/ 1 a))"),
        chain("Int", "(= x0 3)", "(= y (* x x))"),
        chain("Real", "(> x0 3)", "(> y (* x x))"),
        """(define-fun-rec h ((k Int) (v Int)) Int (ite (<= k 0) v (h (- k 1) (* v v v))))
        (declare-const n Int)(assert (> (h 60 3) n))""",
    ],
    ids=range(7),
)
def test_numbers_that_keep_doubling_in_length_stop(script):
    """In a process of its own, which is killed if a multiplication never ends."""
    program = "import qsma, sys; print(qsma.solve(sys.stdin.read(), timeout=0.3).reason)"
    assert run_qsma(stdin=script, program=program).stdout == "timeout\n"


def test_a_matching_loop_that_cubes_numbers_does_not_hold_up_the_model():
    script = "(declare-fun g (Real) Real)(assert (forall ((v Real)) (= (g v) (- (* v v v) 1.0))))"
    assert run_qsma("solve", "-", stdin=f"{script}(check-sat)").stdout == "sat\n"


def test_a_monomial_of_a_high_degree_needs_no_deep_recursion():
    script = "(declare-const n Int)(assert (and (= (^ n 401) (- 1)) (< (- 2) n 2)))"
    assert qsma.solve(script).model == {"n": -1}
