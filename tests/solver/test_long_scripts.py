"""Over a long script, a term stays one object while it is held, and memory stays bounded."""

import gc

import pytest

from mcsat import INT, REAL, TermTable, add, negate, number, ratio
from mcsat.terms.nonlinear import multiply
from mcsat.work.options import SWEEP_INTERVAL, TOLERATED_GARBAGE, Options
from oracle import World
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.solver import Solver


def test_a_sweep_keeps_just_the_terms_that_are_held():
    table = TermTable()
    x, y = table.variable("x", INT), table.variable("y", INT)
    held = {"product": multiply(table, x, y)}
    for value in range(100):
        add(table, [x, number(table, ratio(value, 1), REAL)])
    table.sweep()
    assert table.size() == 1
    assert multiply(table, y, x) is held["product"]


def test_a_negation_holds_its_atom_and_a_dead_chain_goes_at_once():
    world = World()
    negation = negate(world.term("(> x 1)"))
    world.term("(or a (and b " * 500 + "(> y 0)" + "))" * 500)
    world.table.sweep()
    assert world.table.size() == 1
    assert world.term("(<= x 1)") is negation


def test_a_sweep_that_is_cut_short_loses_nothing(monkeypatch):
    world = World()
    held = world.term("(> (* x y) 1)")

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(gc, "collect", interrupt)
    with pytest.raises(KeyboardInterrupt):
        world.table.sweep()
    assert world.term("(> (* x y) 1)") is held


PRELUDE = """(declare-const x Real)(declare-const n Int)(declare-fun f (Int) Int)
    (define-fun near ((a Real) (b Real)) Bool (< (- b 1) a (+ b 1)))
    (define-fun above ((a Real)) Bool (exists ((t Real)) (< x t a)))"""


@pytest.mark.parametrize(
    "round_",
    [
        "(push)(assert (forall ((y Real)) (=> (> y @) (> y x))))(check-sat)(pop)",
        "(push)(assert (= (f (+ n @)) (* 2 n)))(check-sat)(pop)",
        "(push)(assert (forall ((k Int)) (> (f k) @)))(assert (< (f n) 0))(check-sat)(pop)",
        "(push)(declare-const z Real)(assert (and (near z @) (above z)))(check-sat)(pop)",
        "(push)(declare-sort U 0)(declare-const a (Array U U))(declare-const u U)"
        "(assert (distinct u (select a u)))(check-sat)(pop)",
        "(check-sat-assuming ((near x @)))",
        "(push)(declare-const z Real)(assert (<= z @))(check-sat)(get-value ((+ x @)))(pop)",
        "(get-qe (exists ((y Real)) (< @ y x)))",
    ],
)
def test_memory_does_not_grow_with_the_rounds(round_):
    options = Options()
    options.values[TOLERATED_GARBAGE], options.values[SWEEP_INTERVAL] = 30, 500
    session = Session(Solver(TermTable(), options), lambda *_: None)
    table = session.context.table

    def objects_after(rounds):
        script = "".join(round_.replace("@", str(count)) for count in rounds)
        assert session.run(Reader(table.budget, script), "in") == 0
        table.sweep()
        return len(gc.get_objects())

    session.run(Reader(table.budget, PRELUDE), "in")
    early = objects_after(range(50))
    assert objects_after(range(50, 562)) - early < 1000


def test_the_last_model_is_reused_only_while_it_satisfies_the_assertions():
    world = World()
    solver = Solver(world.table, Options())

    def check(*texts):
        """The answer, and whether it took a search."""
        calls = solver.options.statistics.sma_calls
        holds = solver.check(None, [world.term(text) for text in texts]).holds
        return holds, solver.options.statistics.sma_calls > calls

    solver.add(world.term("(< 3 x 4)"))
    assert check() == (True, True)
    solver.push()
    solver.add(world.term("(> x 1)"))
    assert check() == check("(< x 5)") == (True, False)
    assert check("(> x 5)") == (False, True)
    solver.add(world.term("(< x 2)"))
    assert check() == check() == (False, True)
    solver.pop()
    assert check() == (True, False)
    solver.add(world.term("(forall ((y Real)) (< y x))"))
    assert check() == check("(< x 5)") == (False, True)
