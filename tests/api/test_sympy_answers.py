"""Answers in SymPy, judged by SymPy: each must keep its value however it is evaluated."""

import pickle
import pickletools
from fractions import Fraction

import numpy
import pytest
import sympy
from sympy import (
    Abs,
    Dummy,
    Eq,
    Implies,
    Max,
    Mod,
    Ne,
    Piecewise,
    Rational,
    Symbol,
    floor,
    lambdify,
)
from sympy.core.rules import Transform

import qsma
from qsma.api.workspace import Workspace
from qsma.languages.sympy.nodes import assembled

x, y, z, b, p = sympy.symbols("x y z b p")
j, k, m, n = sympy.symbols("j k m n", integer=True)
e = Symbol("e", even=True)
f, g = sympy.symbols("f g", cls=sympy.Function)


def law_of(term):
    """The answer that qsma gives for `term`."""
    return qsma.witness(qsma.exists(z, Eq(z, term, evaluate=False)))[z]


def round_trip(formula):
    space = Workspace()
    [term] = space.formulas([formula])
    return space.language.write(term)


def values(answer, point):
    """The values of `answer` by each of SymPy's exact ways."""
    pairs = [(symbol, sympy.sympify(value)) for symbol, value in point.items()]
    found = [
        answer.subs(pairs),
        answer.subs(pairs[::-1]),
        answer.subs(pairs, simultaneous=True),
        answer.xreplace(dict(pairs)),
        pickle.loads(pickle.dumps(answer)).subs(pairs),
        lambdify(list(point), answer, "math")(*point.values()),
    ]
    return {sympy.sympify(each) for each in found}


def test_an_answer_about_an_even_symbol():
    found = qsma.eliminate(qsma.exists(k, Eq(e, 6 * k)))
    assert [bool(found.subs(e, i)) for i in (0, 2, 4, 6)] == [True, False, False, True]
    assert qsma.eliminate(qsma.exists(k, Eq(e, 2 * k))) is sympy.true
    law = qsma.witness(qsma.exists(k, (6 * k <= e) & (e < 6 * k + 6)))[k]
    assert [values(law, {e: i}) for i in (-2, 4, 8)] == [{-1}, {0}, {1}]


def test_a_third_of_an_even_symbol_may_be_whole():
    product = qsma.eliminate(Eq(x * e, k))
    assert product.subs(x, Rational(1, 3)).subs({e: 6, k: 2}) is sympy.true
    chosen = round_trip(Eq(Piecewise((e / 3, p), (0, True)), k, evaluate=False))
    assert chosen.subs(p, True).subs({e: 6, k: 2}) is sympy.true
    assert (~product).subs(x, Rational(1, 3)).subs({e: 6, k: 2}) is sympy.false


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Max(2 * n, 2 * m), Mod(k, 6)),
        (Mod(n, 5), Mod(3 * Abs(k), 4)),
        (Abs(m) - 2 * Mod(n, 3), Mod(2 * k, 5)),
    ],
)
def test_a_witness_means_what_it_computes(first, second):
    law = qsma.witness(qsma.exists([k, j], Eq(k, first) & Eq(j, second)))[j]
    for point in ({n: a, m: c} for a in range(-3, 5) for c in (-2, 1)):
        assert values(law, point) == {second.subs(k, first.subs(point))}


@pytest.mark.parametrize("inner", [e, 2 * Mod(e, 5), 4 * floor(e / 3, evaluate=False)], ids=str)
def test_an_expression_may_be_put_in(inner):
    """SymPy first gets each value wrong itself, and must not serve that from its cache."""
    (Mod(n, 3) + Mod(n, 6)).subs(n, inner)
    answer = law_of(Mod(n, 3) + Mod(n, 6)).subs(n, inner)
    for value in range(0, 12, 2):
        number = inner.subs(e, value)
        assert answer.subs(e, value) == number % 3 + number % 6


def test_simple_answers_are_what_a_user_would_write():
    mass = Symbol("mass", positive=True)
    for term in [x + 1, x * y / 2, 1 / mass, floor(n / 3) - 2 * Mod(n, 5), f(x) + 1]:
        assert law_of(term) == term == law_of(term)
        assert (str(law_of(term)), sympy.latex(law_of(term))) == (str(term), sympy.latex(term))
    assert qsma.eliminate(qsma.exists(k, Eq(n, 2 * k))) == Eq(Mod(n, 2), 0)
    assert qsma.eliminate(qsma.exists(z, (x < z) & (z < 1) & (y > 0))) == (x < 1) & (y > 0)
    assert type(qsma.eliminate(qsma.forall(x, x**2 + b * x + y > 0))) is sympy.Gt
    assert law_of(Abs(x)) == Piecewise((x, x >= 0), (-x, True))
    for test in [y > x, x > y, 4 * x < 7, (y > x) & (2 * y > 1)]:
        cases = Piecewise((x, test), (y, True))
        assert law_of(cases) in (cases, Piecewise((y, ~test), (x, True)))
    shifted = law_of(Mod(n, 3) + 1)
    assert shifted.subs(Mod(n, 3), k) == shifted.xreplace({Mod(n, 3): k}) == k + 1


