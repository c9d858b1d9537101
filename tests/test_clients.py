"""Why3, Boogie and yosys-smtbmc with qsma behind them, set up as docs/clients.md says."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import PATIENCE, run_qsma

EXAMPLES = Path(__file__).parent.parent / "examples/clients"


@pytest.fixture
def run(tmp_path):
    """Runs a tool, with the wrapper as the first `z3` on its path."""
    assert run_qsma("as-z3", "--install", tmp_path / "bin").returncode == 0
    path = os.pathsep.join([str(tmp_path / "bin"), str(Path(sys.executable).parent)])

    def run(tool, *arguments):
        if shutil.which(tool) is None:
            pytest.skip(f"{tool} is not installed")
        environment = {**os.environ, "PATH": path + os.pathsep + os.environ["PATH"]}
        done = subprocess.run(
            [tool, *map(str, arguments)],
            cwd=tmp_path,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=PATIENCE,
        )
        return done.stdout

    return run


def test_why3(run):
    configuration, theory = EXAMPLES / "qsma.conf", EXAMPLES / "lights.mlw"
    said = run("why3", "prove", "-C", configuration, "-P", "qsma", "-t", 20, theory)
    results = re.findall(r"Goal (\w+)\.\nProver result is: (\w+)", said)
    assert results == [("warns_first", "Valid"), ("never_waits", "Unknown")], said


def test_boogie(run, tmp_path):
    flags = [f"/z3exe:{tmp_path}/bin/z3", "/doNotUseLabels", "/useArrayTheory"]
    said = run("boogie", *flags, EXAMPLES / "sums.bpl")
    assert "finished with 1 verified, 1 error" in said and "Prover error" not in said
    assert "sums.bpl(17,3): Related location" in said


def test_boogie_finds_the_place_after_unknown(run, tmp_path):
    program = tmp_path / "open.bpl"
    program.write_text(
        """function first(a: [int]int): int;
axiom (forall a: [int]int :: first(a) >= a[0]);
procedure Check(b: [int]int) {
  assert first(b) >= b[0];
  assert first(b) > b[0];
}"""
    )
    said = run("boogie", f"/z3exe:{tmp_path}/bin/z3", "/doNotUseLabels", "/useArrayTheory", program)
    assert re.findall(r"open.bpl\((\d+),\d+\): Error", said) == ["5"], said


def test_boogie_ends_after_a_timeout(run, tmp_path):
    program = tmp_path / "cubes.bpl"
    program.write_text(
        """procedure Cubes(x: int, y: int, z: int) {
  assume x > 0 && y > 0 && z > 0;
  assert x * x * x + y * y * y != z * z * z;
}"""
    )
    flags = [f"/z3exe:{tmp_path}/bin/z3", "/doNotUseLabels", "/useArrayTheory", "/timeLimit:1"]
    assert "0 verified, 0 errors, 1 time out" in run("boogie", *flags, program)


def smtbmc(run, module, parameter, encoding, *flags):
    steps = f'read_verilog -formal "{EXAMPLES}/counter.v"; chparam -set {parameter} {module}'
    steps += f"; prep -top {module}"
    assert run("yosys", "-q", "-p", f"{steps}; write_smt2 {encoding} design.smt2") == ""
    said = run("yosys-smtbmc", "-s", "z3", *flags, "--dump-vcd", "trace.vcd", "design.smt2")
    return said.split()[-1]


@pytest.mark.parametrize(("bound", "status"), [(10, "PASSED"), (7, "FAILED")])
@pytest.mark.parametrize("encoding", ["", "-stdt"])
@pytest.mark.parametrize("method", [[], ["-i"]], ids=["bounded", "induction"])
def test_yosys(run, bound, status, encoding, method):
    assert smtbmc(run, "counter", f"BOUND {bound}", encoding, *method, "-t", 12) == status


@pytest.mark.parametrize(("keep", "status"), [(8, "PASSED"), (9, "FAILED")])
def test_yosys_exists_forall(run, keep, status):
    assert smtbmc(run, "mask", f"KEEP {keep}", "-stbv", "-c", "-t", 1) == status


def test_the_wrapper_reads_the_flags_of_z3(run, tmp_path):
    script = tmp_path / "in.smt2"
    script.write_text("(set-option :smt.mbqi false)(check-sat)(get-info :name)")
    assert (
        run("sh", "bin/z3", "-smt2", "-T:5", "smt.random_seed=1", script) == 'sat\n(:name "qsma")\n'
    )
    assert re.match(r"Z3 version [\d.]+ - qsma", run("sh", "bin/z3", "-version"))
    assert "-dimacs is not supported" in run("sh", "bin/z3", "-dimacs", script)


def test_installing_leaves_another_z3_alone(tmp_path):
    (tmp_path / "z3").write_text("the real one")
    done = run_qsma("as-z3", "--install", tmp_path)
    assert (done.returncode, (tmp_path / "z3").read_text()) == (1, "the real one")
