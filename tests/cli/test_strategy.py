"""`qsma strategy`; the notations that it shares with `qe` and `witness`; and their progress."""

import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from scripts import z3_answer

PURSUIT = (Path(__file__).parents[2] / "examples/pursuit.smt2").read_text()
HALF = "(declare-const n Int) (assert (exists ((k Int)) (<= (* 2 k) n (+ (* 2 k) 1))))"
# No limit of a few seconds lets this end: it has to factor a product of two large primes.
ENDLESS = f"""(assert (exists ((p (_ BitVec 128)) (q (_ BitVec 128)))
    (= (bvmul (concat (_ bv0 128) (bvor p (_ bv2 128))) (concat (_ bv0 128) (bvor q (_ bv2 128))))
       (_ bv{(2**127 - 1) * (2**107 - 1)} 256))))"""


def test_the_definitions_win_for_exists(qsma):
    status, text, _ = qsma(PURSUIT, "strategy")
    assert (status, text.splitlines()[0]) == (0, "; winner: exists")
    loses = """(declare-const seen Real) (declare-const dodge Real)
        (assert (and (<= 0 seen 8) (<= (- 1) dodge 1) (not (and (<= (- 3) (step seen) 3)
            (<= (- 2) (- (+ seen dodge) (+ post (step seen))) 2)))))"""
    assert z3_answer(text + loses) == "unsat"


def test_the_definitions_win_for_forall(qsma):
    status, text, _ = qsma(PURSUIT.replace("seen 8", "seen 9"), "strategy")
    assert (status, text.splitlines()[0]) == (0, "; winner: forall")
    escapes = """(declare-const post Real) (declare-const step Real)
        (assert (let ((s (seen post)) (d (dodge post step)))
            (=> (<= 0 s 9) (and (<= (- 3) step 3)
                (=> (<= (- 1) d 1) (<= (- 2) (- (+ s d) (+ post step)) 2))))))"""
    assert z3_answer(text + escapes) == "unsat"


def test_namesakes_are_numbered_in_the_order_written(qsma):
    script = "(assert (and (exists ((y Int)) (= y 1)) (exists ((y Int)) (= y 2))))"
    assert qsma(script, "strategy", "--pretty")[1] == "winner: exists\ny = 1\ny!1 = 2\n"


def test_a_pretty_witness_and_counterexample(qsma):
    script = "(declare-const n Int) (assert (exists ((k Int)) (= (- k 1) (div n 2))))"
    assert qsma(script, "witness", "--pretty")[1] == "k(n) = div(n, 2) + 1\n"
    script = "(declare-const r Real) (assert (exists ((s Real)) (< 0 s (abs (- r 0.5)))))"
    assert qsma(script, "witness", "--pretty")[:2] == (3, "counterexample: r = 1/2\n")


@pytest.mark.parametrize(
    ("command", "script", "name", "arguments", "result"),
    [
        ("witness", HALF, "witness", [-7], {"k": -4}),
        ("strategy", PURSUIT, "strategy", [8, 0], {"post": 4, "step": 3}),
        ("qe", HALF.replace("(+ (* 2 k) 1)", "(* 2 k)"), "condition", [-7], False),
    ],
)
def test_each_command_writes_code(qsma, command, script, name, arguments, result):
    scope = {}
    exec(qsma(script, command, "--language", "python")[1], scope)
    assert scope[name](*arguments) == result
    assert f" {name}(" in qsma(script, command, "--language", "c")[1]
    with pytest.raises(SystemExit):
        qsma(script, command, "--language", "c", "--pretty")


def test_a_bare_counterexample_points_to_strategy(qsma):
    script = "(assert (exists ((x Real)) (forall ((y Real)) (< y x))))"
    status, text, hint = qsma(script, "witness")
    assert (status, text) == (3, "(counterexample)\n")
    assert "qsma strategy" in hint


@pytest.mark.parametrize("command", ["qe", "witness", "strategy"])
def test_progress_shows_on_a_terminal_only(command, tmp_path):
    (tmp_path / "in.smt2").write_text(ENDLESS)
    line = [sys.executable, "-P", "-m", "qsma", command, "--timeout", "2", "in.smt2"]
    screen, terminal = pty.openpty()
    piped = subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    done = subprocess.run(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal)
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as stream, suppress(OSError):
        while data := stream.read(4096):
            shown += data
    assert b" moves, " in shown
    assert shown.endswith(b"\r\x1b[K")
    assert piped.communicate() == (done.stdout, b"")


@pytest.mark.parametrize("root", ["", "(declare-const r Real)(assert (= (* r r) 2))"])
def test_ctrl_c_erases_the_progress(root, tmp_path):
    """A nonlinear query runs in a forked process, which its parent then ends."""
    (tmp_path / "in.smt2").write_text(root + ENDLESS)
    line = [sys.executable, "-P", "-m", "qsma", "strategy", "--timeout", "60", "in.smt2"]
    screen, terminal = pty.openpty()
    with (
        subprocess.Popen(line, cwd=tmp_path, stderr=terminal) as process,
        open(screen, "rb", buffering=0) as stream,
    ):
        os.close(terminal)
        shown = stream.read(4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while data := stream.read(4096):
                shown += data
    assert process.returncode == 130
    assert b" moves, " in shown
    assert shown.endswith(b"\r\x1b[K")