def test_sympy_can_work_with_cases_within_conditions():
    law = law_of(Max(Abs(x - 1), y))
    assert sympy.integrate(law.subs(y, 1), (x, 0, 3)) == Rational(7, 2)
    quotient = qsma.witness(qsma.exists(z, Implies(Ne(y, 0), Eq(z, Max(x / y, 1)))))[z]
    for answer, expected in [(law, 3), (law.subs(x, law), 2), (quotient, 2)]:
        assert values(answer, {x: 4, y: 2}) == {expected}
        assert sympy.piecewise_fold(answer + 1).subs({x: 4, y: 2}) == expected + 1
        assert Piecewise((1, answer > 2), (0, True)).subs({x: 4, y: 2}) == int(expected > 2)
        assert "Cases" not in str(answer) + sympy.pretty(answer) + sympy.ccode(answer)


def test_code_is_exact_on_ints_and_fractions():
    law, large = law_of(floor(n / 49) - 2 * Mod(n, 3)), 49 * 10**30 + 49
    assert lambdify(n, law, "math")(large) == large // 49 - 2 * (large % 3)
    assert list(lambdify(n, law, "numpy")(numpy.array([49, -1]))) == [-1, -5]
    assert values(law_of(Max(x / 3, y)), {x: 1, y: Fraction(1, 4)}) == {Rational(1, 3)}


def test_a_root_of_a_polynomial_has_code_and_no_free_symbol():
    root = sympy.CRootOf(x**5 - x - 1, 0)
    law = law_of(root + x)
    assert law.xreplace({x: sympy.S.One}) == root + 1 == pickle.loads(pickle.dumps(law)).subs(x, 1)
    assert lambdify(x, law, "numpy")(1) == pytest.approx(float(root) + 1)
    assert qsma.is_valid(law > x + 1)
    assert law_of(Max(root, x)).subs(x, root) == root


def folded(depth):
    """`x`, put `depth` times through `t -> |t - y|`. Its answer doubles as a tree each time."""
    term = x
    for _ in range(depth):
        term = assembled(Abs, [assembled(sympy.Add, [term, -y])])
    return term


def fold(value, step, depth):
    for _ in range(depth):
        value = abs(value - step)
    return value


def nested(depth):
    """A term that is deep, but in which nothing is shared."""
    term = n
    for _ in range(depth):
        term = assembled(floor, [assembled(sympy.Mul, [Rational(3, 2), term])])
    return term


@pytest.mark.parametrize("depth", [3, 5, 8, 300])
def test_a_heavily_shared_answer(depth):
    law = law_of(folded(depth))
    assert law.free_symbols == {x, y}
    assert values(law, {x: 1000, y: Fraction(7, 2)}) == {fold(1000, Rational(7, 2), depth)}
    assert law.subs(x, y + 2).subs(y, 5) == fold(7, 5, depth)
    assert law.subs({x: y, y: x}, simultaneous=True).subs({y: 9, x: 2}) == fold(9, 2, depth)
    found = lambdify([x, y], law, "numpy")(numpy.arange(3), 2)
    assert list(found) == [fold(each, 2, depth) for each in range(3)]
    assert len(str(law)) + len(sympy.latex(law)) < 30_000 + 300 * depth
    assert qsma.solve(Eq(x, 9) & Eq(y, 2)).model.evaluate(law) == fold(9, 2, depth)


@pytest.mark.parametrize("depth", [19, 21, 600])
def test_a_deep_answer(depth):
    law, expected = law_of(nested(depth)), 5
    for _ in range(depth):
        expected = 3 * expected // 2
    assert values(law, {n: 5}) == {expected}
    assert sympy.latex(law).count("lfloor") == str(law).count("floor") > depth // 2


def test_a_wide_answer():
    many = sympy.symbols("v:3500")
    answer = round_trip(assembled(sympy.Gt, [sympy.Add(*many), sympy.S.Zero]))
    assert lambdify([many], answer, "math", docstring_limit=0)([-1] * 3499 + [3500])


