"""SymPy's expressions in and out. z3 judges them, after a translation that shares nothing with
qsma's."""

import math
import operator
import pickle
import random
from fractions import Fraction
from functools import reduce

import pytest
import sympy
import z3
from sympy import ITE, Abs, And, Eq, Implies, Max, Min, Mod, Ne, Or, Piecewise, Rational, Xor, floor

import qsma
from mcsat.terms.model import Model
from qsma.api.workspace import Workspace

x, y, b, c = sympy.symbols("x y b c")
n, k = sympy.symbols("n k", integer=True)
p, q = sympy.symbols("p q")


def in_z3(node):
    """Every number is a real."""
    if node.is_Symbol:
        if node in (p, q):
            return z3.Bool(node.name)
        return z3.ToReal(z3.Int(node.name)) if node.is_integer else z3.Real(node.name)
    if node.is_Rational:
        return z3.RealVal(str(node))
    if node in (sympy.true, sympy.false):
        return z3.BoolVal(bool(node))
    if isinstance(node, Piecewise):
        cases = [(in_z3(pair.cond), in_z3(pair.expr)) for pair in node.args]
        return reduce(lambda rest, case: z3.If(*case, rest), cases[-2::-1], cases[-1][1])
    if node.is_Pow:
        return z3.Product([in_z3(node.base)] * int(node.exp))
    args = [in_z3(each) for each in node.args]
    return {
        "Add": z3.Sum,
        "Mul": z3.Product,
        "Abs": z3.Abs,
        "Max": lambda *all: reduce(lambda u, v: z3.If(u > v, u, v), all),
        "Min": lambda *all: reduce(lambda u, v: z3.If(u < v, u, v), all),
        "floor": lambda _: down(node.args[0]),
        "ceiling": lambda _: -down(-node.args[0]),
        "Mod": lambda u, v: u - v * down(node.args[0] / node.args[1]),
        "And": z3.And,
        "Or": z3.Or,
        "Not": z3.Not,
        "Implies": z3.Implies,
        "ITE": z3.If,
        "Xor": lambda *all: reduce(z3.Xor, all),
        "Equivalent": lambda *all: z3.And([all[0] == each for each in all]),
        "Equality": operator.eq,
        "Unequality": operator.ne,
        "StrictLessThan": operator.lt,
        "LessThan": operator.le,
        "StrictGreaterThan": operator.gt,
        "GreaterThan": operator.ge,
    }[type(node).__name__](*args)


def down(node):
    """The floor. z3 does much better with a division of integers than with `to_int`."""
    above, below = node.as_numer_denom()
    if above.is_integer and below.is_Integer:
        return z3.ToReal(z3.simplify(z3.ToInt(in_z3(above))) / int(below))
    return z3.ToReal(z3.ToInt(in_z3(node)))


def are_equivalent(left, right):
    solver = z3.Solver()
    solver.set(timeout=2000)
    answer = solver.check(in_z3(left) != in_z3(right))
    if answer == z3.unknown:
        pytest.skip("z3 gave up")
    return answer == z3.unsat


def round_trip(formula):
    space = Workspace()
    [term] = space.formulas([formula])
    return space.language.write(term)


def random_term(source, depth):
    if depth == 0:
        return source.choice([x, y, n, k, Rational(source.randint(-6, 6), source.randint(1, 3))])
    u, v = (random_term(source, source.randrange(depth)) for _ in "uv")
    return source.choice(
        [
            lambda: u + v,
            lambda: 3 * u - v / 2,
            lambda: source.choice([x, n]) * source.choice([x, y, k]) + u,
            lambda: Abs(source.choice([n, k]) - 2) + u,
            lambda: source.choice([Max, Min])(n, k + 1, 3) - u,
            lambda: source.choice([floor, sympy.ceiling])(source.choice([n, k]) / 3) + u,
            lambda: Mod(2 * n + k, source.choice([3, -4])) + u,
            lambda: Piecewise((u, source.choice([x > y, n <= 2])), (v, True)),
        ]
    )()


def random_formula(source, depth):
    if depth == 0:
        relation = source.choice([Eq, Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge])
        atom = relation(random_term(source, 2), random_term(source, 1))
        return source.choice([p, q, atom, atom, atom, atom])
    u, v = (random_formula(source, source.randrange(depth)) for _ in "uv")
    connectives = [And, Or, Xor, Implies, sympy.Equivalent, sympy.Nand, lambda u, v: ITE(p, u, v)]
    return source.choice(connectives)(u, v)


