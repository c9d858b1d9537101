"""What the engine knows of words without their bits, against enumeration and z3."""

import itertools
import random

import pytest

from mcsat import Engine, conjunction, disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.words import BIT
from mcsat.theories.bitvectors.conditions import condition
from mcsat.theories.bitvectors.inversion import Inversion
from mcsat.theories.bitvectors.lemmas import lemmas_for
from mcsat.work.options import Options
from oracle import World, general_oracle

RELATIONS = [
    "=",
    "distinct",
    "bvult",
    "bvule",
    "bvugt",
    "bvuge",
    "bvslt",
    "bvsle",
    "bvsgt",
    "bvsge",
]
OPERATORS = "add sub mul and or xor udiv urem shl lshr ashr"
SIDES = [f"(bv{name} {args})" for name in OPERATORS.split() for args in ("x y", "y x")] + [
    "(bvadd (bvmul (_ bv6 W) x) y)",
    "(bvurem (bvnot x) y)",
    "(bvudiv y (bvadd x z))",
    "(bvlshr (bvor x y) z)",
    "(bvxor (bvmul x y) z)",
    "(concat ((_ extract 0 0) y) ((_ extract H 1) x))",
    "((_ sign_extend 1) ((_ extract H 1) x))",
]


def world_of(width, names="xyz"):
    return World("".join(f"(declare-const {n} (_ BitVec {width}))" for n in names), general_oracle)


def literal_of(world, width, relation, side):
    return world.term(
        f"({relation} {side} z)".replace("W", str(width)).replace("H", str(width - 1))
    )


@pytest.mark.parametrize("width", [2, 3, 4])
@pytest.mark.parametrize("side", SIDES)
def test_invertibility_conditions_are_exact(side, width):
    world, values = world_of(width), range(1 << width)
    table, (x, y, z) = world.table, world.variables.values()
    models = {
        (s, t): [Model(table, {x: v, y: s, z: t}) for v in values]
        for s, t in itertools.product(values, repeat=2)
    }
    for relation in RELATIONS:
        literal = literal_of(world, width, relation, side)
        path = Inversion(table, x, [literal], Model(table, {})).only_path(literal)
        exact = condition(table, literal, path)
        for points in models.values():
            assert points[-1].holds(exact) == any(each.holds(literal) for each in points)


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("side", [s for s in SIDES if not ("sh" in s and s.endswith("y x)"))])
def test_a_few_projections_cover_a_literal_at_any_width(side, relation):
    world = world_of(12)
    _, y, z = world.variables.values()
    literal, engine, cubes = literal_of(world, 12, relation, side), Engine(world.table), []
    engine.add(literal)
    for _ in range(6):
        if engine.extend({}, [negate(disjunction(world.table, cubes))]) is None:
            return
        cubes.append(conjunction(world.table, engine.generalize([literal], {y, z})))
        if side.startswith("(bvudiv"):  # to show that none is missing would take long
            return assert_true_where_solvable(world, literal, cubes[0], relation)
    pytest.fail("the cubes go on")


def assert_true_where_solvable(world, literal, cube, seed):
    source, (x, y, z) = random.Random(seed), world.variables.values()
    for _ in range(5):
        point = {y: source.choice([0, 1, source.randrange(4096)]), z: source.randrange(9)}
        if Model(world.table, dict(point)).holds(cube):
            assert any(Model(world.table, point | {x: v}).holds(literal) for v in range(4096))


@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 20])
@pytest.mark.parametrize("name", ["bvmul", "bvudiv", "bvurem"])
def test_lemmas_hold_of_the_true_result(name, width):
    world = world_of(width)
    x, y, z = world.variables.values()
    word = world.term(f"({name} x y)")
    lemmas = lemmas_for(world.table, word, z)
    values = {value % (1 << width) for value in [*range(-16, 18), 1 << 19, 12345]}
    for a, b in itertools.product(values, repeat=2):
        result = Model(world.table, {x: a, y: b}).value(word)
        model = Model(world.table, {x: a, y: b, z: result})
        assert all(any(map(model.holds, lemma)) for lemma in lemmas)