def test_a_large_formula_is_a_formula():
    answer = round_trip(assembled(sympy.Gt, [folded(30), b]))
    assert values(~answer | (b > 5), {x: 61, y: 2, b: 1}) == {sympy.true}
    assert values(answer & (b < 5), {x: 61, y: 2, b: 0}) == {sympy.true}
    assert qsma.solve(qsma.exists(b, answer & (b > 0)).subs({x: 60, y: 2})).status == "unsat"
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(answer)


def test_a_large_answer_composes_and_takes_functions():
    law = state = law_of(folded(10))
    for _ in range(30):
        state = law.subs(x, state)
    assert state.subs({x: 1000, y: 3}) == fold(1000, 3, 310)
    calls = law_of(assembled(f, [folded(10)]) + 1)
    assert calls.subs(f, g).subs({x: 25, y: 2}) == g(5) + 1
    assert calls.subs(f, sympy.Lambda(z, Abs(z) + z**2)).subs({x: 25, y: 2}) == 31
    assert law.subs(x, f(b)).subs(f(b), 25).subs(y, 2) == 5


def test_a_pickle_names_nothing_private():
    root = sympy.CRootOf(x**5 - x - 1, 0)
    quantified = qsma.forall(x, Piecewise((Mod(e, 6, evaluate=False), x > 0), (1, True)) > y)
    answers = [law_of(Abs(Mod(n, 3) - x)), law_of(folded(10) + root)]
    for item in [*answers, quantified, quantified.subs(y, x)]:
        stored = pickle.dumps(item)
        texts = [text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)]
        assert [text for text in texts if text.startswith("qsma.")] == []
        assert {pickle.loads(stored)} == {item}


# Division


@pytest.mark.parametrize(
    "relation",
    [x / y > 2, ~(x / y > 2), Ne(x / y, 2), y**-2 >= x, Eq(Mod(x, y), 0), floor(1 / y) < x],
    ids=str,
)
def test_a_relation_holds_only_where_its_divisors_are_not_zero(relation):
    assert relation.subs(dict(qsma.solve(relation).model)) is sympy.true
    assert qsma.solve(relation, {y: 0}).status == "unsat"
    assert qsma.is_valid(Implies(relation, Ne(y, 0)))
    assert qsma.solve(qsma.forall(y, relation)).status == "unsat"


def test_only_the_branch_that_is_taken_must_be_defined():
    term = Piecewise((1 / y, x > 0), (3, True))
    found = qsma.eliminate(term > 2)
    assert [values(found, {x: at, y: 0}) for at in (1, 0)] == [{sympy.false}, {sympy.true}]
    assert qsma.solve(Eq(Piecewise((1, x / y > 2), (3, True)), 3), {y: 0}).status == "sat"
    assert qsma.is_valid(qsma.exists(x, term > 2).subs(y, 0))
    assert qsma.is_valid(qsma.exists(x, (1 / y > 2) | (x > 0)).subs(y, 0))
    assert not qsma.is_valid(qsma.exists(x, (term > 2) & (x > 0)).subs(y, 0))


@pytest.mark.parametrize(
    "formula",
    [(x / y > 2) | (z > 0), ~((Mod(x, y) > 2) & p), Piecewise((Mod(1, y), z > 0), (0, True)) <= x],
    ids=str,
)
def test_a_model_has_no_zero_divisor_that_it_can_avoid(formula):
    assert formula.subs(dict(qsma.solve(formula).model)) is sympy.true
    assert qsma.solve(formula, {x: 1}).model[x] == 1
    assert qsma.solve(formula, {y: 0}).model[y] == 0
    best = qsma.maximize(b, formula & (b <= 3))
    assert (best.model[b], best.model[y] != 0) == (3, True)
    assert qsma.minimize(Abs(y), formula).model[y] == 0
    model = qsma.solve([(1 / b > 2) | Eq(b, 0), b <= 0, formula]).model
    assert (model[b], model[y] != 0) == (0, True)


def test_an_objective_is_taken_where_it_is_defined():
    best = qsma.minimize(1 / n**2, Abs(n) <= 2)
    assert (best.value, abs(best.model[n])) == (Fraction(1, 4), 2)
    assert qsma.maximize(x / y, Eq(y, 0)).status == "infeasible"
    solver = qsma.Solver()
    solver.add(Eq(y, 0))
    solver.push()
    solver.maximize(1 / y)
    assert solver.check().status == "unsat"
    solver.pop()
    assert solver.check().status == "sat"


