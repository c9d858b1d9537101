"""Soft constraints and the priorities among objectives, judged by enumeration."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from scripts import replies, run_script

FLAGS = "".join(f"(declare-const p{i} Bool)" for i in range(6))


def number(text):
    words = text.replace("(", " ").replace(")", " ").split()
    size = [Fraction(word) for word in words if word[0].isdigit()]
    return (-1 if "-" in words else 1) * size[0] / (size[1] if "/" in words else 1)


@pytest.mark.parametrize("priority", ["lex", "box", "pareto"])
@pytest.mark.parametrize("seed", range(12))
def test_groups_of_weighted_clauses(seed, priority):
    random, wishes = Random(seed), []
    script = f"(set-option :opt.priority {priority}){FLAGS}(assert (or p0 p1))"
    for index in range(24):
        clause = [(i, random.random() < 0.5) for i in random.sample(range(6), random.randint(1, 2))]
        weight = random.choice(["1", "2", "5", "0.5", "0", "(- 3)"])
        wishes.append((index % 2, clause, number(weight)))
        text = " ".join(f"p{i}" if sign else f"(not p{i})" for i, sign in clause)
        script += f"(assert-soft (or {text}) :id g{index % 2} :weight {weight})"

    def cost(point, group):
        return sum(w for g, c, w in wishes if g == group and all(point[i] != s for i, s in c))

    costs = {(cost(p, 0), cost(p, 1)) for p in product([False, True], repeat=6) if p[0] or p[1]}
    expected = {
        "lex": [min(costs)],
        "box": [tuple(map(min, zip(*costs, strict=True)))],
        "pareto": sorted(
            c for c in costs if sum(d[0] <= c[0] and d[1] <= c[1] for d in costs) == 1
        ),
    }[priority]
    said = replies(script + "(check-sat)(get-objectives)" * len(expected) + "(check-sat)")
    found = [tuple(number(line[4:]) for line in each.split("\n")[1:-1]) for each in said[1::2]]
    assert found == expected
    assert said[-1] == ("unsat" if priority == "pareto" else "sat")


def test_the_model_is_optimal_and_pop_removes_a_wish():
    script = f"""{FLAGS}(assert-soft p0)(push)(assert-soft (not p0) :weight 2)(check-sat)(eval p0)
    (get-objectives)(pop)(check-sat)(eval p0)"""
    assert replies(script) == ["sat", "false", "(objectives\n ( 1)\n)", "sat", "true"]


def test_a_front_whose_points_are_not_attained_is_unknown():
    script = """(set-option :opt.priority pareto)(declare-const x Real)(assert (< 0 x 1))
    (maximize x)(minimize x)(check-sat)(get-info :reason-unknown)"""
    answer, reason = replies(script)
    assert answer == "unknown" and "not attained" in reason


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("(assert-soft p0 :weight)", "expected (assert-soft"),
        ("(assert-soft p0 :weight (ite p1 1 2))", "a weight must be a number"),
        ("(assert-soft p0 :cost 1)", "takes :weight and :id, not :cost"),
        ("(assert-soft 1)", "Bool is expected"),
        ("(set-option :opt.priority best)", "takes lex, box or pareto"),
    ],
)
def test_errors(command, cause):
    assert cause in run_script(FLAGS + command)[1][0]


def test_the_end_of_a_front_has_no_proof():
    script = f"""(set-option :opt.priority pareto){FLAGS}(assert-soft (! p0 :named wish) :id a)
    (assert-soft wish :id b)(check-sat)(check-sat)(get-proof)"""
    *answers, error = run_script(script)[1]
    assert answers == ["sat", "unsat"] and "the end of a Pareto front has none" in error