@pytest.mark.parametrize("seed", range(60))
def test_a_random_formula_comes_back_equivalent(seed):
    formula = random_formula(random.Random(seed), 3)
    assert are_equivalent(formula, round_trip(formula))


def test_elimination_gives_a_condition_that_typesets():
    condition = qsma.eliminate(qsma.forall([x], x**2 + b * x + c > 0))
    assert are_equivalent(condition, b**2 < 4 * c)
    assert "b^{2}" in condition._repr_latex_()
    assert r"\forall x" in sympy.latex(qsma.forall(x, x > b) & (c > 0))
    assert "$" in qsma.witness(qsma.exists(y, y > x))._repr_html_()


def test_a_quantifier_binds_its_symbols():
    formula = qsma.exists(x, (b < x) & (x < c))
    assert formula.free_symbols == {b, c}
    assert formula.subs(x, 1) == formula
    assert are_equivalent(qsma.eliminate(formula.subs(c, x)), b < x)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert qsma.is_valid(qsma.forall(p, qsma.exists(q, Xor(p, q))))


def test_assumptions_hold():
    m, even = sympy.Symbol("m", positive=True), sympy.Symbol("e", even=True)
    assert qsma.solve(m + x**2 <= 0).status == "unsat"
    assert qsma.is_valid(qsma.exists(x, Eq(m * x, 1)))
    assert not qsma.is_valid(qsma.exists(x, Eq(b * x, 1)))
    assert qsma.is_valid(qsma.forall(m, m * x**2 + m > x**2 * m / 2))
    assert qsma.equivalent(m * x > m, x > 1)
    assert qsma.eliminate(qsma.exists(x, Eq(x**2, m))) is sympy.true
    assert qsma.witness(qsma.exists(x, Eq(m * x, 1)))(m=4) == {"x": Fraction(1, 4)}
    assert qsma.maximize(even, even**2 < 30).value == 4
    assert qsma.minimize(m, sympy.true).attained is False
    assert qsma.solve(x / m > 1, {m: -1}).status == "unsat"
    assert qsma.solve(qsma.exists(n, Eq(2 * n, 1 + x)), {x: sympy.Integer(2)}).status == "unsat"


def test_a_solver_forgets_the_assumptions_that_it_pops():
    solver = qsma.Solver()
    solver.push()
    solver.add(sympy.Symbol("m", positive=True) < x)
    assert solver.check(x < 0).status == "unsat"
    solver.pop()
    assert solver.check(sympy.Symbol("m") < -1).status == "sat"


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        (x > 0.1, 'Rational\\("0.1"\\)'),
        (x**0.5 > 1, "Rational"),
        (sympy.sin(x) > y, "s\\*\\*2 \\+ c\\*\\*2"),
        (2**x > y, "a rational constant"),
        (x > sympy.pi, "pi is not supported"),
        (x + 1, "expected a formula"),
        ((x > 0) & x, "both"),
        (Piecewise((1, x > 0)) > y, "True"),
        (sympy.Symbol("t", prime=True) > x, "prime"),
        (sympy.Sum(n * x, (n, 1, 4)) > y, "doit"),
        (sympy.IndexedBase("v")[0] > y, "Matrix of symbols"),
        (sympy.MatrixSymbol("m", 2, 2)[0, 1] > y, "Matrix of symbols"),
        (sympy.Contains(k, sympy.Range(0, n, 2)), "membership in Range"),
        (sympy.Contains(x > 0, sympy.Reals, evaluate=False), "expected a number"),
    ],
)
def test_an_error_says_what_to_write(formula, advice):
    with pytest.raises(qsma.InputError, match=advice):
        qsma.solve(formula)


