"""A short seeded run of the fuzzer of z3py's answers, and runs with a fault that it must find."""

import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "fuzz"
CONFUSING_NAMESAKES = """
from qsma.languages.z3py.declarations import Declarations
known = Declarations.known
def faulty(self, declaration):
    sort = self._sort_of(declaration)
    twins = [v for v in self.by_name.values() if v.sort is sort and v.name.startswith("x")]
    return twins[0] if twins else known(self, declaration)
Declarations.known = faulty
"""
IGNORING_INDICES = """
from qsma.languages.z3py import lambdas
select = lambdas.select
def faulty(table, array, indices):
    return select(table, array, [i.sort.constant(table, i.sort.default) for i in indices])
lambdas.select = faulty
"""


def run(count, folder, fault=""):
    program = f"import sys; sys.path.insert(0, {str(FOLDER)!r}); import campaign, z3py_answers\n"
    program += f"campaign._MOST_FINDINGS = 1\n{fault}\nsys.exit(z3py_answers.main())"
    command = [sys.executable, "-P", "-c", program, "--count", str(count), "--out", str(folder)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def test_a_short_run_finds_nothing(tmp_path):
    done = run(30, tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    counts = dict(line.split(": ") for line in done.stdout.splitlines())
    assert counts.keys() >= {"cores", "eliminations", "models", "optima", "values", "witnesses"}
    assert int(counts["checks"]) > 60


@pytest.mark.parametrize("fault", [CONFUSING_NAMESAKES, IGNORING_INDICES], ids=["names", "indices"])
def test_a_fault_is_found_and_saved(fault, tmp_path):
    done = run(500, tmp_path, fault)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "z3 disagrees" in done.stdout or "an assertion to false" in done.stdout
    [saved] = tmp_path.iterdir()
    assert saved.read_text().startswith("; --seed")
