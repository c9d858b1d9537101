import pytest

from scripts import replies, run_script, z3_answer

XYZ = "(declare-const x Int)(declare-const y Int)(declare-const z Int)"


def lies_between(a, result, b):
    sides = [f"(assert {a})(assert (not {result}))", f"(assert {result})(assert {b})"]
    return all(z3_answer(XYZ + each) == "unsat" for each in sides)


def test_the_form_of_z3_ignores_the_assertions():
    [result] = replies(f"{XYZ}(assert false)(get-interpolant (< x y z) (< z (+ x 2)))")
    assert "y" not in result and lies_between("(< x y z)", result, "(< z (+ x 2))")


def test_the_form_of_z3_may_start_with_a_constant():
    assert replies("(declare-const p Bool)(get-interpolant p (not p))") == ["p"]


def test_the_form_of_cvc5_goes_from_the_assertions_to_a_conjecture():
    script = f"(set-option :produce-interpolants true){XYZ}(assert (< x y 3))"
    result, other = replies(
        script + "(get-interpolant I (or (< x 5) (> z 0)))(get-interpolant J false)"
    )
    body = result.removeprefix("(define-fun I () Bool ")[:-1]
    assert "y" not in body and "z" not in body
    assert lies_between("(< x y 3)", body, "(not (or (< x 5) (> z 0)))")
    assert other == "fail"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("(get-interpolant (< x 1) (< x 2))", "the two formulas have a common model"),
        ("(get-interpolant I (< x 1) ((S Bool)) ((S Bool (true))))", "grammar"),
        ("(get-interpolant x (< x 1))", "has sort Int, but Bool is expected"),
        ("(get-interpolant)", "expected (get-interpolant"),
    ],
)
def test_errors(command, cause):
    status, [error] = run_script(XYZ + command)
    assert status == 1 and cause in error
