import sys

import pytest

from qsma.cli.main import main
from qsma.languages.smtlib.operators import OPERATORS
from scripts import pigeonhole

X = "(declare-const x Real)"


def summary(agreed=0, disagreed=0, z3=0, qsma=0):
    return f"agreed: {agreed}, disagreed: {disagreed}, z3 gave up: {z3}, qsma gave up: {qsma}\n"


@pytest.fixture
def faulty(monkeypatch):
    """A solver that takes each `<` for `<=`, and each `>=` for `>`."""
    monkeypatch.setitem(OPERATORS, "<", OPERATORS["<="])
    monkeypatch.setitem(OPERATORS, ">=", OPERATORS[">"])


def test_every_check_is_compared_under_the_commands_in_force(qsma):
    script = f"""{X}(define-fun f () Real 1)(assert (> x f))(check-sat)(get-model)
        (push 2)(declare-const y Bool)(assert (< x 0))(check-sat)(pop 1)(declare-const y Real)
        (check-sat)(check-sat-assuming ((< x y 0)))(check-sat-assuming-model (x) (0))
        (reset-assertions){X}(assert (< x 0))(check-sat)
        (reset)(set-option :global-declarations true)(push 1){X}(assert false)(pop 1)
        (assert (= x 1))(check-sat)(exit)(check-sat)"""
    assert qsma(script, "crosscheck") == (0, summary(agreed=7), "")


def test_wrong_answers_and_models(qsma, faulty):
    script = f"""{X}(check-sat-assuming ((< x x)))
        (check-sat-assuming ((>= x x)))
        (check-sat-assuming-model (x) (1))
        (assert (or (and (<= 1 x) (< x 1)) (and (>= x 7) (<= x 7))))(check-sat)"""
    status, text, _ = qsma(script, "crosscheck")
    assert status == 1
    assert text.splitlines(keepends=True) == [
        "in.smt2:1: disagreed: qsma says sat, z3 says unsat\n",
        "in.smt2:2: disagreed: qsma says unsat, z3 says sat\n",
        "in.smt2:4: disagreed: z3 refutes qsma's model (= x 1.0)\n",
        summary(agreed=1, disagreed=3),
    ]


def test_a_crash_is_a_disagreement(qsma, monkeypatch):
    monkeypatch.setitem(OPERATORS, "<", lambda call: 1 // 0)
    status, text, _ = qsma("(check-sat-assuming ((< 0 1)))", "crosscheck")
    assert status == 1
    assert text.startswith("in.smt2:1: disagreed: qsma failed with ZeroDivisionError")


def test_qsma_giving_up_is_no_disagreement(qsma):
    declarations, hard = pigeonhole()
    result = qsma(f"{declarations}(assert {hard})(check-sat)", "crosscheck", "--timeout", "0.05")
    assert result == (0, "in.smt2:1: qsma gave up: timeout\n" + summary(qsma=1), "")


def test_z3_giving_up_is_no_disagreement(qsma, monkeypatch):
    monkeypatch.setitem(OPERATORS, "xor", OPERATORS["distinct"])
    declarations, hard = pigeonhole()
    script = f"{declarations}(assert (xor false false {hard}))(check-sat)"  # hard for z3 alone
    result = qsma(script, "crosscheck", "--timeout", "0.3")
    assert result == (0, "in.smt2:1: z3 gave up: timeout; qsma says unsat\n" + summary(z3=1), "")


def test_a_script_that_z3_cannot_read(qsma):
    status, text, _ = qsma("(define-fun abs ((x Real)) Real x)(check-sat)", "crosscheck")
    assert status == 0
    assert text.endswith(summary(z3=1))


def test_it_goes_on_after_a_file_with_an_error(qsma):
    status, text, _ = qsma("(check-sat)", "crosscheck", "none.smt2")
    assert status == 1
    assert text.startswith('(error "none.smt2: cannot read')
    assert text.endswith(summary(agreed=1))


def test_a_batch_reports_as_single_files_do_and_resumes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    declarations, hard = pigeonhole()
    (tmp_path / "a.smt2").write_text(f"{declarations}(assert {hard})(check-sat)(oops)")
    assert main(["crosscheck", "./a.smt2", "--timeout", "0.05"]) == 1
    alone = capsys.readouterr().out
    batch = ["crosscheck", ".", "--timeout", "0.05", "--jobs", "2", "--output", "out", "--resume"]
    for _ in range(2):
        assert (main(batch), capsys.readouterr().out) == (1, alone)
        assert len((tmp_path / "out").read_text().splitlines()) == 1


def test_random_formulas(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["crosscheck", "--random", "20"]) == 0
    assert capsys.readouterr().out == summary(agreed=20)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("logic", ["LIA", "LIRA"])
def test_random_integer_formulas(logic, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["crosscheck", "--random", "5", "--logic", logic]) == 0
    assert capsys.readouterr().out == summary(agreed=5)


def test_a_disagreement_is_shrunk_and_saved(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setitem(OPERATORS, "<", OPERATORS["<="])
        assert main(["crosscheck", "--random", "10", "--seed", "100"]) == 1
        saved = min(tmp_path.iterdir())
        assert f"saved a shrunk script as {saved.name}\n" in capsys.readouterr().out
        assert len(saved.read_text()) < 100
        assert main(["crosscheck", saved.name]) == 1
        edited = "; my notes\n" + saved.read_text()
        saved.write_text(edited)
        assert main(["crosscheck", "--random", "1", "--seed", saved.stem.split("-")[1]]) == 1
        assert saved.read_text() == edited
        assert saved.with_stem(saved.stem + "-2").exists()
    assert main(["crosscheck", saved.name]) == 0


def test_without_z3(qsma, monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    status, text, complaint = qsma("(check-sat)", "crosscheck")
    assert (status, text) == (2, "")
    assert "qsma[crosscheck]" in complaint


@pytest.mark.parametrize(
    "arguments",
    [[], ["--random", "0"], ["--random", "many"], ["--random", "1", "--jobs", "2"], ["-", "a"]],
)
def test_usage(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["crosscheck", *arguments])


@pytest.mark.parametrize("command", ["check-synth", "get-nothing", "set-nothing"])
def test_an_unknown_command_is_not_passed_over(qsma, command):
    status, text, _ = qsma(f"({command})", "crosscheck")
    assert status == 1
    name = command.split()[0]
    assert f"unknown command {name}" in text or f"{name} is not supported" in text


def test_a_name_with_two_sorts(qsma):
    script = "(declare-const v Int)(declare-const v Bool)(assert (= (as v Bool) (> (as v Int) 0)))"
    assert qsma(f"{script}(check-sat)", "crosscheck")[1].startswith("agreed: 1,")


def test_a_sort_without_operations_keeps_its_size(qsma):
    script = "(declare-const a String)(declare-const b String)(assert (distinct a b))(check-sat)"
    assert qsma(script, "crosscheck")[1].startswith("agreed: 1,")
