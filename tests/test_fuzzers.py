"""A short seeded run of each fuzzer, and one with a fault put in, which it must find."""

import platform
import subprocess
import sys
from pathlib import Path

import pytest

from qsma.crosscheck.oracle import NoAnswerError

FOLDER = Path(__file__).parent.parent / "fuzz"
guided = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64") or sys.version_info >= (3, 14),
    reason="the extra `fuzz` installs atheris only where it has wheels",
)
MISREADING = """
import setups
reader = setups.Reader
setups.Reader = lambda budget, text: reader(budget, text.replace("(< ", "(>= "))
"""
MISPRINTING = """
from mcsat.terms.boolean import TRUE
fuzzer.eliminate = lambda *_: TRUE
"""
SPOILING = """
import clients
send = clients.PipeClient.send
def faulty(self, command):
    reply = send(self, command)
    if command.render() == "(pop 1)":
        send(self, clients.parse("(assert false)")[0])
    return reply
clients.PipeClient.send = faulty
"""
FORGETTING = """
from qsma.api.solver import Solver
add = Solver.add
Solver.add = lambda self, text, name=None: add(self, "true" if name else text, name=name)
"""
CRASHING = """
from qsma.script.queries import Queries
Queries._refutation = lambda self, command: 1 / 0
"""
# Faults for the fuzzer of long scripts. Compiled code cannot be patched, so these two take the
# checkout's source: a table that forgets live terms, and an engine that loses a value.
SOURCE = f"sys.path[:0] = [{str(FOLDER.parent)!r}, {str(FOLDER.parent / 'backends')!r}]\n"
LOSING_TERMS = """
from mcsat.terms.term import TermTable
TermTable.sweep = lambda self: self._terms.clear()
import setups
setups.Options = lambda seed, _, Options=setups.Options: Options(seed, self_check=True)
"""
LOSING_VALUES = """
from mcsat.terms.snapshot import Snapshot
updated = Snapshot.updated
Snapshot.updated = lambda self, changes: updated(self, dict(list(changes.items())[1:]))
import setups
setups.Options = lambda seed, _, Options=setups.Options: Options(seed)
"""
MISREPORTING = """
import clients
send = clients.PipeClient.send
def faulty(self, command):
    reply = send(self, command)
    return {wrong} if command.items[0].text == {name!r} else reply
clients.PipeClient.send = faulty
"""
TRUSTING = "fuzzer.verify = lambda *arguments: None"


def run(name, count, folder, fault="", options=(), start=""):
    program = f"import sys\n{start}sys.path.insert(0, {str(FOLDER)!r}); import {name} as fuzzer\n"
    program += "import campaign; campaign._MOST_FINDINGS = 1\n"
    program += f"{fault}\nsys.exit(fuzzer.main())"
    arguments = ["--seed", "0", "--count", str(count), "--out", str(folder), *options]
    command = [sys.executable, "-P", "-c", program, *arguments]
    if name.endswith("_reader"):
        # libFuzzer limits the peak memory, which a direct child would inherit from this process.
        command = ["sh", "-c", '"$@"; exit $?', "sh", *command]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize(
    ("name", "count", "exercised"),
    [
        ("formulas", 60, ["agreed on sat", "agreed on unsat", "certified", "eliminated"]),
        ("polynomials", 60, ["sat", "unsat", "optima", "eliminations"]),
        ("words", 40, ["agreed on sat", "agreed on unsat", "eliminations", "interpolants"]),
        ("eliminations", 40, ["substitution", "cylinders", "enumeration"]),
        ("horn", 150, ["agreed on sat", "agreed on unsat", "enumerated"]),
        ("incremental", 9, ["on a pipe", "through the API", "interpolants", "values"]),
        ("long_scripts", 25, ["agreed on unsat", "eliminations", "optima", "qsma gave up"]),
        pytest.param("smtlib_reader", 300, ["error replies", "other replies"], marks=guided),
        pytest.param("certificate_reader", 500, ["accepted", "rejected"], marks=guided),
    ],
)
def test_a_short_run_finds_nothing(name, count, exercised, tmp_path):
    done = run(
        name, count, tmp_path, options=["--timeout", "0.1"] * (name in ("long_scripts", "words"))
    )
    assert done.returncode == 0, done.stdout + done.stderr
    counts = dict(line.split(": ") for line in done.stdout.splitlines())
    assert (counts["cases"], counts["findings"]) == (str(count), "0")
    assert counts.keys() >= set(exercised)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("logic", ["LIA", "LIRA", "NRA"])
