"""`--output` and `--resume`."""

import hashlib
import json
import shutil
import signal
from fractions import Fraction
from pathlib import Path

import pytest

import qsma
from scripts import running_qsma

WRITE = ("solve", ".", "--output", "out")
RESUME = (*WRITE, "--resume")
SAMPLE = Path(__file__).parent / "version-1"
LINE = (SAMPLE / "results.jsonl").read_text().splitlines()[0]


def test_a_line(bench):
    bench.write(a="(set-info :status sat)\n(check-sat)")
    assert bench.run(*RESUME)[0] == 0  # with nothing to resume, it starts
    (record,) = bench.records()
    assert 0 <= record.pop("seconds") < 60
    assert record == {
        "version": 1,
        "command": "solve",
        "file": "./a.smt2",
        "status": "sat",
        "error": None,
        "expected": "sat",
        "contradicted": False,
        "checks": [{"line": 2, "answer": "sat", "expected": "sat", "reason": None}],
        "path": "a.smt2",
        "sha256": hashlib.sha256(Path("a.smt2").read_bytes()).hexdigest(),
    }


def test_format_1_still_opens(bench):
    shutil.copytree(SAMPLE, "moved")
    results = qsma.solve_many("moved/files", output="moved/results.jsonl", resume=True)
    assert [(r.status, r.answers, r.reason, r.contradicted) for r in results] == [
        ("error", (), None, False),
        ("none", (), None, False),
        ("unsat", ("sat", "unsat"), None, False),
        ("unknown", ("unknown",), "timeout", False),
        ("sat", ("sat",), None, True),
    ]
    assert Path("moved/results.jsonl").read_bytes() == (SAMPLE / "results.jsonl").read_bytes()


def test_an_output_is_not_overwritten(bench):
    bench.write(a="sat")
    Path("out").write_text("mine")
    status, _, complaint = bench.run(*WRITE)
    assert (status, Path("out").read_text()) == (2, "mine")
    assert complaint.startswith("qsma: out exists")


@pytest.mark.parametrize("output", ["-", ".", "none/out"])
def test_an_output_that_cannot_be_written(bench, output):
    bench.write(a="sat")
    assert bench.run("solve", ".", "--output", output, "--resume")[:2] == (2, "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("(check-sat)", "line 1 is not a result of qsma: it is not valid JSON"),
        ('{"version": 1}', '"command" is missing'),
        ("[1]\n", "it is not a JSON object"),
        (LINE + LINE, "line 1 is not a result"),
        (json.dumps({**json.loads(LINE), "seconds": "n/a"}), '"seconds" cannot be "n/a"'),
        (LINE.replace("[]", '[{"line": 1, "answer": "SAT"}]'), '"answer" cannot be "SAT"'),
        (f"{LINE}\n{LINE[:50]}\n{LINE}\n", "line 2 is not a result"),
        (json.dumps({**json.loads(LINE), "checks": [1]}), "line 1 is not a result"),
        (json.dumps({**json.loads(LINE), "command": "crosscheck"}), "a result of crosscheck"),
        (f'{LINE}\n{{"version": 2}}\n', "line 2 has format 2, and needs a newer qsma"),
    ],
    ids=range(10),
)
def test_a_foreign_file_is_refused_unharmed(bench, content, cause):
    bench.write(a="sat")
    Path("out").write_text(content)
    status, _, complaint = bench.run(*RESUME)
    assert (status, Path("out").read_text()) == (2, content)
    assert cause in complaint


@pytest.mark.parametrize(("kept", "again"), [(1, True), (60, True), (-2, True), (-1, False)])
def test_a_torn_line(bench, kept, again):
    bench.write(a="sat", b="unsat")
    bench.run(*WRITE)
    first, second = Path("out").read_text().splitlines(keepends=True)
    Path("out").write_text(first + second[:kept])
    assert bench.run(*RESUME) == (0, "./b.smt2: unsat\n" * again, "")
    assert bench.statuses() == [("a", "sat"), ("b", "unsat")]


