"""Typical z3py programs. Each must observe the same with z3's solvers and with the stand-ins."""

import copy
import gc
from itertools import combinations

import pytest
import z3
from z3 import (
    And,
    ArraySort,
    BitVec,
    BitVecs,
    Bool,
    Bools,
    BoolSort,
    Const,
    Consts,
    Distinct,
    Exists,
    ForAll,
    Function,
    If,
    Implies,
    Int,
    Ints,
    IntSort,
    Not,
    Or,
    Real,
    Reals,
    Sum,
    is_true,
    sat,
    unsat,
)

import qsma.z3py

PROGRAMS = []
x, y, z = Ints("x y z")
r, t = Reals("r t")
p, q, w = Bools("p q w")


@pytest.fixture(autouse=True)
def new_context(monkeypatch):
    """z3's own models list each definition that their context has ever had, in any test."""
    monkeypatch.setattr(z3.z3, "_main_ctx", z3.Context())
    for name, symbol in zip("xyzrtpqw", Ints("x y z") + Reals("r t") + Bools("p q w"), strict=True):
        monkeypatch.setitem(globals(), name, symbol)


@pytest.fixture(autouse=True)
def compact_models():
    """Importing pySMT, as other tests do, turns this default of z3's off for the whole process."""
    before = z3.get_param("model.compact")
    z3.set_param("model.compact", True)
    yield
    z3.set_param("model.compact", before)


def program(function):
    PROGRAMS.append(function)
    return function


def solved(api, *formulas):
    solver = api.Solver()
    solver.add(*formulas)
    assert solver.check() == sat
    return solver.model()


def shown(value):
    return type(value).__name__, str(value), str(value.sort())


def names(items):
    return sorted(map(str, items))


def complaint(action):
    with pytest.raises(z3.Z3Exception) as caught:
        action()
    return bool(str(caught.value))


@program
def linear_equations(api):
    model = solved(api, x + y == 10, x - y == 14, 3 * r == -1)
    yield [shown(model[each]) for each in (x, y, r)]
    yield model[y].as_long(), model[r].as_fraction(), model[r].as_decimal(3), model[z]
    yield len(model), names(model), names(model.decls()), model[x.decl()].as_long()
    yield sorted(f"{each.name()} = {model[each]}" for each in model)
    yield sorted(str(model)[1:-1].split(", ")), sorted(model.sexpr().split("(define-fun"))[0]
    yield isinstance(model, z3.ModelRef), isinstance(model[0], z3.FuncDeclRef)


@program
def evaluation(api):
    model = solved(api, x == 3, p, r == 0.5)
    for term in (x * x + 1, x / 2, x % 2, If(p, r, 1), x > 2, Not(p), x + r, z3.IntVal(-4), x**2):
        yield shown(model.eval(term))[:2]
    yield str(model.eval(y)), str(model.eval(x + y)), str(model.evaluate(And(p, q))), model[y]
    yield shown(model.eval(x + y, model_completion=True)), shown(model[y]), len(model)
    yield shown(model.evaluate(q, True)), shown(model.eval(BitVec("b", 4), True))
    yield str(model.eval(z3.IntToStr(x))), bool(model[p])


@program
def scopes(api):
    solver = api.Solver()
    solver += x > 10
    solver.append(y == x + 2)
    solver.push()
    solver.insert(y < 11)
    yield str(solver), solver.check(), solver.num_scopes()
    solver.pop()
    yield str(solver), solver.check(), len(solver.assertions())
    with solver:
        solver.add([x < 12, y > 0])
        yield solver.check(), solver.model()[y].as_long()
    solver.push()
    solver.push()
    solver.add(False)
    yield solver.check()
    solver.pop(2)
    yield solver.check(x == 20), complaint(solver.pop)
    solver.reset()
    yield str(solver), solver.check(x < 0), solver.num_scopes()


