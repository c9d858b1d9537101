"""Witnesses with roots, in every language; and laws of control, checked by z3 at sample points."""

import pickle
import shutil
import subprocess
from fractions import Fraction
from random import Random

import pytest
import sympy
import z3

import qsma
from oracle import z3_says
from qsma.cli.main import main
from scripts import replies

A, AB = "((a Real))", "((a Real) (b Real))"
# Each has its inputs, a premise, and a goal for x.
ROOTED = {
    "square": (A, "(>= a 0)", "(= (* x x) a)"),
    "no root is relied on": (A, "true", "(ite (< a 0) (= x 0) (= (* x x) a))"),
    "quadratic": (AB, "(>= (* a a) (* 4 b))", "(= (+ (* x x) (* a x) b) 0)"),
    "cubic": (AB, "true", "(= (+ (* x x x) (* b x)) a)"),
    "fifth": (A, "true", "(= (* x x x x x) a)"),
    "middle": (A, "(< (- 2) a 2)", "(and (= (- (* x x x) (* 3 x)) a) (< (- 1) x 1))"),
    "between": (A, "(> a 0)", "(< a (* x x) (* 2 a))"),
}


def claim(name):
    inputs, premise, goal = ROOTED[name]
    return f"(assert (forall {inputs} (=> {premise} (exists ((x Real)) {goal}))))"


def printed(tmp_path, capsys, script, *flags):
    (tmp_path / "in.smt2").write_text(script)
    assert main(["witness", *flags, str(tmp_path / "in.smt2")]) == 0
    return capsys.readouterr().out


def points(name):
    inputs, premise, _ = ROOTED[name]
    names, random = ["a", "b"][: inputs.count("Real")], Random(0)
    for _ in range(25):
        point = {each: Fraction(random.randint(-16, 16), random.choice([1, 4])) for each in names}
        pins = "".join(
            f"(define-fun {n} () Real {z3.RealVal(v).sexpr()})" for n, v in point.items()
        )
        if z3_says(f"{pins}(assert {premise})") == "sat":
            yield point, pins


@pytest.mark.parametrize("name", ROOTED)
def test_the_text_is_read_back_and_its_values_satisfy_the_goal(name, tmp_path, capsys):
    definition = printed(tmp_path, capsys, claim(name)).replace("(define-fun x", "(define-fun w")
    for point, pins in points(name):
        call = f"(w {' '.join(point)})"
        value = replies(f"{definition}{pins}(check-sat)(eval {call})")[1]
        assert z3_says(f"{pins}(define-fun x () Real {value})(assert {ROOTED[name][2]})") == "sat"
    inputs, premise, goal = ROOTED[name]
    failure = f"(exists {inputs} (and {premise} (let ((x {call})) (not {goal}))))"
    assert replies(f"{definition}(assert {failure})(check-sat)") == ["unsat"]


@pytest.mark.parametrize("name", ROOTED)
def test_python_and_c_agree_with_the_exact_value(name, tmp_path):
    law, scope = pickle.loads(pickle.dumps(qsma.witness(claim(name)))), {}
    exec(law.to_python(), scope)
    expected, calls = [], []
    for point, _ in points(name):
        expected.append(float(law(**point)["x"]))
        assert float(scope["witness"](**point)["x"]) == pytest.approx(expected[-1], rel=1e-14)
        arguments = ", ".join(str(float(each)) for each in point.values())
        calls.append(f'witness({arguments}, &x); printf("%.17g\\n", x);')
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    main_function = f"int main(void) {{ double x; {' '.join(calls)} }}"
    (tmp_path / "main.c").write_text(f"#include <stdio.h>\n{law.to_c()}{main_function}\n")
    flags = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Werror -fsanitize=undefined"
    subprocess.run(["cc", *flags.split(), "main.c"], cwd=tmp_path, check=True)
    output = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True, check=True).stdout
    assert list(map(float, output.split())) == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_the_economic_order_quantity(tmp_path, capsys):
    cost = "(+ (/ (* D K) {0}) (/ (* h {0}) 2))".format
    best = f"(and (> q 0) (forall ((r Real)) (=> (> r 0) (<= {cost('q')} {cost('r')}))))"
    script = f"""(assert (forall ((D Real) (K Real) (h Real))
        (=> (and (> D 0) (> K 0) (> h 0)) (exists ((q Real)) {best}))))"""
    assert printed(tmp_path, capsys, script, "--pretty") == "q(D, K, h) = sqrt((2*D*K)/h)\n"


def test_sympy_gives_and_takes_roots():
    a, b, x = sympy.symbols("a b x")
    square = qsma.witness(qsma.forall(a, sympy.Implies(a >= 0, qsma.exists(x, sympy.Eq(x**2, a)))))
    assert square[x] == sympy.sqrt(a)
    cubic = qsma.witness(qsma.forall([a, b], qsma.exists(x, sympy.Eq(x**3 + b * x, a))))
    for term in cubic[x], pickle.loads(pickle.dumps(cubic[x])):
        assert term.subs({a: 10, b: 1}) == 2
        assert sympy.lambdify([a, b], term)(2.0, 1.0) == pytest.approx(1)
        assert qsma.is_valid(sympy.Eq(term**3 + b * term, a))
    assert qsma.equivalent(qsma.eliminate(sympy.sqrt(a) < 2), (a >= 0) & (a < 4))
    assert qsma.equivalent(a ** sympy.Rational(-2, 3) > 4, (a > 0) & (8 * a < 1))


