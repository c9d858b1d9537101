import pytest

from scripts import z3_answer

X = "(declare-const x Real)"
GOAL = "(and (> y x) (> y (- x)) (< y (+ (abs x) 1)))"
SOME = f"(exists ((y Real)) {GOAL})"
CLAIM = f"(forall ((x Real)) {SOME})"
NEGATED = "the claim is taken to be the negation of the assertions"
ROOT = "(exists ((y Real)) (< 0 y x))"


def holds(definitions, formula):
    """Whether z3 reads `definitions`, and finds `formula` valid with them."""
    return z3_answer(f"(set-logic LRA){definitions}(assert (not {formula}))") == "unsat"


@pytest.mark.parametrize(
    "script",
    [
        f"(assert {CLAIM})",
        f"(assert (not {CLAIM}))(check-sat)",
        f"(assert (let ((c {CLAIM})) (! (not c) :named n)))",
        f"{X}(assert {SOME})",
        f"{X}(assert (not {SOME}))",
        f"{X}(assert (forall ((y Real)) (not {GOAL})))",
    ],
)
def test_a_claim_or_its_negation(qsma, script):
    status, text, _ = qsma(script, "witness")
    assert status == 0
    assert text.startswith("(define-fun y ((x Real)) Real ")
    assert holds(X + text, f"(let ((y (y x))) {GOAL})")


@pytest.mark.parametrize(
    "script",
    [
        f"{X}(assert (> x 0))(assert (let ((e {ROOT})) (not e)))",
        f"{X}(assert (not {ROOT}))(assert (> x 0))",
        f"{X}(assert (and (> x 0) (not {ROOT})))",
        f"{X}(assert (=> (> x 0) {ROOT}))",
    ],
)
def test_premises(qsma, script):
    assert holds(X + qsma(script, "witness")[1], "(=> (> x 0) (< 0 (y x) x))")


def test_a_premise_beside_a_negated_forall(qsma):
    script = f"""{X}(assert (> x 0))
        (assert (not (forall ((z Real)) (exists ((y Real)) (< z y (+ z x))))))"""
    text = qsma(script, "witness")[1]
    assert holds(X + text, "(=> (> x 0) (forall ((z Real)) (< z (y x z) (+ z x))))")


def test_the_body_may_have_quantifiers(qsma):
    body = "(forall ((z Real)) (=> (> z y) (> z x)))"
    text = qsma(f"{X}(assert (not (exists ((y Real)) {body})))", "witness")[1]
    assert holds(X + text, "(>= (y x) x)")


def test_the_flag_overrides_the_form(qsma):
    script = f"(assert (exists ((x Real)) (forall ((y Real)) (not {GOAL}))))"
    assert qsma(script, "witness")[:2] == (3, "(counterexample)\n")
    text = qsma(script, "witness", "--claim", "negated")[1]
    assert holds(X + text, f"(let ((y (y x))) {GOAL})")
    script = "(assert (not (forall ((y Real)) (distinct y 2))))"
    assert qsma(script, "witness")[:2] == (3, f"(counterexample (y 2.0))\n; {NEGATED}\n")
    assert qsma(script, "witness", "--claim", "asserted")[1] == "(define-fun y () Real 2.0)\n"


@pytest.mark.parametrize("flags", ["", "--pretty", "--language python", "--language c"])
@pytest.mark.parametrize(("claim", "status"), [(SOME, 0), (ROOT, 3)], ids=["true", "false"])
def test_the_output_says_if_the_claim_is_the_negation(qsma, flags, claim, status):
    plain = qsma(f"{X}(assert {claim})", "witness", *flags.split())
    negated = qsma(f"{X}(assert (not {claim}))", "witness", *flags.split())
    assert plain[0] == negated[0] == status
    (remark,) = set(negated[1].splitlines()) - set(plain[1].splitlines())
    assert NEGATED in remark.lower()
    assert flags == "--pretty" or remark.split()[0] in (";", "#", "*")


def test_unused_variables_keep_their_places(qsma):
    script = """(declare-const c Bool)(assert (forall ((u Real) (x Real))
        (exists ((b Bool) (y Real) (v Real)) (= y x))))"""
    assert qsma(script, "witness")[1].splitlines() == [
        "(define-fun b ((c Bool) (u Real) (x Real)) Bool false)",
        "(define-fun y ((c Bool) (u Real) (x Real)) Real x)",
        "(define-fun v ((c Bool) (u Real) (x Real)) Real 0.0)",
    ]


def test_names_in_use_are_avoided(qsma):
    declarations = f"{X}(define-const f Real 1.0)"
    block = "((x Real) (f Real) (abs Real) (|a b| Real))"
    claim = f"(let ((old x)) (exists {block} (< old x f abs |a b|)))"
    text = qsma(f"{declarations}(assert {claim})", "witness")[1]
    assert holds(declarations + text, "(< x (x!1 x) (f!1 x) (abs!1 x) (|a b| x))")


def test_a_counterexample(qsma):
    script = "(assert (forall ((x Real)) (exists ((y Real)) (< 0 y (abs (- x 2))))))"
    assert qsma(script, "witness") == (3, "(counterexample (x 2.0))\n", "")


def test_a_claim_that_needs_no_witness(qsma):
    script = "(assert (forall ((x Real)) (or (> x 0) (< x 1))))"
    assert qsma(script, "witness") == (0, "; the claim holds, and needs no witness\n", "")


def test_another_form_is_an_error(qsma):
    status, text, _ = qsma(f"{X}(assert (= (> x 0) {ROOT}))", "witness")
    assert status == 1
    assert text.startswith('(error "in.smt2: the assertions are not of the form')
