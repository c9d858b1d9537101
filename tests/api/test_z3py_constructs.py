"""z3py's lambdas, definitions, elements, namesakes and guards, through the functions of the API."""

from itertools import product
from random import Random

import pytest
import z3

import qsma
import qsma.z3py
from oracle import z3_says
from qsma.api.workspace import Workspace
from qsma.languages.z3py.declarations import OLDEST_Z3

INT, BOOL = z3.IntSort(), z3.BoolSort()
i, j, n, k = z3.Ints("i j n k")
p, q = z3.Bools("p q")
row, grid = z3.Array("row", INT, INT), z3.Array("grid", INT, INT, INT)
measure = z3.Function("measure", row.sort(), INT)
double = z3.Function("double", INT, INT)
left, right = z3.Consts("left right", z3.SetSort(INT))
Shape = z3.Datatype("Shape")
Shape.declare("dot")
Shape.declare("box", ("width", INT), ("height", INT))
Shape = Shape.create()
shape = z3.Const("shape", Shape)


def z3_proves(claim):
    return z3_says([z3.Not(claim)]) == "unsat"


def round_trip(expression):
    space = Workspace()
    [[part]] = space.read([expression])
    return space.write(part.term)


EQUATIONS = [
    (z3.Lambda([i], i + n)[k], k + n),
    (z3.Lambda([i, j], i - 2 * j)[n, k], n - 2 * k),
    (z3.Lambda([i], z3.Lambda([j], i - 2 * j))[j][i], j - 2 * i),
    (z3.Store(z3.Lambda([i], -i), n, 7)[k], z3.If(k == n, 7, -k)),
    (z3.If(p, z3.Lambda([i], i), row)[k], z3.If(p, k, row[k])),
    (z3.K(INT, z3.Lambda([i], i + 1))[n][k], k + 1),
    (z3.Lambda([i], i + n) == z3.Lambda([j], k + j), n == k),
    (z3.Distinct(z3.Lambda([i], n), z3.K(INT, k)), n != k),
    (z3.Exists([n], z3.Lambda([i], i + 2 * n)[0] == k), k % 2 == 0),
    (z3.Store(grid, i, j, 5)[n, k], z3.If(z3.And(n == i, k == j), 5, grid[n, k])),
    (z3.Map(double, row)[k], double(row[k])),
    (z3.Map((i + j).decl(), row, row)[k], 2 * row[k]),
    (z3.AsArray(double)[k], double(k)),
    (z3.SetUnion(left, z3.SetComplement(right))[k], z3.Implies(right[k], left[k])),
    (z3.IsSubset(z3.SetDifference(left, right), left), z3.BoolVal(True)),
    (
        shape.update_field(Shape.height, n),
        z3.If(Shape.is_box(shape), Shape.box(Shape.width(shape), n), shape),
    ),
]


@pytest.mark.parametrize(("term", "meaning"), EQUATIONS, ids=range(len(EQUATIONS)))
def test_a_construct_means_what_z3_says(term, meaning):
    assert z3_proves(term == meaning)
    assert qsma.is_valid(term == meaning)
    assert z3_proves(round_trip(term) == meaning)


def test_a_lambda_may_be_an_argument():
    shifted = z3.Lambda([i], row[i] + n)
    assert qsma.is_valid(z3.Implies(n == 0, measure(shifted) == measure(row)))
    claim = z3.ForAll([n], measure(shifted) > n)
    assert qsma.solve([claim, measure(row) < 0]).status == "unsat"
    assert z3_proves(round_trip(measure(shifted)) == measure(shifted))
    assert z3_proves(z3.Implies(round_trip(claim), measure(z3.Lambda([i], row[i] + 3)) > 3))


def test_an_answer_reads_an_array_at_several_indices():
    found = qsma.eliminate(z3.Exists([i], z3.And(grid[n, k] < i, i < 4)))
    assert "grid, n, k" in str(found)
    assert z3_proves(found == (grid[n, k] < 3))
    assert qsma.solve(grid[1, 2] == 3).model[grid][1][2] == 3
    changed = z3.Store(grid, 1, 2, 3)
    assert z3.simplify(round_trip(changed)[1][2]).as_long() == 3


def test_recursive_functions():
    context = z3.Context()
    m, base = z3.Ints("m base", context)
    power, twice = (z3.RecFunction(name, m.sort(), m.sort()) for name in ("power", "twice"))
    z3.RecAddDefinition(twice, [m], 2 * m)
    z3.RecAddDefinition(power, [m], z3.If(m <= 0, base, twice(power(m - 1))))
    model = qsma.solve([power(m) == 96, base == 3]).model
    assert (model[m], model.evaluate(power(10)), len(model)) == (5, 3072, 2)
    assert qsma.solve(base == 1).model.evaluate(power(4)) == 16
    assert qsma.is_valid(power(3) == 8 * base)
    assert z3_proves(qsma.eliminate(z3.Exists([m], twice(m) == base)) == (base % 2 == 0))
    found = qsma.eliminate(z3.Exists([m], z3.And(m > power(2), m < 10)))
    assert z3_proves(found == (base <= 2))


