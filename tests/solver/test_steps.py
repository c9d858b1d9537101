"""Proof steps and their gaps, and methods by way of passes."""

import re

import pytest

from mcsat.core.steps import Step
from mcsat.terms.boolean import conjunction, disjunction
from mcsat.work.options import Options
from oracle import World, general_oracle
from qsma.methods.base import Context, Goal
from qsma.methods.game import GameTask
from qsma.methods.stack import Stack
from qsma.methods.via import Via
from qsma.passes.base import BOTH, SAT_ONLY, UNSAT_ONLY, Pass
from qsma.solver.solver import Solver
from scripts import replies

DECLARATIONS = "(declare-const x Int)(declare-const y Int)(declare-fun f (Int) Int)"


def gaps(script):
    return set(re.findall(r":gaps-(\S+)", replies(f"{script}(get-info :all-statistics)")[-1]))


def test_linear_reals_have_no_gap():
    script = """(declare-const a Real)
        (assert (forall ((u Real)) (exists ((v Real)) (and (< u v a) (< 0 v)))))(check-sat)"""
    assert gaps(script) == set()


@pytest.mark.parametrize(
    ("formula", "gap"),
    [
        ("(and (forall ((n Int)) (> (f n) n)) (< (f x) x))", "instance"),
        ("(not (forall ((n Int)) (> (f n) n)))", "skolemisation"),
        ("(exists ((n Int)) (and (= n x) (< n y)))", "blocks"),
        ("(> (div x 3) y)", "definition"),
        ("(and (= x y) (distinct (f x) (f y)))", "congruence-closure"),
        (
            "(exists ((w (_ BitVec 4)) (v (_ BitVec 4))) (bvult (bvmul w w) (bvand v w) ))",
            "bit-blasting",
        ),
    ],
)
def test_a_step_that_no_certificate_can_justify_is_a_named_gap(formula, gap):
    assert gap in gaps(f"{DECLARATIONS}(assert {formula})(check-sat)")


def test_the_step_of_a_pass_says_what_the_pass_did():
    world, options, events = World(DECLARATIONS, general_oracle), Options(), []
    options.trace = events.append
    solver = Solver(world.table, options)
    solver.add(world.term("(exists ((n Int)) (and (= n (+ x 1)) (< n y)))"))
    assert solver.check().holds
    [step] = [each for each in events if isinstance(each, Step)]
    before, after = (
        conjunction(world.table, step.premises),
        disjunction(world.table, step.conclusion),
    )
    assert before.quantified and not after.quantified
    assert not world.is_sat(f"(xor {world.text(before)} {world.text(after)})")


class Replacing(Pass):
    def __init__(self, table, keeps, result):
        super().__init__(table, "replacing", keeps)
        self.result = result

    def rewrite(self, formula):
        return self.result


@pytest.mark.parametrize("keeps", [BOTH, SAT_ONLY, UNSAT_ONLY])
@pytest.mark.parametrize(("result", "holds"), [("(> x 0)", True), ("(< x y x)", False)])
def test_only_the_answers_that_a_pass_keeps_come_back(keeps, result, holds):
    world = World(DECLARATIONS)
    stack, original = Stack(world.table), world.term("(> x 5)")
    stack.add(original, tracked=True)
    context = Context(world.table, Options(), "optiqsma", [], None, 0)
    passes = [Replacing(world.table, keeps, world.term(result))]
    task = Via(context, Goal(stack, [], {}, False), passes, GameTask)
    verdict = task.step()
    is_kept = keeps in (BOTH, SAT_ONLY if holds else UNSAT_ONLY)
    assert (verdict is not None, task.is_exhausted) == (is_kept, not is_kept)
    if is_kept:
        assert verdict.holds == holds
        assert task.core == ([] if holds else [original])
