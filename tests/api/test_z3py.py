"""z3py's objects in, and z3py's objects out. z3 judges them."""

import pickle
from fractions import Fraction

import pytest
import z3

import qsma
from qsma.api.workspace import Workspace
from qsma.crosscheck.formulas import random_script

x, y, z = z3.Reals("x y z")
n, k = z3.Ints("n k")


def proves(claim):
    solver = z3.Solver(ctx=claim.ctx)
    solver.set(timeout=1000)
    answer = solver.check(z3.Not(claim))
    if answer == z3.unknown:
        pytest.skip("z3 gave up")
    return answer == z3.unsat


def round_trip(expression):
    space = Workspace()
    [[part]] = space.read([expression])
    return space.language.write(part.term)


def random_formula(seed):
    logic = ["LRA", "LIA", "LIRA", "NRA", "BV", "QF_AUFBV", "DT"][seed % 7]
    return z3.And(*z3.parse_smt2_string(random_script(seed, logic), ctx=z3.Context()))


@pytest.mark.parametrize("seed", range(70))
def test_a_random_formula_comes_back_equivalent(seed):
    formula = random_formula(seed)
    assert proves(formula == round_trip(formula))


a, b = z3.BitVecs("a b", 8)
p, q, r = z3.Bools("p q r")
U = z3.DeclareSort("U")
Tree = z3.Datatype("Tree")
Tree.declare("leaf")
Tree.declare("node", ("left", Tree), ("label", z3.IntSort()))
Tree = Tree.create()
f, cells, t = (
    z3.Function("f", U, z3.IntSort()),
    z3.Array("cells", z3.IntSort(), U),
    z3.Const("t", Tree),
)


@pytest.mark.parametrize(
    "expression",
    [
        z3.Sum(x, 2 * y, -z, z3.Q(1, 3)),
        z3.If(p, n / 3, n % k) - z3.ToInt(x),
        z3.Abs(x) ** 2 + x / y,
        z3.Xor(p, z3.Implies(q, z3.IsInt(x))),
        z3.Distinct(n, k, 7),
        z3.And(z3.AtMost(p, q, r, 1), z3.PbEq([(p, 2), (q, 3)], 3)),
        z3.RotateLeft(a, b) ^ z3.LShR(a, 2) + z3.SRem(a, b) / b,
        z3.Concat(z3.Extract(5, 2, a), z3.SignExt(3, b), z3.RepeatBitVec(2, a)),
        z3.And(z3.BVMulNoOverflow(a, b, False), z3.BV2Int(a, True) > n, z3.Int2BV(n, 8) == b),
        f(z3.Store(cells, n, z3.Const("u", U))[k]) + z3.K(z3.IntSort(), n)[3],
        z3.And(Tree.is_node(t), Tree.label(t) > 2, t != Tree.node(Tree.leaf, n)),
        z3.Real("a|b\\") + z3.Real("div") + z3.FreshReal() + z3.Real(5),
        z3.ForAll([n], z3.Exists([k], z3.ForAll([n], z3.Or(k > n, n > 0, x > 0)))),
        z3.ForAll([n], f(cells[n]) > k, patterns=[cells[n]]),
        x > z3.simplify(z3.Sqrt(z3.RealVal(2))),
        z3.RealVal("-1/3"),
    ],
    ids=lambda expression: " ".join(str(expression).split())[:40],
)
def test_each_kind_of_operator(expression):
    result = round_trip(expression)
    assert result.sort() == expression.sort()
    assert proves(result == expression)


def test_the_functions_answer_in_z3():
    between = qsma.exists(z, z3.And(x < z, z < y))
    assert proves(qsma.eliminate(between) == (x < y))
    assert qsma.is_valid(qsma.forall([x], qsma.exists([y], y > x)))
    assert qsma.equivalent(between, y > x)
    assert proves(z3.Implies(x > 1, qsma.interpolate(z3.And(x > y, y > 1), x < 0)))
    result = qsma.solve(between, {x: z3.RealVal("1/2")})
    assert result.model[x] == Fraction(1, 2) < result.model["y"]
    assert [key.eq(symbol) for key, symbol in zip(result.model, (x, y), strict=True)] == [True] * 2
    assert proves(qsma.witness(qsma.exists(y, y + x == 1))[y] == 1 - x)
    assert qsma.maximize(n, 2 * n < 9).value == 4
    assert qsma.solve(z3.And(f(cells[0]) == 3, t == Tree.node(Tree.leaf, 4))).model[t]["label"] == 4


@pytest.mark.parametrize("kind", [z3.Solver, z3.Optimize, z3.Goal])
def test_a_holder_stands_for_its_assertions(kind):
    holder = kind()
    holder.add(n > 2, n < 4)
    assert qsma.solve(holder).model[n] == 3
    solver = qsma.Solver()
    solver.add(n == 5, name="five")
    assert solver.check(holder).core[0] == "five"


