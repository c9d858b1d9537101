"""Files as people have them."""

import bz2
import codecs
import gzip
import lzma
import os
import subprocess
import time

import pytest

from mcsat.work.limits import Limits
from qsma.cli.main import main
from qsma.languages.decoding import decode
from scripts import COMMAND, PATIENCE, run_qsma

SCRIPT = "; café\n(declare-const |é\nx| Real)\n(assert (= |é\nx| 2)) ; ß\n(check-sat)(get-model)"
OUTPUT = "sat\n(\n  (define-fun |é\nx| () Real 2.0)\n)\n"
CLEAN = SCRIPT.encode()
VARIANTS = {
    **{name: SCRIPT.encode(name) for name in ["utf-8-sig", "utf-32"]},
    "utf-16-be": ("\ufeff" + SCRIPT).encode("utf-16-be"),
    "latin-1 in a comment": CLEAN.replace("café".encode(), "café".encode("latin-1")),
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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_characters_and_line_ends_may_arrive_in_parts(encoding):
    data = SCRIPT.replace("\n", "\r\n").encode(encoding)
    chunks = iter([data[:3], *(bytes([byte]) for byte in data[3:])])
    assert "".join(decode(chunks, Limits())) == SCRIPT


def test_names_that_are_not_utf8_stay_apart():
    script = "(declare-const |é| Bool)(declare-const |è| Bool)(assert (and |é| (not |è|)))"
    data = (script + "(check-sat)(get-value (|é| |è|))").encode("latin-1")
    done = subprocess.run([*COMMAND, "solve", "-"], input=data, capture_output=True)
    assert done.stdout.decode("latin-1").split() == ["sat", "((|é|", "true)", "(|è|", "false))"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pause_on_a_pipe_that_does_not_block_is_not_its_end(encoding):
    theirs, ours = os.pipe()
    os.set_blocking(theirs, False)
    encode = codecs.getincrementalencoder(encoding)().encode
    command = [*COMMAND, "solve", "-"]
    with (
        subprocess.Popen(command, stdin=theirs, stdout=subprocess.PIPE) as process,
        open(ours, "wb", buffering=0) as pipe,
    ):
        for text, reply in [("(check-sat)\r", b"sat\n"), ("(assert false)(check-sat)", b"unsat\n")]:
            time.sleep(0.05)
            pipe.write(encode(text))
            assert process.stdout.readline() == reply
    os.close(theirs)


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
        (b"PK\x03\x04\x14\0\0\0", "or an archive"),
        (SCRIPT.encode("utf-16-le"), "UTF-16 with a byte-order mark"),
        (SCRIPT.encode("utf-16")[:-1], "damaged UTF-16"),
        (gzip.compress(CLEAN)[:-5], "cannot decompress the file: Compressed file ended"),
        (bz2.compress(CLEAN)[:12] + bytes(200), "cannot decompress"),
        (gzip.compress(CLEAN)[:10] + b"\xff" * 50, "cannot decompress"),
        (lzma.compress(CLEAN)[:12] + b"\xff" * 50, "cannot decompress"),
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
