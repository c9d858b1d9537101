"""Which files make a batch, and what it says of them."""

import fcntl
import gzip
import lzma
import os
import pickle
import pty
import struct
import subprocess
import termios
from contextlib import suppress
from pathlib import Path

import pytest

import qsma
from qsma.crosscheck.formulas import random_script
from scripts import COMMAND, PATIENCE, replies, run_qsma


def test_the_answers_are_those_of_one_file_at_a_time(bench):
    scripts = {f"f{seed:02}": random_script(seed, "LRA") for seed in range(20)}
    bench.write(**scripts)
    results = qsma.solve_many(".", jobs=2)
    assert [Path(result.file).stem for result in results] == list(scripts)
    assert [list(result.answers) for result in results] == [replies(s) for s in scripts.values()]


def test_a_bad_file_costs_only_itself(bench):
    bench.write(a="bad", b="p cnf 1 1", e="(check-sat)(oops)", z="unsat")
    Path("c.smt2").write_bytes(b"\x1f\x8bbroken")
    os.mkfifo("d.smt2")
    status, text, complaint = bench.run("solve", "none", ".")
    assert (status, complaint) == (1, "")
    starts = [
        "none: error: cannot read the file",
        "./a.smt2: error: 1:9: ",
        "./b.smt2: error: 1:9: the header says 1 clauses, and the file has 0",
        "./c.smt2: error: cannot decompress the file",
        "./d.smt2: error: a batch reads regular files only",
        "./e.smt2: sat, error: 1:",
        "./z.smt2: unsat",
    ]
    for line, start in zip(text.splitlines(), starts, strict=True):
        assert line.startswith(start)


def test_several_checks_or_none(bench):
    bench.write(a="(check-sat)(assert false)(check-sat)(get-model)(exit)(check-sat)", b="")
    a, b = qsma.solve_many([Path("a.smt2"), "b.smt2"])
    assert (a.status, a.answers, a.error) == ("unsat", ("sat", "unsat"), None)
    assert (b.status, b.answers) == ("none", ())
    assert pickle.loads(pickle.dumps(a)) == a
    with pytest.raises(TypeError):
        bool(a)


def test_a_status_is_about_the_next_check(bench):
    bench.write(
        a="(set-info :status sat)(check-sat)(assert false)(check-sat)",
        b="(set-info :status unsat)(check-sat)(set-info :status unknown)(check-sat)",
        c="; (set-info :status unsat)\n(set-info :source |:status unsat|)(check-sat)",
    )
    text = "./a.smt2: sat, unsat\n./b.smt2: sat (CONTRADICTS :status unsat), sat\n./c.smt2: sat\n"
    assert bench.run("solve", ".", "--output", "out") == (1, text, "")
    assert [record["contradicted"] for record in bench.records()] == [False, True, False]


def test_folders_are_searched_in_order_and_each_file_counts_once(bench):
    Path("in/deep").mkdir(parents=True)
    bench.write(**{"in/z": "sat", "in/deep/a": "sat"})
    Path("in/b.smt2.gz").write_bytes(gzip.compress(b"(check-sat)"))
    Path("in/notes.txt").write_text("no script")
    Path("in/deep/up").symlink_to("..")
    Path("in/knot").symlink_to("knot")
    Path("in/zz.smt2").symlink_to("z.smt2")
    text = "in/b.smt2.gz: sat\nin/deep/a.smt2: sat\nin/z.smt2: sat\n"
    assert bench.run("solve", "in") == (0, text, "")
    assert bench.run("solve", "in", "--seed", 3, "./in/z.smt2", "in/deep/..") == (0, text, "")


