"""A model evaluates any term, also after its solver has moved on and after pickling."""

import pickle
import random
from fractions import Fraction

import pytest
import sympy
import z3
from pysmt import shortcuts

import qsma
from oracle import z3_says


@pytest.fixture(params=["live", "pickled"])
def stored(request):
    return (lambda m: m) if request.param == "live" else lambda m: pickle.loads(pickle.dumps(m))


@pytest.mark.parametrize(
    "symbol", [sympy.Symbol, z3.Real, lambda name: shortcuts.Symbol(name, shortcuts.REAL)]
)
def test_terms_and_formulas_of_each_library(symbol, stored):
    x, y, z = map(symbol, "xyz")
    model = stored(qsma.solve(x > y, {x: Fraction(1, 3), y: -2}).model)
    assert model.evaluate(x + y) == Fraction(-5, 3) and model.evaluate(x * y * y) == Fraction(4, 3)
    assert model.evaluate(x > y) is True and model.evaluate(x < y) is False
    assert model.evaluate(qsma.exists(z, [y < z, z < x])) is True
    assert model.evaluate(qsma.forall(z, z * z > x)) is False
    assert model.evaluate(z + x) == model.evaluate(z) + Fraction(1, 3) and z not in model
    assert model.evaluate(True) is True and model.evaluate(7) == 7


SCRIPT = """
(declare-sort U 0) (declare-const u U) (declare-const v U) (declare-fun g (U Int) U)
(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const l L)
(declare-const a (Array Int (Array U L))) (declare-const w (_ BitVec 8)) (declare-const r Real)
(declare-const n Int) (declare-fun up (Int) Int) (define-fun twice ((k Int)) Int (* 2 k))
(define-fun-rec sum ((m L)) Int (ite ((_ is nil) m) n (+ (hd m) (sum (tl m)))))
(assert (and (distinct u v) (= (g u 1) v) (= l (cons 3 (cons 4 nil)))))
(assert (= (select (select a 2) v) l))
(assert (and (= w #xf0) (= n 10) (= (/ r 0.0) 7.5) (= (div n 0) 9) (= (mod n 0) 8) (= (hd nil) 6)))
(assert (forall ((k Int)) (= (up k) (+ k 2))))
"""


def test_everything_that_the_solver_settled(stored):
    model = stored(qsma.solve(SCRIPT).model)
    for term, value in {
        "(g u 1)": model["v"],
        f"(g {model['u']} 1)": model["v"],
        f"(= u {model['v']})": False,
        "(tl (select (select a 2) (g u 1)))": qsma.Record("cons", (4, qsma.Record("nil"))),
        "(bvadd w #x11)": 1,
        "(twice (up n))": 24,
        "(sum (cons 100 l))": 117,
        "(+ (/ r 0.0) (div 10 0) (mod n (- n n)))": Fraction(49, 2),
        "(hd (tl (tl l)))": 6,
        "(forall ((e U)) (= e u))": False,
        "(exists ((e U) (f U)) (distinct e f))": True,
        "(forall ((k Int)) (> (up k) k))": True,
        "(= a (store a 2 (select a 2)))": True,
        "(select (lambda ((k Int)) (* k n)) 3)": 30,
        "g": model["g"],
    }.items():
        assert model.evaluate(term) == value, term
    assert model.evaluate("(store (select a 2) u nil)")[model["v"]] == model["l"]
    assert type(model.evaluate("(+ n 1)")) is int and type(model.evaluate("r")) is Fraction


def test_irrational_values(stored):
    x = shortcuts.Symbol("x", shortcuts.REAL)
    model = stored(qsma.solve([(x * x).Equals(2), x > 0]).model)
    assert model.evaluate(x * x * x) == qsma.Algebraic([-8, 0, 1], 2)
    assert model.evaluate(x * x + 1) == 3
    qsma.register_pysmt()
    root = shortcuts.get_model((x * x).Equals(2) & (x < 0), solver_name="qsma")[x]
    assert model.evaluate(x * root) == -2


def test_sympy_symbols_keep_their_kinds_and_assumptions(stored):
    p, x, f = sympy.Symbol("p"), sympy.Symbol("x", positive=True), sympy.Function("f")
    model = stored(qsma.solve(p & sympy.Eq(f(x), 5) & (x > 3)).model)
    assert model.evaluate(p) is True and model.evaluate(f(x) + 1) == 6
    new = sympy.Symbol("new", negative=True, odd=True)
    assert model.evaluate(new) < 0 and model.evaluate(new) % 2 == 1
    assert model.evaluate(new + x) == model.evaluate(new) + model[x]


