"""Time, memory and Ctrl-C, against work that would otherwise outlast the test's patience."""

import signal
import time

import pytest

from scripts import ask, pigeonhole, run_qsma, running_qsma

# A few dozen multiplications, too few to reach a poll, of numbers that double in length.
SQUARES = "(assert (let ((a 3)) " + "(let ((a (* a a))) " * 40 + "(> a 0)" + ")" * 42
HUNGRY = "".join(f"(declare-const x{i} Real)" for i in range(3000))
HUNGRY += f"(assert (not (distinct {' '.join(f'x{i}' for i in range(3000))})))"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "in.smt2"


def test_a_timeout_cuts_huge_arithmetic_short(file):
    file.write_text(SQUARES + "(check-sat)")
    result = run_qsma("solve", "--timeout", 0.1, file)
    assert (result.returncode, result.stdout) == (0, "unknown\n")
    assert result.stderr.startswith("qsma: timeout")
    result = run_qsma("tree", "--timeout", 0.1, file)
    assert (result.returncode, result.stdout) == (1, f'(error "{file}: timeout")\n')


def test_a_timeout_ends_the_wait_for_a_whole_script():
    with running_qsma("qe", "--timeout", 0.1, "-") as process:
        assert process.stdout.readline() == '(error "<stdin>: timeout")\n'


def test_on_a_pipe_reading_is_timed_and_waiting_is_not():
    with running_qsma("solve", "--timeout", 0.2, "-") as process:
        assert ask(process, "(check-sat)(assert ") == "sat"
        time.sleep(0.8)
        assert ask(process, "false)(check-sat)") == "unsat"
    result = run_qsma("solve", "--timeout", 0.01, "-", stdin="(assert (or" + " a" * 20_000_000)
    assert result.stdout == "unknown\n"


def test_ctrl_c_cuts_huge_arithmetic_short():
    with running_qsma("solve", "-") as process:
        assert ask(process, "(check-sat)" + SQUARES) == "sat"
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "")
        assert process.returncode == 130


def test_memory_runs_out_in_an_assertion(file):
    file.write_text(HUNGRY + "(check-sat)")
    result = run_qsma("solve", "--memory-limit", 50, file)
    assert (result.returncode, result.stdout) == (0, "unknown\n")
    assert result.stderr.startswith("qsma: memout")
    assert run_qsma("qe", "--memory-limit", 50, file).stdout == f'(error "{file}: memout")\n'


def test_the_reason_is_memout():
    declarations, hard = pigeonhole(7)
    script = f"{declarations}(assert {hard})"
    program = """import sys; from mcsat.work import limits; from qsma.cli import solve, streams
def write(channel, text):
    limits.resident_bytes = lambda: 2
    streams.write(channel, text)
limits.resident_bytes, solve.write = lambda: 0, write
solve.solve("-", memory_limit=1)"""
    result = run_qsma(
        stdin=script + '(echo "full")(check-sat)(get-info :reason-unknown)', program=program
    )
    assert result.stdout == '"full"\nunknown\n(:reason-unknown memout)\n'


def test_generous_limits_change_nothing():
    result = run_qsma("solve", "--memory-limit", 500, "--timeout", 50, "-", stdin="(check-sat)")
    assert (result.returncode, result.stdout, result.stderr) == (0, "sat\n", "")


@pytest.mark.parametrize(("command", "reply"), [("solve", "unknown"), ("qe", "memout")])
def test_a_failed_allocation_is_a_memout(qsma, monkeypatch, command, reply):
    def fail(*_):
        raise MemoryError

    # Compiled modules call each other directly, so only a library's function can be replaced.
    monkeypatch.setattr("codecs.getincrementaldecoder", fail)
    assert reply in qsma("(check-sat)", command)[1]