@program
def a_model_outlasts_its_scope(api):
    solver = api.Solver()
    with solver:
        solver.add(x == 5)
        solver.check()
        model = solver.model()
    solver.add(x == 6, y == 1)
    yield solver.check(), str(model.eval(x + 1)), model[y], str(solver.model().eval(x + y))
    del solver
    gc.collect()
    yield str(model.eval(2 * x))


@program
def no_model(api):
    solver = api.Solver()
    yield complaint(solver.model), list(solver.unsat_core())
    yield solver.check(), len(solver.model()), str(solver.model())
    solver.add(x > 0, x < 0)
    yield solver.check(), repr(solver.check()), complaint(solver.model), list(solver.unsat_core())


@program
def tracked_cores(api):
    solver = api.Solver()
    solver.set(unsat_core=True)
    solver.assert_and_track(x > 0, "positive")
    solver.assert_and_track(y != 1, q)
    yield solver.check(), is_true(solver.model()[q]), str(solver.assertions())
    with solver:
        solver.assert_and_track(x < 0, "negative")
        yield solver.check(), names(solver.unsat_core()), Bool("negative") in solver.unsat_core()
    yield solver.check(), solver.check(y == 1), names(solver.unsat_core())
    yield solver.check(Not(q)), names(solver.unsat_core())
    solver.assert_and_track(x < 7, "negative")
    yield solver.check(), complaint(lambda: solver.assert_and_track(x < 9, x > 2))


@program
def assumptions(api):
    solver = api.Solver()
    solver.add(Implies(p, x > 10), Implies(q, x < 5), Implies(w, y > 0))
    yield solver.check(p, q, w), names(solver.unsat_core()), len(solver.unsat_core())
    yield solver.check([p, w]), solver.check((p, Not(q))), solver.check(True), solver.check([])
    yield solver.check(each for each in (p, q)), solver.check(solver.unsat_core())


@program
def minimal_cores(api):
    solver = api.Solver()
    solver.set("core.minimize", True)
    yield solver.check(x > 0, y > x, z > y, z < 0, y > 5, x + y + z > 0)
    core = list(solver.unsat_core())
    yield all(solver.check(*rest) == sat for rest in combinations(core, len(core) - 1))


@program
def all_models(api):
    solver, found = api.SolverFor("QF_LIA"), []
    solver.add(x >= 0, y >= 0, x + 2 * y <= 4)
    while solver.check() == sat:
        model = solver.model()
        assert (model[x].as_long(), model[y].as_long()) not in found, model
        found.append((model[x].as_long(), model[y].as_long()))
        # z3's own model sometimes lists constants of its own making too.
        solver.add(Or([each() != model[each] for each in model if each.name() in ("x", "y")]))
    yield sorted(found)


@program
def send_more_money(api):
    s, e, n, d, m, o, u, v = letters = Ints("S E N D M O R Y")

    def number(*digits):
        return Sum([10**i * digit for i, digit in enumerate(reversed(digits))])

    ranges = [And(each >= 0, each <= 9) for each in letters]
    total = number(s, e, n, d) + number(m, o, u, e) == number(m, o, n, e, v)
    model = solved(api, *ranges, Distinct(letters), s > 0, m > 0, total)
    yield [model.evaluate(each).as_long() for each in letters]


@program
def queens(api):
    rows = z3.IntVector("q", 6)
    diagonals = [z3.Abs(rows[i] - rows[j]) != j - i for i, j in combinations(range(6), 2)]
    ranges = [And(each >= 0, each < 6) for each in rows]
    model = solved(api, [*ranges, *diagonals, Distinct(rows), rows[0] == 1])
    yield [model[each].as_long() for each in rows]


@program
def pseudo_booleans(api):
    weights = [(p, 3), (q, -2), (w, 5)]
    model = solved(api, z3.PbEq(weights, 3), z3.AtLeast(p, q, w, 2), z3.AtMost(p, q, w, 2))
    yield [is_true(model[each]) for each in (p, q, w)]
    yield str(model.eval(z3.PbLe(weights, 2))), str(model.eval(z3.PbGe(weights, 3)))
    yield str(model.eval(Sum([If(each, 1, 0) for each in (p, q, w)])))