def test_the_solver_moves_on():
    solver = qsma.Solver()
    solver.add("(declare-const x Int) (declare-fun f (Int) Int)")
    models = []
    for i in range(30):
        solver.push()
        solver.add(f"(declare-const y Int) (assert (= x {i} (- y 1) (f x) (div x 0)))")
        models.append(solver.check().model)
        solver.pop()
    assert solver.check(timeout=0) == "unknown"
    solver.interrupt()
    assert [m.evaluate("(+ y (f x) (div x 0))") for m in models] == [3 * i + 1 for i in range(30)]
    assert list(solver.check().model) == ["x", "f"]


def test_optima_and_counterexamples(stored):
    best = stored(qsma.maximize("x", "(declare-const x Int) (assert (< x 8))"))
    assert best.model.evaluate("(* x x)") == 49
    refuted = stored(qsma.witness("(forall ((w (_ BitVec 4))) (distinct w #x3))"))
    assert refuted.counterexample.evaluate("(bvnot w)") == 12


def test_what_cannot_be_evaluated_is_an_error():
    model = qsma.solve(SCRIPT).model
    for bad in ("(+ n unknown)", "(assert true)", "@U_99", z3.Int("n"), None, 0.5):
        with pytest.raises(qsma.InputError):
            model.evaluate(bad)
    with pytest.raises(qsma.GaveUpError, match="timeout"):
        model.evaluate("n", timeout=0)
    bare = qsma.Model({"n": 3})
    assert bare.evaluate("(div n 2)") == 1
    with pytest.raises(qsma.QsmaError, match="does not record"):
        bare.evaluate("(div n 0)")


@pytest.mark.parametrize("seed", range(10))
def test_z3_agrees_that_the_values_are_possible_together(seed, stored):
    source, ints = random.Random(seed), z3.IntSort()
    f, a, leaves = z3.Function("f", ints, ints), z3.Array("a", ints, ints), z3.Ints("x y z")

    def term(depth):
        if depth == 0:
            return source.choice([*leaves, z3.IntVal(source.randint(-1, 2))])
        s, t = term(depth - 1), term(source.randrange(depth))
        choices = [s + t, s / 0, t % 3, f(s), a[s], z3.Store(a, s, t)[t], z3.If(s < t, t, s)]
        return source.choice(choices)

    facts = [term(2) + 1 < f(term(2) + 7 * i) for i in range(3)]
    model = stored(qsma.solve(facts).model)
    assert all(model.evaluate(fact) is True for fact in facts)
    terms = [term(3) for _ in range(8)] + [side for fact in facts for side in fact.children()]
    assert z3_says(facts + [t == model.evaluate(t) for t in terms]) == "sat"


def shifted(shift, at_zero=3):
    return f"""(declare-const c Int) (declare-fun f (Int) Int) (declare-fun g (Int) Int)
    (declare-const a (Array Int Int)) (assert (= c {shift})) (assert (= (g 0) {at_zero}))
    (assert (forall ((k Int)) (= (f k) (+ k c (g 0)))))"""


def test_a_defined_function_keeps_what_it_depends_on(stored):
    model = stored(qsma.solve(shifted(5)).model)
    assert model.evaluate("(forall ((k Int)) (= (f k) (+ k 8)))") is True
    assert model.evaluate("(exists ((k Int)) (= (f k) k))") is False
    assert model["f"].text == "(lambda ((k Int)) (+ k 8))"
    assert model["f"] != qsma.solve(shifted(6)).model["f"]
    assert model["f"] != qsma.solve(shifted(5, 4)).model["f"]


def test_a_recursive_constant_keeps_its_value(stored):
    model = stored(qsma.solve("(define-fun-rec c () Int c) (assert (= c 5))").model)
    assert model.evaluate("(+ c 1)") == 6


def test_a_look_up_is_under_no_limit_of_the_solver():
    solver = qsma.Solver()
    solver.add("""(declare-fun f (Int) Int)
        (assert (forall ((k Int)) (= (f k) (ite (<= k 0) 0 (+ 2 (f (- k 1)))))))""")
    function = solver.check().model["f"]
    solver.interrupt()
    assert function[3000] == 6000


def test_an_answer_with_abstract_values_can_be_read_back():
    start = "(declare-sort U 0) (declare-const u U) (declare-const n Int)"
    apart = "(distinct u (as @U_0 U) (as @U_1 U))"
    answer = qsma.eliminate(f"{start} (assert (exists ((k Int)) (and (< n k 5) {apart})))")
    assert qsma.equivalent(f"{start} (assert {answer})", f"(and (< n 4) {apart})")
