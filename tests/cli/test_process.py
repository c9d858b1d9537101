"""What takes a real process: pipes, signals and exit statuses."""

import os
import re
import signal

import pytest

from qsma.version import __version__
from scripts import ask, pigeonhole, run_qsma, running_qsma

DIALOGUE = [
    ("(set-option :print-success true)", "success"),
    ('(set-option :diagnostic-output-channel "stdout")', "success"),
    ("(set-option :produce-models true)", "success"),
    ("(set-logic LRA)", "success"),
    ("(set-info :status sat)", "success"),
    ("(get-info :error-behavior)", "(:error-behavior continued-execution)"),
    ("(define-sort R () Real)", "success"),
    ("(declare-fun x () R)", "success"),
    ("(declare-const p Bool)", "success"),
    ("(define-const two R 2)", "success"),
    ("(define-fun f ((a R)) R (+ a a))", "success"),
    ("(push 1)", "success"),
    ("(assert (= (f x) two))", "success"),
    ("(check-sat)", "sat"),
    ("(get-value (x))", "((x 1.0))"),
    ("(pop 1)", "success"),
    ('(echo "é")', '"é"'),
    ("(reset-assertions)", "success"),
]


@pytest.mark.parametrize("ending", ["\n", ""])
def test_a_pipe_gets_each_reply_before_its_next_command(ending):
    sent = "".join(command + ending for command, _ in DIALOGUE)
    place = f"{len(DIALOGUE) + 1}:9" if ending else f"1:{len(sent) + 9}"
    with running_qsma("solve", "-") as process:
        for command, reply in DIALOGUE:
            assert ask(process, command + ending) == reply
        assert ask(process, "(assert p)" + ending) == f'(error "<stdin>:{place}: unknown name p")'
        assert ask(process, "(exit)" + ending) == "success"
        assert process.wait() == 0
        assert process.communicate() == ("", "")


def test_ctrl_c_while_waiting_for_input():
    with running_qsma("solve", "-") as process:
        assert ask(process, "(check-sat)") == "sat"
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert process.communicate() == ("", "")


def test_ctrl_c_while_solving(tmp_path):
    declarations, hard = pigeonhole()
    variables = declarations.replace("declare-const ", "")
    file = tmp_path / "hard.smt2"
    file.write_text(f"(assert (not (exists ({variables}) {hard})))(check-sat)")
    with running_qsma("solve", "--trace", file) as process:
        assert process.stderr.readline().startswith("; root tries")
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "")
        assert process.returncode == 130


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_reader_that_leaves_ends_it_quietly(stream):
    with running_qsma("solve", "--trace", "-") as process:
        getattr(process, stream).close()
        process.stdin.write("(check-sat)")
        process.stdin.close()
        assert process.wait() == 141


def test_a_missing_file(tmp_path):
    result = run_qsma("solve", tmp_path / "none.smt2")
    cause = "cannot read the file: No such file or directory"
    assert (result.returncode, result.stdout) == (1, f'(error "{tmp_path}/none.smt2: {cause}")\n')


def test_output_is_utf8_in_any_locale():
    result = run_qsma("solve", "-", stdin='(echo "é\udcff")', env=os.environ | {"LC_ALL": "C"})
    assert result.stdout == '"é\udcff"\n'


def test_solve_imports_nothing_slow():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = run_qsma("solve", "-", stdin="(check-sat)", env=environment)
    imported = {line.rpartition(" ")[2] for line in result.stderr.splitlines()}
    assert result.stdout == "sat\n"
    assert "qsma.cli.solve" in imported
    assert imported.isdisjoint(["argparse", "dataclasses", "fractions", "pysmt", "z3"])
    assert imported.isdisjoint(["bz2", "lzma", "qsma.certificate", "qsma.batch", "signal"])
    assert imported.isdisjoint(
        f"qsma.game.{name}" for name in ["elimination", "optimum", "witness"]
    )


def test_version():
    result = run_qsma("--version")
    assert result.returncode == 0
    assert re.fullmatch(rf"qsma {__version__} \((compiled|interpreted)\)\n", result.stdout)


def test_solving_a_file_loads_no_slow_module(tmp_path):
    (tmp_path / "in").write_text("(assert (forall ((x Real)) (> x 0)))(check-sat)")
    done = run_qsma("solve", tmp_path / "in", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.stdout == "unsat\n"
    assert "qsma.cli.solve" in loaded
    assert loaded.isdisjoint(["typing", "argparse", "flint", "pysmt"])
