"""A short seeded run of the fuzzer of SymPy's answers, and runs with a fault put in."""

import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "fuzz"
SIMPLIFYING = """
from qsma.languages.sympy import inert
inert.Mod._of = classmethod(lambda cls, args: cls.stands_for(*args))
"""
DIVIDING = """
from qsma.languages.sympy import reading
reading.Reading._defined = lambda *arguments: reading.TRUE
"""


def run(seed, count, folder, fault=""):
    program = f"import sys; sys.path.insert(0, {str(FOLDER)!r}); import campaign, sympy_answers\n"
    program += f"campaign._MOST_FINDINGS = 1\n{fault}\nsys.exit(sympy_answers.main())"
    arguments = ["--seed", str(seed), "--count", str(count), "--out", str(folder)]
    command = [sys.executable, "-P", "-c", program, *arguments, "--timeout", "10"]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def test_a_short_run_finds_nothing(tmp_path):
    done = run(0, 12, tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    counts = dict(line.split(": ") for line in done.stdout.splitlines())
    assert counts["findings"] == "0"
    assert int(counts["checks"]) > 200


@pytest.mark.parametrize(
    ("fault", "seed"), [(SIMPLIFYING, 412), (DIVIDING, 66)], ids=["mod", "zero"]
)
def test_a_fault_is_found_and_saved(fault, seed, tmp_path):
    done = run(seed, 1, tmp_path, fault)
    assert "findings: 1\n" in done.stdout, done.stdout + done.stderr
    assert len(list(tmp_path.iterdir())) == 1
