"""The methods for small integers, each by itself, against brute force."""

from itertools import product
from random import Random

import pytest

from mcsat.work.options import Options
from oracle import World
from qsma.solver.catalogue import METHODS
from qsma.solver.solver import Solver
from scripts import replies


def numeral(value):
    return str(value) if value >= 0 else f"(- {-value})"


def weighted(weights, terms):
    pairs = zip(weights, terms, strict=True)
    return "(+ 0 " + " ".join(f"(* {numeral(weight)} {term})" for weight, term in pairs) + ")"


def dot(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def declared(ranges):
    return "".join(f"(declare-const x{i} Int)" for i in range(len(ranges)))


def within(ranges, name="x"):
    return [f"(<= {numeral(r[0])} {name}{i} {numeral(r[-1])})" for i, r in enumerate(ranges)]


def holds(method, declarations, texts):
    """The answer of this method alone. The solver checks each model against the formulas."""
    world = World(declarations)
    solver = Solver(world.table, Options())
    solver.options.switched_off = METHODS.keys() - {method}
    for text in texts:
        solver.add(world.term(text))
    return solver.check().holds


@pytest.mark.parametrize("seed", range(60))
def test_a_knapsack(seed):
    random = Random(seed)
    ranges = [range(low, low + random.randint(1, 4)) for low in random.choices([0, 0, -2], k=4)]
    a, b = ([random.randint(-9, 20) for _ in range(5)] for _ in range(2))
    capacity, terms = random.randint(-5, 40), ["x0", "x1", "x2", "x3", "(ite p 1 0)"]
    profits = [dot(b, x) for x in product(*ranges, [0, 1]) if dot(a, x) <= capacity]
    declarations = declared(ranges) + "(declare-const p Bool)(declare-const v Real)"
    texts = [*within(ranges), f"(<= {weighted(a, terms)} {numeral(capacity)})"]
    texts.append(f"(= (* 2 v) {weighted(b, terms)})")
    best = numeral(max(profits, default=0))
    assert holds("knapsack", declarations, [*texts, f"(>= (* 2 v) {best})"]) == bool(profits)
    assert not holds("knapsack", declarations, [*texts, f"(> (* 2 v) {best})"])


@pytest.mark.parametrize("seed", range(40))
def test_a_puzzle(seed):
    random = Random(seed)
    ranges = [range(low, low + random.randint(2, 4)) for low in random.choices([0, 0, 1], k=5)]
    group, (i, j, k) = random.sample(range(5), random.randint(3, 4)), random.sample(range(5), 3)
    total, gap = random.randint(2, 7), random.randint(-1, 1)
    texts = [*within(ranges), f"(distinct {' '.join(f'x{n}' for n in group)})"]
    texts += [f"(= (+ x{i} x{j} x{k}) {total})", f"(< (* 2 x{i}) (+ x{j} {gap + 2}))"]
    expected = any(
        len({x[n] for n in group}) == len(group)
        and x[i] + x[j] + x[k] == total
        and 2 * x[i] < x[j] + gap + 2
        for x in product(*ranges)
    )
    assert holds("one-hot", declared(ranges), texts) == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_leader_and_a_follower(seed):
    random, ranges = Random(seed), [range(1 + seed % 2 + 1)] * 3
    costs, weights, profits = ([random.randint(1, 9) for _ in ranges] for _ in range(3))
    bonus, top, names = random.randint(0, 5), ranges[0][-1], ["y0", "y1", "y2"]
    value = min(
        max(
            dot(profits, y) + bonus * y[1] * (x[0] == 1)
            for y in product(*[range(top - each + 1) for each in x])
            if dot(weights, y) <= 12
        )
        for x in product(*ranges)
        if dot(costs, x) <= 8
    )
    allowed = " ".join(f"(<= 0 y{i} (- {top} x{i}))" for i in range(3))
    allowed = f"(and {allowed} (<= {weighted(weights, names)} 12))"
    gain = f"(+ {weighted(profits, names)} (ite (= x0 1) (* {bonus} y1) 0))"
    claim = f"(forall ((y0 Int) (y1 Int) (y2 Int)) (=> {allowed} (<= {gain} {{}})))"
    texts = [*within(ranges), f"(<= {weighted(costs, ['x0', 'x1', 'x2'])} 8)"]
    assert holds("bilevel", declared(ranges), [*texts, claim.format(value)])
    assert not holds("bilevel", declared(ranges), [*texts, claim.format(numeral(value - 1))])


def test_a_core_keeps_the_ranges_that_it_rests_on():
    names = [f"x{i}" for i in range(10)]
    script = declared(names) + "".join(f"(assert (! (<= 1 {x} 9) :named r{x}))" for x in names[:2])
    script += "".join(f"(assert (<= 1 {x} 9))" for x in names[2:])
    script += "(assert (distinct x2 x3 x4 x5 x6 x7 x8 x9))(assert (> (+ x0 x1) 18))"
    assert replies(f"{script}(check-sat)(get-unsat-core)") == ["unsat", "(rx0 rx1)"]


def test_pigeons_among_integers():
    names = [f"x{i}" for i in range(15)]
    script = declared(names) + "".join(f"(assert (<= 1 {x} 14))" for x in names)
    assert replies(f"{script}(assert (distinct {' '.join(names)}))(check-sat)") == ["unsat"]
