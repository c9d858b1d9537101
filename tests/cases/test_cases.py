"""Each script here lists its answers in an `; expect:` line."""

import re
from pathlib import Path

import pytest

from qsma.game.solver import ALGORITHMS
from scripts import replies

CASES = sorted(Path(__file__).parent.glob("*.smt2"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case(case, algorithm):
    text = case.read_text()
    expected = re.search(r"^; expect:(.*)", text, re.MULTILINE)[1].split()
    assert replies(text, algorithm=algorithm) == expected