@program
def bit_tricks(api):
    a, b = BitVecs("a b", 8)
    solver = api.Solver()
    powers = Or([a == 2**i for i in range(8)])
    yield solver.check(And(a != 0, a & (a - 1) == 0) != powers)
    model = solved(api, a * 3 == 1, b == a >> 2)
    yield shown(model[a]), model[b].as_signed_long(), shown(model.eval(z3.Concat(a, b)))
    yield shown(model.eval(z3.UDiv(a, 0))), shown(model.eval(z3.BV2Int(b, True)))


@program
def algebraic_numbers(api):
    model = solved(api, r * r == 2, r > 0, t**3 == -3)
    yield shown(model[r]), model[t].as_decimal(5), z3.is_algebraic_value(model[r])
    yield shown(model.eval(r * r)), shown(model.eval(r + 1)), str(model.eval(r > 1.4))


@program
def functions(api):
    f, g = Function("f", IntSort(), IntSort()), Function("g", IntSort(), BoolSort(), z3.RealSort())
    model = solved(api, f(0) == 1, f(1) == 2, f(2) == 2, g(1, True) == 0.5, x == 1)
    yield shown(model.eval(f(f(0)))), shown(model.eval(g(x, True))), names(model)
    table = model[f]
    entries = {key.as_long(): value.as_long() for key, value in table.as_list()[:-1]}
    yield type(table).__name__, table.arity(), model[g].arity()
    yield [entries.get(i, table.else_value().as_long()) for i in range(3)]


@program
def functions_by_formulas(api):
    f = Function("f", IntSort(), IntSort(), IntSort())
    model = solved(api, ForAll([x, y], f(x, y) == 2 * x - y + z), z == 4)
    yield shown(model.eval(f(10, 1)))
    body = z3.substitute_vars(model[f].else_value(), z3.IntVal(10), z3.IntVal(1))
    yield shown(model.eval(body))


@program
def arrays(api):
    a, b = z3.Array("a", IntSort(), IntSort()), z3.Array("b", IntSort(), IntSort())
    model = solved(api, a[1] == 5, a[2] == -7, b == z3.Store(a, 1, 9))
    yield [str(z3.simplify(model[each][i])) for each in (a, b) for i in (1, 2)]
    yield str(model.eval(b[1] + a[1])), str(model.eval(a == b)), z3.is_array(model.eval(a))


@program
def arrays_of_several_indices(api):
    grid = z3.Array("grid", IntSort(), BoolSort(), IntSort())
    model = solved(api, grid[1, True] == 4, z3.Store(grid, 0, True, 8)[1, False] == 6)
    yield str(model[grid].sort()), str(model.eval(grid[1, False]))
    yield str(model.eval(z3.Select(model[grid], 1, True)))


@program
def lambdas(api):
    memory = z3.Array("memory", IntSort(), IntSort())
    filled = z3.Lambda([x], If(And(x >= 1, x <= 700), y, memory[x]))
    solver = api.Solver()
    yield solver.check(filled[6] != y), solver.check(filled[0] != y)
    model = solved(api, memory == z3.Lambda([x], 3 * x))
    yield str(model.eval(memory[5])), str(z3.simplify(z3.Select(model[memory], 7)))


@program
def sets(api):
    a, b = Consts("a b", z3.SetSort(IntSort()))
    solver = api.Solver()
    yield solver.check(Not(z3.IsSubset(z3.SetIntersect(a, b), z3.SetUnion(a, b))))
    model = solved(api, z3.IsMember(1, z3.SetDifference(a, b)))
    yield str(model.eval(z3.IsMember(1, z3.SetComplement(b)), True))


