"""`qsma check` loads only what docs/certificates.md lists as trusted."""

import gzip
import re
from pathlib import Path

import pytest

from scripts import run_qsma

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).parent / "version-1"
SECTION = (ROOT / "docs/certificates.md").read_text().split("## What is trusted")[1].split("##")[0]
TRUSTED = re.findall(r"`((?:qsma|backends)/[^`]*)`", SECTION)
MODULES = [
    path.removeprefix("backends/").removesuffix(".py").rstrip("/").replace("/", ".")
    for path in TRUSTED
]


def is_trusted(module):
    """A listed module, one in a listed folder, or a package on the way to either."""
    return any(f"{module}.".startswith(f"{m}.") or m.startswith(f"{module}.") for m in MODULES)


def untrusted_modules(*arguments):
    program = """import sys; from qsma.cli.main import main
assert main(sys.argv[1:]) == 0; print(*sys.modules, file=sys.stderr)"""
    done = run_qsma(*arguments, program=program)
    ours = [name for name in done.stderr.split() if name.split(".")[0] in ("qsma", "mcsat")]
    assert done.returncode == 0 and "qsma.script.context" in ours
    return [name for name in ours if not is_trusted(name)]


def test_the_listed_files_exist():
    assert [path for path in TRUSTED if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("answer", ["sat", "unsat"])
def test_checking_loads_nothing_else(answer):
    files = STORED / f"{answer}.smt2", STORED / f"{answer}.certificate"
    assert untrusted_modules("check", *files) == []


def test_nor_does_it_with_a_limit_and_a_compressed_file(tmp_path):
    script = tmp_path / "sat.smt2.gz"
    script.write_bytes(gzip.compress((STORED / "sat.smt2").read_bytes()))
    assert untrusted_modules("check", script, STORED / "sat.certificate", "--timeout", 50) == []


def test_solving_and_writing_are_not_trusted(tmp_path):
    loaded = untrusted_modules("solve", STORED / "sat.smt2", "--certificate", tmp_path / "out")
    solving = ["mcsat.engine", "qsma.game.game", "qsma.solver.solver", "qsma.certificate.writer"]
    assert set(solving) <= set(loaded)
