"""Arithmetic picks its method for each connected group, and a linear lemma's hint proves it."""

import pytest

from mcsat.engine import Engine
from mcsat.theories.arithmetic.groups import Groups
from mcsat.theories.arithmetic.linear.audit import is_farkas_sum
from mcsat.theories.arithmetic.methods import STANDARD, takes_cells
from mcsat.work.options import SIMPLEX_DIMENSION, Options
from oracle import World

DECLARATIONS = """(declare-const x Real)(declare-const y Real)(declare-const z Real)
    (declare-const i Int)(declare-fun f (Real) Real)(declare-fun g (Real) Real)"""
SQUARE = "(= (* x x) 2.0)"


@pytest.mark.parametrize(
    ("formulas", "with_nlsat"),
    [
        (["(< x y)", "(> i 0)"], ""),
        ([SQUARE, "(> i 0)", "(< y 2.0)"], "x"),
        ([SQUARE, "(or (< x y) (> z i))"], "xy"),
        ([SQUARE, "(< x y)", "(< y i)"], ""),
        ([SQUARE, "(< z (ite (> y 0.0) x 1.0))"], "xz"),
        ([SQUARE, "(> (f x) 0.0)", "(> (g y) 0.0)", "(> z 0.0)"], "xy"),
        ([SQUARE, "(> (to_int x) 0)"], ""),
    ],
)
def test_nlsat_takes_the_groups_with_a_product_and_no_integer(formulas, with_nlsat):
    world = World(DECLARATIONS)
    groups = Groups(world.table)
    groups.add([world.term(text) for text in formulas])
    occurring = [name for name in "xyz" if any(f" {name}" in text for text in formulas)]
    taken = [
        name for name in occurring if takes_cells(STANDARD, groups.traits(world.variables[name]))
    ]
    assert "".join(taken) == with_nlsat


def test_a_group_changes_its_method_when_a_later_formula_joins_it_to_a_product():
    world = World(DECLARATIONS)
    engine, y = Engine(world.table), world.variables["y"]
    engine.add(world.term("(and (> y 0.0) (> i 0))"))
    assert engine.extend({}) is not None
    engine.add(world.term(f"(and {SQUARE} (= y (+ x x)))"))
    assert engine.extend({}).value(y).polynomial() == [-8, 0, 1]


@pytest.mark.parametrize("simplex_dimension", [1, 100])
def test_the_hint_of_a_linear_lemma_proves_it_and_another_does_not(simplex_dimension):
    world, options = World(DECLARATIONS), Options()
    options.journal, options.values[SIMPLEX_DIMENSION] = True, simplex_dimension
    engine = Engine(world.table, options)
    engine.add(world.term("(and (< (* 2 x) y) (< (* 3 y) z) (< z (* 6 x)))"))
    assert engine.extend({}) is None
    lemmas = [(s.conclusion, s.arguments) for s in engine.take_journal() if s.arguments]
    assert lemmas
    for clause, weights in lemmas:
        assert not world.is_sat(*[f"(not {world.text(literal)})" for literal in clause])
        assert is_farkas_sum(clause, weights)
        assert not is_farkas_sum(clause, [2 * weights[0], *weights[1:]])


def test_groups_that_turn_nonlinear_one_by_one_cost_one_rebuild():
    world = World(DECLARATIONS)
    engine = Engine(world.table)
    engine.add(world.term("(and (> x 0.0) (> y 0.0) (> z 0.0) (< 0 i 2))"))
    engine.extend({})
    encoders = [engine._encoder]
    for name in "xyz":
        engine.add(world.term(f"(= (* {name} {name}) 2.0)"))
        assert engine.extend({}).holds(world.term("(= i 1)"))
        encoders.append(engine._encoder)
    assert len(set(encoders)) == 2
