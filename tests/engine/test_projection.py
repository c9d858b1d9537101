"""MBU on conjunctions of linear constraints, with z3's quantifier-free answers as the judge."""

from random import Random

import pytest

from mcsat import Engine, conjunction, ratio
from mcsat.theories.arithmetic.linear.hull import Hulls
from oracle import World

KEPT, OTHERS = ["x0", "x1", "x2"], ["y0", "y1", "y2"]


def declare(names):
    return World("".join(f"(declare-const {name} Real)" for name in names))


def numeral(number):
    return str(number) if number >= 0 else f"(- {-number})"


def polyhedron(random, relations):
    """Constraints true of one point. Many meet there, and some sets have rays or lines."""
    names = KEPT + OTHERS
    point = {name: random.randint(-2, 2) for name in names}
    slacks = random.choice([[0], [0, 0, 1, 2], [1, 2, 5]])
    tied = random.random() < 0.3  # only x0 - y0 matters, which makes a line
    texts = []
    for _ in range(random.randint(14, 18)):
        row = {v: random.choice([-3, -1, 1, 2]) for v in random.sample(names, random.randint(1, 4))}
        if tied:
            row["y0"] = -row.setdefault("x0", 0)
        relation = random.choice(relations)
        slack = {"=": 0, ">=": random.choice(slacks)}.get(relation, 1)
        if slacks == [0] and relation == ">=" and sum(row.values()) < 0:
            row = {name: -coefficient for name, coefficient in row.items()}  # keeps a ray
        root = sum(coefficient * point[name] for name, coefficient in row.items()) - slack
        summands = " ".join(f"(* {numeral(c)} {name})" for name, c in row.items())
        texts.append(f"({relation} (+ 0 {summands}) {numeral(root)})")
    return texts


def check_inside(world, random, texts, cube):
    """Points of the cube, pushed onto and beyond random planes, all extend to solutions."""
    engine = Engine(world.table)
    engine.add(conjunction(world.table, cube))
    kept = [world.variables[name] for name in KEPT]
    probes = [f"(>= (* {numeral(s)} {name}) 50)" for name in KEPT for s in (1, -1)]
    faces = [world.text(each).replace(">=", "=").replace("<=", "=") for each in cube]
    probes += [f"(and true {' '.join(random.sample(faces, min(n, len(faces))))})" for n in range(4)]
    for probe in probes:
        model = engine.extend({}, [world.term(probe)])
        if model is not None:
            assert world.is_sat(*texts, *world.pins({v: model.value(v) for v in kept}))


@pytest.mark.parametrize("seed", range(60))
def test_the_hull_is_the_projection(seed):
    random, world = Random(seed), declare(KEPT + OTHERS)
    texts = polyhedron(random, [">="] * random.choice([5, 100]) + ["="])
    literals, kept = [world.term(text) for text in texts], {world.variables[name] for name in KEPT}
    literals = [literal for literal in literals if world.text(literal) != "true"]
    hulls = Hulls(world.table, 10)
    cube = [hulls.project(literals, kept) for _ in range(20)][-1]
    assert cube is not None
    assert world.implies(f"(and {' '.join(texts)})", world.text(conjunction(world.table, cube)))
    check_inside(world, random, texts, cube)


@pytest.mark.parametrize("seed", range(30))
def test_every_visit_keeps_the_contract(seed):
    random, world = Random(seed), declare(KEPT + OTHERS)
    texts = polyhedron(random, [">="] * 15 + ["=", ">", "distinct"])
    formulas, engine = [world.term(text) for text in texts], Engine(world.table)
    model = engine.extend({}, formulas)
    for _ in range(2):
        cube = engine.generalize(formulas, {world.variables[name] for name in KEPT})
        assert model.satisfies(cube)
        check_inside(world, random, texts, cube)


def test_the_vertices_of_a_cube_give_its_facets():
    xs, weights = [f"x{i}" for i in range(6)], [f"w{i}" for i in range(64)]
    world = declare(xs + weights)
    texts = [f"(>= {w} 0)" for w in weights] + [f"(= 1 (+ {' '.join(weights)}))"]
    for i, x in enumerate(xs):
        texts.append(f"(= {x} (+ {' '.join(w for j, w in enumerate(weights) if j >> i & 1)}))")
    formulas, engine = [world.term(text) for text in texts], Engine(world.table)
    centre = {world.variables[x]: ratio(1, 2) for x in xs}
    assert engine.extend(centre, formulas) is not None
    facets = {world.term(text) for x in xs for text in (f"(>= {x} 0)", f"(<= {x} 1)")}
    assert set(engine.generalize(formulas, set(centre))) == facets
    assert not engine.implies_generalization  # the formulas were only assumed
    engine.add(conjunction(world.table, formulas))
    assert engine.extend(centre) is not None
    assert set(engine.generalize(formulas, set(centre))) == facets
    assert engine.implies_generalization


def test_a_wide_cube_is_projected_from_a_basis():
    random, weights = Random(0), [f"w{i}" for i in range(600)]
    world = declare(KEPT + weights)
    texts = [f"(>= (* 3 {w}) 1)" for w in weights] + [f"(< (+ {' '.join(weights)}) 300)"]
    for x in KEPT:
        summands = " ".join(f"(* {random.randint(1, 9)} {w})" for w in weights)
        texts.append(f"(= {x} (+ {summands}))")
    formulas, engine = [world.term(text) for text in texts], Engine(world.table)
    model = engine.extend({world.variables[x]: ratio(1100, 1) for x in KEPT}, formulas)
    cube = engine.generalize(formulas, {world.variables[x] for x in KEPT})
    assert model.satisfies(cube)
    check_inside(world, random, texts, cube)
