"""`qsma.invariant`, derivations in results, and the stand-in for `z3.Fixedpoint`."""

import pickle
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
import sympy
import z3
from pysmt import shortcuts as s
from pysmt import typing as types

import qsma
from mcsat.work.options import Options
from oracle import z3_says
from qsma.api import workspace
from qsma.solver.catalogue import METHODS
from qsma.z3py import Fixedpoint

x, y, u, x1, y1 = z3.Ints("x y u x1 y1")


def assert_inductive(invariant, step, initial, safe, assumed):
    after = z3.substitute(invariant, *step.items())
    for premises, claim in [
        ([initial], invariant),
        ([invariant, assumed], after),
        ([invariant], safe),
    ]:
        assert z3_says([*premises, z3.Not(claim)]) == "unsat"


@pytest.mark.parametrize("seed", range(30))
def test_small_systems_agree_with_their_exploration(seed):
    random = Random(seed)
    a, b, c, bad = (random.randrange(7) for _ in range(4))

    def moved(x, y, u, choose):
        return (x + a * y + u) % 7, choose(x > b, (y + c) % 5, y)

    states = [(1, 0)]
    for state in states:
        after = {moved(*state, each, lambda p, a, b: a if p else b) for each in (0, 2)}
        states += sorted(after - set(states))
    step, assumed = dict(zip((x, y), moved(x, y, u, z3.If), strict=True)), z3.Or(u == 0, u == 2)
    initial, safe = z3.And(x == 1, y == 0), z3.Or(x != bad, y != 1)
    result = qsma.invariant(step, initial=initial, safe=safe, assumed=assumed, timeout=60)
    assert result.holds == bool(result) == ((bad, 1) not in states)
    if result.holds:
        assert result.trace is None
        assert_inductive(result.invariant, step, initial, safe, assumed)
        return
    trace = [(each[x], each[y]) for each in result.trace]
    assert (trace[0], trace[-1], result.invariant) == ((1, 0), (bad, 1), None)
    for (before, after), inputs in zip(pairwise(trace), result.inputs, strict=True):
        assert inputs[u] in (0, 2)
        assert moved(*before, inputs[u], lambda p, a, b: a if p else b) == after


def test_a_relation_can_be_given_instead():
    relation, start = z3.And(x1 > x, y1 == y + (x1 - x)), z3.And(x == 0, y == 0)
    ask = {"initial": start, "next": {x: x1, y: y1}}
    assert qsma.invariant(relation, safe=x == y, **ask).holds
    assert qsma.invariant(relation, safe=x != 5, **ask).trace[-1] == {x: 5, y: 5}


def test_sympy_has_reals_booleans_and_constants():
    t, on, w, k = sympy.symbols("t on w k")
    step = {
        t: sympy.Rational(9, 10) * t + sympy.Piecewise((3, on), (0, True)) + w,
        on: t < 19,
        k: 2,
    }
    ask = {"initial": sympy.Eq(t, 20) & ~on, "assumed": (w >= 0) & (w <= sympy.Rational(1, 2))}
    result = qsma.invariant(step, safe=(t >= 10) & (t <= 30), **ask)
    assert result.holds and result.invariant.free_symbols <= {t, on}
    trace = qsma.invariant(step, safe=t >= 18, **ask).trace
    assert (
        isinstance(trace, list) and trace[0][t] == 20 and trace[-1]["t"] < 18 and trace[-1][k] == 2
    )


def test_pysmt_and_text_are_taken():
    n = s.Symbol("wrapping", types.BVType(8))
    step, start = {n: s.BVAdd(n, s.BV(2, 8))}, s.Equals(n, s.BV(0, 8))
    assert qsma.invariant(step, initial=start, safe=s.NotEquals(n, s.BV(7, 8))).holds
    assert len(qsma.invariant(step, initial=start, safe=s.NotEquals(n, s.BV(6, 8))).trace) == 4
    start = "(declare-const r Real)(assert (= r 1))"
    assert qsma.invariant({"r": "(/ r 2)"}, initial=start, safe="(> r 0.3)").trace[-1][
        "r"
    ] == Fraction(1, 4)


def test_an_array_gets_a_quantified_invariant():
    a, k = z3.Array("a", z3.IntSort(), z3.IntSort()), z3.Int("k")
    step = {a: z3.Store(a, x, 2 * x), x: x + 1}
    safe = z3.ForAll(k, z3.Implies(z3.And(k >= 0, k < x), a[k] >= k))
    result = qsma.invariant(step, initial=x == 0, safe=safe, timeout=60)
    assert_inductive(result.invariant, step, x == 0, safe, z3.BoolVal(True))


