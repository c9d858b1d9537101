import random
from fractions import Fraction

import pytest

from mcsat.terms.boolean import BOOL
from mcsat.terms.model import Model
from mcsat.terms.rational import ratio, simplest_between
from mcsat.terms.snapshot import Snapshot
from mcsat.terms.term import TermTable
from mcsat.theories.arithmetic.linear.audit import is_valid
from oracle import World


def fraction(value):
    return Fraction(value.numerator, value.denominator)


def test_rationals_agree_with_fractions():
    source = random.Random(0)
    for _ in range(500):
        p, q = (ratio(source.randint(-30, 30), source.choice([-6, -1, 1, 4, 9])) for _ in "pq")
        a, b = fraction(p), fraction(q)
        assert (fraction(p.plus(q)), fraction(p.minus(q))) == (a + b, a - b)
        assert (fraction(p.times(q)), p.compare(q)) == (a * b, (a > b) - (a < b))
        assert (p == q) == (a == b)


def test_simplest_between_matches_brute_force():
    points = sorted({Fraction(n, d) for n in range(-7, 8) for d in range(1, 6)})
    candidates = [Fraction(n, d) for d in range(1, 12) for n in sorted(range(-60, 61), key=abs)]
    for index, low in enumerate(points):
        for high in points[index + 1 : index + 6]:
            found = simplest_between(*(ratio(*end.as_integer_ratio()) for end in (low, high)))
            assert fraction(found) == next(c for c in candidates if low < c < high)
    assert simplest_between(ratio(5, 2), None) == ratio(3, 1)
    assert simplest_between(None, ratio(-2, 1)) == ratio(-3, 1)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("(<= (* 2 x) (* 4 y))", "(not (< y (/ x 2)))"),
        ("(= (+ x 1) y)", "(= (- y x) 1)"),
        ("(and a (and b a))", "(not (or (not b) (not a)))"),
        ("(xor a b)", "(= b (not a))"),
        ("(> (- x x) 0)", "false"),
    ],
)
def test_equal_terms_are_one_object(left, right):
    world = World()
    assert world.term(left) is world.term(right)


def test_wide_nested_sums_are_flattened_exactly():
    names = [f"v{index}" for index in range(150)]
    world = World("".join(f"(declare-const {name} Real)" for name in names))
    text, expected = "1", Fraction(1)
    for index, name in enumerate(names):
        text, expected = f"(+ {name} (/ {text} 2))", index + expected / 2
    model = Model(world.table, {world.variables[n]: ratio(i, 1) for i, n in enumerate(names)})
    assert fraction(model.value(world.term(text))) == expected
    assert model.holds(world.term(f"(= {text} (/ {expected.numerator} {expected.denominator}))"))


@pytest.mark.parametrize(
    ("clause", "valid"),
    [
        (["(> x y)", "(> y z)", "(<= x z)"], True),
        (["(> x y)", "(> y z)", "(< x z)"], False),
        (["(< x 1)", "(> x 1)", "(= x 1)"], True),
        (["(distinct x y)", "(= x 2)"], False),
    ],
)
def test_the_lemma_checker_tells_valid_from_invalid(clause, valid):
    world = World()
    assert is_valid([world.term(text) for text in clause]) == valid


@pytest.mark.parametrize("seed", range(5))
def test_snapshots_keep_their_values_and_know_their_differences(seed):
    source, table = random.Random(seed), TermTable()
    variables = [table.variable(f"p{i}", BOOL) for i in range(20)]
    history = [(Snapshot({}), {})]
    for _ in range(60):
        changes = {v: source.random() < 0.5 for v in source.sample(variables, source.randrange(4))}
        snapshot, values = history[-1]
        history.append((snapshot.updated(changes), values | changes))
    chained = 0
    for snapshot, values in history:
        assert {v: snapshot.get(v) for v in snapshot.variables()} == values
        for later, others in history:
            changed = snapshot.changes_until(later)
            if changed is not None:
                chained += later is not snapshot
                assert {v for v in variables if values.get(v) != others.get(v)} <= set(changed)
    assert chained > 60
