"""The flags of `qsma solve`."""

import re

import pytest

from scripts import pigeonhole

BOUNDED = "(declare-const x Real)(assert (forall ((y Real)) (=> (> y 3) (> y x))))"


def test_any_answer_has_status_0(qsma):
    assert qsma("(check-sat)(assert false)(check-sat)", "solve") == (0, "sat\nunsat\n", "")


def test_an_error_names_the_file(qsma):
    assert qsma("\ufeff(check-sat)\r\n (assert y)(check-sat)", "solve") == (
        1,
        'sat\n(error "in.smt2:2:10: unknown name y")\n',
        "",
    )


def test_model(qsma):
    script = BOUNDED + "(assert (>= x 3))(check-sat)(check-sat-assuming (false))"
    output = "sat\n(\n  (define-fun x () Real 3.0)\n)\nunsat\n"
    assert qsma(script, "solve", "--model") == (0, output, "")


def test_stats(qsma):
    status, output, statistics = qsma(BOUNDED + "(check-sat)", "solve", "--stats")
    assert (status, output) == (0, "sat\n")
    assert re.fullmatch(
        r"\(:sma-calls [1-9]\d*\n( :[a-z-]+ \d+\n)+ :milliseconds \d+\)\n", statistics
    )


def test_timeout(qsma):
    script = "{}(assert {})(check-sat)".format(*pigeonhole())
    assert qsma(script, "solve", "--timeout", "0.3") == (0, "unknown\n", "")


@pytest.mark.parametrize("seed", [1, -1, 2**64 + 1, -(10**30)])
def test_a_seed_changes_the_search_reproducibly(qsma, seed):
    script = "{}(assert {})(check-sat)".format(*pigeonhole(4))

    def work(seed):
        status, output, statistics = qsma(script, "solve", "--stats", "--seed", str(seed))
        assert (status, output) == (0, "unsat\n")
        return statistics.partition(":milliseconds")[0]

    assert work(seed) == work(seed) != work(0)


@pytest.mark.parametrize(("algorithm", "descends"), [("qsma", True), ("optiqsma", False)])
def test_only_optiqsma_looks_ahead(qsma, algorithm, descends):
    script = "(declare-const x Real)(assert (exists ((y Real)) (< x y 1)))(check-sat)"
    status, output, trace = qsma(script, "solve", "--trace", "--algorithm", algorithm)
    assert (status, output) == (0, "sat\n")
    assert ("@p1 tries y = " in trace) == descends


def test_trace_tells_proxies_and_bound_variables_from_constants(qsma):
    script = """(declare-const p1 Real)(assert (= p1 1))
        (assert (let ((c p1)) (forall ((p1 Real)) (or (< p1 c) (> p1 c)))))(check-sat)"""
    status, output, trace = qsma(script, "solve", "--trace")
    assert (status, output) == (0, "unsat\n")
    lines = trace.splitlines()
    assert lines[:2] == ["; root tries p1 = 1.0, @p1 = false", ";   @p1 tries p1!1 = 1.0"]
    assert lines[2].startswith(";   @p1 is true wherever ")
    assert lines[3:] == ["; root is false"]


def test_trace_shows_neither_guards_nor_what_was_popped(qsma):
    script = f"""(push 1){BOUNDED}(check-sat)(pop 1)
        (declare-const x Real)(push 1)(assert (! (= x 7) :named a))(check-sat)"""
    _, _, trace = qsma(script, "solve", "--trace")
    assert "guard" not in trace
    assert trace.endswith("; root is true\n; root tries x = 7.0\n; root is true\n")


@pytest.mark.parametrize(
    "flag",
    ["--timeout=0", "--timeout=-1", "--timeout=nan", "--timeout=1s", "--seed=a", "--algorithm=z"],
)
def test_a_bad_flag_has_status_2(qsma, capsys, flag):
    with pytest.raises(SystemExit, match="2"):
        qsma("(check-sat)", "solve", flag)
    assert f"argument {flag.partition('=')[0]}" in capsys.readouterr().err


def test_a_contradicted_status_gets_a_note(qsma):
    script = "(set-info :status unsat)\n(check-sat)(check-sat)(set-info :status sat)(check-sat)"
    note = "qsma: in.smt2:2:1: sat contradicts :status unsat\n"
    assert qsma(script, "solve") == (0, "sat\nsat\nsat\n", note)
