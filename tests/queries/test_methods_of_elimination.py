"""Each method of elimination by itself, on problems with known answers; and assumptions."""

import pytest

from mcsat.terms.boolean import TRUE
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp
from mcsat.work.options import Options
from oracle import World, z3_says
from qsma.queries.elimination import approximations, eliminate
from qsma.queries.eliminators import PLAN
from qsma.queries.simplifier import size
from qsma.solver.catalogue import ELIMINATORS
from qsma.solver.solver import Solver
from qsma.synthesis.polishing import polish

REALS = "".join(f"(declare-const {name} Real)" for name in "abcd") + "(declare-const p Bool)"
X, XY = "((x Real))", "((x Real) (y Real))"
VECTORS = "(" + " ".join(f"({v}{i} Real)" for v in "uvw" for i in range(3)) + ")"


def dot(u, v):
    return "(+ " + " ".join(f"(* {u}{i} {v}{i})" for i in range(3)) + ")"


GRAM = " ".join(f"(= {dot(*pair)} {n})" for pair, n in [("uu", 1), ("vv", 4), ("ww", 1), ("uv", 0)])
BY_SUBSTITUTION = {
    "quadratic": (
        f"(exists {X} (= (+ (* a x x) (* b x) c) 0))",
        "(or (= c 0) (and (or (distinct a 0) (distinct b 0)) (>= (* b b) (* 4 a c))))",
    ),
    "disequation of any degree": (
        f"(exists {X} (and (> x a) (distinct (+ (* b x x x x x) (* c x x x) d) 0)))",
        "(or (distinct b 0) (distinct c 0) (distinct d 0))",
    ),
    "cubic on a half-line": (
        f"(forall {X} (=> (>= x 0) (> (+ (* x x x) (* a x) b) 0)))",
        "(and (> b 0) (> (+ (* 4 a a a) (* 27 b b)) 0))",
    ),
    "even powers": (
        f"(exists {X} (and (< x 0) (= (+ (* x x x x) (* a x x)) b)))",
        "(or (> b 0) (and (< a 0) (>= (+ (* a a) (* 4 b)) 0)))",
    ),
    "rotation": (
        f"(exists {VECTORS} (and {GRAM} (= {dot('u', 'w')} a) (= {dot('v', 'w')} b)))",
        "(<= (+ (* 4 a a) (* b b)) 4)",
    ),
    "translation and scale": (
        f"(exists {XY} (and (distinct x y) (> (* a (- x y) (- x y) (- x y) (- x y)) 0)))",
        "(> a 0)",
    ),
    "S-lemma": (
        f"(forall {XY} (=> (<= (+ (* x x) (* y y)) 1) (<= (+ (* a x x) (* b y y)) 1)))",
        "(and (<= a 1) (<= b 1))",
    ),
    "two equations": (
        f"(exists {X} (and (= (+ (* x x x) x) a) (= (+ (* x x x x) (* x x) x) b)))",
        "(= (+ (* b b b) (* b (+ a 1) (+ a 1))) (* a (+ a 1) (+ a 1) (+ a 1)))",
    ),
    "Booleans and cases": (
        "(exists ((x Real) (q Bool)) (and (= (* x x) (ite q a b)) (xor p q)))",
        "(ite p (>= b 0) (>= a 0))",
    ),
    "quotient": (f"(exists {X} (and (> x 0) (= (+ x (/ 1 x)) a)))", "(>= a 2)"),
    "irrational constant": (
        f"(exists {X} (and (< a x) (< (* x x) (root-obj (+ (^ x 2) (- 2)) 2))))",
        "(or (< a 0) (< (* a a a a) 2))",
    ),
    "square root": (f"(exists {X} (and (>= x 0) (= (+ x (sqrt x)) a)))", "(>= a 0)"),
}
BY_CYLINDERS = {
    "quartic": (f"(forall {X} (>= (+ (* x x x x) (* a x) 3) 0))", "(<= (- 4) a 4)"),
    "signs need derivatives": (
        f"(exists {X} (and (= (* x x x) (+ (* 3 x) 1)) (> x 1) (> a x)))",
        "(and (> a 1) (> (* a a a) (+ (* 3 a) 1)))",
    ),
    "a polynomial vanishes on a line": (
        f"(exists {XY} (and (= (* a x x x) (* b y)) (> (+ (* y y y) y) 1) (> (* x x x) (+ x 1))))",
        "(or (and (= a 0) (= b 0)) (> (* a b) 0))",
    ),
    "an isolated point": (
        f"(exists {X} (<= (+ (* a a) (* b b) (* (+ (* x x x) x 1) (+ (* x x x) x 1))) 0))",
        "(and (= a 0) (= b 0))",
    ),
}
REWRITES = {
    "(= (bvor (bvand x c) d) (bvor x d))": "(= (bvor c d) (bvnot {zero}))",
    "(= (= (bvand x c) {zero}) (bvule x d))": (
        "(and (= c (bvnot d)) (= (bvand d (bvneg c)) {zero}))"
    ),
    "(= (bvurem x c) (bvand x d))": "(and (= c (bvneg (bvnot d))) (= (bvand c d) {zero}))",
}