def test_algebraic_numbers_go_both_ways():
    root = qsma.maximize(x, x**2 <= 2).value
    assert root.to_sympy() == sympy.sympify(root) == sympy.sqrt(2)
    assert z3.is_true(z3.simplify(root.to_z3() * root.to_z3() == 2))
    assert qsma.solve(Eq(x, 1 - sympy.sqrt(2))).model[x] == qsma.Algebraic([-1, -2, 1], 1)
    quintic = qsma.Algebraic([-1, -1, 0, 0, 0, 1], 1)
    assert qsma.solve(x > 1, {x: quintic.to_sympy()}).model[x] == quintic
    assert qsma.solve(z3.Real("x") > 1, {"x": quintic.to_z3()}).model["x"] == quintic


def test_algebraic_numbers_round_and_format():
    root, below = qsma.Algebraic([-2, 0, 1], 2), qsma.Algebraic([-2, 0, 1], 1)
    assert (round(root), round(below, 3), math.floor(below)) == (1, Fraction(-1414, 1000), -2)
    assert f"{root:.3f} {below:>8.2e} {root:.1%} {root}" == f"1.414 -1.41e+00 141.4% {root!s}"
    assert f"{root:.30f}" == "1.414213562373095048801688724210"


def test_a_deep_shared_formula_needs_no_recursion():
    term = x
    for _ in range(2000):
        term = sympy.Basic.__new__(Max, term, sympy.Basic.__new__(sympy.Mul, -sympy.S.One, term), y)
    formula = sympy.Basic.__new__(sympy.Gt, term, b)
    assert qsma.forall(x, formula).args[1] is formula
    space = Workspace()
    [read] = space.formulas([formula])
    [again] = space.formulas([space.language.write(read)])
    for height, holds in [(4, True), (5, False)]:
        point = space.assignment({x: -5, y: 1, b: height})
        assert Model(space.table, point).satisfies([read, again]) == holds


def test_a_boolean_symbol_may_guard_a_case_within_a_condition():
    law = qsma.witness(qsma.exists(y, Eq(y, Max(0, Piecewise((0, q), (x, True))))))
    assert [law[y].subs({q: truth, x: 3}) for truth in (False, True)] == [3, 0]


def test_an_assumption_does_not_make_a_symbol_shared():
    mass = sympy.Symbol("mass", positive=True)
    assert qsma.interpolate((x > mass) & (mass > y), x < y).free_symbols <= {x, y}


def test_a_denied_assumption_holds_or_is_refused():
    assert qsma.solve(Eq(sympy.Symbol("e", odd=False), 3)).status == "unsat"
    assert qsma.solve(Eq(2 * sympy.Symbol("e", noninteger=False), 1)).status == "unsat"
    assert qsma.solve(Eq(sympy.Symbol("e", negative=True), x)).status == "sat"
    with pytest.raises(qsma.UnsupportedError, match="prime=False"):
        qsma.solve(Eq(sympy.Symbol("e", integer=True, prime=False), x))


def test_a_function_may_be_declared_real_or_integer():
    for kind, status in [("real", "sat"), ("integer", "unsat")]:
        value = sympy.Function("g", **{kind: True})(x)
        assert qsma.solve((value > y) & (value < 1) & (y > 0)).status == status


def test_simultaneous_substitution_captures_nothing():
    formula = qsma.exists(x, (x > b) & (x < c)).subs({b: x, c: b}, simultaneous=True)
    assert are_equivalent(qsma.eliminate(formula), x < b)


def test_formats_give_no_digit_of_a_float_that_is_wrong():
    assert f"{qsma.Algebraic([-2 * 10**60, 0, 1], 2):f}" == "1414213562373095048801688724209.698079"
    assert f"{qsma.Algebraic([-(10**40 + 64), 0, 64 * 10**40], 2):.2f}" == "0.13"
    assert f"{qsma.Algebraic([-2, 0, 10**700], 2):.3e}" == "1.414e-350"


def test_long_formats_take_the_options_of_a_float():
    root = qsma.Algebraic([-2 * 10**30, 0, 1], 2)
    assert f"{root:,>27_.3f}" == ",,1_414_213_562_373_095.049"
    assert f"{root:#.2f} {root:z}" == "1414213562373095.05 1.41421e+15"
    assert f"{qsma.Algebraic([-2 * 10**9000, 0, 1], 2):.3e}" == "1.414e+4500"


def test_matrices_are_equal_entry_by_entry():
    left, right = sympy.Matrix([[1, 2], [3, 4]]) * sympy.Matrix([x, y]), sympy.Matrix([5, 6])
    assert dict(qsma.solve(Eq(left, right)).model) == sympy.solve(left - right)
    assert qsma.equivalent(Ne(left, right), Ne(x, -4) | Ne(2 * y, 9))


