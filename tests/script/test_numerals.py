"""A numeral takes its sort from where it stands, and otherwise from the logic."""

import pytest

import qsma
from scripts import replies

DECLARATIONS = "(declare-const p Bool)(declare-const q Bool)(declare-const x Real)"


def value(term, start):
    script = (
        f"{start}{DECLARATIONS}(assert (and p (not q) (= x 2.5)))(check-sat)(get-value ({term}))"
    )
    return replies(script)[1].removeprefix(f"(({term} ").removesuffix("))")


@pytest.mark.parametrize(
    "start", ["", "(declare-const n Int)", "(set-logic LRA)", "(set-logic LIA)"]
)
@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("(+ (to_int x) 1)", "3"),
        ("(mod (+ (to_int x) (ite p 1 2)) 2)", "1"),
        ("(let ((k (ite q 1 2))) (+ (* k x) (div (* k (to_int x)) 3)))", "6.0"),
        ("(ite p 1 x)", "1.0"),
        ("(/ (ite p 1 2) 2)", "(/ 1.0 2.0)"),
        ("(< (abs (ite p -3 2)) 3)", "false"),
    ],
)
def test_the_place_gives_the_sort(term, expected, start):
    assert value(term, start) == expected


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("", "3"),
        ("(set-logic ALL)", "3"),
        ("(set-logic QF_IDL)", "3"),
        ("(set-logic AUFLIRA)", "3"),
        ("(set-logic QF_UFLRA)", "3.0"),
        ("(set-logic NRA)(declare-const n Int)", "3.0"),
        ("(set-logic NRA)(reset)", "3"),
    ],
)
def test_otherwise_the_logic_does(start, expected):
    assert value("3", start) == value("(+ 2 (ite p 1 0))", start) == expected


COUNTS = [
    "(< (* 2 x) (+ (ite p 1 0) (ite q 1 0)))",
    "(= (+ (ite p 1 0) (* 2 (ite q 1 0))) 2)",
    "(let ((k (ite p 1 (abs (ite q -2 3))))) (< k 3 (+ k x)))",
    "(= x (/ (ite p 1 2) 3))",
    "((_ at-most 1) p q (> x 0))",
]


@pytest.mark.parametrize("formula", COUNTS)
def test_numerals_bring_no_integers_into_a_problem_over_the_reals(formula):
    script = f"{DECLARATIONS}(assert {formula})"
    assert qsma.check_certificate(f"{script}(check-sat)", qsma.certify(f"{script}(check-sat)"))
    assert replies(f"{script}(declare-const r Real)(assert (= (* r r) 2))(check-sat)") == ["sat"]


def test_an_objective_of_numerals():
    script = f"{DECLARATIONS}(assert (= (* x x) (ite p 2 3)))"
    best = qsma.maximize("(ite p 5 4)", script).value
    assert (best, type(best)) == (5, int)
    said = replies(f"{script}(maximize (ite p 5 4))(check-sat)(get-objectives)")
    assert said == ["sat", "(objectives\n ((ite p 5 4) 5)\n)"]


@pytest.mark.parametrize("logic", ["(set-logic QF_NRA)", ""])
def test_a_named_term_of_numerals_is_real_where_it_is_used(logic):
    script = f"""{logic}(declare-const p Bool)(declare-const x Real)
    (assert (> (! (ite p 2 3) :named k) 0))(assert (= (* x x) k))(check-sat)"""
    assert replies(script, timeout=20) == ["sat"]


@pytest.mark.parametrize("spelling", ["**", "^", "pow"])
def test_a_negative_power_of_a_numeral_in_a_logic_of_reals(spelling):
    assert value(f"({spelling} 10 (- 3))", "(set-logic QF_LRA)") == "(/ 1.0 1000.0)"


@pytest.mark.parametrize(
    ("result", "formula", "answer"),
    [
        ("Real", "(distinct ((as f Real) 1) (f 1.0))", "unsat"),
        ("Real", "(distinct ((as f Real) n) (f (to_real n)))", "unsat"),
        ("Real", "(distinct ((as f Int) 1) (f 1.0))", "sat"),
        ("Bool", "((as f Bool) 1)", "sat"),
    ],
)
def test_as_picks_an_overload_by_its_result_first(result, formula, answer):
    start = f"(declare-const n Int)(declare-fun f (Int) Int)(declare-fun f (Real) {result})"
    assert replies(f"{start}(assert {formula})(check-sat)") == [answer]


@pytest.mark.parametrize("start", ["true", "(> 4 2)", "(> (to_int 4.5) 2)"])
@pytest.mark.parametrize("outer", ["**", "^", "pow"])
@pytest.mark.parametrize("base", ["(** 2 2)", "(^ 2 2)", "(let ((k 2)) (+ k (! k :named m) m -2))"])
def test_a_power_of_numerals_is_a_numeral_term(start, outer, base):
    formula = f"(and {start} (= ({outer} {base} (- 1)) 0.25))"
    assert replies(f"(set-logic QF_NRA)(assert {formula})(check-sat)") == ["sat"]


@pytest.mark.parametrize("whole", ["(to_int 2.5)", "(div 5 2)", "(as 2 Int)", "two", "(+ two 0)"])
def test_an_integer_stays_one_beside_an_equal_numeral(whole):
    start = "(set-logic LRA)(define-const two Int 2)"
    assert value(f"(let ((k 2) (n {whole})) n)", start) == "2"
    assert value(f"(+ 2 (** {whole} (- 1)))", start) == "2"
