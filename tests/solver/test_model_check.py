"""The last check of a model: what it refuses, and that it does no work twice."""

import os
from pathlib import Path
from random import Random

import pytest

from mcsat.terms.functions import Mapping
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational, ratio
from mcsat.work.limits import Limits
from oracle import World
from qsma.crosscheck.formulas import Formulas
from qsma.solver.model_check import ModelCheck
from scripts import run_qsma

ROOT = Path(__file__).parent.parent.parent
DECLARATIONS = """(declare-const n Int)(declare-const p Bool)(declare-const w (_ BitVec 2))
    (declare-sort U 0)(declare-const u U)(declare-const a (Array Int U))
    (declare-fun f (Int) Bool)"""
SOME = "(exists ((k Int)) (> k n))"
HALF = ratio(1, 2)


def fault(formula, **values):
    world = World(DECLARATIONS)
    check = ModelCheck(world.table)
    check.push(world.term(formula))
    return check.fault(Model(world.table, {world.variables[v]: x for v, x in values.items()}))


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("(distinct n 7)", {"n": HALF}),
        (SOME, {"n": HALF}),
        ("p", {"p": 1}),
        ("(distinct w #b01)", {"w": 4}),
        ("(= u (select a 0))", {"u": 1}),
        ("(= u (select a 0))", {"a": Mapping({HALF: 0}, 0)}),
        ("(= u (select a 0))", {"a": Mapping({Rational(1): 5}, 0)}),
        ("(f 0)", {"f": Mapping({(HALF,): False}, True)}),
    ],
)
def test_a_value_of_the_wrong_sort(formula, values):
    assert "is not of sort" in fault(formula, **values)


@pytest.mark.parametrize(
    ("formula", "is_false"),
    [
        (f"(and p {SOME})", True),
        (f"(or p {SOME})", False),
        (f"(not (or (not p) {SOME}))", True),
        (f"(= p {SOME})", False),
        (f"(ite p {SOME} (> n 0))", True),
        (f"(ite {SOME} p (> n 0))", True),
        (f"(ite {SOME} p (>= n 0))", False),
        (f"(> (ite {SOME} 1 n) 0)", False),
        (f"(f (ite {SOME} 1 n))", False),
    ],
)
def test_a_quantifier_may_be_true_or_false(formula, is_false):
    assert (fault(formula, p=False, n=Rational(0)) is not None) == is_false


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_evaluating_everything_anew(seed):
    world, random, source = World(), Random(seed), Formulas(seed)
    check, stack, values, outcomes = ModelCheck(world.table), [], {}, set()
    for _ in range(150):
        if random.random() < 0.6:
            stack.append(world.term(source.formula(1, 0)))
            check.push(stack[-1])
        else:
            del stack[random.randint(0, len(stack)) :]
            check.truncate(len(stack))
        name = random.choice(list(world.variables))
        values[world.variables[name]] = Model(world.table, {}).value(world.term(source.value(name)))
        holds = Model(world.table, values.copy()).satisfies(stack)
        assert (check.fault(Model(world.table, values.copy())) is None) == holds
        outcomes.add(holds)
        if not holds:  # as the solver does
            check, stack = ModelCheck(world.table), []
    assert outcomes == {True, False}


class CountingLimits(Limits):
    polls = 0

    def poll(self):
        self.polls += 1


def test_what_has_not_changed_is_not_evaluated_again():
    world = World()
    limits = world.table.budget.limits = CountingLimits()
    check, y = ModelCheck(world.table), world.variables["y"]
    for bound in range(1, 5000):
        check.push(world.term(f"(< x {bound})"))
    check.push(world.term("(>= y 0)"))
    assert check.fault(Model(world.table, {})) is None
    limits.polls = 0
    for value in range(100):
        assert check.fault(Model(world.table, {y: Rational(value)})) is None
    assert limits.polls <= 1  # there is one for every 2000 terms that are visited


SPOILT = """
import sys
from mcsat.terms.snapshot import Snapshot
from qsma.cli.main import main
Snapshot.updated = lambda self, changes: self
sys.exit(main(["solve", "-"]))
"""


@pytest.mark.parametrize("warnings", ["default", None])
def test_a_wrong_model_does_not_leave_the_solver(warnings, monkeypatch):
    """The fault is put into the checkout's source, since compiled code cannot be patched."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), str(ROOT / "backends")]))
    if warnings:
        monkeypatch.setenv("PYTHONWARNINGS", warnings)
    script = "(declare-const x Real)(assert (> x 1))(check-sat)(get-info :reason-unknown)"
    done = run_qsma(program=SPOILT, stdin=script)
    assert "qsma has a bug: in its model, an assertion is false" in done.stderr
    if warnings:
        assert done.stdout == 'unknown\n(:reason-unknown "internal error")\n'
    else:  # as in every other test
        assert (done.returncode, done.stdout) == (1, "")


@pytest.mark.parametrize(
    ("formula", "holds"), [(f"(or (not p) {SOME})", True), (f"(or p {SOME})", False)]
)
def test_a_formula_without_a_known_value_does_not_hold_in_the_last_model(formula, holds):
    world = World(DECLARATIONS)
    check = ModelCheck(world.table)
    assert check.fault(Model(world.table, {})) is None
    check.push(world.term(formula))
    assert check.holds_in_last() == holds


SLOPPY_PROJECTION = """
import sys
from mcsat.terms.boolean import FALSE
from mcsat.theories.arithmetic.projector import ArithmeticProjector
from qsma.cli.main import main
ArithmeticProjector.project = lambda self, cube, kept, model: {}
sys.exit(main(["solve", "-"]))
"""


@pytest.mark.parametrize(
    ("result", "fault"),
    [("cube", "MBU has not removed y"), ("[FALSE]", "MBU is false in its model")],
)
def test_a_result_of_mbu_that_breaks_its_contract_is_not_used(result, fault, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), str(ROOT / "backends")]))
    monkeypatch.setenv("PYTHONWARNINGS", "default")
    script = "(declare-const x Real)(assert (forall ((y Real)) (or (< y x) (> y 1))))(check-sat)"
    done = run_qsma(program=SLOPPY_PROJECTION.format(result), stdin=script)
    assert done.stdout == "unknown\n" and fault in done.stderr
