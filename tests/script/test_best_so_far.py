"""An optimisation that is cut short, wherever that is, has a solution and true bounds."""

import re
from itertools import product
from random import Random

import pytest

import qsma
from mcsat.terms.term import TermTable
from mcsat.work.limits import Limits
from mcsat.work.options import Options
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.solver import Solver
from scripts import pigeonhole, replies, run_script

ITEMS = 10
WEIGHTS, PRICES = ([Random(seed + n).randint(5, 60) for n in range(ITEMS)] for seed in (0, 50))
FLAGS = [f"b{n}" for n in range(ITEMS)]


def total(numbers, write=str, plus="+"):
    terms = [f"(ite {b} {write(n)} {write(0)})" for b, n in zip(FLAGS, numbers, strict=True)]
    return f"({plus} {' '.join(terms)})"


def dot(numbers, taken):
    return sum(n for n, is_taken in zip(numbers, taken, strict=True) if is_taken)


KNAPSACK = (
    "".join(f"(declare-const {b} Bool)" for b in FLAGS) + f"(assert (<= {total(WEIGHTS)} 150))"
)
BEST = max(dot(PRICES, t) for t in product([0, 1], repeat=ITEMS) if dot(WEIGHTS, t) <= 150)
GOALS = {  # Each has its value in terms of the price of what is taken.
    "maximum": (f"(maximize {total(PRICES)})", lambda price: price),
    "minimum": (f"(minimize (- 999 {total(PRICES)}))", lambda price: 999 - price),
    "word": (
        f"(maximize {total(PRICES, lambda n: f'(_ bv{n} 10)', 'bvadd')})",
        lambda price: price,
    ),
    "soft": (
        "".join(f"(assert-soft {b} :weight {n})" for b, n in zip(FLAGS, PRICES, strict=True)),
        lambda price: sum(PRICES) - price,
    ),
}


class CountedLimits(Limits):
    """The time runs out at a given poll, and then never again."""

    polls_left = -1

    def poll(self):
        self.polls_left -= 1
        if self.polls_left == 0:
            self.deadline = 0.0
        super().poll()


def cut_short(goal, polls):
    written, solver = [], Solver(TermTable(), Options())
    limits = solver.table.budget.limits = CountedLimits()
    session = Session(solver, lambda _, reply: written.append(reply.strip()))
    assert session.run(Reader(solver.table.budget, KNAPSACK + goal), "in") == 0
    limits.polls_left = polls
    script = f"(check-sat)(get-objectives)(get-value ({' '.join(FLAGS)}))"
    session.run(Reader(solver.table.budget, script), "in")
    return written


@pytest.mark.parametrize("name", GOALS)
def test_the_bounds_hold_and_the_model_is_at_one_of_them(name):
    (goal, value_of), seen = GOALS[name], set()
    for polls in (int(1.3**n) + n for n in range(1, 99)):
        answer, objectives, values = cut_short(goal, polls)
        if answer == "sat":
            break
        interval = re.search(r"\(interval (\d+|\(\* \(- 1\) oo\)) (\d+|oo)\)", objectives)
        low, high = (int(end) if end.isdigit() else None for end in interval.groups())
        assert (low or 0) <= value_of(BEST) <= (1023 if high is None else high)
        reached = low if "maximize" in goal else high
        if reached is not None:
            taken = [word == "true" for word in re.findall(r"true|false", values)]
            assert dot(WEIGHTS, taken) <= 150 and value_of(dot(PRICES, taken)) == reached
            seen.add((low, high))
    assert objectives.endswith(f" {value_of(BEST)})\n)")
    assert len(seen) > 1


DECLARATIONS, HARD = pigeonhole()
VARIABLES = DECLARATIONS.replace("declare-const ", "")
STUCK = "(declare-const x Int)(declare-const y Int)(assert (<= 0 y 4))"
STUCK += f"(assert (<= 7 x 8))(assert (or (= x 7) (exists ({VARIABLES}) (and (= x 8) {HARD}))))"


def test_earlier_objectives_keep_their_optima_and_later_ones_have_no_bounds():
    script = (
        f"{STUCK}(maximize y)(maximize x)(minimize y)(check-sat)(get-objectives)(get-value (x y))"
    )
    assert replies(script, timeout=1.5) == [
        "unknown",
        "(objectives\n (y 4)\n (x (interval 7 oo))\n (y (interval (* (- 1) oo) oo))\n)",
        "((x 7) (y 4))",
    ]


def test_a_function_raises_an_error_that_has_the_best_so_far():
    with pytest.raises(qsma.GaveUpError) as caught:
        qsma.minimize(["(- y)", "(- x)"], STUCK, timeout=1.5)
    best = caught.value.best
    assert (best.status, best.lower, best.upper) == ("unknown", (-4, None), (-4, -7))
    assert (best.model["x"], best.model["y"]) == (7, 4)


def test_a_solver_says_unknown_with_the_best_so_far():
    solver = qsma.Solver()
    solver.add(STUCK)
    solver.maximize("x")
    result = solver.check(timeout=1.5)
    assert (result.status, result.reason, result.model["x"]) == ("unknown", "timeout", 7)
    assert [(each.status, each.lower, each.upper) for each in result.optima] == [
        ("unknown", 7, None)
    ]


def test_no_model_is_made_up_if_there_is_no_candidate():
    script = f"{DECLARATIONS}(assert {HARD})(set-option :timeout 20)(check-sat)(get-value (s0_0))"
    status, [answer, error] = run_script(script)
    assert (status, answer) == (1, "unknown") and "model is not available" in error


TWICE = "(define-fun-rec f ((n Int)) Int (ite ({} n 0) 0 (+ 2 (f (- n 1)))))(declare-const x Int)"
ROOTS = "(= (* a a a a a) 2) (= (* b b b b b b b) 3) (= (* c c c c c) 7) (= (* d d d d d d d) 11)"


@pytest.mark.parametrize(
    ("script", "optimum"),
    [
        (
            TWICE.format("<=") + "(assert (<= 0 x 3))"
            "(maximize (ite (exists ((j Int)) (= (* 4 j) (f x))) x 0))",
            2,
        ),
        (
            TWICE.format("<=") + "(assert (<= 0 x 3))"
            "(assert-soft (exists ((j Int)) (= (+ 2 (* 4 j)) (f x))))",
            0,
        ),
        (
            TWICE.format("=") + "(declare-const y Int)(assert (and (<= 0 y 3) (< x y)))"
            "(assert-soft (and (>= x 0) (= (f x) 2)))",
            0,
        ),
        (
            "".join(f"(declare-const {v} Real)(assert (<= 0 {v} 2))" for v in "abcd")
            + f"(declare-const p Bool)(assert (or p (and {ROOTS})))(maximize (+ a b c d))",
            8,
        ),
    ],
)
def test_an_objective_that_is_hard_to_evaluate_does_not_end_the_search(script, optimum):
    answer = " ".join(replies(f"(set-option :timeout 60000){script}(check-sat)(get-objectives)"))
    assert re.fullmatch(rf"sat.* {optimum}\)\s*\)", answer, re.DOTALL)
