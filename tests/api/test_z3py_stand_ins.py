"""What is particular to `qsma.z3py`: its limits, its errors, and that z3 solves nothing."""

import inspect
import pickle
import threading
from itertools import combinations
from random import Random

import pytest
import z3

import qsma
from qsma.z3py import Optimize, Solver
from qsma.z3py.model import Model

x, y = z3.Ints("x y")
p = z3.Bool("p")


def pigeons(count=14):
    sits = [z3.BoolVector(f"pigeon{i}", count - 1) for i in range(count)]
    apart = [
        z3.Not(z3.And(a, b))
        for first, second in combinations(sits, 2)
        for a, b in zip(first, second, strict=True)
    ]
    return [z3.Or(each) for each in sits], apart


HARD = pigeons()
# These only build, list or print expressions, or call a method that we replace.
INHERITED = {
    Solver: "add append assertions dimacs insert num_scopes sexpr to_smt2 use_pp",
    Optimize: "add assertions lower lower_values objectives sexpr upper upper_values use_pp",
    Model: "decls evaluate get_interp sexpr sorts use_pp",
}


@pytest.mark.parametrize("kind", INHERITED)
def test_every_method_of_z3_has_been_considered(kind):
    methods = inspect.getmembers(kind, inspect.isfunction)
    theirs = {name for name, f in methods if name[0] != "_" and f.__module__.startswith("z3")}
    assert theirs == set(INHERITED[kind].split())


