"""Files as people have them."""

import bz2
import gzip
import lzma
import os
import subprocess

import pytest

from mcsat.limits import Limits
from qsma.cli.main import main
from qsma.languages.decoding import decode
from scripts import COMMAND, PATIENCE, run_qsma

SCRIPT = "; café\n(declare-const |é\nx| Real)\n(assert (= |é\nx| 2)) ; ß\n(check-sat)(get-model)"
OUTPUT = "sat\n(\n  (define-fun |é\nx| () Real 2.0)\n)\n"
CLEAN = SCRIPT.encode()
VARIANTS = {
    **{name: SCRIPT.encode(name) for name in ["utf-8-sig", "utf-16-le", "utf-16-be", "utf-32"]},
    "latin-1": SCRIPT.encode("latin-1"),
    "powershell": SCRIPT.replace("\n", "\r\n").encode("utf-16"),
    "cr": CLEAN.replace(b"\n", b"\r"),
    "gzip": gzip.compress(SCRIPT.encode("utf-16")),
    "xz": lzma.compress(CLEAN),
    "bzip2 in two streams": bz2.compress(CLEAN[:6]) + bz2.compress(CLEAN[6:]),
}


@pytest.fixture
def solve(tmp_path, capsys):
    def run(data):
        (tmp_path / "an é.smt2").write_bytes(data)
        return main(["solve", str(tmp_path / "an é.smt2")]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_result(solve, name):
    assert solve(VARIANTS[name]) == (0, OUTPUT, "")


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_may_arrive_a_byte_at_a_time(name):
    assert "".join(decode((bytes([byte]) for byte in VARIANTS[name]), Limits())) == SCRIPT


def test_standard_input_is_decoded_too():
    result = run_qsma("solve", "-", stdin=VARIANTS["gzip"].decode(errors="surrogateescape"))
    assert result.stdout == OUTPUT


def test_stray_blanks(solve):
    assert solve("(assert\xa0false)\ufeff(check-sat)\x1a".encode()) == (0, "unsat\n", "")


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_the_size_limit_counts_decompressed_text(solve, monkeypatch, module):
    data = module.compress(b";" * 600_000 + b"\n(check-sat)")
    assert solve(data) == (0, "sat\n", "")
    monkeypatch.setattr("qsma.languages.smtlib.text.LONGEST_TEXT", 500_000)
    assert "longer than the limit" in solve(data)[1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x7fELF\x02\x01\0\0", "this is a binary file"),
        (b"PK\x03\x04", "this is a zip archive"),
        (SCRIPT.encode("utf-16")[:-1], "damaged UTF-16"),
        (gzip.compress(CLEAN)[:-5], "the gzip data is cut short"),
        (bz2.compress(CLEAN)[:12] + bytes(200), "the bzip2 data is"),
        (b"% a comment\nfof(a, axiom, p).\n", "looks like TPTP"),
        (b"(benchmark b :formula true)", "SMT-LIB 1"),
        (b"<!DOCTYPE html>", "HTML"),
        (b"\n(assert (and true)\n(check-sat)", "2:1: this parenthesis is never closed"),
        (b"(declare-const speed Bool)(assert spede)", "unknown name spede; did you mean speed?"),
        (b"(assert (forall ((Up Bool)) up))", "did you mean Up?"),
        (b"(assert (froall ((x Bool)) x))", "unknown name froall; did you mean forall?"),
        (b"(declare-const speed Bool)(assert other)", 'unknown name other")'),
        (b"(checksat)", "did you mean check-sat?"),
        (b'(assert |a\n"\x1b|)', 'unknown name |a\\u{a}""\\u{1b}|'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(solve, data, cause):
    status, output, _ = solve(data)
    assert status == 1
    assert cause in output


@pytest.mark.parametrize("data", [b"", b'(assert true)(echo "done")(exit)(check-sat)'])
def test_a_file_that_asks_nothing(solve, data):
    status, _, note = solve(data)
    assert status == 0
    assert "asks nothing" in note


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device that is always full")
def test_a_full_disk():
    with open("/dev/full", "wb") as full:
        done = subprocess.run(
            [*COMMAND, "solve", "-"],
            input=CLEAN,
            stdout=full,
            stderr=subprocess.PIPE,
            timeout=PATIENCE,
        )
    assert (done.returncode, done.stderr) == (1, b"qsma: No space left on device\n")
