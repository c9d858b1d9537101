"""Counts, costs and chains of if-then-elses: right against z3, and in few conflicts."""

from random import Random

import pytest

from mcsat.work.options import Options
from oracle import World, general_oracle, stressed_options
from qsma.passes.indicators import Indicators
from qsma.solver.solver import Solver

RELATIONS = ["<", "<=", "=", "distinct", ">=", ">"]
EQUATIONS = ["(= y 0)", "(= y 1)", "(= y 2)", "(= y 4)"]
FLAGS = [f"p{n}" for n in range(5)]


def declarations(sort):
    flags = "".join(f"(declare-const {flag} Bool)" for flag in FLAGS)
    return f"{flags}(declare-const x {sort})(declare-const y {sort})"


def random_bound(random, sort):
    def numeral():
        text = random.choice(["0", "1", "1", "2", "4", "6"]) + (".0" if sort == "Real" else "")
        halves = ["(/ {} 4.0)"] if sort == "Real" else []
        return random.choice(["{}", "{}", "(- {})", *halves]).format(text)

    total = random.choice(["x", numeral(), numeral()])
    for _ in range(random.randint(2, 7)):
        flag = random.choice([*FLAGS, *FLAGS, "(not p0)", "(< x y)", "(and p1 p2)", *EQUATIONS])
        a, b = numeral(), numeral()
        total = random.choice(
            [
                *[f"(+ {total} (ite {flag} 1 0))"] * 4,
                f"(+ {total} (ite {flag} {a} {b}))",
                f"(- {total} (ite {flag} {a} (ite p3 {b} 1)))",
                f"(+ {total} (ite {flag} y {a}))",
                f"(let ((s {total})) (ite {flag} (+ s {a}) (+ s {b})))",
                f"(let ((s {total})) (ite ({random.choice(['<', '>='])} s y) y s))",
                f"(ite {flag} {a} {total})",
                f"(let ((s {total})) (ite ({random.choice(RELATIONS)} s {a}) (+ s {b}) s))",
            ]
        )
    return f"({random.choice(RELATIONS)} {total} {numeral()})"


@pytest.mark.parametrize("sort", ["Int", "Real"])
def test_indicators_keep_the_meaning(sort):
    world, random, changed = World(declarations(sort)), Random(0), 0
    indicators = Indicators(world.table)
    for _ in range(150):
        text = random_bound(random, sort)
        result = indicators.rewrite(world.term(text))
        changed += result is not world.term(text)
        assert not world.is_sat(f"(xor {text} {world.text(result)})"), text
    assert changed > 50


@pytest.mark.parametrize("sort", ["Int", "Real"])
@pytest.mark.parametrize("seed", range(12))
def test_bounds_and_clauses_across_push_and_pop(seed, sort):
    world, random = World(declarations(sort), general_oracle), Random(seed)
    options = stressed_options(seed)
    options.self_check = seed % 2 == 0
    solver, stack, answers = Solver(world.table, options), [], set()
    for _ in range(30):
        literals = [random.choice(["{}", "(not {})"]).format(f) for f in random.sample(FLAGS, 2)]
        bound = random_bound(random, sort)
        quantified = f"({random.choice(['forall', 'exists'])} ((p0 Bool) (p3 Bool)) {bound})"
        stack.append(random.choice([bound, bound, quantified, f"(or {' '.join(literals)})"]))
        solver.push()
        solver.add(world.term(stack[-1]))
        holds = solver.check().holds
        answers.add(holds)
        assert holds == world.is_sat(*stack), stack
        if not holds or len(stack) > 7:
            levels = random.randint(1, len(stack))
            solver.pop(levels)
            del stack[-levels:]
    assert answers == {True, False}


MANY = range(60)
COUNT = "(+ " + " ".join(f"(ite q{n} 1 0)" for n in MANY) + ")"
EVEN = "(+ " + " ".join(f"(ite q{n} {2 * n + 2} 0)" for n in MANY) + ")"
PAIRS = " ".join(f"(not (and q{n} q{n + 1}))" for n in MANY[::2])
STEPS = "".join(f"(let ((s (ite q{n} (+ s 2) (- s 1)))) " for n in MANY) + "s" + ")" * len(MANY)
SATURATING = "(let ((c (ite q@ (ite (< c 10) (+ c 1) c) (ite (> c 0) (- c 1) c)))) "
COUNTER = "(let ((c 0)) " + "".join(SATURATING.replace("@", str(n)) for n in MANY) + "c" + ")" * 61


def counts(relation, groups, bound):
    sums = [" ".join(f"(ite q{n} 1.0 0.0)" for n in group) for group in groups]
    return " ".join(f"({relation} (+ {each}) {bound})" for each in sums)


SHIFTS = counts("=", [MANY[day::10] for day in range(10)], 2.0)
WORKLOADS = counts("<=", [MANY[10 * n : 10 * n + 10] for n in range(6)], 3.5)
BOUND = " ".join(f"(q{n} Bool)" for n in MANY)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (f"(< {COUNT} 0)", False),
        (f"(and {PAIRS} (= {COUNT} 30))", True),
        (f"(and {PAIRS} (> {COUNT} 30))", False),
        (f"(= {EVEN} 1001)", False),
        (f"(> {STEPS} (+ s 120))", False),
        (f"(> {COUNTER} 10)", False),
        (f"(and {SHIFTS} {WORKLOADS})", False),
        (f"(and (< s 60) (forall ({BOUND}) (<= {COUNT} s)))", False),
    ],
    ids=["negative", "full", "overfull", "parity", "steps", "saturating", "roster", "quantified"],
)
def test_a_count_is_not_searched_case_by_case(text, holds):
    world = World("(declare-const s Int)" + "".join(f"(declare-const q{n} Bool)" for n in MANY))
    solver = Solver(world.table, Options())
    solver.add(world.term(text))
    assert solver.check().holds == holds
    assert solver.options.statistics.conflicts < 500


@pytest.mark.parametrize(
    ("top", "bins", "bound", "holds"),
    [
        (3, [0, 1, 2, 3], "(> @ 5)", False),
        (3, [0, 1, 2, 3], "(< @ 5)", False),
        (3, [0, 1, 2, 3], "(= @ 5)", True),
        (4, [0, 1, 2, 3], "(= @ 0)", True),
        (4, [1, 2, 3, 4], "(= @ 0)", True),
        (3, [0, 1, 3], "(= @ 0)", True),
    ],
)
def test_twenty_items_in_bins(top, bins, bound, holds):
    world = World("".join(f"(declare-const x{n} Int)" for n in range(20)))
    solver = Solver(world.table, Options())
    for n in range(20):
        solver.add(world.term(f"(<= 0 x{n} {top})"))
    for k in bins:
        count = " ".join(f"(ite (= x{n} {k}) 1 0)" for n in range(20))
        solver.add(world.term(bound.replace("@", f"(+ {count})")))
    assert solver.check().holds == holds
    assert solver.options.statistics.conflicts < 500
