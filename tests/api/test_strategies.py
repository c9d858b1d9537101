"""Strategies win: with the winner's terms put in, z3 finds no move for the opponent."""

import pickle
import random
from fractions import Fraction

import pytest
import z3

import qsma
from oracle import z3_says

a, b, c, d = z3.Reals("a b c d")


def played(formula, strategy, is_true):
    """`formula` without quantifiers: the winner's variables are replaced, and the others free.
    It takes names that are all different, and each quantifier in one role."""
    if z3.is_quantifier(formula):
        names = [
            z3.Const(formula.var_name(i), formula.var_sort(i)) for i in range(formula.num_vars())
        ]
        if formula.is_exists() == is_true:
            names = [strategy.get(each, each) for each in names]  # absent if beside a constant
        return played(z3.substitute_vars(formula.body(), *names[::-1]), strategy, is_true)
    if z3.is_not(formula):
        return z3.Not(played(formula.arg(0), strategy, not is_true))
    if z3.is_and(formula) or z3.is_or(formula):
        return formula.decl()(*[played(each, strategy, is_true) for each in formula.children()])
    return formula


def assert_wins(formula, constants):
    strategy = qsma.strategy(formula)
    is_true = strategy.winner == "exists"
    if is_true:
        formula = z3.substitute(formula, *[(v, strategy[v]) for v in constants if v in strategy])
    rest = played(formula, strategy, is_true)
    assert z3_says([z3.Not(rest) if is_true else rest]) == "unsat"
    return strategy


def random_game(source, sort, scope, depth, names):
    def term():
        weights = [source.choice([0, 0, 1, -1, 2]) for _ in scope]
        return sum((w * v for w, v in zip(weights, scope, strict=True) if w), scope[-1])

    if depth == 0:
        return source.choice([term() > term(), term() <= source.randint(0, 3), term() == 1])
    variable = z3.Const(f"v{len(names)}", sort)
    names.append(variable)
    parts = [
        random_game(source, sort, [*scope, variable], d, names)
        for d in (0, depth - 1, source.randrange(depth))
    ]
    body = (
        z3.Or(parts[0], z3.And(parts[1], parts[2]))
        if source.random() < 0.5
        else z3.And(parts[0], z3.Or(parts[1], z3.Not(parts[2])))
    )
    return source.choice([z3.ForAll, z3.Exists])([variable], body)


@pytest.mark.parametrize("seed", range(60))
def test_random_games(seed):
    sort = [z3.RealSort(), z3.IntSort(), z3.BitVecSort(3)][seed % 3]
    first = z3.Const("first", sort)
    assert_wins(random_game(random.Random(seed), sort, [first], 3, []), [first])


def test_the_moves_of_either_player():
    copy = z3.ForAll([a], z3.Exists([b], z3.ForAll([c], z3.Exists([d], z3.And(b > a, d + c == b)))))
    strategy = assert_wins(copy, [])
    assert (strategy.winner, list(map(str, strategy))) == ("exists", ["b", "d"])
    assert list(strategy(a=Fraction(1, 2))) == ["b"]
    moves = strategy({a: 1}, c=5)
    assert moves["d"] + 5 == moves["b"] > 1
    loss = assert_wins(z3.Exists([b], z3.ForAll([c], c < a + b)), [a])
    assert loss.winner == "forall"
    assert loss(a=2, b=3)["c"] >= 5
    assert pickle.loads(pickle.dumps(loss))(a=2, b=3) == loss(a=2, b=3)


def test_free_constants_are_the_first_move():
    strategy = qsma.strategy(z3.ForAll([b], z3.Implies(b * b <= 2, b <= a)) & (a * a <= 2))
    assert strategy()["a"] == qsma.Algebraic([-2, 0, 1], 2)


def test_a_quantifier_in_both_roles_has_a_variable_for_each():
    text = "(forall ((x Int)) (= (exists ((y Int)) (= x (* 2 y))) (= (mod x 2) 0)))"
    strategy = qsma.strategy(text)
    assert strategy.winner == "exists"
    assert list(strategy(x=14).values()) == [7]


def test_datatypes_and_division():
    script = "(declare-datatype C ((red) (green)))"
    script += "(assert (forall ((x C)) (exists ((y C)) (distinct x y))))"
    assert qsma.strategy(script)(x="red") == {"y": qsma.Record("green")}
    inverse = z3.ForAll([a], z3.Implies(a > 0, z3.Exists([b], b == 1 / a)))
    assert qsma.strategy(inverse)(a=4) == {"b": Fraction(1, 4)}


@pytest.mark.parametrize(
    ("sort", "term", "value"),
    [("Real", "(/ 7 a)", Fraction(-7, 2)), ("Int", "(div 7 a)", -3), ("Int", "(mod 7 a)", 1)],
)
def test_a_law_that_divides_runs_after_pickling(sort, term, value):
    game = f"(forall ((a {sort})) (=> (< a 0) (exists ((b {sort})) (= b {term}))))"
    for law in (qsma.witness(game), qsma.strategy(game)):
        twin = pickle.loads(pickle.dumps(law))
        assert twin(a=-2) == {"b": value}
        assert twin(a=0) == law(a=0)


def test_a_strategy_prints_its_winner():
    assert str(qsma.strategy("(forall ((x Int)) (distinct x 3))")) == "Strategy(forall, {x: 3})"


def test_what_depends_on_a_function_is_refused():
    with pytest.raises(qsma.GaveUpError, match="function"):
        qsma.strategy("(declare-fun f (Int) Int) (assert (forall ((x Int)) (> (f x) x)))")


def test_a_witness_can_be_called():
    law = qsma.witness(z3.Exists([c], z3.And(c >= a, c >= b, z3.Or(c == a, c == b))))
    assert law(a=Fraction(1, 3), b=-2) == {"c": Fraction(1, 3)}
    for values, complaint in [({"a": 1}, "needs a value for b"), ({"e": 1}, "not an input")]:
        with pytest.raises(qsma.InputError, match=complaint):
            law(**values)
    with pytest.raises(qsma.InputError, match="inexact"):
        law(a=0.5, b=1)


def test_a_claim_can_be_negated():
    denial = z3.ForAll([b], b <= a)
    assert qsma.witness(denial, claim="negated")(a=1)["b"] > 1
    failed = qsma.witness(z3.Exists([a], denial))
    assert "qsma.strategy" in repr(failed)
    with pytest.raises(qsma.QsmaError, match="not valid"):
        failed.to_c()


def test_a_call_uses_the_keys_of_names_with_several_sorts():
    script = "(declare-const v Int) (declare-const v Real)"
    script += "(assert (exists ((y Real)) (= y (+ (as v Real) (to_real (as v Int))))))"
    plan = qsma.strategy(script)
    assert list(plan()) == list(plan)
    assert "(as v Int)" in plan