def eliminated(world, text, method, assumption="true"):
    solver = Solver(world.table, Options())
    solver.options.switched_off = ELIMINATORS.keys() - {method} if method else set()
    return eliminate(solver, world.term(text), world.term(assumption))


def differ(world, result, expected, assumption="true"):
    formula = f"(and {assumption} (xor {world.text(result)} {expected}))"
    return z3_says(f"{world.declarations}(assert {formula})") != "unsat"


def test_every_row_is_listed():
    assert {each.name for each in PLAN} == ELIMINATORS.keys()


@pytest.mark.parametrize(
    ("method", "name"),
    [("substitution", n) for n in BY_SUBSTITUTION] + [("cylinders", n) for n in BY_CYLINDERS],
)
def test_a_method_finds_the_known_answer(method, name):
    world, (text, expected) = World(REALS), (BY_SUBSTITUTION | BY_CYLINDERS)[name]
    result = eliminated(world, text, method)
    assert not differ(world, result, expected)
    assert size(world.table, result)[0] <= size(world.table, world.term(expected))[0] + 2


def test_a_pi_controller_with_bounded_sensitivity():
    plant = "(+ (* 9 u u) (* u (- 2 u) (- 2 u)))"
    loop = "(+ (* (- b (* 3 u)) (- b (* 3 u))) (* u (- (+ 2 a) u) (- (+ 2 a) u)))"
    text = f"(forall ((w Real)) (let ((u (* w w))) (< (* 4 {plant}) (* 9 {loop}))))"
    world, truths = World(REALS), set()
    result = world.text(eliminated(world, text, None, "(> b 0)"))
    for a in range(-1, 6):
        for b in range(1, 8, 2):
            point = f"{REALS}(assert (= a (- {a + 1} 1)))(assert (= b (/ {b} 2)))"
            truths.add(truth := z3_says(f"{point}(assert {text})"))
            assert z3_says(f"{point}(assert {result})") == truth
    assert truths == {"sat", "unsat"}


@pytest.mark.parametrize("width", [8, 32])
@pytest.mark.parametrize("rewrite", REWRITES)
def test_the_condition_of_a_rewrite_does_not_grow_with_the_width(rewrite, width):
    sort, zero = f"(_ BitVec {width})", f"(_ bv0 {width})"
    world = World(f"(declare-const c {sort})(declare-const d {sort})")
    result = eliminated(world, f"(forall ((x {sort})) {rewrite.format(zero=zero)})", None)
    assert not differ(world, result, REWRITES[rewrite].format(zero=zero))
    assert size(world.table, result)[0] <= 2


@pytest.mark.parametrize("method", [None, "cover", "substitution", "cylinders"])
def test_an_assumption_shortens_the_result(method):
    world, text = World(REALS), BY_SUBSTITUTION["quadratic"][0]
    result = eliminated(world, text, method, "(> a 0)")
    assert not differ(world, result, "(>= (* b b) (* 4 a c))", "(> a 0)")
    assert size(world.table, result)[0] == 1


def test_an_assumption_may_exclude_a_divisor_of_zero():
    world = World(REALS)
    assert eliminated(world, f"(exists {X} (< 0 x (/ 1 a)))", None, "(> a 1)") is TRUE


def test_bounds_hold_within_the_assumption():
    world, assumption = World(REALS), "(> b 0)"
    text = f"(exists {X} (or (< 0 x a b) (< b x 1) (< 3 a x 4)))"
    solver = Solver(world.table, Options())
    pairs = list(approximations(solver, world.term(text), world.term(assumption)))
    assert len(pairs) > 2
    for under, over in pairs:
        assert world.implies(f"(and {assumption} {world.text(under)})", text)
        assert world.implies(f"(and {assumption} {text})", world.text(over))


def test_an_assumption_may_have_a_quotient():
    world, text = World(REALS), f"(exists {X} (and (= (* b x) a) (> x 0)))"
    result = eliminated(world, text, None, "(> (/ a b) 0)")
    assert not differ(world, result, "(or (> (* a b) 0) (= a b 0))", "(> (/ a b) 0)")


def test_a_result_over_words_from_a_formula_with_integers():
    world = World("(declare-const c (_ BitVec 8))(declare-const d (_ BitVec 8))")
    result = eliminated(world, "(exists ((n Int)) (ite (> n 0) (bvult c d) (= c #x05)))", None)
    assert not differ(world, result, "(or (bvult c d) (= c #x05))")


def test_polishing_leaves_time_to_give_the_result():
    budget = Budget()
    budget.limits.set_timeout(1)

    def endless():
        while True:
            budget.spend(1)

    assert not polish(budget, 10**12, endless)
    assert not budget.limits.stopped
    budget.limits.set_timeout(0)
    with pytest.raises(GaveUp, match="timeout"):
        endless()