def test_a_definition_keeps_all_its_cases():
    """z3 hands the cases out as a table, in which keys may repeat or not be numbers."""
    random, context = Random(0), z3.Context()
    a, b, c = z3.Ints("a b c", context)
    for trial in range(150):
        parameters = [a, b][: 1 + trial % 2]
        results = [z3.IntVal(1, context), z3.IntVal(2, context), c, a]
        results = [each > 1 if trial % 3 == 0 else each for each in results]
        results += [z3.BoolVal(each, context) for each in (True, False)] * (trial % 3 == 0) * 2
        body = random.choice(results)
        for _ in range(random.randint(1, 4)):
            tests = [each == random.choice([0, 1, 1, c, parameters[-1]]) for each in parameters]
            body = z3.If(z3.And(tests) if tests[1:] else tests[0], random.choice(results), body)
        cases = z3.RecFunction(f"cases{trial}", *[each.sort() for each in [*parameters, body]])
        z3.RecAddDefinition(cases, parameters, body)
        assert qsma.is_valid(cases(*parameters) == body), body


def test_factorial():
    context = z3.Context()
    m = z3.Int("m", context)
    factorial = z3.RecFunction("factorial", m.sort(), m.sort())
    z3.RecAddDefinition(factorial, m, z3.If(m == 0, 1, m * factorial(m - 1)))
    assert qsma.solve(factorial(m) == 120).model[m] == 5


def elements(sort, count):
    solver, constants = z3.Solver(), [z3.FreshConst(sort) for _ in range(count)]
    solver.check(z3.Distinct(constants))
    return sorted((solver.model()[each] for each in constants), key=str)


def test_elements_of_a_z3_model_are_distinct():
    u, v = z3.Consts("u v", z3.DeclareSort("U"))
    first, second, third = elements(u.sort(), 3)
    assert qsma.solve([u == first, v == second, u == v]).status == "unsat"
    assert qsma.is_valid(z3.Distinct(first, second, third))
    assert qsma.solve([u == z3.Const(str(first), u.sort()), u == second]).status == "sat"
    model = qsma.solve([z3.ForAll([v], v == third), u == u]).model
    assert (model.evaluate(u == third), len(model)) == (True, 1)
    with pytest.raises(qsma.InputError, match="no element U!val!0"):
        model.evaluate(u == first)
    assert qsma.solve(u != v).model.evaluate(first != second) is True
    found = qsma.eliminate(z3.Exists([n], z3.And(n > 0, z3.If(u == third, n, -n) > 0)))
    assert z3_proves(found == (u == third))


def test_two_enumerations_share_a_name():
    (first, (red, _)), (second, (also_red, _)) = (
        z3.EnumSort(name, ["red", "green"]) for name in ("Light", "Apple")
    )
    (a, a2), (b, b2) = z3.Consts("a a2", first), z3.Consts("b b2", second)
    found = qsma.eliminate(z3.Exists([a2, b2], z3.And(a2 == a, a2 == red, b2 == b, b2 == also_red)))
    assert z3_proves(found == z3.And(a == red, b == also_red))


def test_constructors_may_have_the_names_of_operators():
    odd = z3.Datatype("Int")
    odd.declare("true")
    odd.declare("and", ("div", INT), ("t", BOOL))
    odd = odd.create()
    held, make = z3.Const("not", odd), odd.constructor(1)
    formula = z3.Exists([n, p], z3.And(held == make(2 * n, p), p))
    fields = odd.accessor(1, 0)(held) % 2 == 0, odd.accessor(1, 1)(held)
    assert z3_proves(qsma.eliminate(formula) == z3.And(odd.recognizer(1)(held), *fields))


NAMESAKES = [
    (z3.Int("x"), z3.Real("x")),
    (z3.Int(5), z3.Int("k!5")),
    (z3.Int(""), z3.Int("<null>")),
    (z3.Int("a|b"), z3.Int("a b")),
    (z3.Int("x"), z3.Function("x", INT, INT)(0)),
]


@pytest.mark.parametrize(("one", "other"), NAMESAKES, ids=range(len(NAMESAKES)))
def test_namesakes_are_different_things(one, other):
    model = qsma.solve([one == 1, other == 2]).model
    assert (model[one], model.evaluate(other)) == (1, 2)
    found = qsma.eliminate(z3.Exists([n], z3.And(one < n, n < 3, other > 7)))
    assert z3_proves(found == z3.And(one < 2, other > 7))


