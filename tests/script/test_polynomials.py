"""Questions about polynomials that have known answers, each of which needs a certain technique."""

import pytest

from mcsat import Engine, ratio
from mcsat.theories.arithmetic import methods
from mcsat.work.limits import GaveUp
from mcsat.work.options import PRODUCT_METHOD, Options
from oracle import World, nonlinear_oracle
from qsma.queries.optimum import optimize
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import Solver

INTEGERS = "".join(f"(declare-const {name} Int)" for name in "abcdkmn")
REALS = "".join(f"(declare-const {name} Real)" for name in "rstu")
SQUARES = "(+ (* a a) (* b b))"
# The lemma that each needs, and why it is false.
FALSE = [
    ("tangent-plane", "(and (> a 0) (> b 0) (> (+ a b) 9) (< (* a b) 9))"),
    ("intervals", "(and (<= 0 a 65535) (<= 0 b 65535) (> (* a b) 4294836225))"),
    ("multiple", "(and (<= 0 a) (< a m) (<= 0 b) (< b n) (>= (+ (* a n) b) (* m n)))"),
    ("multiple", "(and (> d 0) (<= a b) (> (div a d) (div b d)))"),
    ("normal-form", "(and (= m (* a c)) (= n (* b c)) (distinct (* m b) (* n a)))"),
    ("normal-form", "(and (distinct m 0) (distinct (mod (+ a (* k m)) m) (mod a m)))"),
    ("normal-form", "(and (> m 0) (distinct (mod (* a b) m) (mod (* (mod a m) b) m)))"),
    ("normal-form", "(and (> a 0) (> b 0) (= (mod b a) (mod c b) 0) (distinct (mod c a) 0))"),
    ("residue", f"(= {SQUARES} (+ (* 4 c) 3))"),
    ("residue", "(distinct (mod (* n (+ n 1) (+ n 2)) 6) 0)"),
    ("residue", "(and (> a 1) (> b 1) (= (* a b) 1000000007))"),
    ("real-refutation", f"(< {SQUARES} (* 2 a b))"),
]
TRUE = [
    "(> (* n n) 1000000)",
    "(and (> a 1) (> b 1) (= (* a b) 999985999949))",
    f"(and (< 10 a b) (= {SQUARES} (* c c)))",
    "(and (> b 0) (= (- (* a a) (* 13 b b)) 1))",
    "(and (= (* r r r) (to_real n)) (< 2 r 2.1))",
    "(and (= r (root-obj (+ (^ x 2) (- 2)) 2)) (= n (to_int (* 1000 r))) (= n 1414))",
    "(forall ((x Int)) (exists ((y Int)) (> (* y y) x)))",
    "(forall ((x Int) (y Int)) (=> (> y 0) (exists ((q Int)) (<= (* q y) x (+ (* q y) y (- 1))))))",
    "(forall ((x Real) (y Real)) (=> (> x 0) (exists ((q Int)) (> (* (to_real q) x) y))))",
    "(and (< 90 n 100) (forall ((x Int) (y Int)) (=> (and (> x 1) (> y 1)) (distinct (* x y) n))))",
]


def solver_for(text, method=0):
    world = World(INTEGERS + REALS, nonlinear_oracle)
    options = Options(self_check=True)
    options.values[PRODUCT_METHOD] = method
    solver = Solver(world.table, options)
    solver.add(world.term(text))
    return world, solver


@pytest.mark.parametrize(("rule", "text"), FALSE)
def test_false_formulas(rule, text):
    _, solver = solver_for(text)
    assert not solver.check().holds
    assert solver.options.statistics.as_dict()[f"lemmas-{rule}"] > 0


def test_a_search_over_unbounded_integers_ends():
    """Only an infinite descent shows that the square root of 2 is irrational."""
    _, solver = solver_for("(and (> b 0) (= (* a a) (* 2 b b)))", methods.SMALL_FACTORS)
    solver.options.self_check = False
    with pytest.raises(GaveUp, match="undecidable"):
        solver.check()


def test_a_closed_formula_needs_no_cell():
    world, _ = solver_for("true")
    engine = Engine(world.table)
    formulas = [world.term("(= (+ (* r r r s) (* s s t) (* t t t r)) 3)"), world.term("(> u 0)")]
    for formula in formulas:
        engine.add(formula)
    assert engine.extend({}) is not None
    terms = world.table.size()
    assert engine.generalize(formulas, {world.variables["u"]}) == formulas[1:]
    assert world.table.size() == terms


@pytest.mark.parametrize(
    ("text", "is_bounded"),
    [
        ("(and (< 0 a 9) (< 0 b 9) (= c (* a b)) (> d c))", True),
        ("(and (< 0 a 9) (= c (* a k)))", True),
        ("(and (< 0 a 9) (> b 0) (= c (* a b)))", False),
        ("(and (< 0 a 9) (= c (div b a)))", False),
        ("(and (< 0 a 9) (= (to_real a) (* r r)))", True),
        ("(and (> a 0) (= (to_real (* 4 a)) (* r r)))", False),
    ],
)
def test_only_the_integers_in_products_need_bounds(text, is_bounded):
    world, _ = solver_for("true")
    engine = Engine(world.table)
    engine.add(world.term(text))
    assert engine.extend({world.variables["k"]: ratio(5, 1)}) is not None
    assert methods.are_integers_bounded(engine._attempt.encoder) == is_bounded


