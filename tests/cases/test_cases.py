"""Each script here lists its answers in an `; expect:` line, or has one `; equivalent:` term."""

import re
from pathlib import Path

import pytest

from qsma.game.solver import ALGORITHMS
from scripts import replies, z3_equivalent

CASES = sorted(Path(__file__).parent.glob("*.smt2"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case(case, algorithm):
    text = case.read_text()
    expected = re.search(r"^; expect:(.*)", text, re.MULTILINE)[1].split()
    equivalent = re.search(r"^; equivalent:(.*)", text, re.MULTILINE)
    written = replies(text, algorithm=algorithm)
    if equivalent:
        declarations = "".join(re.findall(r"^\(declare-.*", text, re.MULTILINE))
        assert z3_equivalent(declarations, written.pop(), equivalent[1], "NRA" in text)
    assert " ".join(written).split() == expected