@pytest.mark.parametrize(
    ("action", "name"),
    [
        (lambda solver: solver.proof(), "Solver.proof"),
        (lambda solver: solver.cube(), "Solver.cube"),
        (lambda solver: solver.set(rlimit=1000), "rlimit"),
        (lambda solver: solver.model().project([x], x > 0), "ModelRef.project"),
        (lambda solver: solver.check(z3.String("s") == "a"), "String"),
        (lambda solver: solver.check(x**y == 8), "exponent"),
    ],
)
def test_what_is_not_offered_is_named(action, name):
    solver = Solver()
    assert solver.check(x > 0) == z3.sat
    with pytest.raises(z3.Z3Exception, match=name) as caught:
        action(solver)
    assert isinstance(caught.value, qsma.UnsupportedError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == caught.value.value
    assert solver.check(x > 0, x < 0) == z3.unsat


def test_a_propagator_is_not_ignored():
    with pytest.raises(z3.Z3Exception, match="propagation"):
        z3.UserPropagateBase(Solver())


def test_an_unreadable_assertion_goes_with_its_scope():
    solver = Solver()
    solver.add(x == 1)
    with solver:
        solver.add(y == 2, z3.Length(z3.String("s")) == x)
        for _ in range(2):
            with pytest.raises(qsma.UnsupportedError):
                solver.check()
    assert solver.check() == z3.sat
    assert str(solver.model()) == "[x = 1]"


@pytest.mark.parametrize("kind", [Solver, Optimize])
@pytest.mark.parametrize("name", ["timeout", ":timeout", "TIMEOUT", "{}.timeout", None])
def test_timeout(kind, name):
    solver = kind()
    solver.add(z3.Implies(p, z3.And(*HARD[0], *HARD[1])))
    try:
        if name is None:
            z3.set_param(timeout=30)
        else:
            solver.set(name.format("solver" if kind is Solver else "opt"), 30)
        assert (solver.check(p), solver.reason_unknown()) == (z3.unknown, "timeout")
    finally:
        z3.set_param(timeout=2**32 - 1)
    with pytest.raises(z3.Z3Exception, match="not available"):
        solver.model()
    solver.set(timeout=0)
    assert solver.check(z3.Not(p)) == z3.sat


def test_interrupt():
    solver, done = Solver(), threading.Event()
    solver.add(*HARD)

    def keep_interrupting():
        while not done.wait(0.02):
            solver.interrupt()

    thread = threading.Thread(target=keep_interrupting)
    thread.start()
    result = solver.check()
    done.set()
    thread.join()
    assert (result, solver.reason_unknown()) == (z3.unknown, "interrupted")
    assert solver.check(False) == z3.unsat


@pytest.mark.parametrize("is_soft", [False, True])
def test_an_optimisation_that_is_cut_short_keeps_its_best(is_soft):
    """At most 13 of the 14 pigeons find a hole, and to prove it takes very long."""
    search, (seated, apart) = Optimize(), HARD
    search.add(apart)
    assert search.check() == z3.sat  # So reading takes none of the time below.
    misses = z3.Sum([z3.If(each, 0, 1) for each in seated])
    handle = search.add_soft(seated)[0] if is_soft else search.minimize(misses)
    search.set(timeout=700)
    assert (search.check(), search.reason_unknown()) == (z3.unknown, "timeout")
    model = search.model()
    assert z3.is_true(z3.ModelRef.eval(model, z3.And(apart)))
    assert 1 <= handle.upper().as_long() <= model.eval(misses).as_long()
    assert str(handle.lower()) in ("0", "-1*oo")


def test_later_optima_are_taken_in_the_limit():
    search, (r, t) = Optimize(), z3.Reals("r t")
    search.add(r < 3, t == 5 - r)
    handles = [search.maximize(r), search.maximize(t), search.maximize(x), search.maximize(-x)]
    assert search.check() == z3.sat
    values = [str(each.value()) for each in handles]
    assert values == ["3 + -1*epsilon", "2 + epsilon", "oo", "-1*oo"]


def test_a_model_heeds_its_universe():
    sort = z3.DeclareSort("Few")
    a, b, c = z3.Consts("a b c", sort)
    solver = Solver()
    solver.add(a != b, z3.ForAll([c], z3.Or(c == a, c == b)))
    assert solver.check() == z3.sat
    filled = z3.Store(z3.Store(z3.K(sort, x), a, 1), b, 1)
    assert z3.is_true(solver.model().eval(filled == z3.K(sort, z3.IntVal(1)), True))
    assert z3.is_false(solver.model().eval(z3.Exists([c], z3.Distinct(a, b, c))))


def test_a_function_that_a_recursive_axiom_defines():
    total, free = z3.Function("total", x.sort(), x.sort()), z3.Int("free")
    solver = Solver()
    solver.add(z3.ForAll([y], total(y) == z3.If(y <= 0, 0, y + total(y - 1))), total(x) == 10)
    assert solver.check() == z3.sat
    assert solver.model().eval(total(x + 1)).as_long() == 15
    assert str(solver.model().eval(total(free + x))) == "total(4 + free)"


def test_solutions():
    solver = Solver()
    solver.add(x >= 0, x < 3, p == (x == 1))
    assert sorted(map(str, solver.solutions([x, p]))) == ["[0, False]", "[1, True]", "[2, False]"]
    assert sorted(map(str, solver.solutions(p))) == ["False", "True"]


@pytest.mark.parametrize("kind", [Solver, Optimize])
def test_from_file(kind, tmp_path):
    (tmp_path / "a.smt2").write_text("(declare-const x Int) (assert (! (= x 4) :named four))")
    solver = kind()
    solver.from_file(tmp_path / "a.smt2")
    assert (solver.check(), solver.model()[x].as_long()) == (z3.sat, 4)


@pytest.mark.parametrize("seed", range(10))
def test_random_sessions_agree_with_z3(seed):
    random, solvers = Random(seed), (Solver(), z3.Solver())
    for step in range(60):
        atom = random.choice([x, y, x + y, x - y]) * random.choice([1, -1]) > random.randint(-6, 3)
        action = random.choice(["add", "track", "push", "pop", "pop", "check"])
        if action == "check":
            assert solvers[0].check(atom) == solvers[1].check(atom)
        count = random.randint(0, solvers[0].num_scopes())
        for each in solvers:
            if action in ("add", "track"):
                each.push()
                each.add(atom) if action == "add" else each.assert_and_track(atom, f"g{step}")
            elif action != "check":
                each.push() if action == "push" else each.pop(count)


def test_a_global_rlimit_is_not_ignored():
    z3.set_param(rlimit=1000)
    try:
        with pytest.raises(qsma.UnsupportedError, match="rlimit"):
            Solver().check()
    finally:
        z3.set_param(rlimit=0)


def test_the_timeout_also_holds_for_evaluation():
    solver = Solver()
    assert solver.check() == z3.sat  # So the first imports take none of the time below.
    solver.set(timeout=300)
    assert solver.check() == z3.sat
    seats = z3.z3util.get_vars(z3.And(HARD[0]))
    with pytest.raises(z3.Z3Exception, match="timeout"):
        solver.model().eval(z3.Exists(seats, z3.And(*HARD[0], *HARD[1])))


def test_consequences_for_a_call():
    f, solver = z3.Function("f", x.sort(), x.sort()), Solver()
    solver.add(x == 1, f(1) == 7)
    assert str(solver.consequences([], [f(x), y])) == "(sat, [Implies(True, f(x) == 7)])"