def test_a_factor_is_eliminated_after_its_product_has_gone():
    text = "(forall ((z Int)) (exists ((x Int) (y Int)) (and (> y (* x x)) (> x z) (< x 5))))"
    assert not solver_for(text)[1].check().holds


@pytest.mark.parametrize("text", TRUE)
def test_true_formulas(text):
    assert solver_for(text)[1].check().holds


@pytest.mark.parametrize("method", [methods.STANDARD, methods.SMALL_FACTORS, methods.CYLINDRICAL])
@pytest.mark.parametrize(("total", "holds"), [(1729, True), (1730, False)])
def test_each_method_decides_bounded_integers(method, total, holds):
    text = f"(and (< 1 a b 14) (= (+ (* a a a) (* b b b)) {total}))"
    assert solver_for(text, method)[1].check().holds == holds


def test_points_that_kiss_are_found_by_local_search():
    points = [[f"{axis}{n}" for axis in "xyz"] for n in range(8)]
    world = World("".join(f"(declare-const {name} Real)" for each in points for name in each))
    solver = Solver(world.table, Options())
    for point in points:
        solver.add(world.term(f"(= (+ {' '.join(f'(* {x} {x})' for x in point)}) 1)"))
    for index, point in enumerate(points):
        for other in points[:index]:
            gaps = [f"(- {x} {y})" for x, y in zip(point, other, strict=True)]
            solver.add(world.term(f"(>= (+ {' '.join(f'(* {g} {g})' for g in gaps)}) 1)"))
    assert solver.check().holds


def test_a_product_in_the_unit_ball_is_small():
    names = [f"x{n}" for n in range(14)]
    world = World("".join(f"(declare-const {name} Real)" for name in names))
    solver = Solver(world.table, Options())
    solver.add(world.term(f"(< (+ {' '.join(f'(* {x} {x})' for x in names)}) 1)"))
    solver.add(world.term(f"(> (* {' '.join(names)}) 1)"))
    assert not solver.check().holds


@pytest.mark.parametrize(
    ("objective", "text", "upward", "best"),
    [
        ("(* a b)", "(and (>= a 0) (>= b 0) (<= (+ (* 2 a) (* 3 b)) 101))", True, 425),
        ("n", "(<= (* n n) 2147483647)", True, 46340),
        ("n", "(<= (* n n) 2147483647)", False, -46340),
        ("(- (* n n) (* 101 n))", "true", False, -2550),
        ("(* n n)", "true", True, None),
    ],
)
def test_optima_over_integers(objective, text, upward, best):
    world, solver = solver_for("true")
    optimum = optimize(solver, world.term(objective), world.term(text), upward)
    assert (optimum.value and optimum.value.numerator) == best
    assert optimum.attained == (best is not None)
    assert best is None or optimum.model.value(world.term(objective)) == optimum.value


@pytest.mark.parametrize(
    ("text", "best", "attained"),
    [
        ("(< (* r r) n 5)", 2, False),
        ("(<= (* r r) n 9)", 3, True),
        ("(< (to_int (* r r)) 100)", 10, False),
        ("(< (+ (* r r) (to_int r)) 11)", 3, False),
    ],
)
def test_real_optima_beside_integers(text, best, attained):
    world, solver = solver_for("true")
    optimum = optimize(solver, world.term("r"), world.term(text), True)
    assert (optimum.value, optimum.attained) == (ratio(best, 1), attained)


def test_a_chain_of_squares_is_not_multiplied_out():
    world = World(INTEGERS + "".join(f"(declare-const x{n} Int)" for n in range(21)))
    solver = Solver(world.table, Options())
    for n in range(20):
        solver.add(world.term(f"(= x{n + 1} (* x{n} x{n}))"))
    solver.add(world.term("(and (= (* a b) (+ x20 34)) (> a 3) (> b 3))"))
    assert solver.check().holds


@pytest.mark.parametrize(
    ("sort", "body"),
    [
        ("Real", "(> (* w w) r)"),
        ("Real", "(< (+ (* w w w) (* r w)) s)"),
        ("Real", "(=> (> r 0) (and (> w 0) (< (* w w) r)))"),
        ("Real", "(=> (distinct r 0) (> (* r w w w) s))"),
        ("Real", "(=> (<= 0 r 10) (< r (* w w) (+ r 1)))"),
        ("Int", "(> (* w w) n)"),
        ("Int", "(=> (> d 0) (and (<= (* w d) n) (< n (+ (* w d) d))))"),
        ("Int", "(=> (> r 0) (> (* r (to_real w)) s))"),
    ],
)
def test_witnesses_where_the_solutions_have_an_inside(sort, body):
    world, solver = solver_for("true")
    claim = Claim(world.table, world.term(f"(exists ((w {sort})) {body})"))
    (term,) = synthesize(solver, claim).terms.values()
    assert not world.is_sat(f"(let ((w {world.text(term)})) (not {body}))")


def test_a_witness_that_grows_like_a_root_has_one():
    world, solver = solver_for("true")
    solver.options.self_check = False
    claim = Claim(world.table, world.term("(exists ((w Real)) (=> (> r 0) (< r (* w w) (+ r 1))))"))
    [term] = synthesize(solver, claim).terms.values()
    failure = f"(let ((w {world.text(term)})) (and (> r 0) (not (< r (* w w) (+ r 1)))))"
    assert "sqrt" in failure
    assert not solver.check(assumptions=[world.term(failure)]).holds
