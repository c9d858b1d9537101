"""Each method for templates alone, and all of them together. z3 judges the models."""

import random

import pytest
import sympy

import qsma
from mcsat.work.options import TURN, Options
from oracle import World, nonlinear_oracle
from qsma.methods.base import Context, Goal
from qsma.methods.stack import Stack
from qsma.methods.templates.template import Template
from qsma.solver.plan import PLAN
from qsma.solver.solver import Solver

STATES = "((x Real) (y Real))"
QUADRATIC = "(+ (* a x x) (* b x y) (* c y y))"
# Its derivative along x' = y, y' = -2x - 3y.
DERIVATIVE = "(+ (* (+ (* 2 a x) (* b y)) y) (* (+ (* b x) (* 2 c y)) (- (* (- 2) x) (* 3 y))))"
LYAPUNOV = [f"(>= {QUADRATIC} (+ (* x x) (* y y)))", f"(<= {DERIVATIVE} (- (* x x)))"]
SQUARE = ["(=> (<= 0 x 1) (>= (+ (* a x x) (* b x)) 0))", "(< a 0)"]
RANKING = ["(=> (< x y) (and (>= (+ (* a x) (* b y) c) 0) (<= (+ (* 2 a) b) (- 1))))"]
# No bound on x is inductive while x grows, and no finite set of points shows that.
GROWING = [
    "(=> (= x 0) (>= (+ (* a x) b) 0))",
    "(=> (>= (+ (* a x) b) 0) (>= (+ (* a (+ x 1)) b) 0))",
    "(< a 0)",
]
MULTIPLIERS = ["farkas", "handelman", "putinar"]


def new_world():
    return World("".join(f"(declare-const {name} Real)" for name in "abc"), nonlinear_oracle)


def requirements(bodies):
    return [f"(forall {STATES} {body})" for body in bodies]


def run(world, texts, name, steps=60):
    """The verdict of one method, or None if it has none within so many steps."""
    template, goal = Template(world.table), Goal(Stack(world.table), [], {}, False)
    assert all(template.add(world.term(text), False) for text in texts)
    for text in texts:
        goal.stack.add(world.term(text))
    [start] = [method.start for method in PLAN if method.name == name]
    goal.memo.get("template", lambda: template)  # The plan would refuse one with no coefficient.
    task = start(Context(world.table, Options(), "optiqsma", [], None, 0), goal, name)
    for _ in range(steps):
        if task.is_exhausted:
            break
        if (verdict := task.step()) is not None:
            return verdict
    return None


def assert_meets(world, model, bodies):
    values = [(name, model.value(variable)) for name, variable in world.variables.items()]
    pins = " ".join(f"(= (* {v.denominator} {name}) {v.numerator})" for name, v in values)
    assert not world.is_sat(
        pins.join(["(and ", ")"]), f"(exists {STATES} (not (and {' '.join(bodies)})))"
    )


@pytest.mark.parametrize(
    ("bodies", "name"),
    [(RANKING, "farkas"), (SQUARE, "handelman"), (LYAPUNOV, "putinar"), (LYAPUNOV, "cegis")],
)
def test_coefficients_are_found(bodies, name):
    world = new_world()
    assert_meets(world, run(world, requirements(bodies), name).model, bodies)


def test_a_plant_with_four_states_gets_a_lyapunov_function():
    """Only `putinar` finds it soon. SymPy checks that the two quadratic forms are semidefinite."""
    plant = sympy.Matrix([[0, 1, 0, 0], [-3, -2, 1, 0], [0, 0, 0, 1], [1, 0, -2, -3]])
    x = sympy.Matrix(sympy.symbols("x:4", real=True))
    p = sympy.Matrix(4, 4, lambda i, j: sympy.Symbol(f"p{min(i, j)}{max(i, j)}", real=True))
    forms = [p - sympy.eye(4), -(plant.T * p + p * plant) - sympy.eye(4)]
    claims = [qsma.forall(list(x), (x.T * form * x)[0] >= 0) for form in forms]
    model = qsma.solve(claims, timeout=120).model
    values = {each: model[each] for each in p.free_symbols}
    assert all(form.subs(values).is_positive_semidefinite for form in forms)


def test_cells_refute_what_points_cannot():
    world = new_world()
    assert run(world, requirements(GROWING), "cegis", 10) is None
    assert not run(world, requirements(GROWING), "cegis-cells").holds


def test_a_ray_refutes_at_once():
    world = new_world()
    bodies = ["(=> (>= x 0) (>= (+ (* a x) b) 0))", "(< a 0)"]
    assert not run(world, requirements(bodies), "cegis", 4).holds


def random_body(source):
    def atom(coefficients):
        monomials = source.sample(["1", "x", "y", "(* x x)", "(* x y)"][: source.choice([3, 5])], 2)
        summands = [f"(* {source.choice(coefficients)} {each})" for each in monomials]
        relation = source.choice([">", ">=", ">=", "=", "distinct"])
        return f"({relation} (+ {' '.join(summands)}) {source.choice('012')})"

    numbers = ["1", "2", "(- 1)"]
    premises = [atom(numbers + ["a"] * source.randint(0, 1)) for _ in range(source.randint(1, 3))]
    return f"(=> (and {' '.join(premises)}) {atom([*numbers, *'abcbc'])})"


@pytest.mark.parametrize("seed", range(60))
def test_random_templates(seed):
    world, source = new_world(), random.Random(seed)
    bodies = [random_body(source), "(distinct a 0)"]
    texts = requirements(bodies)
    solver = Solver(world.table, Options())
    for text in texts:
        solver.add(world.term(text))
    solver.races = False  # The game, by itself, is the judge.
    holds = solver.check().holds
    # With cells the method is complete, so it must answer. The others are only sound.
    complete = run(world, texts, "cegis-cells")
    assert complete is not None
    others = [
        run(world, texts, name, 8) for name in ("cegis", MULTIPLIERS[seed % len(MULTIPLIERS)])
    ]
    for verdict in [complete, *others]:
        assert verdict is None or verdict.holds == holds
        if verdict is not None and verdict.holds:
            assert_meets(world, verdict.model, bodies)


def test_a_core_names_the_requirements_that_clash():
    world = new_world()
    options = Options()
    options.values[TURN] = 1  # so that the game does not get there first
    solver = Solver(world.table, options)
    clashing = [world.term(text) for text in requirements(GROWING)]
    spare = world.term(requirements(["(>= (* c x x) 0)"])[0])
    solver.add(spare, tracked=True)
    solver.add(clashing[0], tracked=True)
    assert not solver.check(assumptions=clashing[1:]).holds
    assert set(clashing[1:]) <= set(solver.core) <= {*clashing, spare}
    assert solver.check().holds


@pytest.mark.parametrize(
    "text",
    [
        "(forall ((x Real)) (exists ((y Real)) (> (* a x) y)))",
        "(= (> b 0) (forall ((x Real)) (> (* a x) b)))",
        "(forall ((n Int)) (or (> (* a n) b) (bvult ((_ int_to_bv 3) n) #b101)))",
    ],
)
def test_another_alternation_or_a_conversion_is_no_template(text):
    world = new_world()
    assert not Template(world.table).add(world.term(text), False)


@pytest.mark.parametrize("bounded", ["(- x (abs x))", "(- (to_int x) x)"])
def test_a_ray_is_not_followed_through_a_choice_or_a_floor(bounded):
    world = new_world()
    bodies = [f"(and (= (+ b (* a x)) (+ 1 x)) (<= {bounded} c))"]
    assert_meets(world, run(world, requirements(bodies), "cegis").model, bodies)