def test_a_stride_suggests_a_congruence():
    n = sympy.Symbol("n", integer=True)
    found = qsma.invariant({n: n + 2}, initial=sympy.Eq(n, 0), safe=sympy.Ne(n, 1001)).invariant
    assert [bool(found.subs(n, each)) for each in range(4)] == [True, False, True, False]


def test_every_library_can_hold_an_invariant_by_induction(monkeypatch):
    monkeypatch.setattr(workspace, "Options", lambda: only("k-induction"))
    a, b, c = sympy.symbols("a b c")
    found = qsma.invariant({a: b, b: c, c: a}, initial=(a > 0) & (b > 0) & (c > 0), safe=a > 0)
    assert qsma.equivalent(found.invariant, (a > 0) & (b > 0) & (c > 0))


def only(method):
    options = Options()
    options.switched_off = METHODS.keys() - {method, "game"}
    return options


def test_pysmt_holds_an_invariant_over_all_cells():
    cells = s.Symbol("cells", types.ArrayType(types.INT, types.INT))
    i, k = s.Symbol("filled", types.INT), s.Symbol("place", types.INT)
    step = {cells: s.Store(cells, i, s.Int(7)), i: s.Plus(i, s.Int(1))}
    safe = s.Implies(s.And(s.LE(s.Int(0), k), s.LT(k, i)), s.Equals(s.Select(cells, k), s.Int(7)))
    found = qsma.invariant(step, initial=s.Equals(i, s.Int(0)), safe=safe, timeout=60).invariant
    assert found.get_free_variables() == {cells, i}
    assert qsma.is_valid(s.Implies(found, safe), timeout=60)


def test_a_long_trace_is_worked_out_on_demand():
    result = qsma.invariant(
        {x: x + 3, y: y + u}, initial=z3.And(x == 0, y == 0), safe=x != 3 * 10**10, assumed=u == 1
    )
    assert len(result.trace) == len(result.inputs) + 1 == 10**10 + 1
    assert result.trace[123456789] == {x: 3 * 123456789, y: 123456789}
    assert result.trace[-2:] == [{x: 3 * 10**10 - 3, y: 10**10 - 1}, {x: 3 * 10**10, y: 10**10}]
    assert result.inputs[77] == {u: 1}
    assert pickle.loads(pickle.dumps(result)) == result
    assert len(repr(result)) < 400


def test_what_sympy_has_taken_for_granted_is_proved():
    p, r = sympy.Symbol("p", positive=True), sympy.Symbol("r")
    assert qsma.invariant({p: p / 2}, initial=p < 1, safe=p < 1).holds
    with pytest.raises(qsma.InputError, match="assumption fails"):
        qsma.invariant({p: p - 1}, initial=sympy.Eq(p, 2), safe=p < 5)
    q = sympy.Symbol("q", positive=True)
    with pytest.raises(qsma.InputError, match="assumption fails"):
        qsma.invariant(sympy.Eq(q, p - 1), next={p: q}, initial=sympy.Eq(p, 2), safe=p < 5)
    with pytest.raises(qsma.InputError, match="undefined"):
        qsma.invariant({r: 1 / r - 1}, initial=sympy.Eq(r, 1), safe=r < 5)


@pytest.mark.parametrize(
    ("step", "more", "cause"),
    [
        (x1 == x + 1, {}, "with next="),
        ({x: x + 1}, {"next": {x: x1}}, "with next="),
        ({x: x > 1}, {}, "has sort Bool, not Int"),
        ({x: 0.5}, {}, "must be an int"),
        ({x + 1: x}, {}, "expected a symbol"),
        ({y: x}, {}, "x is an input of the step"),
        ({}, {}, "needs a state"),
        (x1 == x, {"next": {x: x}}, "stands twice"),
        (x1 == x, {"next": {x1: x}}, "cannot have x"),
        ({x: z3.Function("f", z3.IntSort(), z3.IntSort())(x)}, {}, "unknown function f"),
    ],
)
def test_a_bad_system_is_refused(step, more, cause):
    with pytest.raises(qsma.InputError, match=cause):
        qsma.invariant(step, initial=x == 0, safe=x >= 0, **more)


P = z3.Function("p", z3.IntSort(), z3.IntSort(), z3.BoolSort())
RULES = [P(0, 0), z3.ForAll([x, y], z3.Implies(P(x, y), P(x + 1, y + x)))]