@pytest.mark.parametrize(("one", "other"), NAMESAKES[:4], ids=range(4))
def test_bound_namesakes_are_keys_of_a_witness(one, other):
    law = qsma.witness(z3.Exists([one, other], z3.And(one == n + 1, other == n + 2)))
    assert z3_proves(z3.And(law[one] == n + 1, law[other] == n + 2))


CALLS = [
    qsma.solve,
    qsma.is_valid,
    qsma.eliminate,
    qsma.witness,
    qsma.strategy,
    lambda holder: qsma.maximize(n, holder),
    lambda holder: qsma.interpolate(holder, n > 0),
    lambda holder: qsma.Solver().add(holder),
]


@pytest.mark.parametrize(("kind", "call"), [*product([z3.Solver, z3.Optimize], CALLS)])
def test_tracked_assertions_are_never_dropped(kind, call):
    holder = kind()
    holder.assert_and_track(n > 1, "above")
    holder.assert_and_track(n < 1, "below")
    with pytest.raises(qsma.InputError, match=rf"above.*qsma\.z3py\.{kind.__name__}"):
        call(holder)


def test_what_the_error_about_a_guard_advises_works():
    holder = z3.Solver()
    holder.add(n < 0, z3.Implies(n > 5, q))
    holder.assert_and_track(n > 1, p)
    assert qsma.solve([holder.assertions(), p]).status == "unsat"
    assert qsma.solve(holder.assertions()).status == "sat"
    holder.add(p)
    assert qsma.solve(holder).status == "unsat"


@pytest.mark.parametrize("kind", [qsma.z3py.Solver, qsma.z3py.Optimize])
def test_a_stand_in_stands_for_its_tracked_assertions(kind):
    holder = kind()
    holder.assert_and_track(n > 1, p)
    holder.add(z3.Implies(q, n < 0))
    assert qsma.equivalent(holder, z3.And(n > 1, p, z3.Not(q)))
    assert qsma.solve([holder, z3.Not(p)]).core == ("p",)
    assert qsma.solve(holder, {p: False}).status == "unsat"
    with holder:
        holder.add(z3.Not(p))
        assert qsma.solve(holder).status == "unsat"
    holder.assert_and_track(n < 1, "below")
    assert qsma.solve(holder).core == ("p", "below")


def test_an_old_z3_is_refused(monkeypatch):
    monkeypatch.setattr(z3, "get_version", lambda: (4, 13, 4, 0))
    oldest = ".".join(map(str, OLDEST_Z3))
    with pytest.raises(qsma.UnsupportedError, match=f"z3-solver {oldest} or later"):
        qsma.solve(n > 0)


SOLVERS = {
    "simple": z3.SimpleSolver,
    "finite": lambda: z3.SolverFor("QF_FD"),
    "words": lambda: z3.SolverFor("QF_BV"),
    "tactic": lambda: z3.Tactic("smt").solver(),
    "blasting": lambda: z3.Then("simplify", "bit-blast", "sat").solver(),
}


@pytest.mark.parametrize(("kind", "scopes"), [*product(SOLVERS, [0, 1])])
def test_no_kind_of_solver_loses_what_it_tracks(kind, scopes):
    holder = SOLVERS[kind]()
    holder.assert_and_track(q, "above")
    holder.assert_and_track(z3.Not(q), "below")
    for _ in range(scopes):
        holder.push()
    with pytest.raises(qsma.InputError, match=r"qsma\.z3py\.Solver"):
        qsma.solve(holder)


@pytest.mark.parametrize("kind", ["simple", "words", "tactic", "blasting"])
def test_a_solver_that_lists_its_assertions_is_read(kind):
    holder = SOLVERS[kind]()
    holder.add(z3.Or(p, q), p == q)
    assert qsma.equivalent(holder, z3.And(p, q))


def test_a_datatype_that_is_declared_anew():
    def three_of(*names):
        datatype = z3.Datatype("Changing")
        for name in names:
            datatype.declare(name)
        return z3.Distinct(z3.Consts("a b c", datatype.create()))

    solver = qsma.z3py.Solver()
    for names, status in [("rg", z3.unsat), ("rgb", z3.sat), ("rg", z3.unsat), ("xyz", z3.sat)]:
        with solver:
            solver.add(three_of(*names))
            assert solver.check() == status
    solver.add(three_of(*"xyz"))
    assert solver.check() == z3.sat
    solver.add(three_of(*"xy"))
    with pytest.raises(qsma.InputError, match="Changing has been declared anew"):
        solver.check()