@program
def datatypes(api):
    stack = z3.Datatype("Stack")
    stack.declare("empty")
    stack.declare("put", ("top", IntSort()), ("rest", stack))
    stack = stack.create()
    a, b = Consts("a b", stack)
    model = solved(api, a == stack.put(1, b), b == stack.put(-2, stack.empty))
    yield shown(model[a]), shown(model.eval(stack.rest(a))), model[b].decl().name()
    yield str(model.eval(stack.is_put(b))), str(model.eval(a.update_field(stack.top, z3.IntVal(9))))
    model = solved(api, a == stack.empty, stack.top(a) == 7)
    yield str(model.eval(stack.top(a))), str(model.eval(stack.top(a) + x))


@program
def enumerations_and_tuples(api):
    context = z3.Context()
    colour, (red, green, _) = z3.EnumSort("Colour", ["red", "green", "blue"], context)
    pair, make, (first, _) = z3.TupleSort("Pair", [colour, IntSort(context)], context)
    c, held = Const("c", colour), Const("held", pair)
    solver = api.Solver(ctx=context)
    solver.add(Distinct(c, red, green), held == make(c, 3))
    yield solver.check(), shown(solver.model()[held]), shown(solver.model().eval(first(held)))
    yield solver.model()[c].ctx is context, complaint(lambda: solver.add(x > 0))


@program
def declared_sorts(api):
    sort = z3.DeclareSort("Thing")
    a, b, c = Consts("a b c", sort)
    f = Function("f", sort, sort)
    model = solved(api, f(f(a)) == a, f(a) == b, a != b, ForAll([c], Or(c == a, c == b)))
    yield names(model.sorts()), model.num_sorts(), names(model[sort]), names([model[a], model[b]])
    yield model.eval(f(model[b])).eq(model[a]), str(z3.simplify(model[a] == model[b]))
    yield sorted(str(model.eval(f(each) == each)) for each in model.get_universe(sort))
    yield api.Solver().check(c == model[a], c == model[b]), model[z3.DeclareSort("Other")]


@program
def syllogism(api):
    being = z3.DeclareSort("Being")
    human, mortal = (Function(name, being, BoolSort()) for name in ("human", "mortal"))
    one, anyone = Consts("one anyone", being)
    solver = api.SimpleSolver()
    solver.add(ForAll([anyone], Implies(human(anyone), mortal(anyone)), patterns=[human(anyone)]))
    yield solver.check(human(one)), solver.check(human(one), Not(mortal(one)))


@program
def quantifiers(api):
    solved(api, ForAll([r], Exists([t], t > r)))
    yield shown(solved(api, ForAll([y], Implies(y > 4, y > x)), x > 3)[x])


@program
def recursive_functions(api):
    context = z3.Context()
    n, k = Ints("n k", context)
    even, odd = (z3.RecFunction(name, n.sort(), BoolSort(context)) for name in ("even", "odd"))
    triangle = z3.RecFunction("triangle", n.sort(), n.sort())
    solver = api.Solver(ctx=context)
    solver.add(triangle(k) == 10, k < 7)
    z3.RecAddDefinition(triangle, [n], If(n <= 0, 0, n + triangle(n - 1)))
    z3.RecAddDefinition(even, [n], If(n <= 0, True, odd(n - 1)))
    z3.RecAddDefinition(odd, [n], If(n <= 0, False, even(n - 1)))
    yield solver.check(), shown(solver.model()[k]), shown(solver.model().eval(triangle(k + 6)))
    yield str(solver.model().eval(even(k))), solver.check(odd(k))


@program
def division_by_zero(api):
    model = solved(api, x == 1, y == 0, x / y == 3, x % y == 4, r == 2, t == 0, r / t == 5)
    yield [str(model.eval(each)) for each in (x / y, x % y, r / t, x / y + z, r / t + Real("u"))]


@program
def scripts(api):
    solver = api.Solver()
    solver.from_string("(declare-const x Int) (define-fun twice ((n Int)) Int (* 2 n))")
    solver.from_string("(assert (= (twice x) 8)) (check-sat)")
    solver.add(y == x + 1)
    yield solver.check(), str(solver.model()[y]), str(solver), solver.to_smt2().count("assert")
    other = api.Solver()
    other.from_string(solver.sexpr())
    other.add(z3.parse_smt2_string("(assert (> z y))", decls={"y": y, "z": z}))
    yield other.check(z < 6), complaint(lambda: other.from_string("(assert nothing)"))


