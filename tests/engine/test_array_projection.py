"""MBU that keeps and removes arrays, functions and records of arrays, judged by z3."""

from random import Random

import pytest

from mcsat.engine import Engine
from mcsat.terms.boolean import conjunction
from mcsat.terms.quantifier import free_variables
from mcsat.work.options import Options
from oracle import World, z3_says

SORTS = {
    "I": "Int",
    "A": "(Array Int Int)",
    "M": "(Array Int (Array Int Int))",
    "R": "Box",
    "F": "(Array Bool Bool)",
    "B": "Bool",
}
PATTERNS = {
    "I": ["(select A I)", "(+ I 1)", "(size R)", "(f I)", "0"],
    "A": [
        "(store A I I)",
        "(select M I)",
        "(items R)",
        "(ite B A A)",
        "((as const (Array Int Int)) I)",
    ],
    "M": ["(store M I A)"],
    "R": ["(box A I)"],
    "F": ["(store F B B)", "((as const (Array Bool Bool)) B)"],
    "B": [
        "(= I I)",
        "(< I I)",
        "(= A A)",
        "(= A A)",
        "(= M M)",
        "(= R R)",
        "(= F F)",
        "(select F B)",
    ],
}
NAMES = {key: [f"{key.lower()}{number}" for number in range(3)] for key in SORTS}
BOX = "(declare-datatypes ((Box 0)) (((box (items (Array Int Int)) (size Int)))))"
CONSTANTS = "".join(f"(declare-const {n} {SORTS[key]})" for key in SORTS for n in NAMES[key])


def term(random, key, depth):
    if depth <= 0 or (key != "B" and random.random() < 0.3):
        return random.choice(NAMES[key])
    pattern = (
        random.choice(PATTERNS[key]).replace("Array", "@").replace("Int", "#").replace("Bool", "$")
    )
    text = "".join(term(random, c, depth - 1) if c in SORTS else c for c in pattern)
    return text.replace("@", "Array").replace("#", "Int").replace("$", "Bool")


def satisfiable_problem(seed):
    random = Random(seed)
    while True:
        world = World(f"{BOX}{CONSTANTS}(declare-fun f (Int) Int)")
        literals = [
            random.choice(["{}", "{}", "(not {})"]).format(term(random, "B", 3)) for _ in range(4)
        ]
        text = f"(and {' '.join(literals)})"
        formula, engine = world.term(text), Engine(world.table, Options(self_check=True))
        engine.add(formula)
        if engine.extend({}) is not None:
            return random, world, text, formula, engine


@pytest.mark.parametrize("seed", range(150))
def test_every_point_of_the_cube_extends_to_a_solution(seed):
    random, world, text, formula, engine = satisfiable_problem(seed)
    variables = free_variables(world.table, [formula])
    kept = [each for each in variables if each.name != "f" and random.random() < 0.55]
    cube = conjunction(world.table, engine.generalize([formula], set(kept)))
    points = Engine(world.table)
    points.add(cube)
    for attempt in range(4):  # Further literals move the point about within the cube.
        model = points.extend({}, [world.term(term(random, "B", 2)) for _ in range(attempt)])
        assert model is not None or attempt > 0
        if model is not None:
            pins = world.pins({each: model.value(each) for each in kept})
            assert z3_says(f"{world.declarations}(assert (and {text} {' '.join(pins)}))") == "sat"


def test_a_kept_array_is_not_fixed_beyond_the_cells_that_matter():
    world = World(f"{BOX}{CONSTANTS}")
    formula = world.term("(and (= a1 (store a0 i0 5)) (> (select a1 i1) 9))")
    engine = Engine(world.table)
    engine.add(formula)
    engine.extend({})
    cube = engine.generalize([formula], {world.variables[name] for name in ("a0", "i0", "i1")})
    expected = "(and (distinct i0 i1) (> (select a0 i1) 9))"
    claim = f"(xor {expected} {world.text(conjunction(world.table, cube))})"
    assert z3_says(f"{world.declarations}(assert {claim})") == "unsat"


def test_an_assigned_array_gets_an_interpolant_about_its_cells():
    world = World(f"{BOX}{CONSTANTS}")
    other, engine = Engine(world.table), Engine(world.table)
    model = other.extend({}, [world.term("(and (= (select a0 3) 1) (= (select a0 4) 2))")])
    engine.add(world.term("(= a0 (store a1 3 8))"))
    array = world.variables["a0"]
    assert engine.extend({array: model.value(array)}) is None
    assert engine.interpolant() is world.term("(= (select a0 3) 8)")
    assert engine.core() == []
