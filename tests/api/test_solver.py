import random

import pytest
from pysmt.shortcuts import REAL, Exists, Not, Symbol

import qsma
from oracle import World
from qsma.crosscheck.formulas import DECLARATIONS, Formulas


@pytest.mark.parametrize("seed", range(6))
def test_random_calls_against_z3(seed):
    formulas, choices, world = Formulas(seed), random.Random(seed), World()
    solver, levels = qsma.Solver(), [{}]
    solver.add(DECLARATIONS)
    for step in range(15):
        if choices.random() < 0.4:
            count = choices.randrange(3)
            solver.push(count)
            levels += [{} for _ in range(count)]
        elif choices.random() < 0.5:
            count = choices.randrange(len(levels))
            solver.pop(count)
            del levels[len(levels) - count :]
        formula = levels[-1][f"n{step}"] = formulas.formula(1, 1)
        solver.add(f"{DECLARATIONS} (assert {formula})" if step % 2 else formula, name=f"n{step}")
        named = {name: text for level in levels for name, text in level.items()}
        assumptions = [formulas.atom(), formulas.atom()]
        result = solver.check(assumptions)
        assert (result.status == "sat") == world.is_sat(*named.values(), *assumptions)
        if result.status == "unsat":
            assert set(result.core) <= {*named, *assumptions}
            assert not world.is_sat(*[named.get(item, item) for item in result.core])


def test_cores_hold_names_and_assumptions():
    x, y, a = Symbol("x", REAL), Symbol("y", REAL), Symbol("a")
    solver = qsma.Solver()
    solver.add(x > 0, name="positive")
    solver.add(a, name="beside the point")
    solver.add(y > x)
    negative = Exists([x], (y < x) & (x < 0))
    assert solver.check([y < 7, negative]).core == ("positive", negative)
    assert solver.check(Not(a)).core == ("beside the point", Not(a))
    assert solver.check(assignment={y: 0}).generalization is (y <= 0)
    assert solver.check().core is None


def test_labels_in_scripts_are_names():
    text = "(declare-const a Bool) (assert (! a :named yes)) (assert (! (not a) :named no))"
    assert qsma.solve(text).core == ("yes", "no")


def test_pop_forgets_declarations_and_names():
    solver = qsma.Solver()
    solver.push(2)
    solver.add("(declare-const x Real) (assert (= x 1))", name="n")
    before = solver.check()
    solver.pop()
    solver.add("(declare-const x Bool) (assert x)", name="n")
    assert solver.check().model["x"] is True
    solver.pop()
    assert solver.check().model == {}
    assert before.model == {"x": 1}


def test_assumptions_leave_no_symbols_behind():
    solver = qsma.Solver()
    solver.add(Symbol("a"))
    assert len(solver.check([Symbol("b")]).model) == 2
    assert len(solver.check().model) == 1


@pytest.mark.parametrize(
    "misuse",
    [
        lambda solver: solver.add("(declare-const y Real) (assert false) (assert oops)"),
        lambda solver: solver.add("(declare-const y Real) (assert false)", name="n"),
        lambda solver: solver.add("(assert false) (assert (! false :named n))"),
        lambda solver: solver.add("false", name=1),
        lambda solver: solver.add("(+ x 1)"),
        lambda solver: solver.add(Symbol("a")),
        lambda solver: solver.add("(pop 1)"),
        lambda solver: solver.check(None),
        lambda solver: solver.check("x"),
        lambda solver: solver.pop(2),
        lambda solver: solver.pop(-1),
        lambda solver: solver.push(1.5),
    ],
)
def test_misuse_changes_nothing(misuse):
    solver = qsma.Solver()
    solver.push()
    solver.add("(declare-const x Real) (assert (= x 1))", name="n")
    with pytest.raises(qsma.InputError):
        misuse(solver)
    assert solver.check().model == {"x": 1}
    solver.pop()
