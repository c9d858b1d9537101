"""A real Dask cluster, on the loopback interface."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from distributed import Client

import qsma
from qsma.crosscheck.formulas import random_script
from scripts import run_qsma, running_qsma

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path_factory):
    """Starts a Dask command in a folder that has none of the files."""
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOCAL]
            process = stack.enter_context(subprocess.Popen(command, cwd=home))
            stack.callback(process.kill)
            return process

        yield start


def test_a_cluster(bench, dask, monkeypatch):
    """One test, as a cluster takes seconds to start."""
    card = Path("scheduler.json").absolute()
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", card)
    bench.until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    remotely = ("--scheduler", address)

    # The batch waits for workers, and survives the one that has its hard file.
    bench.write(a="hard", b="bad", **{f"f{n:02}": random_script(n, "LRA") for n in range(30)})
    with running_qsma("solve", ".", *remotely, "--timeout", 2, "--output", "out") as process:
        assert "has no workers" in process.stderr.readline()
        flags = ("--nthreads", 1, "--no-nanny", "--local-directory", card.parent / "spill")
        hosts = {host.pid: host for host in (dask("worker", address, *flags) for _ in range(2))}
        worker = bench.busy_worker(*hosts)
        hosts.pop(worker.ppid()).kill()
        bench.await_end(worker)
        assert (process.wait(), process.stderr.read()) == (1, "")
    here = qsma.solve_many(".", timeout=0.5)
    assert bench.statuses() == [(Path(result.file).stem, result.status) for result in here]
    assert qsma.solve_many("f00.smt2", scheduler=address)[0].answers == here[2].answers

    # Ctrl-C frees the cluster of a file that would never end.
    (survivor,) = hosts
    (worker,) = bench.workers(survivor)
    spent = worker.cpu_times().user
    with running_qsma("solve", "a.smt2", *remotely) as process:
        bench.until(lambda: worker.cpu_times().user > spent + 0.2)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, "")
    bench.await_end(worker)

    assert bench.run("crosscheck", "f00.smt2", *remotely)[1].startswith("agreed: 1,")

    with monkeypatch.context() as patch:
        patch.setattr("qsma.batch.cluster.__version__", "0.0.0")
        with pytest.raises(qsma.QsmaError, match=r"cannot run qsma: it has version .* is 0\.0\.0"):
            qsma.solve_many("f00.smt2", scheduler=address)

    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
    with running_qsma("solve", "f00.smt2", "a.smt2", "--jobs", 1, *remotely) as process:
        assert process.stdout.readline().startswith("f00.smt2: ")
        scheduler.kill()
        complaint = f"qsma: lost the scheduler at {address}\n"
        assert (process.wait(), process.stderr.read()) == (1, complaint)


def test_a_batch_outlasts_a_restart_of_the_cluster(bench, dask):
    card = Path("scheduler.json").absolute()
    dask("scheduler", "--port", 0, "--scheduler-file", card)
    bench.until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    bench.write(a="sat", b="unsat")
    with running_qsma("solve", ".", "--scheduler", address, "--output", "out") as process:
        assert "has no workers" in process.stderr.readline()
        with Client(address, set_as_default=False) as other:
            bench.until(
                lambda: (
                    other.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) == 2
                )
            )
            other.restart()
        dask("worker", address, "--no-nanny", "--local-directory", card.parent / "spill")
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert bench.statuses() == [("a", "sat"), ("b", "unsat")]


def test_a_scheduler_that_is_not_there(bench, monkeypatch):
    bench.write(a="sat")
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "200ms")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = run_qsma("solve", ".", "--scheduler", address, "--output", "out")
    assert (result.returncode, result.stderr.count("\n"), Path("out").exists()) == (1, 1, False)
    assert result.stderr.startswith(f"qsma: cannot reach the scheduler at {address}")


def test_without_dask(bench, monkeypatch):
    bench.write(a="sat")
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, complaint = bench.run("solve", ".", "--scheduler", "unused")
    assert status == 2
    assert "qsma[cluster]" in complaint