def test_only_changed_and_new_files_are_solved(bench):
    bench.write(a="sat", b="sat", c="sat")
    bench.run(*WRITE, "d.smt2")
    Path("out").chmod(0o640)
    Path("c.smt2").unlink()
    bench.write(a="unsat", d="sat")
    assert bench.run(*RESUME) == (0, "./a.smt2: unsat\n./d.smt2: sat\n", "")
    assert bench.statuses() == [("a", "unsat"), ("b", "sat"), ("c", "sat"), ("d", "sat")]
    assert Path("out").stat().st_mode & 0o777 == 0o640
    assert list(Path().glob(".*")) == []


def test_resuming_from_elsewhere_keeps_results_and_their_status(bench, monkeypatch):
    bench.write(a="sat", b="bad")
    bench.run(*WRITE)
    before = Path("out").read_text()
    Path("other").mkdir()
    monkeypatch.chdir("other")
    status, text, _ = bench.run("solve", "..", "--output", "../out", "--resume")
    assert (status, text.count("\n"), Path("../out").read_text()) == (1, 1, before)
    assert text.startswith("../b.smt2: error")
    monkeypatch.chdir("..")
    Path("out").rename("other/out")
    bench.run("solve", ".", "--output", "other/out", "--resume")
    assert Path("other/out").read_text() == before


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_batch_leaves_its_results_and_no_process(bench, number, status):
    bench.write(a="sat", b="deaf", c="unsat")
    Path("out").write_text('{"ver')  # so that the file in use is a replacement
    with running_qsma(*RESUME) as process:
        worker = bench.busy_worker(process.pid)
        assert bench.run(*RESUME) == (2, "", "qsma: out is in use by another batch\n")
        process.send_signal(number)
        assert process.wait() == status
        bench.await_end(worker)
        assert process.stderr.read() == ""
    (first,) = bench.records()
    assert bench.run(*RESUME, "--timeout", 0.5)[0] == 0
    assert bench.records()[0] == first
    assert bench.statuses() == [("a", "sat"), ("b", "unknown"), ("c", "unsat")]


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\r"), ("utf-8", "\r\n"), ("utf-8-sig", "\n"), ("utf-16", "\r\n")],
)
def test_results_that_an_editor_has_saved(bench, encoding, newline):
    bench.write(a="sat", b="unsat")
    bench.run(*WRITE)
    Path("out").write_text(Path("out").read_text(), encoding, newline=newline)
    bench.write(c="sat")
    assert bench.run(*RESUME) == (0, "./c.smt2: sat\n", "")
    assert bench.statuses() == [("a", "sat"), ("b", "unsat"), ("c", "sat")]


def test_the_unknown_can_be_tried_again(bench):
    bench.write(a="sat", b="bad", c="unsat")
    bench.run(*WRITE)
    first, second, third = Path("out").read_text().splitlines()
    stale = third.replace('"unsat"', '"unknown"')
    Path("out").write_text(f"{first}\n{stale}\n{second}\n")
    bench.run(*RESUME)
    assert bench.statuses() == [("a", "sat"), ("b", "error"), ("c", "unknown")]
    assert bench.run(*WRITE, "--retry-unknown")[0] == 2
    bench.run(*RESUME, "--retry-unknown")
    assert Path("out").read_text().splitlines()[:2] == [first, second]
    assert bench.statuses() == [("a", "sat"), ("b", "error"), ("c", "unsat")]
    Path("out").write_text(f"{stale}\n")
    [result] = qsma.solve_many("c.smt2", output="out", resume=True, retry_unknown=True)
    assert result.status == "unsat"


@pytest.mark.parametrize("timeout", [10**400, Fraction(10**400, 3), 1e308])
def test_a_timeout_of_any_length(bench, timeout):
    bench.write(a="sat")
    assert qsma.solve_many("a.smt2", timeout=timeout)[0].status == "sat"
    assert qsma.solve("true", timeout=timeout).status == "sat"
