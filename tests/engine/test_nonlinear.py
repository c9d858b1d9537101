"""Nonlinear arithmetic against z3, which is told of irrational values by their polynomials."""

import random

import pytest

from mcsat import Engine, conjunction, ratio
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.reals import real_compare, real_floor
from mcsat.theories.arithmetic.nonlinear.algebraic import real_roots, root_of
from mcsat.theories.arithmetic.nonlinear.polynomials import Ring
from mcsat.work.options import Options
from oracle import World, nonlinear_oracle, stressed_options
from qsma.queries.optimum import optimize
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import ALGORITHMS, Solver

# Tangent curves, double roots, irrational points, and coefficients that vanish together.
SHAPES = [
    "(- (+ (* A A) (* B B)) 2)",
    "(- (* A A) 2)",
    "(- (* A B) 1)",
    "(- (+ A B) 2)",
    "(- B (* A A))",
    "(* (- A B) (- A B))",
    "(+ (* A C) B)",
    "(+ (* A C C) (* B C) 1)",
    "(+ (* A C C) (* B C) A)",
    "(- (* C C C) (* A C) B)",
    "(- (* A A A) (* 3 A) B)",
    "(- (* A B) (* C C))",
    "(- A 1)",
    "A",
]


def world_of(sort="Real"):
    return World("".join(f"(declare-const {name} {sort})" for name in "xyz"), nonlinear_oracle)


def formula(source, count):
    def atom():
        text = source.choice(SHAPES)
        for letter, name in zip("ABC", source.sample("xyz", 3), strict=True):
            text = text.replace(letter, name)
        return f"({source.choice(['<', '<=', '>', '>=', '=', '=', 'distinct'])} {text} 0)"

    parts = [atom() if source.random() < 0.7 else f"(or {atom()} {atom()})" for _ in range(count)]
    return f"(and {' '.join(parts)})"


def pins(point):
    texts = []
    for variable, value in point.items():
        name = variable.name
        if hasattr(value, "numerator"):
            texts.append(f"(= (* {value.denominator} {name}) {value.numerator})")
            continue
        powers = [f"(* {c} 1{f' {name}' * i})" for i, c in enumerate(value.polynomial())]
        low, high = (f"(/ {end.numerator} {end.denominator})" for end in value.bounds(1))
        texts.append(f"(and (= (+ {' '.join(powers)}) 0) (< {low} {name} {high}))")
    return texts


VALUES = [ratio(n, 2) for n in (-4, -2, 0, 0, 1, 2, 2, 3)] + real_roots([-2, 0, 1])


@pytest.mark.parametrize("seed", range(100))
def test_contracts(seed):
    world, source = world_of(), random.Random(seed)
    text = formula(source, source.randint(2, 3))
    engine = Engine(world.table, stressed_options(seed))
    engine.add(world.term(text))
    for names in ["", "x", "xy", "xy"]:
        point = {world.variables[name]: source.choice(VALUES) for name in names}
        model = engine.extend(point)
        assert (model is not None) == world.is_sat(text, *pins(point))
        if model is None:
            result = engine.interpolant()
            assert not world.is_sat(text, f"(not {world.text(result)})")
        else:
            result = conjunction(world.table, engine.generalize([world.term(text)], set(point)))
            others = " ".join(f"({name} Real)" for name in "xyz" if name not in names)
            assert not world.is_sat(world.text(result), f"(forall ({others}) (not {text}))")
        assert set(free_variables(world.table, [result])) <= set(point)
        assert Model(world.table, dict(point)).holds(result) == (model is not None)


@pytest.mark.parametrize("seed", range(80))
def test_quantified_formulas(seed):
    world, source = world_of(), random.Random(1000 + seed)
    text = f"(or {formula(source, 1)} {formula(source, 2)})"
    for name in "zyx":
        text = f"({source.choice(['forall', 'exists'])} (({name} Real)) {text})"
    solver = Solver(world.table, Options(), ALGORITHMS[seed % 2])
    solver.add(world.term(text))
    assert solver.check().holds == world.is_sat(text)


@pytest.mark.parametrize("seed", range(40))
def test_bounded_products_of_integers_against_brute_force(seed):
    world, source = world_of("Int"), random.Random(2000 + seed)
    body = world.term(formula(source, 2))
    solver = Solver(world.table, stressed_options(seed))
    solver.add(conjunction(world.table, [body, *(world.term(f"(<= (- 3) {n} 3)") for n in "xyz")]))
    values = [ratio(n, 1) for n in range(-3, 4)]
    points = [
        dict(zip(world.variables.values(), (x, y, z), strict=True))
        for x in values
        for y in values
        for z in values
    ]
    assert solver.check().holds == any(Model(world.table, p).holds(body) for p in points)


def test_algebraic_arithmetic_is_exact():
    two, three = root_of([-2, 0, 1], 2), root_of([-3, 0, 1], 2)
    assert two.times(two) == ratio(2, 1)
    assert two.times(three) == root_of([-6, 0, 1], 2)
    assert two.plus(three) == root_of([1, 0, -10, 0, 1], 4)
    assert two.plus(root_of([-2, 0, 1], 1)) == ratio(0, 1)
    assert two.inverse().times(ratio(2, 1)) == two
    assert real_compare(ratio(665857, 470832), two) == 1
    assert [real_floor(root) for root in real_roots([-2, 0, 1])] == [-2, 1]


def test_factors_with_long_coefficients():
    world = world_of()
    product = world.term(f"(* (+ (* {2**70} x) y 1) (+ (* {2**70} x) y {2**99}))")
    ring = Ring(world.table)
    assert sorted(f.row.constant for f in ring.irreducibles(ring.of(product.row))) == [1, 2**99]


def test_an_irrational_optimum():
    world = world_of()
    disc = world.term("(<= (+ (* x x) (* y y)) 1)")
    optimum = optimize(Solver(world.table, Options()), world.term("(+ x y)"), disc, True)
    assert (optimum.value, optimum.attained) == (root_of([-2, 0, 1], 2), True)


def test_a_witness_is_a_polynomial_or_a_root():
    world = world_of()
    claim = Claim(world.table, world.term("(exists ((w Real)) (> w (* x x)))"))
    (term,) = synthesize(Solver(world.table, Options()), claim).terms.values()
    assert not world.is_sat(f"(<= {world.text(term)} (* x x))")
    claim = Claim(world.table, world.term("(exists ((w Real)) (= (* w w w) x))"))
    (term,) = synthesize(Solver(world.table, Options()), claim).terms.values()
    for root in (-3, 0, 2):
        model = Model(world.table, {world.term("x"): ratio(root**3, 1)})
        assert model.value(term) == ratio(root, 1)
