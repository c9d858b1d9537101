"""What importing costs, and what it offers."""

import doctest
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import qsma


def imported_by(code):
    program = f"import sys; old = set(sys.modules); {code}; print(*set(sys.modules) - old)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    return set(done.stdout.decode().split())


def test_the_package_alone_imports_nothing():
    assert imported_by("import qsma") == {"qsma"}


def test_text_needs_no_library():
    modules = imported_by("from qsma import *; repr(solve('true')); repr(witness('true'))")
    assert "qsma.api.results" in modules
    assert not modules & {"pysmt", "matplotlib", "z3", "sympy", "distributed", "tqdm"}


def test_every_public_name_is_documented():
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "api.md").read_text() + (docs / "batches.md").read_text()
    for name in set(dir(qsma)) - {"__version__"}:
        assert getattr(qsma, name).__name__ == name
        assert getattr(qsma, name).__doc__
        assert f"`{name}" in page
    assert not hasattr(qsma, "Claim")


@pytest.mark.parametrize(
    "module",
    [
        "qsma",
        "qsma.api.certificates",
        "qsma.api.functions",
        "qsma.api.solver",
        "qsma.api.synthesis",
    ],
)
def test_docstring_examples(module):
    result = doctest.testmod(import_module(module))
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize(
    ("library", "symbol", "others"),
    [("z3", "Real", {"sympy", "pysmt"}), ("sympy", "Symbol", {"z3", "pysmt"})],
)
def test_one_library_brings_in_no_other(library, symbol, others):
    code = f"import qsma, {library}; x = {library}.{symbol}('x')"
    assert not imported_by(code + "; repr(qsma.strategy(qsma.exists(x, x > 0)))") & others