def test_z3py_gives_and_takes_roots():
    a, x = z3.Reals("a x")
    law = qsma.witness(z3.ForAll([a], z3.Implies(a >= 0, z3.Exists([x], x * x == a))))
    assert z3.simplify(z3.substitute(law[x], (a, z3.RealVal(9)))).as_long() == 3
    assert qsma.equivalent(z3.And(a >= 0, z3.Sqrt(a) < 2), z3.And(a >= 0, a < 4))
    assert qsma.equivalent(z3.Cbrt(a) < -2, a < -8)
    assert qsma.solve(z3.And(a < 0, z3.Sqrt(a) == 5)).status == "sat"  # z3 leaves that root open.


def test_a_root_is_retracted_by_pop():
    script = """(declare-const a Real)(push)(assert (> (sqrt a) 2))(assert (< a 4))(check-sat)(pop)
        (assert (= ((_ root 2) (- a) 0 1) 3))(check-sat)(get-value (a ((_ root-from-top 3) a 1)))"""
    assert replies(script) == ["unsat", "sat", "((a 9.0) (((_ root-from-top 3) a 1) 0.0))"]


def test_a_case_at_one_point_is_dropped_if_a_neighbour_covers_it(tmp_path, capsys):
    script = """(assert (forall ((x Real) (y Real)) (exists ((u Real))
        (= (* u (+ 1 (* 22 x x) (* 118 x y) (* 165 y y))) (* x y)))))"""
    assert "if" not in printed(tmp_path, capsys, script, "--pretty")


def double_integrator(moves, cost):
    p, v, limits, costs = "p", "v", [], []
    for u in moves:
        p, v = f"(+ {p} {v} (/ {u} 2))", f"(+ {v} {u})"
        limits += [f"(<= (abs {u}) 1)", f"(<= (- 5) {p} 5)", f"(<= (- 5) {v} 5)"]
        costs += [cost.format(each) for each in (p, v, u)]
    block = " ".join(f"({u} Real)" for u in moves)
    return f"({block})", f"(and {' '.join(limits)})", f"(+ {' '.join(costs)})"


@pytest.mark.parametrize(("cost", "horizon"), [("(abs {})", 2), ("(* {0} {0})", 3)])
def test_explicit_predictive_control(cost, horizon, tmp_path, capsys):
    (us, allowed, paid), (ws, rival, other) = (
        double_integrator([f"{name}{k}" for k in range(horizon)], cost) for name in "uw"
    )
    best = f"(exists {us} (and {allowed} (forall {ws} (=> {rival} (<= {paid} {other})))))"
    script = f"(assert (forall ((p Real) (v Real)) (=> (exists {ws} {rival}) {best})))"
    law, checked = printed(tmp_path, capsys, script).replace("(define-fun u", "(define-fun f"), 0
    law += "".join(f"(define-fun u{k} () Real (f{k} p v))" for k in range(horizon))
    rivals = "".join(f"(declare-const w{k} Real)" for k in range(horizon)) + f"(assert {rival})"
    random = Random(1)
    for _ in range(30):
        state = [z3.Q(random.randint(-n, n), 4).sexpr() for n in (20, 10)]
        given = "(define-fun p () Real {})(define-fun v () Real {})".format(*state) + law + rivals
        checked += z3_says(given) == "sat"
        assert z3_says(f"{given}(assert (not (and {allowed} (<= {paid} {other}))))") == "unsat"
    assert checked > 15


def test_a_cost_that_is_not_convex_is_not_taken_for_one():
    """The conditions of optimality would hold at 0, where this cost is greatest."""
    best = "(forall ((w Real)) (=> (<= (- 1) w a) (<= (- (abs x)) (- (abs w)))))"
    law = qsma.witness(
        f"(assert (forall {A} (=> (> a 0) (exists ((x Real)) (and (<= (- 1) x a) {best})))))"
    )
    assert [law(a=each)["x"] for each in (Fraction(1, 2), 3)] == [-1, 3]


def test_a_root_in_a_quotient_and_in_a_call():
    script = """(declare-const a Real)(declare-const b Real)(declare-fun f (Real) Real)
        (assert (= b 3))(assert (= (/ (sqrt a) b) 2))(check-sat)(get-value (a))
        (assert (distinct (f (sqrt a)) (f 6)))(check-sat)"""
    assert replies(script) == ["sat", "((a 36.0))", "unsat"]


def test_a_root_beside_a_datatype(tmp_path, capsys):
    script = """(declare-datatype E ((A) (B)))(declare-const a Real)
        (assert (exists ((e E) (y Real)) (and (= (* y y y) a) (= (= e A) (> y 0)))))"""
    law = printed(tmp_path, capsys, script)
    claim = "(and (= (* (y a) (y a) (y a)) a) (= (= (e a) A) (> (y a) 0)))"
    declarations = script.partition("(assert")[0]
    assert replies(f"{declarations}{law}(assert (not {claim}))(check-sat)") == ["unsat"]


def test_no_rounded_root_decides_a_comparison():
    goal = "(=> (> a 0) (and (= (* y y) a) (= z (ite (> (* y y) a) 1 0))))"
    scope = {}
    law = qsma.witness(f"(declare-const a Real)(assert (exists ((y Real) (z Int)) {goal}))")
    exec(law.to_python(), scope)
    assert scope["witness"](2)["z"] == 0


def test_a_move_may_be_a_root():
    moves = "(forall ((b Real)) (exists ((y Real)) (= y (+ x b))))"
    plan = qsma.strategy(f"(assert (forall {A} (exists ((x Real)) (and (= (* x x x) a) {moves}))))")
    assert plan(a=-8, b=5) == {"x": -2, "y": 3}