@pytest.mark.parametrize(("name", "count"), [("formulas", 10), ("incremental", 2)])
def test_a_short_run_in_another_logic_finds_nothing(name, count, logic, tmp_path):
    done = run(name, count, tmp_path, options=["--logic", logic, "--timeout", "0.2"])
    assert done.returncode == 0, done.stdout + done.stderr
    assert "agreed on sat" in done.stdout


def test_bit_vectors_are_for_formulas_only(tmp_path):
    options = ["--logic", "BV", "--timeout", "0.2"]
    done = run("formulas", 10, tmp_path, options=options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "agreed on sat" in done.stdout
    assert "invalid choice" in run("incremental", 1, tmp_path, options=options).stderr


@pytest.mark.parametrize(
    ("name", "fault", "complaint", "longest"),
    [
        ("formulas", MISREADING, "z3", 400),
        ("polynomials", MISREPORTING.format(name="check-sat", wrong="'unsat'"), "wrongly", 3000),
        ("words", MISREPORTING.format(name="get-qe", wrong="'true'"), "elimination", 600),
        ("eliminations", MISPRINTING, "another value", 900),
        (
            "horn",
            MISREPORTING.format(name="get-model", wrong="reply.replace('false', 'true')"),
            "model",
            900,
        ),
        ("incremental", SPOILING, "the core is satisfiable", 400),
        ("incremental", FORGETTING, "z3 refutes the model", 200),
        pytest.param("smtlib_reader", CRASHING, "ZeroDivisionError", 40, marks=guided),
        pytest.param("certificate_reader", TRUSTING, "wrong answer", 900, marks=guided),
    ],
    ids=[
        "formulas",
        "polynomials",
        "words",
        "eliminations",
        "horn",
        "pipe",
        "api",
        "smtlib",
        "certificate",
    ],
)
def test_a_fault_is_found_shrunk_and_saved(name, fault, complaint, longest, tmp_path):
    done = run(name, 200, tmp_path, fault)
    assert done.returncode == 1, done.stdout + done.stderr
    assert complaint in done.stdout
    assert "findings: 1\n" in done.stdout
    [saved] = tmp_path.iterdir()
    assert 0 < len(saved.read_bytes()) <= longest


@pytest.mark.parametrize(
    ("fault", "start", "complaint"),
    [
        (LOSING_TERMS, SOURCE, "self-check"),
        (LOSING_VALUES, SOURCE, "qsma has a bug"),
        (MISREPORTING.format(name="get-qe", wrong="'true'"), "", "elimination"),
        (MISREPORTING.format(name="get-objectives", wrong="'(objectives (x 9))'"), "", "optimum"),
        (MISREPORTING.format(name="get-model", wrong="reply.replace('0.0', '9.0')"), "", "model"),
    ],
    ids=["terms", "values", "elimination", "optimum", "model"],
)
def test_a_fault_in_a_long_script_is_found(fault, start, complaint, tmp_path):
    fault += "campaign._SHRINKING_TIME = 1"
    done = run("long_scripts", 50, tmp_path, fault, ["--timeout", "0.1"], start)
    assert done.returncode == 1, done.stdout + done.stderr
    assert complaint in done.stdout.partition(".smt2: ")[2].partition("cases: ")[0]


def test_the_judge_outlives_a_crash_of_z3(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    from judge import Judge

    judge = Judge("LRA", timeout=60)
    judge._process.kill()
    with pytest.raises(NoAnswerError):
        judge.is_sat("")
    assert (judge.is_sat(""), judge.is_sat("", ["false"])) == (True, False)