CHAIN = " ".join(f"(= v{n} v{n + 1})" for n in range(12))
DIAMONDS = " ".join(
    f"(or (and (= v{n} x) (= x v{n + 1})) (and (= v{n} y) (= y v{n + 1})))" for n in range(12)
)


@pytest.mark.parametrize(
    "text",
    [
        "(distinct (bvmul x y) (bvmul (bvneg x) (bvneg y)))",
        "(distinct (bvmul (bvadd x y) (bvsub x y)) (bvsub (bvmul x x) (bvmul y y)))",
        "(distinct (bvudiv (bvmul (bvmul x y) z) v0) (bvudiv (bvmul x (bvmul y z)) v0))",
        "(distinct x (bvadd (bvmul (bvudiv x y) y) (bvurem x y)))",
        "(distinct (bvmul (bvshl x z) y) (bvshl (bvmul x y) z))",
        "(distinct (bvmul x y) ((_ extract 63 0) (bvmul (concat z x) (concat v0 y))))",
        "(and (= (bvmul x y) (bvmul z z)) (distinct (bvmul x y v0) (bvmul z v0 z)))",
        f"(and {CHAIN} (distinct (bvurem x v0) (bvurem x v12)))",
        f"(and {DIAMONDS} (bvult v0 v12))",
    ],
)
def test_normal_forms_need_no_search(text):
    world, options = world_of(64, [*"xyz", *[f"v{n}" for n in range(13)]]), Options()
    engine = Engine(world.table, options)
    engine.add(world.term(text))
    assert engine.extend({}) is None
    assert options.statistics.conflicts < 10


def test_a_narrow_model_needs_no_wide_multiplier():
    world = world_of(256)
    engine = Engine(world.table)
    formula = world.term("(and (= (bvmul x y) (bvnot (_ bv14 256))) (bvsgt x (_ bv1 256)))")
    engine.add(formula)
    assert engine.extend({}).holds(formula)
    assert len(engine.search().slot_of) < 256 * 256 // 2


@pytest.mark.parametrize(
    ("text", "y", "z"),
    [
        ("(and (bvult y x) (bvult x z))", 1000, 1001),
        ("(and (bvult (bvsub x y) #x00000010) (bvult (bvsub x z) #x00000010))", 1000, 77777),
        ("(and (bvule y x) (bvule x z) (= ((_ extract 2 0) x) #b000))", 1001, 1006),
        ("(= (bvand x y) z)", 0xF0F0, 0x1010F),
    ],
)
def test_mbo_speaks_of_words(text, y, z):
    world = world_of(32)
    engine, point = Engine(world.table), {world.variables["y"]: y, world.variables["z"]: z}
    engine.add(world.term(text))
    assert engine.extend(point) is None
    clause = engine.interpolant()
    assert not clause.symbols & BIT.symbols
    assert not Model(world.table, dict(point)).holds(clause)
    assert world.implies(text, world.text(clause))


def test_masks_over_a_deep_nest_of_extensions_do_not_recurse():
    text, depth = "x", 400
    for width in range(2, depth + 2):
        text = f"(bvxor ((_ zero_extend 1) {text}) (concat #b1 (_ bv0 {width})))"
    world = world_of(2)
    term = world.term(f"(bvxor {text} (bvnot (_ bv1 {depth + 2})))")
    assert Model(world.table, {world.variables["x"]: 3}).value(term) == 1


def test_blasting_gates_that_fold_to_constants_can_be_stopped():
    world = world_of(2)
    engine = Engine(world.table)
    engine.add(world.term("(= (bvurem ((_ zero_extend 998) x) (bvnot (_ bv6 1000))) (_ bv2 1000))"))
    engine.extend({})
    assert world.table.budget.spent() > 1000 * 1000 // 2  # it is quadratic, and has said so