def test_batch_takes_every_format_in_a_folder(bench):
    bench.write(a="sat")
    Path("b.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    Path("c.QDIMACS.xz").write_bytes(lzma.compress(b"p cnf 1 1\na 1 0\n1 0\n"))
    Path("d.dimacs.gz").write_bytes(gzip.compress(b"p cnf 1 1\n1 0\n"))
    answers = {"./a.smt2": "sat", "./b.cnf": "unsat", "./c.QDIMACS.xz": "unsat"}
    answers["./d.dimacs.gz"] = "sat"
    text = "".join(f"{file}: {answer}\n" for file, answer in answers.items())
    assert bench.run("solve", ".") == (0, text, "")
    assert {each.file: each.status for each in qsma.solve_many(".")} == answers
    status, text, _ = bench.run("crosscheck", ".")  # It reads SMT-LIB alone.
    assert (status, text.split(",")[0]) == (0, "agreed: 1")


def test_nothing_to_solve(bench):
    complaint = "qsma: there is no .smt2, .smt, .cnf, .dimacs, .qdimacs or .qcnf file in .\n"
    assert bench.run("solve", ".") == (2, "", complaint)
    assert qsma.solve_many([]) == []


def test_a_name_that_is_not_text(bench):
    bench.write(**{"\udcff\n": "sat"})
    assert bench.run("solve", ".", "--output", "out")[0] == 0
    assert bench.run("solve", ".", "--output", "out", "--resume") == (0, "", "")


@pytest.mark.parametrize(
    "flags",
    ["--model", "--stats", "--trace", "--certificate c", "--portfolio 2", "-", "--resume",
     "--jobs 0", "--output=", "--scheduler=", "--oops"],
)  # fmt: skip
def test_usage(bench, flags):
    status, text, complaint = bench.run("solve", "a", "b", *flags.split())
    assert (status, text) == (2, "")
    assert "error: " in complaint


@pytest.mark.parametrize(
    "options",
    [{"files": 3}, {"files": [None]}, {"jobs": 0}, {"jobs": True}, {"timeout": -1},
     {"memory_limit": 1.5}, {"resume": True}, {"scheduler": ""}, {"output": 1}],
)  # fmt: skip
def test_misuse_from_python(options):
    with pytest.raises(qsma.InputError):
        qsma.solve_many(**{"files": [], **options})


def test_a_program_needs_no_main_guard(bench):
    bench.write(a="sat")
    program = "import qsma; print('once'); print(qsma.solve_many('.', jobs=2)[0].status)"
    assert run_qsma(program=program).stdout == "once\nsat\n"


def test_a_terminal_gets_a_bar_and_a_summary(bench):
    bench.write(a="sat", b="(set-info :status unsat)(check-sat)", c="unsat")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run([*COMMAND, "solve", "."], stdout=terminal, stderr=terminal, timeout=PATIENCE)
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as stream, suppress(OSError):
        while data := stream.read(4096):
            shown += data
    assert b" 2/3 " in shown
    *files, summary = [line.rpartition("\r")[2] for line in shown.decode().split("\r\n")[:-1]]
    assert (len(files), files[0]) == (3, "./a.smt2: sat")
    assert summary.startswith("3 files in ")
    assert summary.endswith("2 sat, 1 unsat; 1 CONTRADICTING :status")


def test_side_files_are_not_scripts(bench):
    bench.write(a="sat")
    Path("._a.smt2").write_bytes(b"\0\5\26\7")
    Path(".#a.smt2").symlink_to("someone.123")
    assert bench.run("solve", ".") == (0, "./a.smt2: sat\n", "")


def test_an_unknown_kind_of_check_is_an_error(bench):
    bench.write(a="(check-synth)")
    status, text, _ = bench.run("solve", ".")
    assert status == 1
    assert text.startswith("./a.smt2: error: 1:1: check-synth is not supported")


def test_more_jobs_than_files(bench):
    bench.write(a="sat")
    assert bench.run("solve", ".", "--jobs", 10**30) == (0, "./a.smt2: sat\n", "")


def test_a_batch_takes_the_choice_of_methods(bench):
    bench.write(a="(declare-const x Real)(assert (> x 0))(check-sat)")
    assert bench.run("solve", ".", "--option", "phase=1")[1] == "./a.smt2: sat\n"
    assert bench.run("solve", ".", "--without", "game")[1].startswith(
        "./a.smt2: unknown (no method"
    )