def test_a_result_has_the_derivation_or_the_definitions():
    result = qsma.solve([*RULES, z3.ForAll([x, y], z3.Implies(P(x, y), y < 1))])
    assert [fact.arguments for fact in result.derivation] == [(0, 0), (1, 0), (2, 1), ()]
    assert [(fact.clauses, fact.premises) for fact in result.derivation[2:]] == [
        ((1,), (1,)),
        ((2,), (2,)),
    ]
    assert result.derivation[0].predicate.eq(P) and result.derivation[-1].predicate is None
    assert repr(result) == "Result(unsat, derivation=[p(0, 0), p(1, 0), p(2, 1), false])"
    assert pickle.loads(pickle.dumps(result)) == result
    model = qsma.solve([*RULES, z3.ForAll([x, y], z3.Implies(P(x, y), y >= 0))]).model
    assert (model[P][3, 3], model.evaluate(P(0, -1))) == (True, False)
    assert qsma.solve([x > 0, x < 0]).derivation is None


def counting(kind):
    engine = kind()
    engine.set(engine="spacer")
    engine.register_relation(P)
    engine.declare_var(x, y)
    engine.fact(P(0, 0), name="start")
    engine.rule(P(x + 1, y + 2), [P(x, y), x < 5], name="step")
    return engine


@pytest.mark.parametrize("goal", [[P(x, y), y > 10], [z3.And(P(x, y), y == 4)], [P], [P(5, 10)]])
def test_fixedpoint_answers_as_z3_does(goal):
    assert counting(Fixedpoint).query(*goal) == counting(z3.Fixedpoint).query(*goal)


def test_fixedpoint_gives_its_evidence():
    engine = counting(Fixedpoint)
    assert engine.query(P(x, y), y > 2 * x) == z3.unsat
    cover = z3.substitute_vars(engine.get_cover_delta(-1, P), x, y)
    assert_inductive(cover, {x: x + 1, y: y + 2}, z3.And(x == 0, y == 0), y <= 2 * x, x < 5)
    assert z3_says([engine.get_answer(), P(x, y) != cover]) == "unsat"
    assert engine.query(P(1, y)) == z3.sat
    assert engine.get_ground_sat_answer().eq(z3.And(P(1, 2), P(0, 0)))
    assert engine.get_rule_names_along_trace() == ["step", "start"]


def test_fixedpoint_numbers_the_arguments_around_a_quantifier():
    a = z3.Array("a", z3.IntSort(), z3.IntSort())
    filled, engine = z3.Function("filled", a.sort(), z3.IntSort(), z3.BoolSort()), Fixedpoint()
    engine.declare_var(a, x, y)
    engine.fact(filled(a, 0))
    engine.rule(filled(z3.Store(a, x, 7), x + 1), filled(a, x))
    assert engine.query(filled(a, x), y >= 0, y < x, a[y] != 7) == z3.unsat
    cover = z3.substitute_vars(engine.get_cover_delta(-1, filled), a, x)
    safe = z3.Implies(z3.And(y >= 0, y < x), a[y] == 7)
    assert_inductive(cover, {a: z3.Store(a, x, 7), x: x + 1}, x == 0, safe, z3.BoolVal(True))


def test_fixedpoint_reads_scripts_and_heeds_its_timeout():
    engine = Fixedpoint()
    [query] = engine.parse_string(
        """(declare-rel q (Int Int))(declare-rel bad ())(declare-var a Int)(declare-var b Int)
        (rule (q 1 1))(rule (=> (q a b) (q (+ a 1) (* a b))))
        (rule (=> (and (q a b) (= b 24)) bad))(query bad)"""
    )
    assert engine.query(query) == z3.sat
    [relation] = engine.parse_string("(declare-rel r (Int Bool))(rule (r 0 true))(query r)")
    assert engine.query(relation) == z3.sat
    engine.set(timeout=50)
    q = z3.Function("q", z3.IntSort(), z3.IntSort(), z3.BoolSort())
    engine.declare_var(x, y)
    assert (engine.query(q(x, y), x > 10**6), engine.reason_unknown()) == (z3.unknown, "timeout")


def test_fixedpoint_refuses_a_rule_that_is_a_query():
    engine = counting(Fixedpoint)
    engine.rule(x > 0, P(x, y))
    with pytest.raises(z3.Z3Exception, match="relation as its head"):
        engine.query(P(9, 9))


@pytest.mark.parametrize(
    ("goal", "cause"),
    [(z3.And(P(x, y), z3.Not(P(y, x))), "no negated relation"), (z3.Bool("forgotten"), "neither")],
)
def test_fixedpoint_refuses_a_goal_that_it_would_misread(goal, cause):
    with pytest.raises(z3.Z3Exception, match=cause):
        counting(Fixedpoint).query(goal)
