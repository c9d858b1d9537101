"""Files to solve, and ways to run a batch and to see its processes."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from qsma.cli.main import main
from scripts import PATIENCE, pigeonhole

DECLARATIONS, PIGEONS = pigeonhole()
SQUARINGS = "".join(f"(let ((n{i + 1} (* n{i} n{i}))) " for i in range(40))
SCRIPTS = {
    "sat": "(declare-const x Real)(assert (> x 0))(check-sat)",
    "unsat": "(assert (forall ((x Real)) (> x 0)))(check-sat)",
    "bad": "(assert y)",
    "hard": f"{DECLARATIONS}(check-sat-assuming ({PIGEONS}))(check-sat)",
    # One multiplication after another, of numbers that double in length: nothing polls.
    "deaf": f"(check-sat)(assert (let ((n0 3)) {SQUARINGS}(> n40 0){')' * 42}(check-sat)",
}


class Bench:
    """A folder of its own, which is the current one."""

    def __init__(self, capsys):
        self._capsys = capsys

    def write(self, **scripts):
        """Each script is text, or a key of `SCRIPTS`."""
        for name, script in scripts.items():
            Path(f"{name}.smt2").write_text(SCRIPTS.get(script, script))

    def run(self, *arguments):
        """The status, stdout and stderr of a command in this process."""
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, *self._capsys.readouterr()

    def records(self, name="out"):
        text = Path(name).read_text() if Path(name).exists() else ""
        return [json.loads(line) for line in text.split("\n")[:-1]]

    def statuses(self):
        return sorted((Path(record["file"]).stem, record["status"]) for record in self.records())

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    def workers(self, parent):
        found = []
        for child in psutil.Process(parent).children():
            with suppress(psutil.Error):
                if "qsma.batch.child" in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def busy_worker(self, *parents):
        """One that has worked for longer than starting takes."""

        def find():
            workers = [worker for parent in parents for worker in self.workers(parent)]
            return next((worker for worker in workers if worker.cpu_times().user > 0.7), None)

        return self.until(find)

    def await_end(self, process):
        def has_ended():
            try:
                return process.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        self.until(has_ended)


@pytest.fixture
def bench(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bench = Bench(capsys)
    yield bench
    assert bench.workers(os.getpid()) == []
