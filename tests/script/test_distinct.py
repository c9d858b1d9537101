"""`distinct` over so many terms that it is not solved pair by pair."""

import re

import pytest

from scripts import replies, run_qsma, run_script

NAMES = [f"x{n}" for n in range(120)]
DISTINCT = f"(assert (distinct {' '.join(NAMES)}))"


def declared(sort):
    return "(declare-sort U 0)" + "".join(f"(declare-const {name} {sort})" for name in NAMES)


@pytest.mark.parametrize("sort", ["Int", "Real", "U", "(_ BitVec 9)"])
def test_the_values_differ_and_only_while_it_is_asserted(sort):
    script = f"""{declared(sort)}(push){DISTINCT}(check-sat)(get-model)
        (check-sat-assuming ((= x3 x119)))(pop)(check-sat-assuming ((= x3 x119)))"""
    first, model, *rest = replies(script)
    assert [first, *rest] == ["sat", "unsat", "sat"]
    values = dict(re.findall(rf"\(define-fun (\w+) \(\) {re.escape(sort)} (.*)\)", model))
    assert (list(values), len(set(values.values()))) == (NAMES, len(NAMES))
    assert model.count("define-fun") == len(NAMES)


def test_numerals_among_the_terms():
    start = f"(declare-const x Int)(assert (distinct x {' '.join(map(str, range(150)))}))"
    script = start + "(assert (<= 0 x 150))(check-sat)(get-value (x))(assert (< x 150))(check-sat)"
    assert replies(script) == ["sat", "((x 150))", "unsat"]


def test_a_sort_that_is_too_small():
    assert replies(declared("Bool") + DISTINCT + "(check-sat)") == ["unsat"]


def test_an_error_names_the_argument():
    status, [error] = run_script(declared("Int") + DISTINCT.replace("x7 ", "true "))
    assert status == 1
    assert "argument 8 of distinct has sort Bool" in error


def test_elimination_and_certificates_get_the_pairs(tmp_path):
    numerals = " ".join(f"{n}.0" for n in range(100))
    script = f"(declare-const x Real)(assert (distinct x {numerals}))(assert (<= 98.5 x 99))"
    result = run_qsma("qe", "-", stdin=script).stdout
    question = (
        f"(declare-const x Real)(assert (xor {result} (and (<= 98.5 x) (< x 99))))(check-sat)"
    )
    assert replies(question) == ["unsat"]
    (tmp_path / "in").write_text(script + "(assert (>= x 99))(check-sat)")
    assert run_qsma("solve", "--certificate", "out", "in", cwd=tmp_path).stdout == "unsat\n"
    assert run_qsma("check", "in", "out", cwd=tmp_path).returncode == 0