@pytest.mark.parametrize(
    "members",
    [
        sympy.Integers,
        sympy.Naturals,
        sympy.Naturals0,
        sympy.Reals,
        sympy.Interval.Lopen(-1, 2),
        sympy.FiniteSet(0, Rational(3, 2)),
    ],
    ids=str,
)
def test_membership_means_what_it_does_to_sympy(members):
    for value in [Rational(halves, 2) for halves in range(-8, 9)]:
        result = qsma.solve(sympy.Contains(x + 1, members, evaluate=False), {x: value})
        assert (result.status == "sat") == (value + 1 in members)


@pytest.mark.parametrize(
    "step", [sympy.Heaviside(x), sympy.Heaviside(x, 1), sympy.sign(x)], ids=str
)
def test_a_step_has_its_value_at_zero(step):
    law = qsma.witness(qsma.exists(y, Eq(y, step)))
    assert [law(x=at)["y"] for at in (-1, 0, 1)] == [step.subs(x, at) for at in (-1, 0, 1)]


def test_a_case_on_a_bound_symbol_stays_within_its_quantifier():
    inside = qsma.exists(x, Piecewise((x, x > 0), (-x, True)) < b)
    assert are_equivalent(qsma.eliminate(Piecewise((1, inside), (0, True)) > 0), b > 0)
    both = Piecewise((1, inside & (c > 0)), (0, True))
    assert are_equivalent(qsma.eliminate(both > 0), (b > 0) & (c > 0))
    plain = Piecewise((1, qsma.exists(x, x**2 < b)), (0, True))
    assert are_equivalent(qsma.eliminate(Piecewise((1, plain > 0), (0, True)) > 0), b > 0)


def test_cases_under_a_quantifier_and_beside_it():
    always = qsma.exists(x, Eq(Piecewise((x, x > y), (y, True)), y + 1))
    condition = always & (Piecewise((2, c > 0), (3, True)) > 2)
    assert are_equivalent(qsma.eliminate(Piecewise((1, condition), (0, True)) > 0), c <= 0)
    step = Piecewise((2, x > 0), (3, True))
    twice = Piecewise((1, qsma.exists(x, step > y) & (step > c)), (0, True))
    assert are_equivalent(qsma.eliminate(twice > 0), (y < 3) & (step > c))
    inexact = qsma.forall(x, Piecewise((0.5, x > 0), (3, True)) > y)
    assert "Piecewise((0.5, x > 0), (3, True))" in str(inexact)
    assert r"\begin{cases}" in sympy.latex(inexact)
    assert are_equivalent(qsma.eliminate(sympy.nsimplify(inexact, rational=True)), 2 * y < 1)
    assert pickle.loads(pickle.dumps(inexact)) == inexact


def test_substitution_renames_a_bound_symbol_only_to_avoid_capture():
    inexact = qsma.forall(x, qsma.exists(y, y > 0.5 * x))
    assert sympy.nsimplify(inexact, rational=True) == qsma.forall(x, qsma.exists(y, y > x / 2))
    f, g = sympy.symbols("f g", cls=sympy.Function)
    assert qsma.exists(x, f(x) > b).subs(f, g) == qsma.exists(x, g(x) > b)
    shifted = qsma.exists(x, f(b) > x).subs(f, sympy.Lambda(y, x + y))
    assert shifted.free_symbols == {b, x}


@pytest.mark.parametrize("connective", [sympy.Equivalent, lambda u, v: Xor(u, ~v)])
def test_a_strategy_for_a_quantifier_in_both_roles(connective):
    plan = qsma.strategy(qsma.forall(n, connective(qsma.exists(k, Eq(n, 2 * k)), Eq(n % 2, 0))))
    [half] = plan
    assert (plan.winner, half.is_integer, plan[half].subs(n, 14)) == ("exists", True, 7)


@pytest.mark.parametrize("seed", range(60))
def test_quantifying_keeps_the_meaning_of_the_body(seed):
    formula = random_formula(random.Random(seed), 3)
    assert are_equivalent(formula, round_trip(qsma.forall(b, formula).args[1]))
