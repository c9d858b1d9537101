import re

import pytest

from qsma.crosscheck.formulas import DECLARATIONS, Formulas
from scripts import pigeonhole, replies, run_script, z3_answer

BELOW_3 = "(+ 3.0 (* (- 1.0) epsilon))"
MINUS_OO = "(* (- 1) oo)"
NONE = "(interval (* (- 1) oo) oo)"


def listing(**optima):
    return "(objectives\n" + "".join(f" ({name} {text})\n" for name, text in optima.items()) + ")"


@pytest.mark.parametrize(
    ("formula", "goal", "optimum"),
    [
        ("(forall ((w Real)) (=> (>= w 3) (<= (* 2 x) (+ w 10))))", "maximize", "(/ 13.0 2.0)"),
        ("(>= x (- 60))", "minimize", "(- 60)"),
        ("(< x 3)", "maximize", BELOW_3),
        ("(< x 0)", "maximize", "(* (- 1.0) epsilon)"),
        ("(> x 0)", "minimize", "epsilon"),
        ("(> x (- 1.5))", "minimize", "(+ (- (/ 3.0 2.0)) epsilon)"),
        ("(> x 0)", "maximize", "oo"),
        ("(< x 0)", "minimize", MINUS_OO),
    ],
)
def test_one_objective(formula, goal, optimum):
    script = f"{DECLARATIONS}(assert {formula})({goal} x)(check-sat)(get-objectives)"
    assert replies(script) == ["sat", listing(x=optimum)]


@pytest.mark.parametrize(
    ("formula", "x", "y"),
    [
        ("(and (<= x 3) (<= (+ x y) 5))", "3", "2"),
        ("(and (< x 3) (<= y 2))", BELOW_3, "2"),
        ("(and (< x 3) (<= y x))", BELOW_3, BELOW_3),
        ("(and (< x 3) (<= (+ x y) 3))", BELOW_3, "epsilon"),
        ("(or (and (< x 3) (= y 1)) (and (< x 2) (= y 9)))", BELOW_3, "1"),
        ("(or (<= y 6) (and (< x 0) (= y 9)))", "oo", "6"),
        ("(<= (+ x y) 0)", "oo", MINUS_OO),
        ("(<= y x)", "oo", "oo"),
    ],
)
def test_objectives_are_lexicographic(formula, x, y):
    script = f"""{DECLARATIONS}(assert {formula})(maximize x)(maximize y)
        (check-sat)(get-objectives)(get-value ({formula}))"""
    _, optima, value = replies(script)
    assert optima == listing(x=x, y=y)
    assert value.endswith(" true))")


@pytest.mark.parametrize("seed", range(12))
def test_no_solution_beats_the_model(seed):
    formula = Formulas(seed).formula(2, 1)
    problem = f"{DECLARATIONS}(assert (or (= x y (- 9)) {formula}))(assert (<= (- 9) y x 9))"
    script = f"{problem}(maximize x)(minimize y)(check-sat)(get-objectives)(get-value (x y))"
    _, optima, values = replies(script)
    x, y = re.fullmatch(r"\(\(x (.*)\) \(y (.*)\)\)", values).groups()
    problem = "(set-logic LRA)" + problem
    assert z3_answer(f"{problem}(assert (= x {x}))(assert (= y {y}))") == "sat"
    better = z3_answer(f"{problem}(assert (or (> x {x}) (and (= x {x}) (< y {y}))))")
    assert (better == "sat") == ("epsilon" in optima)


def test_objectives_are_scoped():
    ask = "(check-sat)(get-objectives)"
    script = f"""{DECLARATIONS}(assert (<= 1 x y 2))(minimize x)(push 1)(maximize y){ask}
        (pop 1){ask}(reset-assertions){ask}"""
    assert replies(script)[1::2] == [listing(x=1, y=2), listing(x=1), listing()]


def test_assumptions_hold_and_cores_work():
    script = f"""{DECLARATIONS}(assert (! (<= x y) :named n))(maximize x)
        (check-sat-assuming ((<= y 4)))(get-objectives)
        (check-sat-assuming-model (y) (7))(get-objectives)
        (check-sat-assuming ((> x y)))(get-objectives)(get-unsat-core)"""
    expected = ["sat", listing(x=4), "sat", listing(x=7), "unsat", listing(x=NONE), "(n)"]
    assert replies(script) == expected


def test_a_timeout_before_any_solution_leaves_no_bounds():
    declarations, hard = pigeonhole()
    script = f"""{declarations}(declare-const x Real)(assert {hard})(maximize x)
        (set-option :timeout 50)(check-sat)(get-objectives)"""
    assert replies(script) == ["unknown", listing(x=NONE)]


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("(check-sat)(maximize x)(get-objectives)", "there are no optima"),
        ("(check-sat)(minimize x)(get-model)", "there is no model"),
        ("(maximize a)", "this term has sort Bool, but Real is expected"),
        ("(minimize x y)", "expected (minimize term)"),
    ],
)
def test_errors(commands, cause):
    status, written = run_script(DECLARATIONS + commands)
    assert status == 1
    assert cause in written[-1]