def test_a_model_gives_no_value_to_a_quotient_by_zero():
    model = qsma.solve(Eq(x, 3) & Eq(y, 0)).model
    assert (model.evaluate(y / x), model.evaluate(x / y > 2)) == (0, False)
    with pytest.raises(qsma.InputError, match="divides by zero"):
        model.evaluate(x / y)


def test_a_witness_needs_its_divisors():
    assert dict(qsma.witness(qsma.exists(z, Eq(z, 1 / y))).counterexample) == {y: 0}
    assert qsma.witness(qsma.exists(z, Eq(z, 0) & (x / z > 0))).valid is False


@pytest.mark.parametrize("term", [x / y, floor(x / y) + 1 / y, Mod(x, y), 1 / Abs(y)], ids=str)
def test_no_answer_divides_by_zero(term):
    law = qsma.witness(qsma.exists(z, Implies(Ne(y, 0), Eq(z, term))))[z]
    [value] = values(law, {x: 3, y: 0})
    assert value.is_Rational
    code = lambdify([x, y], law, "numpy")
    with numpy.errstate(all="raise"):
        assert code(3, 0) == int(value)
        assert list(code(3.0, numpy.array([0.0, 2.0]))) == [
            int(value),
            float(term.subs({x: 3, y: 2})),
        ]


# Symbols


def test_two_bound_symbols_of_one_name():
    first, second = Dummy("t"), Dummy("t")
    law = qsma.witness(qsma.exists([first, second], Eq(first, x + 1) & Eq(second, x + 2)))
    assert dict(law) == {first: x + 1, second: x + 2}


def test_two_free_symbols_of_one_name():
    whole = Symbol("x", integer=True)
    model = qsma.solve(Eq(2 * x, 1) & Eq(whole, x + Rational(5, 2))).model
    assert dict(model) == {x: Fraction(1, 2), whole: 3}
    assert qsma.solve(x > whole, {x: 1, whole: 2}).status == "unsat"
    assert qsma.eliminate(qsma.exists(z, (x < z) & (z < whole))) in (x < whole, whole > x)
    assert qsma.witness(qsma.exists(whole, Eq(whole, floor(x))))[whole] == floor(x)
    with pytest.raises(qsma.InputError, match="ambiguous"):
        qsma.solve(x > whole, {"x": 1})


def test_a_symbol_that_is_bound_twice_keeps_its_assumptions():
    law = qsma.witness(qsma.exists(e, Eq(e, 2)) & qsma.exists(e, Eq(e, 4)))
    assert set(law) == {e, Symbol("e!1", even=True)}
    assert sorted(law.values()) == [2, 4]


# Quantifiers


def test_a_quantifier_simplifies_nothing():
    body = Eq(Mod(e + Piecewise((6, x > 0), (12, True)), 6, evaluate=False), 2, evaluate=False)
    assert qsma.solve(qsma.forall(x, body), {e: 2}).status == "sat"
    divisible = qsma.exists(k, Eq(Mod(n, 6), k) & (k < 1))
    for formula in (divisible.subs(n, e), divisible.xreplace({n: e})):
        assert [qsma.solve(formula, {e: at}).status for at in (2, 6)] == ["unsat", "sat"]
    third = qsma.exists(k, Eq(Max(x, Abs(y)), k)).subs({x: e / 3, y: 0})
    assert [qsma.solve(third, {e: at}).status for at in (2, 6)] == ["unsat", "sat"]


def test_membership_simplifies_nothing():
    whole = sympy.Contains(e / 6, sympy.Integers, evaluate=False)
    assert [qsma.solve(whole, {e: at}).status for at in (2, 6)] == ["unsat", "sat"]


def test_a_piecewise_is_replaced_under_a_quantifier():
    step = Piecewise((2, y > 0), (3, True))
    formula = qsma.exists(x, x**2 < step + b)
    assert formula.subs(step, z) == formula.xreplace({step: z}) == qsma.exists(x, x**2 < z + b)
    assert formula.subs(step + b, z) == qsma.exists(x, x**2 < z)
    renaming = Transform(lambda _: z, lambda node: node == b)
    assert formula.xreplace(renaming) == qsma.exists(x, x**2 < step + z)


def test_substitution_keeps_a_bound_symbol_as_the_key():
    bound, other = Dummy("t"), Dummy("t")
    formula = qsma.exists([bound, y], Eq(bound, x + 1) & Eq(y, x))
    for changed in (formula.subs(x, other), formula.subs({x: other}, simultaneous=True)):
        assert dict(qsma.witness(changed)) == {bound: other + 1, y: other}
