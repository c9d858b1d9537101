"""`--portfolio`: one set of replies, from whichever strategy is first, and no process left."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from qsma.crosscheck.formulas import random_script
from scripts import PATIENCE, ask, pigeonhole, replies, run_qsma, running_qsma

pytestmark = pytest.mark.skipif(not Path("/proc/self").exists(), reason="reads /proc")

DECLARATIONS, HOPELESS = pigeonhole()
# A search that tries `escape` false first is lost among the pigeons. One that tries true is done.
TRAP = f"(declare-const escape Bool){DECLARATIONS}(assert {HOPELESS.replace('(or', '(or escape')})"


def processes(marker):
    """Those that run with `marker` on their command line."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if os.fsencode(marker) in path.read_bytes():
                found.append(int(path.parent.name))
        except OSError:
            continue
    return found


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def script(tmp_path):
    def write(text):
        (tmp_path / "race.smt2").write_text(text)
        return tmp_path / "race.smt2"

    yield write
    wait_for(lambda: not processes(tmp_path))


def test_many_checks_get_the_default_answers(script):
    text = "(reset)".join(random_script(seed, "LIRA") for seed in range(20))
    done = run_qsma("solve", "--portfolio", 3, script(text))
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, replies(text), "")


def test_a_rival_that_wins_runs_the_rest_of_the_script(script):
    file = script(f"{TRAP}(check-sat)(get-value (escape))(assert false)(check-sat)(assert what)")
    assert run_qsma("solve", "--timeout", 0.3, file).stdout.startswith("unknown")
    done = run_qsma("solve", "--portfolio", 2, file)
    assert done.stdout.splitlines()[:3] == ["sat", "((escape true))", "unsat"]
    assert "unknown name what" in done.stdout
    assert done.returncode == 1
    assert not processes(file)


def test_a_pipe_goes_on_with_the_winner():
    with running_qsma("solve", "--portfolio", 4, "-") as process:
        assert ask(process, f"{TRAP}(check-sat)") == "sat"
        assert "unknown name what" in ask(process, "(check-sat-assuming (what))")
        assert ask(process, "(check-sat-assuming (escape))") == "sat"
        assert process.communicate() == ("", "")
        assert process.returncode == 0


@pytest.mark.parametrize(
    "assertion",
    [HOPELESS, "(forall ((w Real)) (= (/ w 0.0) w))"],
    ids=["out of time", "all give up"],
)
def test_unknown_is_said_once(script, assertion):
    file = script(f"{DECLARATIONS}(push)(assert {assertion})(check-sat)(pop)(check-sat)")
    done = run_qsma(
        "solve", "--portfolio", 3, "--timeout", 1 if assertion is HOPELESS else 30, file
    )
    assert (done.returncode, done.stdout) == (0, "unknown\nsat\n")


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_ends_all_racers(script, number, status):
    file = script(f"{DECLARATIONS}(assert {HOPELESS})(check-sat)")
    with running_qsma("solve", "--portfolio", 3, file) as process:
        wait_for(lambda: len(processes(file)) == 4)
        process.send_signal(number)
        assert process.communicate() == ("", "")
        assert process.returncode == status


def test_the_race_outlives_a_racer(script):
    file = script(f'{DECLARATIONS}(assert {HOPELESS})(check-sat)(echo "after")')
    with running_qsma("solve", "--portfolio", 2, "--timeout", 2, file) as process:
        wait_for(lambda: len(processes(file)) == 3)
        os.kill(max(set(processes(file)) - {process.pid}), signal.SIGKILL)
        assert process.communicate() == ('unknown\n"after"\n', "")


def test_a_kill_ends_racers_that_run_no_signal_handler(script):
    program = (
        "import itertools, qsma.cli.main, qsma.batch.portfolio as portfolio\n"
        "race = portfolio.Portfolio.race\n"
        "portfolio.Portfolio.race = lambda self, _: race(self, lambda: sum(itertools.repeat(0)))\n"
        "qsma.cli.main.run()"
    )
    file = script("(check-sat)")
    command = [sys.executable, "-P", "-c", program, "solve", "--portfolio", "2", file]
    with subprocess.Popen(command) as process:
        try:
            wait_for(lambda: len(processes(file)) == 3)
            time.sleep(0.2)
            process.kill()
            wait_for(lambda: not processes(file))
        finally:
            for racer in processes(file):
                os.kill(racer, signal.SIGKILL)
