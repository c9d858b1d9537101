"""Division by zero is an unspecified function of the dividend."""

from random import Random

import pytest
import z3

import qsma
from scripts import replies

XY = "(declare-const x Real)(declare-const y Real)"
ANY = "(forall ((w Real)) {})"
# True of the identity function, but of none that is constant almost everywhere.
UNDECIDED = ANY.format("(= (/ w 0.0) w)")


def random_term(random, names, depth):
    if depth == 0 or random.random() < 0.3:
        return random.choice([*names, *names, "0.0", "1.0"])
    a, b, c = (random_term(random, names, depth - 1) for _ in range(3))
    return random.choice(
        [f"(/ {a} {b})", f"(/ {a} 0.0)", f"(- {a} {b})", f"(ite (< {c} 1.0) {a} {b})"]
    )


def random_formula(random, names):
    a, b, c = (
        f"({random.choice(['<', '=', '='])} {random_term(random, names, 2)} {random.choice(names)})"
        for _ in range(3)
    )
    return random.choice([a, f"(not {a})", f"(xor {a} {b})", f"(ite {a} {b} {c})"])


def z3_says(formulas):
    solver = z3.Solver(ctx=z3.Context())
    solver.set(rlimit=2_000_000)
    solver.from_string(XY + "".join(f"(assert {formula})" for formula in formulas))
    return str(solver.check())


@pytest.mark.parametrize("seed", range(30))
def test_free_dividends_are_decided_exactly(seed):
    random = Random(seed)
    formulas = [random_formula(random, "xy") for _ in range(4)]
    named = "".join(f"(assert (! {f} :named n{i}))" for i, f in enumerate(formulas))
    queries = f"(check-sat)(get-value ((and {' '.join(formulas)})))(get-unsat-core)"
    answer, value, core = replies(XY + named + queries, pipe=True)
    assert z3_says(formulas) in (answer, "unknown")
    if answer == "sat":
        assert value.endswith(" true))")
    else:
        assert answer == "unsat"
        assert z3_says([formulas[int(name[1:])] for name in core[1:-1].split()]) != "sat"


def test_bound_dividends_get_no_wrong_answer():
    """Over two points a quantifier can be written out, which z3 then decides."""
    answers = set()
    for seed in range(40):
        random = Random(seed)
        body, fact = random_formula(random, "xww"), random_formula(random, "x")
        quantified = ANY.format(f"(=> (or (= w 0.0) (= w 1.0)) {body})")
        expanded = f"(and (let ((w 0.0)) {body}) (let ((w 1.0)) {body}))"
        sign = random.choice(["{}", "(not {})"]).format
        [answer] = replies(f"{XY}(assert {sign(quantified)})(assert {fact})(check-sat)")
        assert {answer, z3_says([sign(expanded), fact])} != {"sat", "unsat"}, seed
        answers.add(answer)
    assert answers >= {"sat", "unsat"}


def test_giving_up_names_its_reason_and_ends_with_the_assertion():
    script = f"(push)(assert {UNDECIDED})(check-sat)(get-info :reason-unknown)(pop)(check-sat)"
    reason = '(:reason-unknown "the answer may depend on the result of a division by zero")'
    assert replies(script) == ["unknown", reason, "sat"]


def test_values_follow_the_function_of_the_model():
    script = f"""{XY}(assert (= x 2.0))(assert (= y 0.0))(assert (= (/ x y) 7.0))
        (assert {ANY.format("(=> (> w 5.0) (= (/ w y) 3.0))")})
        (check-sat)(get-value ((/ 2.0 0.0) (/ 6.0 y)))"""
    assert replies(script) == ["sat", "(((/ 2.0 0.0) 7.0) ((/ 6.0 y) 3.0))"]


def test_each_operator_has_its_own_function():
    script = """(declare-const n Int)(assert (distinct (div n 0) (mod n 0) (/ n 0)))(check-sat)
        (check-sat-assuming ((= n 1) (> n 0) (distinct (div n 0) (div 1 0))))"""
    assert replies(script) == ["sat", "unsat"]


def test_a_generalization_holds_with_division():
    result = qsma.solve(f"{XY}(assert (= (/ 1.0 x) y))(assert (> y 1.0))", {"x": 2})
    assert result.status == "unsat"
    assert z3_says([result.generalization, "(= (/ 1.0 x) y)", "(> y 1.0)"]) == "unsat"
    assert z3_says([result.generalization, "(= x 2.0)"]) == "sat"


def test_results_that_do_not_depend_on_the_function():
    result = qsma.eliminate(f"{XY}(assert (exists ((w Real)) (and (> w 1.0) (= x (/ 1.0 w)))))")
    assert z3_says([f"(xor {result} (< 0.0 x 1.0))"]) == "unsat"
    term = qsma.witness(f"{XY}(assert (exists ((w Real)) (or (= x 0.0) (= w (/ 1.0 x)))))")["w"]
    assert z3_says(["(distinct x 0.0)", f"(distinct (* x {term}) 1.0)"]) == "unsat"


@pytest.mark.parametrize(
    "call",
    [
        lambda: qsma.eliminate(f"{XY}(assert (> (/ 1.0 x) 0.0))"),
        lambda: list(qsma.approximate(f"{XY}(assert (> (/ 1.0 x) 0.0))")),
        lambda: qsma.witness(f"{XY}(assert (exists ((w Real)) (= w (/ 1.0 x))))"),
        lambda: qsma.interpolate("(> (/ 1.0 0.0) 0.0)", "(< (/ 1.0 0.0) 0.0)"),
    ],
)
def test_results_that_depend_on_it_are_refused(call):
    with pytest.raises(qsma.GaveUpError, match="division by zero"):
        call()


def test_a_bound_dividend_over_the_integers():
    script = """(declare-const d Int)(declare-const m Int)
        (assert (forall ((z Int)) (or (< z 0) (< d z) (= d (+ m z)) (= (mod (+ m z) d) (+ m z)))))
        (assert (distinct d m))(check-sat)"""
    assert replies(script, timeout=30) == ["sat"]


@pytest.mark.parametrize("algorithm", ["optiqsma", "qsma"])
def test_a_product_that_drops_out_of_an_explanation(algorithm):
    formula = "(exists ((m Int)) (forall ((n Int)) (or (= (mod (mod m m) 3) 0) (= n 0))))"
    for seed in (0, 1, 2518498708):
        script = f"(set-option :random-seed {seed})(get-qe {formula})"
        assert replies(script, algorithm=algorithm) == ["true"]