@program
def named_assertions_in_scripts(api):
    solver = api.Solver(ctx=z3.Context())
    solver.from_string(
        """(set-option :produce-unsat-cores true) (declare-const x Int) (declare-const g Bool)
        (assert (! (> x 0) :named above)) (assert (! (< x 0) :named |be low|))
        (assert (=> g false)) ; :named g"""
    )
    yield solver.check(), names(solver.unsat_core())


@program
def copies(api):
    solver, context = api.Solver(), z3.Context()
    solver.add(x > 2, x < 5)
    twin, far = copy.deepcopy(solver), solver.translate(context)
    twin.add(x > 4)
    far.add(Int("x", context) != 3)
    yield solver.check(), twin.check(), far.check(), type(twin) is type(solver)
    model = far.model().translate(z3.main_ctx())
    yield str(model[x]), str(model.eval(x + 1)), str(copy.copy(model).eval(x * x))


@program
def changed_models(api):
    model = solved(api, x == 1, y == 2)
    model.update_value(x, z3.IntVal(10))
    model.update_value(z, z3.IntVal(100))
    yield str(model[x]), str(model.eval(x + y + z))


@program
def consequences(api):
    solver = api.Solver()
    solver.add(Implies(p, q), Implies(q, Not(w)), x == 3)
    result, facts = solver.consequences([p], [q, w, x, y])
    yield result, names(facts), solver.consequences([p, w], [q])


@program
def parameters(api):
    solver = api.Solver()
    solver.set("timeout", 10_000)
    solver.set(timeout=10_000, random_seed=3)
    solver.set("smt.mbqi", True, ":timeout", 20_000)
    yield solver.check(x > 0), "timeout" in str(solver.param_descrs())
    yield complaint(lambda: solver.set(nonsense=1)), complaint(lambda: solver.set(timeout="1"))
    counts = solver.statistics()
    yield counts.get_key_value("memory") == counts.memory == dict(list(counts))["memory"]
    yield len(counts) == len(counts.keys()), ":memory" in str(counts), hasattr(counts, "nonsense")


def bounds(handle):
    vectors = [str(handle.lower_values()), str(handle.upper_values())]
    return [shown(each) for each in (handle.value(), handle.lower(), handle.upper())], vectors


@program
def lexicographic_optimum(api):
    search = api.Optimize()
    search.add(x + y <= 10, x <= 7, y >= 0, 2 * r >= y)
    handles = [search.maximize(x), search.maximize(y), search.minimize(r)]
    yield search.check(), [bounds(each) for each in handles], str(search.objectives())
    yield [str(search.model()[each]) for each in (x, y, r)], search.sexpr()
    yield str(search.lower(handles[0])), str(search.upper_values(handles[2])), str(handles[1])
    yield search.check(x < 2), bounds(handles[1]), isinstance(search, z3.z3.Optimize)


@program
def infinite_and_unattained_optima(api):
    for constraint, term in [(r < 3, r), (r < 0, r), (r > 0, r), (2 * r < 1, r), (x > 0, x)]:
        for sign in (1, -1):
            search = api.Optimize()
            search.add(constraint)
            handle = search.maximize(term) if sign > 0 else search.minimize(-term)
            yield search.check(), bounds(handle)


@program
def infeasible_optimum(api):
    search = api.Optimize()
    search.assert_and_track(x < 3, "small")
    search.add(x > 4)
    handles = [search.maximize(x), search.add_soft(p, 3)]
    yield complaint(handles[0].value), complaint(lambda: search.maximize(p))
    yield search.check(), [bounds(each) for each in handles], complaint(search.model)
    yield names(search.unsat_core())


