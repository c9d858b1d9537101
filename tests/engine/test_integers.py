"""Integers, alone and beside reals: against z3, and against brute force where z3 cannot say."""

import itertools
import random

import pytest

from mcsat import Engine, conjunction, ratio
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.theories.arithmetic.integer.lattice import echelon, reduce_basis
from mcsat.work.budget import Budget
from mcsat.work.options import Options
from oracle import World, stressed_options
from qsma.languages.smtlib.values import format_value
from qsma.queries.optimum import optimize
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import ALGORITHMS, Solver


class Problems:
    """Over x, y, z and w, of which y and w may be reals."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.sorts = dict.fromkeys("xyzw", "Int")
        if seed % 3 == 2:
            self.sorts.update(y="Real", w="Real")
        self.world = World("".join(f"(declare-const {n} {s})" for n, s in self.sorts.items()))

    def number(self, size):
        value = self.random.randint(-size, size)
        return str(value) if value >= 0 else f"(- {-value})"

    def term(self, depth=1):
        parts = [f"(* {self.number(6)} {name})" for name in self.random.sample("xyzw", 2)]
        if depth and self.random.random() < 0.3:
            operator, divisor = (
                self.random.choice(["div", "mod"]),
                self.random.choice(["3", "(- 4)", "7"]),
            )
            parts[0] = f"({operator} (to_int (+ 0.0 {self.term(depth - 1)})) {divisor})"
        elif depth and self.random.random() < 0.15:
            parts[0] = f"(* 2 (ite (< x z) {self.term(0)} {self.random.choice('xz')}))"
        elif self.random.random() < 0.3:
            parts.append(self.random.choice("xyzw"))
        return f"(+ {' '.join(parts)})"

    def atom(self):
        relation = self.random.choice(["<", "<=", ">", ">=", "=", "distinct"])
        if self.random.random() < 0.25:
            low = self.number(9)
            return f"(<= {low} {self.term()} (+ {low} {self.random.randint(0, 3)}))"
        return f"({relation} {self.term()} {self.number(9)})"

    def formula(self, count):
        parts = [
            self.atom() if self.random.random() < 0.7 else f"(or {self.atom()} {self.atom()})"
            for _ in range(count)
        ]
        return f"(and {' '.join(parts)})"

    def point(self, names):
        return {
            self.world.variables[n]: ratio(
                self.random.randint(-6, 6), 1 if self.sorts[n] == "Int" else 2
            )
            for n in names
        }

    def block(self, names):
        return " ".join(f"({name} {self.sorts[name]})" for name in names)


@pytest.mark.parametrize("seed", range(150))
def test_contracts(seed):
    source = Problems(seed)
    world, text = source.world, source.formula(source.random.randint(2, 5))
    engine = Engine(world.table, stressed_options(seed))
    engine.add(world.term(text))
    for names in ["", "x", "xy", "xy", "xyz"]:
        point = source.point(names)
        model = engine.extend(point)
        assert (model is not None) == world.is_sat(text, *world.pins(point))
        if model is None:
            result = engine.interpolant()
            assert world.implies(text, world.text(result))
        else:
            assert all(v.sort.admits(model.value(v)) for v in world.variables.values())
            result = conjunction(world.table, engine.generalize([world.term(text)], set(point)))
            for other in [source.point(names) for _ in range(8)]:
                if Model(world.table, dict(other)).holds(result):
                    assert world.is_sat(text, *world.pins(other))
        assert set(free_variables(world.table, [result])) <= set(point)
        assert Model(world.table, dict(point)).holds(result) == (model is not None)


@pytest.mark.parametrize("seed", [seed for seed in range(90) if seed % 3 != 2])
def test_bounded_quantifiers_against_brute_force(seed):
    source = Problems(seed)
    world, body = source.world, f"(or {source.formula(2)} {source.formula(2)})"
    kinds = [source.random.choice([all, any]) for _ in "xyzw"]
    text = body
    for name, kind in zip("wzyx", kinds[::-1], strict=True):
        word, joint = ("forall", "=>") if kind is all else ("exists", "and")
        text = f"({word} (({name} Int)) ({joint} (<= (- 2) {name} 2) {text}))"
    formula = world.term(body)

    def truth(values):
        if len(values) == 4:
            point = dict(zip(world.variables.values(), values, strict=True))
            return Model(world.table, point).holds(formula)
        return kinds[len(values)](truth([*values, ratio(n, 1)]) for n in range(-2, 3))

    solver = Solver(world.table, stressed_options(seed), ALGORITHMS[seed % 2])
    solver.add(world.term(text))
    assert solver.check().holds == truth([])


@pytest.mark.parametrize("seed", range(60))
def test_witnesses(seed):
    source = Problems(seed)
    world, body = source.world, source.formula(2)
    claim = Claim(world.table, world.term(f"(exists ({source.block('zw')}) {body})"))
    synthesis = synthesize(Solver(world.table, Options()), claim)
    if synthesis.terms is None:
        assert not world.is_sat(body, *world.pins(synthesis.counterexample))
    else:
        assert all(term.sort is y.sort for y, term in synthesis.terms.items())
        bindings = " ".join(f"({y.name} {world.text(t)})" for y, t in synthesis.terms.items())
        assert not world.is_sat(f"(not (let ({bindings}) {body}))")


@pytest.mark.parametrize("seed", range(60))
def test_optima(seed):
    source = Problems(seed)
    world, objective = source.world, source.term()
    box = "(<= (- 9) x 9) (< (- 9) y 9) (<= 0 z 5)" + " (< (- 4) w 4)" * (seed % 4 > 0)
    text = f"(and {source.formula(3)} {box})"
    optimum = optimize(
        Solver(world.table, Options()), world.term(objective), world.term(text), True
    )
    assert (optimum.status != "infeasible") == world.is_sat(text)
    if optimum.status == "unbounded":
        assert world.is_sat(text, f"(> {objective} 100000)")
    elif optimum.status == "optimal":
        value = format_value(optimum.value)
        assert not world.is_sat(text, f"(> {objective} {value})")
        assert world.is_sat(text, f"(> {objective} (- {value} 0.000001))")
        assert optimum.attained == world.is_sat(text, f"(= {objective} {value})")


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("(<= 1 (- (* 3 x) (* 3 y) (* 3 z)) 2)", False),
        ("(and (= (+ x y) (* 2 z)) (= (- x y) (+ (* 2 w) 1)))", False),
        # An unbounded prism with no integer point, on which plain branching never ends.
        (
            "(let ((p (- x z)) (q (- y z))) (and (<= 27 (+ (* 11 p) (* 13 q)) 45)"
            " (<= (- 10) (- (* 7 p) (* 9 q)) 4)))",
            False,
        ),
        ("(forall ((n Int)) (exists ((k Int)) (= (mod (+ n k) 4294967296) 7)))", True),
        ("(forall ((n Int)) (exists ((k Int)) (= (mod (+ n (* 6 k)) 4294967296) 7)))", False),
        ("(forall ((n Int)) (= n (+ (* (- 7) (div n (- 7))) (mod n (- 7)))))", True),
        ("(forall ((r Real)) (=> (is_int (* 2 r)) (<= (- r (to_int r)) 0.5)))", True),
        ("(forall ((n Int)) (=> ((_ divisible 6) n) ((_ divisible 4) n)))", False),
    ],
)
def test_unbounded_problems_and_large_moduli(text, holds):
    world = Problems(0).world
    for algorithm in ALGORITHMS:
        solver = Solver(world.table, Options(), algorithm)
        solver.add(world.term(text))
        assert solver.check().holds == holds


def test_the_frobenius_number_of_two_coins():
    world = Problems(0).world
    differs = "(distinct (+ (* 101 i) (* 103 j)) {})"
    gap = f"(forall ((i Int) (j Int)) (=> (and (>= i 0) (>= j 0)) {differs}))"
    solver = Solver(world.table, Options())
    solver.add(
        world.term(f"(and {gap.format('x')} (forall ((n Int)) (=> {gap.format('n')} (<= n x))))")
    )
    assert solver.check().model.value(world.variables["x"]) == ratio(101 * 103 - 101 - 103, 1)


def determinant(rows):
    total = 0
    for order in itertools.permutations(range(len(rows))):
        term = (-1) ** sum(a > b for a, b in itertools.combinations(order, 2))
        for row, column in zip(rows, order, strict=True):
            term *= row[column]
        total += term
    return total


@pytest.mark.parametrize("seed", range(20))
def test_lattice_operations_are_unimodular_and_reduction_shortens(seed):
    source = random.Random(seed)
    columns = [
        [source.randint(-99, 99) for _ in range(4)] + [int(i == j) for i in range(4)]
        for j in range(4)
    ]
    volume = abs(determinant([column[:4] for column in columns]))
    assert echelon(Budget(), columns, 4) == 4
    assert all(columns[j][i] == 0 for j in range(4) for i in range(j))
    reduce_basis(Budget(), columns, 4)
    assert abs(determinant([column[4:] for column in columns])) == 1
    squares = [sum(entry**2 for entry in column[:4]) for column in columns]
    assert squares[0] * squares[1] * squares[2] * squares[3] <= 2**6 * volume**2


def test_projection_pays_for_each_pair_of_bounds():
    """Otherwise it would not poll the limits, however many pairs there are."""
    names = [f"{side}{n}" for side in "ab" for n in range(400)]
    world = World("".join(f"(declare-const {name} Int)" for name in ["x", *names]))
    bounds = [world.term(f"({'<=' if name < 'b' else '>='} {name} x)") for name in names]
    engine, budget = Engine(world.table), world.table.budget
    engine.add(conjunction(world.table, bounds))
    assert engine.extend({}) is not None
    before = budget.spent()
    engine.generalize(bounds, {world.variables[name] for name in names})
    assert budget.spent() - before > 400 * 400
