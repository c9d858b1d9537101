"""Quantified words: the passes before the game, and the methods over integers beside it."""

import random

import pytest

from mcsat import BOOL, ratio
from mcsat.terms.model import Model
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.walk import subterms
from mcsat.work.options import Options
from oracle import World, general_oracle
from qsma.passes.conversions import Conversions
from qsma.passes.pipeline import Pipeline
from qsma.solver.solver import Solver


def world_of(width):
    return World("".join(f"(declare-const {n} (_ BitVec {width}))" for n in "abc"), general_oracle)


def block(kind, names, body, width=8):
    return f"({kind} ({' '.join(f'({n} (_ BitVec {width}))' for n in names)}) {body})"


@pytest.mark.parametrize(
    "text",
    [
        block(
            "forall",
            "s",
            "(=> (and (= ((_ extract 7 0) s) a) (= ((_ extract 15 8) s) b))"
            " (bvult ((_ extract 11 4) s) c))",
            16,
        ),
        block("exists", "xy", "(and (= (concat x y) (bvmul (concat a b) #x0003)) (bvult x y))"),
        block("exists", "x", "(and (= (bvxor (bvmul #x03 x) a) b) (bvult (bvmul x x) c))"),
        block("exists", "xy", "(= (bvadd (bvmul #x04 x) (bvmul #x0c y) a) b)"),
        block("forall", "x", "(bvult (ite (= x #x00) #xff (bvudiv a x)) b)"),
        block("forall", "x", "(xor (bvslt (bvurem x a) b) (= a c))"),
        block("exists", "xy", "(= (bvand (bvadd x a) (bvnot y)) b)"),
        block("forall", "x", block("exists", "y", "(=> (= x (bvmul a a)) (= (bvadd y x) b))")),
    ],
)
def test_no_word_stays_bound(text):
    world = world_of(8)
    result = Pipeline(world.table, Options()).rewrite(world.term(text))
    blocks = [each for each in subterms(world.table, [result]) if isinstance(each, Exists)]
    assert all(variable.sort is BOOL for each in blocks for variable in each.bound)
    assert not world.is_sat(f"(xor {text} {world.text(result)})")


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (block("exists", "x", block("forall", "y", "(= (bvadd x y) a)")), False),
        (block("exists", "x", block("forall", "y", "(bvule (bvxor x y) y)")), True),
        (block("exists", "x", "(and (= (bvadd x a) b) (distinct (bvadd x a) b))"), False),
        (block("exists", "xy", "(distinct (bvmul x (bvadd y a)) (bvmul (bvadd y a) x))"), False),
    ],
)
def test_a_variable_that_only_seems_unconstrained(text, holds):
    world = world_of(8)
    solver = Solver(world.table, Options(self_check=True))
    solver.add(world.term(text))
    assert solver.check().holds == holds


def arithmetic(source, depth):
    if depth == 0:
        return source.choice([*"abcabc", f"(_ bv{source.randrange(16)} 4)"])
    x, y = (arithmetic(source, source.randrange(depth)) for _ in "xy")
    wide = f"(bvmul ((_ sign_extend 4) {x}) ((_ zero_extend 4) {y}))"
    return source.choice(
        [f"(bv{name} {x} {y})" for name in ("add", "sub", "mul", "udiv", "urem", "sdiv", "smod")]
        + [f"(bvnot {x})", f"(bvand {x} #x6)", f"((_ extract 6 3) {wide})"]
    )


@pytest.mark.parametrize("seed", range(60))
def test_int_blasting_keeps_every_value(seed):
    source, world = random.Random(seed), world_of(4)
    relation = ["=", "bvult", "bvslt"][seed % 3]
    formula = world.term(f"({relation} (bvmul a {arithmetic(source, 3)}) {arithmetic(source, 2)})")
    conversions = Conversions(world.table, products_from=1)
    conversions.plan([formula], {})
    result = conversions.rewrite(formula)
    words = free_variables(world.table, [formula])
    integers = [v for v in free_variables(world.table, [result]) if v not in words]
    for _ in range(100):
        point = {word: source.randrange(16) for word in words}
        by_name = {word.name: value for word, value in point.items()}
        found = False
        for turns in range(1 << len(integers)):  # each is its word's value, or 16 less
            values = {
                v: ratio(by_name[v.name] - 16 * (turns >> i & 1), 1) for i, v in enumerate(integers)
            }
            found |= Model(world.table, point | values).holds(result)
        assert found == Model(world.table, point).holds(formula)


@pytest.mark.parametrize(
    "texts",
    [
        ["(bvule a b)", "(distinct c (_ bv0 64))", "(bvugt (bvudiv a c) (bvudiv b c))"],
        ["(distinct b (_ bv0 64))", "(not (bvumulo a b))", "(distinct (bvudiv (bvmul a b) b) a)"],
        ["(distinct (bvurem (bvsub a (bvurem a (_ bv10 64))) (_ bv10 64)) (_ bv0 64))"],
        ["(distinct c (_ bv0 64))", "(bvugt (bvudiv (bvand a (bvxor a b)) c) (bvudiv a c))"],
    ],
)
def test_facts_of_arithmetic_at_64_bits_and_their_cores(texts):
    world = world_of(64)
    solver = Solver(world.table, Options())
    for text in texts:
        solver.add(world.term(text), tracked=True)
    assert not solver.check().holds
    assert set(solver.core) == {world.term(text) for text in texts}


def test_synthesis_over_a_state_vector():
    """As yosys-smtbmc writes it: find a shift s and an offset k that give the absolute value."""
    world = World("(declare-const now (_ BitVec 69))")
    k, x, s = "((_ extract 31 0) {0})", "((_ extract 63 32) {0})", "((_ extract 68 64) {0})"
    mask = f"(bvashr {x} ((_ zero_extend 27) {s}))"
    absolute = f"(ite (bvslt {x} #x00000000) (bvneg {x}) {x})"
    works = f"(= (bvadd (bvsub (bvxor {x} {mask}) {mask}) {k}) {absolute})"
    same = " ".join(f"(= {part.format('now')} {part.format('any')})" for part in (k, s))
    solver = Solver(world.table, Options())
    solver.add(world.term(block("forall", ["any"], f"(=> (and {same}) {works.format('any')})", 69)))
    state = solver.check().model.value(world.variables["now"])
    assert (state >> 64, state % 2**32) == (31, 0)
    assert solver.options.statistics.mbu_calls < 40