@program
def soft_constraints(api):
    search = api.Optimize()
    search.add(Or(Not(p), Not(q)), Implies(w, p))
    handles = [search.add_soft(p, 2, "a"), search.add_soft(q, "7/2", id="a")]
    handles += [search.add_soft(w, 2.5), *search.add_soft([x > 1, x > 2], -1, "b")]
    yield search.check(), [bounds(each) for each in handles]
    yield [is_true(search.model().eval(each)) for each in (p, q, w, x > 1)]


@program
def optimum_of_words(api):
    a = BitVec("a", 8)
    search = api.Optimize()
    search.add(a & 5 == 1)
    handle = search.maximize(a)
    yield search.check(), bounds(handle), shown(search.model()[a])


@program
def objectives_in_scopes(api):
    search = api.Optimize()
    search += And(x >= -4, x <= 9)
    for aim in (search.maximize, search.minimize):
        with search:
            handle = aim(x)
            yield search.check(), bounds(handle), str(search.model()[x])
    yield search.check(), len(search.objectives())


@program
def boxes(api):
    search = api.Optimize()
    search.set(priority="box")
    search.add(x >= 0, y >= 0, x + y <= 4)
    handles = [search.maximize(x), search.maximize(y)]
    for _ in range(4):
        result = search.check()
        yield result, result == sat and (str(search.model()[x]), [bounds(h) for h in handles])


@program
def pareto_front(api):
    search, front = api.Optimize(), []
    search.set("opt.priority", "pareto")
    search.add(x >= 0, y >= 0, x + 2 * y <= 6)
    handles = [search.maximize(x), search.maximize(y), search.add_soft(x != 4)]
    while (result := search.check()) == sat:
        front.append([each.value().as_long() for each in handles])
    yield sorted(front), result == unsat


@program
def objectives_in_scripts(api):
    search = api.Optimize()
    search.from_string(
        """(declare-const a (_ BitVec 4)) (declare-const x Int) (declare-const y Int)
        (assert (bvult a #xc)) (assert (< 0 x 9)) (maximize a)
        (assert-soft (> x 5) :weight 2 :id g) (assert-soft (= y x)) (minimize x)
        (assert-soft (< x 3) :weight 1.5 :id g)"""
    )
    for each in (search, copy.deepcopy(search)):
        yield each.check(), [str(each.model()[v]) for v in (BitVec("a", 4), x, y)]


@program
def knapsack(api):
    taken, search, seen = z3.BoolVector("taken", 5), api.Optimize(), []
    search.add(z3.PbLe(list(zip(taken, [12, 2, 1, 1, 4], strict=True)), 15))
    worth = Sum([If(each, v, 0) for each, v in zip(taken, [4, 2, 2, 1, 10], strict=True)])
    search.set_on_model(lambda model: seen.append(model.eval(worth, True).as_long()))
    handle = search.maximize(worth)
    yield search.check(), bounds(handle), [bool(search.model()[each]) for each in taken], max(seen)


@program
def arrays_of_arrays(api):
    rows = Const("rows", ArraySort(IntSort(), ArraySort(BoolSort(), z3.RealSort())))
    model = solved(api, rows[1][True] == 2, rows[1][False] == 3)
    yield str(model.eval(rows[1][False])), str(z3.simplify(model[rows][1][True]))


@pytest.mark.parametrize("run", PROGRAMS, ids=lambda run: run.__name__)
def test_a_program_observes_the_same(run):
    expected = list(run(z3))
    assert expected
    assert list(run(qsma.z3py)) == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda api: api.solve(x > 2, x < 4),
        lambda api: api.solve([x > 2, x < 2], show=True),
        lambda api: api.prove(Not(And(p, q)) == Or(Not(p), Not(q))),
        lambda api: api.prove(x != 5, timeout=10_000),
    ],
)
def test_solve_and_prove_print_the_same(call, capsys):
    call(z3)
    expected = capsys.readouterr().out
    call(qsma.z3py)
    assert capsys.readouterr().out == expected
