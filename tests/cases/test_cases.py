"""Each script here lists the answers to its checks in an `; expect:` line. It may also give a term
that its elimination is `; equivalent:` to, and text that it `; prints:` or `; never prints:`."""

import re
from pathlib import Path

import pytest

from qsma.solver.solver import ALGORITHMS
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
    assert [reply for reply in written if not reply.startswith("(")] == expected
    output = " ".join(" ".join(written).split())
    for never, piece in re.findall(r"^; (never )?prints: (.*)", text, re.MULTILINE):
        assert (piece in output) != bool(never)
