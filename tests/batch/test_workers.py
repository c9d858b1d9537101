"""Workers that die or pass their limits."""

import os
import signal
import sys
from contextlib import closing
from pathlib import Path

import pytest

import qsma
from qsma.batch.records import Settings
from qsma.batch.worker import Worker, wait
from scripts import running_qsma

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="memory is measured in /proc")


def finish(worker):
    while (run := worker.advance()) is None:
        wait([worker])
    return run


def test_a_killed_worker_costs_its_file(bench):
    bench.write(a="sat", b="hard", c="unsat")
    with running_qsma("solve", ".", "--output", "out") as process:
        bench.busy_worker(process.pid).kill()
        assert process.wait() == 1
    assert bench.statuses() == [("a", "sat"), ("b", "error"), ("c", "unsat")]
    assert bench.records()[1]["error"].startswith("the worker died: signal 9")


def test_the_timeout_is_for_each_check_and_holds_if_ignored(bench):
    bench.write(a="hard", b="deaf", c="unsat")
    a, b, c = qsma.solve_many(".", timeout=0.6, jobs=2)
    assert (a.status, a.answers, a.reason) == ("unknown", ("unknown", "sat"), "timeout")
    assert (b.status, b.answers, b.reason) == ("unknown", ("sat", "unknown"), "timeout")
    assert c.status == "unsat"


def test_a_scripts_own_timeout(bench):
    bench.write(a="hard")
    bench.write(a="(set-option :timeout 50)" + Path("a.smt2").read_text())
    assert qsma.solve_many(".")[0].reason == "timeout"


@needs_proc
def test_memory_does_not_count_against_the_next_file(bench):
    bench.write(a="sat", b="(assert (and " + "(and) " * 1_000_000, c="hard", d="unsat")
    bench.write(c="(set-option :timeout 200)" + Path("c.smt2").read_text())  # it polls the limit
    results = qsma.solve_many(".", memory_limit=60)
    assert [result.reason for result in results] == [None, "memout", "timeout", None]


@needs_proc
def test_a_memory_limit_holds_if_ignored(bench):
    bench.write(a="(assert (and " + "(and) " * 3_000_000, b="sat")
    status, text, _ = bench.run("crosscheck", ".", "--memory-limit", 150)
    assert (status, text.splitlines()[0]) == (0, "./a.smt2: qsma gave up: memout")
    assert "agreed: 1," in text


def test_a_worker_stays_warm_and_is_replaced_if_it_dies_idle(bench):
    def solve():
        worker.begin(Settings("solve"), b"(declare-const x Bool)(check-sat)(assert false)")
        assert finish(worker).status == "sat"
        (process,) = bench.workers(os.getpid())
        return process

    with closing(Worker()) as worker:
        first = solve()
        assert solve() == first
        first.send_signal(signal.SIGKILL)
        bench.await_end(first)
        assert solve() != first
