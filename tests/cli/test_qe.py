import re

import pytest

from qsma.crosscheck.formulas import DECLARATIONS, Formulas
from scripts import pigeonhole, run_qsma, z3_equivalent

BAND = """(declare-const x Real)(assert (>= x 0))(push 1)(assert false)(check-sat)(pop 1)
    (assert (exists ((y Real)) (< x y 3)))(maximize x)(apply qe)(check-sat)(get-model)"""


@pytest.mark.parametrize("seed", range(15))
def test_the_result_is_equivalent(qsma, seed):
    formula = Formulas(seed).formula(2, 2)
    status, text, _ = qsma(f"{DECLARATIONS}(assert {formula})", "qe")
    assert (status, text.count("\n")) == (0, 1)
    assert z3_equivalent(DECLARATIONS, text, formula)


def test_it_takes_the_assertions_that_the_script_ends_with(qsma):
    assert qsma(BAND, "qe", "--pretty") == (0, "0 <= x < 3\n", "")


def test_standard_input():
    assert run_qsma("qe", "--pretty", "-", stdin=BAND).stdout == "0 <= x < 3\n"


def test_no_assertions(qsma):
    assert qsma("", "qe") == (0, "true\n", "")


def test_an_error(qsma):
    assert qsma("(assert x)", "qe") == (1, '(error "in.smt2:1:9: unknown name x")\n', "")


@pytest.mark.parametrize("command", ["qe", "witness"])
def test_a_timeout_is_an_error(qsma, command):
    declarations, hard = pigeonhole()
    script = f"(assert (exists ({declarations.replace('declare-const ', '')}) {hard}))"
    assert qsma(script, command, "--timeout", "0.2") == (1, '(error "in.smt2: timeout")\n', "")


def test_an_assumption(qsma):
    flags = ["qe", "--pretty", "--assume"]
    assert qsma(BAND, *flags, "(> x 1)") == (0, "x < 3\n", "")
    assert "contradict each other" in qsma(BAND, *flags, "(> x 1)", "--assume", "(< x 1)")[1]
    assert "in --assume '(> z 1)': 1:4: " in qsma(BAND, *flags, "(> z 1)")[1]


def test_the_bounds_at_a_timeout(qsma):
    declarations, hard = pigeonhole()
    seats = " ".join(f"({seat} Bool)" for seat in re.findall(r"const (\w+)", declarations))
    declarations = "(declare-const x Real)(declare-const y Real)"
    script = f"{declarations}(assert (> y 0))(assert (or (> x 1) (exists ({seats}) {hard})))"
    status, text, note = qsma(script, "qe", "--approximate", "--timeout", "1")
    under, over = re.fullmatch(r"\(under (.*)\)\n\(over (.*)\)\n", text).groups()
    assert (status, "not an equivalent" in note) == (3, True)
    exact = "(and (> y 0) (> x 1))"
    assert not z3_equivalent(declarations, over, "true")
    assert z3_equivalent(declarations, f"(and (=> {under} {exact}) (=> {exact} {over}))", "true")