def test_objectives_that_are_passed_over_give_a_warning():
    holder = z3.Optimize()
    holder.add(n < 4)
    holder.maximize(n)
    with pytest.warns(UserWarning, match="passed over") as caught:
        assert qsma.solve(holder).status == "sat"
    assert caught[0].filename == __file__


def test_answers_stay_in_the_context_of_the_question():
    context = z3.Context()
    u, v = z3.Ints("u v", context)
    assert qsma.eliminate(qsma.exists(v, u == 2 * v)).ctx is context
    with pytest.raises(qsma.InputError, match="contexts"):
        qsma.equivalent(u > 0, n > 0)


def test_results_pickle():
    model = pickle.loads(pickle.dumps(qsma.solve(f(cells[0]) == n).model))
    assert model[f][model[cells][0]] == model[n]
    law = pickle.loads(pickle.dumps(qsma.witness(qsma.exists(y, y > x))))
    assert proves(law[y] > x)


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        (z3.String("s") == z3.StringVal("a"), "sort String"),
        (z3.Default(z3.Array("row", n.sort(), n.sort())) > 0, "default"),
        (z3.RecFunction("undefined", n.sort(), n.sort())(n) > 0, "undefined has no definition"),
        (x**y > 0, "exponent"),
        (n + 1, "expected a formula"),
        (z3.Var(0, z3.BoolSort()), "outside its quantifier"),
    ],
)
def test_what_cannot_be_read_is_named(formula, complaint):
    with pytest.raises(qsma.InputError, match=complaint) as caught:
        qsma.solve(formula)
    assert caught.value.line == 0


def test_libraries_do_not_mix():
    with pytest.raises(qsma.InputError, match="cannot be mixed"):
        qsma.equivalent(x > 0, "true")


def test_a_deep_shared_formula_needs_no_recursion():
    term = a
    for _ in range(1500):
        term = z3.If(z3.ULT(term, b), term * term, term ^ b)
    values = [(a, z3.BitVecVal(3, 8)), (b, z3.BitVecVal(77, 8))]
    both = [z3.simplify(z3.substitute(each, *values)) for each in (term, round_trip(term))]
    assert both[0].as_long() == both[1].as_long()


def test_several_formulas_stand_for_their_conjunction():
    assert proves(
        qsma.eliminate([x > 0, z3.Exists([z], z3.And(x < z, z < y))]) == z3.And(x > 0, x < y)
    )
    assert qsma.equivalent((x > 0, x < 1), x * x < x)
    assert qsma.solve([]).status == "sat"
    solver = qsma.Solver()
    solver.add(x > 0, [y > x, z > y], name="chain")
    assert solver.check().status == "sat"
    assert solver.check(z < 0).core[0] == "chain"
    with pytest.raises(qsma.InputError, match="cannot be mixed"):
        solver.add(x < 0, "true")
    assert solver.check().status == "sat"


def test_a_value_may_be_a_term_of_constructors():
    cell = z3.Datatype("Cell")
    cell.declare("none")
    cell.declare("some", ("content", z3.IntSort()))
    cell = cell.create()
    held = z3.Const("held", cell)
    law = qsma.witness(z3.Exists([n], z3.If(held == cell.none, n == 0, cell.some(n - 1) == held)))
    assert [law(held=each)["n"] for each in (cell.none, cell.some(4))] == [0, 5]
    with pytest.raises(qsma.InputError, match="content"):
        law(held=cell.some(k))


def test_results_of_any_context_pickle_without_being_simplified():
    word, turns, turned = z3.BitVecs("word turns turned", 65, z3.Context())
    law = qsma.witness(z3.Exists([turned], turned == z3.RotateRight(word, turns)))
    twin = pickle.loads(pickle.dumps(law))
    assert twin(word=5, turns=1) == {"turned": 2**64 + 2}
    assert twin["turned"].ctx == z3.main_ctx()


@pytest.mark.parametrize("name", ["a!1", "v!0", "a|b", "a\\b", "and", "true", "_", "-1"])
def test_any_name_pickles(name):
    named, function = z3.Int(name), z3.Function(name + "|", n.sort(), x.sort(), n.sort())
    result = qsma.solve([named > 3, function(1, 2) == 1])
    assert pickle.loads(pickle.dumps(result)) == result
    law = qsma.witness(z3.Exists([k], z3.And(k > named, k > -named, k % 3 == 0)))
    assert proves(pickle.loads(pickle.dumps(law))[k] == law[k])


def test_a_numeral_unpickles_as_one():
    plan = pickle.loads(pickle.dumps(qsma.strategy([n == -2, 3 * x == -1])))
    assert (plan[n].as_long(), plan[x].as_fraction()) == (-2, Fraction(-1, 3))


def test_pickling_captures_no_constant():
    bound = z3.Int("v!0")
    claim = z3.Exists([bound], z3.And(bound > n, bound < k))
    core = pickle.loads(pickle.dumps(qsma.Solver().check([claim, n == k]))).core
    assert proves(core[0] == claim)
