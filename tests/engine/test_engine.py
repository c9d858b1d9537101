"""The contracts of SMA, MBU and MBO, with z3 as the judge."""

import itertools

import pytest

from mcsat import Engine, conjunction, ratio
from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.work.limits import GaveUp
from mcsat.work.options import SIMPLEX_DIMENSION
from oracle import World, stressed_options
from qsma.crosscheck.formulas import Formulas


def engine_for(world, texts, options=None):
    engine = Engine(world.table, options or stressed_options())
    for text in texts:
        engine.add(world.term(text))
    return engine


def random_assignment(world, random):
    chosen = random.sample(list(world.variables.values()), random.randint(0, 4))
    return {
        v: random.random() < 0.5 if v.sort is BOOL else ratio(random.randint(-4, 4), 2)
        for v in chosen
    }


def closed_over(world, kept, texts):
    others = [f"({v.name} {v.sort.name})" for v in world.variables.values() if v not in kept]
    return f"(exists ({' '.join(others)}) (and {' '.join(texts)}))"


@pytest.mark.parametrize("seed", range(150))
def test_contracts_hold_over_a_run_of_calls(seed):
    world, source = World(), Formulas(seed)
    engine, texts = Engine(world.table, stressed_options(seed)), []
    for _ in range(6):
        for text in [*source.clauses(2), source.formula(2, 0)][: source.random.randint(1, 3)]:
            texts.append(text)
            engine.add(world.term(text))
        assignment = random_assignment(world, source.random)
        assumed = {world.term(text): text for text in source.clauses(source.random.randint(0, 2))}
        model = engine.extend(assignment, list(assumed))
        pins = world.pins(assignment)
        assert (model is not None) == world.is_sat(*texts, *assumed.values(), *pins)
        if model is None:
            result = engine.interpolant()
            core = [assumed[formula] for formula in engine.core()]
            assert not world.is_sat(*texts, *core, f"(not {world.text(result)})")
        else:
            assert world.is_sat(*texts, *assumed.values(), *pins, *world.model_pins(model))
            cube = engine.generalize([world.term(text) for text in texts], set(assignment))
            result = conjunction(world.table, cube)
            assert world.implies(world.text(result), closed_over(world, assignment, texts))
        assert set(free_variables(world.table, [result])) <= set(assignment)
        assert Model(world.table, dict(assignment)).holds(result) == (model is not None)


def test_mbu_and_mbo_have_a_finite_basis():
    world = World()
    texts = ["(< x y)", "(< (* 2 y) z)", "(distinct y 1)", "(or (<= z 7) (= (+ y z) 20))"]
    engine, x, results = engine_for(world, texts), world.variables["x"], set()
    for numerator in range(-300, 300):
        if engine.extend({x: ratio(numerator, 7)}) is None:
            results.add(engine.interpolant())
        else:
            cube = engine.generalize([world.term(text) for text in texts], {x})
            results.add(conjunction(world.table, cube))
    assert 2 <= len(results) <= 8


@pytest.mark.parametrize(
    ("texts", "satisfiable"),
    [
        (["(or (< x 1) a)", "(or (not a) (= x 2))"], True),  # the MCSAT paper, example 2
        (["(< x 1)", "(< x y)", "(< 1 z)", "(< z x)"], False),  # example 3
        (["(< (- (* (- 2) y) x) 0)", "(< (+ y x) 0)", "(< y (- 1))"], False),  # the talk's
        (["(<= x y)", "(<= y z)", "(<= z x)", "(distinct x y)"], False),
        (["(<= x y)", "(<= y z)", "(distinct x y z 0 1)"], True),
    ],
)
def test_examples(texts, satisfiable):
    assert (engine_for(World(), texts).extend({}) is not None) == satisfiable


@pytest.mark.parametrize("gap", ["0.00000000000000000000001", "0." + "0" * 400 + "1"])
@pytest.mark.parametrize("base", ["0.1", "1" + "0" * 400])
def test_differences_that_floats_cannot_see(base, gap):
    texts = [f"(= x {base})", "(< x y)", f"(< y (+ x {gap}))"]
    assert engine_for(World(), texts).extend({}) is not None
    assert engine_for(World(), [*texts, f"(>= y (+ {base} {gap}))"]).extend({}) is None


def crowded_interval(count):
    """Jobs of lengths 1, 2, 4, ... on one machine, with just too little time."""
    lengths = {f"v{index}": 2**index for index in range(count)}
    world = World("".join(f"(declare-const {name} Real)" for name in lengths))
    texts = [f"(and (<= 0 {v}) (< (+ {v} {lengths[v]}) {2**count - 1}))" for v in lengths]
    for p, q in itertools.combinations(lengths, 2):
        texts.append(f"(or (>= (- {p} {q}) {lengths[q]}) (>= (- {q} {p}) {lengths[p]}))")
    return world, texts


def test_restarts_and_deletion_keep_the_answer():
    world, texts = crowded_interval(5)
    options = stressed_options()
    options.values[SIMPLEX_DIMENSION] = 100
    assert engine_for(world, texts, options).extend({}) is None
    counts = options.statistics
    assert min(counts.restarts, counts.deleted_clauses, counts.deleted_atoms) > 0
    assert counts.semantic_splits > 0


def test_an_interrupted_engine_stays_usable():
    world, texts = crowded_interval(5)
    engine = engine_for(world, texts)
    world.table.budget.limits.interrupted = True
    with pytest.raises(GaveUp, match="interrupted"):
        engine.extend({})
    world.table.budget.limits.interrupted = False
    assert engine.extend({}) is None


def test_misuse_is_an_error():
    world = World()
    engine = engine_for(world, ["(> x 0)"])
    with pytest.raises(ValueError, match="quantifier-free"):
        engine.add(world.term("(exists ((y Real)) (< x y))"))
    with pytest.raises(ValueError, match="cannot assign"):
        engine.extend({world.variables["x"]: True})
    with pytest.raises(ValueError, match="no model"):
        engine.generalize([], set())
    engine.extend({})
    with pytest.raises(ValueError, match="no refutation"):
        engine.interpolant()
