"""`solve --certificate`, `get-proof`, `check` and the API's certificates."""

import gzip
import os
import resource

import pytest

from qsma import CertificateError, certify, check_certificate
from qsma.cli.main import main
from scripts import ask, pigeonhole, replies, run_qsma, run_script, running_qsma

BOUNDED = "(declare-const x Real)(assert (forall ((y Real)) (=> (> y 3) (> y x))))"
QUERIES = f"""{BOUNDED}(check-sat)(push)(assert (> x 4))(check-sat)(pop)
    (check-sat-assuming ((> x 2)))(check-sat-assuming-model (x) (5))"""
ANSWERS = ["sat", "unsat", "sat", "unsat"]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def check(tmp_path, out, capsys):
    def run(script):
        (tmp_path / "in.smt2").write_text(script)
        return main(["check", str(tmp_path / "in.smt2"), str(out)]), *capsys.readouterr()

    return run


def test_each_kind_of_query_is_proved(qsma, check, out):
    assert qsma(QUERIES, "solve", "--certificate", "out") == (0, "\n".join(ANSWERS) + "\n", "")
    proved = "".join(f"query {n}: proved {answer}\n" for n, answer in enumerate(ANSWERS, 1))
    assert check(QUERIES) == (0, proved, "")
    assert out.read_text() == certify(QUERIES)
    assert check_certificate(QUERIES + "(check-sat)", out.read_text()) == [*ANSWERS, None]


def test_get_proof_covers_the_last_query(check, out):
    assert replies(BOUNDED + "(check-sat)(get-proof)")[1] + "\n" == certify(BOUNDED + "(check-sat)")
    out.write_text(replies(QUERIES + "(get-proof)")[-1])
    note = "qsma: the certificate does not cover queries 1, 2, 3\n"
    assert check(QUERIES + "(get-proof)") == (0, "query 4: proved unsat\n", note)


def test_get_proof_needs_a_standing_answer():
    assert "takes a check" in run_script("(check-sat)(assert false)(get-proof)")[1][1]


def test_a_macro_that_a_query_expanded_first():
    script = """(declare-const x Real)(define-fun f ((a Real)) Bool (forall ((y Real)) (> y a)))
        (get-qe (f x))(assert (and (exists ((z Real)) (< x z 1)) (f x)))(check-sat)"""
    assert check_certificate(script, replies(script + "(get-proof)")[-1]) == ["unsat"]


@pytest.mark.parametrize("other", [("(5)", "(1)"), ("(> x 2)", "(> x 7)"), ("(pop)", "")])
def test_another_script_is_refused(check, out, other):
    out.write_text(certify(QUERIES))
    with pytest.raises(CertificateError) as error:
        check_certificate(QUERIES.replace(*other), out.read_text())
    status, output, _ = check(QUERIES.replace(*other))
    assert status == 1
    assert output.startswith(f'(error "{out}:{error.value.line}:1: ')


def test_a_query_that_the_script_lacks(check, out):
    out.write_text(certify(QUERIES))
    status, output, _ = check(BOUNDED + "(check-sat)(exit)(check-sat)")
    assert status == 1
    assert "no such query: it has 1" in output


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("{}(assert {})(set-option :timeout 1)(check-sat)".format(*pigeonhole()), "is unknown"),
        ("(check-sat)(assert y)", "has an error"),
    ],
    ids=["unknown", "error"],
)
def test_an_old_certificate_does_not_survive(qsma, out, script, cause):
    out.write_text(certify(QUERIES))
    assert cause in qsma(script, "solve", "--certificate", "out")[2]
    assert os.listdir(out.parent) == ["in.smt2"]


def test_the_script_is_never_replaced(qsma, out):
    out.symlink_to("in.smt2")
    assert qsma(QUERIES, "solve", "--certificate", "out")[:2] == (2, "")
    assert out.read_text() == QUERIES


@pytest.mark.parametrize("flags", ["--certificate", "--output", "--resume --output"])
@pytest.mark.parametrize("first", ["a.smt2", "link.smt2"])
@pytest.mark.parametrize(
    "content",
    [BOUNDED.encode(), gzip.compress(b"(check-sat)"), b"sat\n(qsma-certificate 1\n", bytes(99)],
    ids=["script", "compressed", "log", "zeros"],
)
def test_no_script_is_lost_to_a_glob(tmp_path, monkeypatch, flags, first, content):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.smt2").write_bytes(content)
    (tmp_path / "link.smt2").symlink_to("a.smt2")
    (tmp_path / "z.smt2").write_text(QUERIES)
    try:
        status = main(["solve", *flags.split(), first, "z.smt2"])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert (tmp_path / first).read_bytes() == content
    assert sorted(os.listdir()) == ["a.smt2", "link.smt2", "z.smt2"]


@pytest.mark.parametrize("old", ["", "(qsma-certificate 1\r\n(query 1 s"])
def test_an_empty_file_or_a_certificate_is_replaced_through_a_link(qsma, out, old):
    out.with_name("old").write_text(old)
    out.symlink_to("old")
    assert qsma(QUERIES, "solve", "--certificate", "out")[0] == 0
    assert (out.is_symlink(), out.read_text()) == (True, certify(QUERIES))


def test_a_file_that_appears_during_the_run_is_kept(out):
    with running_qsma("solve", "-", "--certificate", out) as process:
        assert ask(process, "(check-sat)") == "sat"
        out.write_text("notes")
        assert "another kind" in process.communicate()[1]
    assert (process.returncode, out.read_text(), os.listdir(out.parent)) == (1, "notes", ["out"])


def test_devices_are_written_to():
    done = run_qsma("solve", "-", "--certificate", "/dev/stdout", stdin="(check-sat)")
    assert done.stdout == "sat\n" + certify("(check-sat)")
    assert run_qsma("solve", "-", "--certificate", os.devnull, stdin="(check-sat)").returncode == 0


def test_a_missing_folder_is_found_before_solving(qsma):
    assert qsma(QUERIES, "solve", "--certificate", "none/out")[:2] == (1, "")


def test_a_failed_write_leaves_no_file(out):
    def restrict():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    arguments = ["solve", "-", "--certificate", out]
    result = run_qsma(*arguments, stdin=QUERIES, preexec_fn=restrict, env=environment)
    assert (result.returncode, result.stdout.split()) == (1, ANSWERS)
    assert "cannot write the certificate" in result.stderr
    assert os.listdir(out.parent) == []


def test_checking_loads_no_solving_code(out):
    out.write_text(certify(QUERIES))
    program = """import sys; from qsma.cli.main import main
assert main(sys.argv[1:]) == 0; print(*sys.modules, file=sys.stderr)"""
    modules = run_qsma("check", "-", out, stdin=QUERIES, program=program).stderr.split()
    assert "qsma.certificate.kernel" in modules
    solving = ("mcsat.core", "mcsat.theories", "mcsat.engine", "qsma.game")
    assert [module for module in modules if module.startswith(solving)] == []
