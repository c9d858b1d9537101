"""The plan of methods: each row by itself, rows and passes switched off, and limits in steps."""

import re
from pathlib import Path

import pytest

from mcsat.work.budget import Budget
from mcsat.work.options import OPTIONS
from qsma.cli.main import main
from qsma.languages.smtlib.reader import Reader
from qsma.solver.catalogue import HEURISTICS, METHODS, PASSES, SWITCHES
from qsma.solver.plan import PLAN
from scripts import pigeonhole, replies

COEFFICIENTS = "(declare-const a Real)(declare-const b Real)"
LINEAR = "(assert (forall ((x Real)) (=> (>= x 1) (> (+ (* a x) b) 0))))(assert (< b 0))"
QUADRATIC = "(assert (forall ((x Real)) (>= (+ (* a x x) b) 0)))(assert (> a 1))"
WORDS = "(declare-const k (_ BitVec 16))(declare-const n (_ BitVec 16))"
F = "(declare-fun f (Int) Int)"
ABOVE = f"{F}(assert (forall ((x Int)) (> (f x) x)))"
SORT = "(declare-sort U 0)(declare-fun g (U) U)(assert (forall ((u U)) (distinct (g u) u)))"
FALSE_AXIOM = "(assert (forall ((x Int)) (exists ((y Int)) (= x (* 2 y)))))"
SMALL = "(declare-const i Int)(declare-const j Int)(assert (<= 0 i 2))(assert (<= 0 j 2))"
COUNTING = """(declare-fun p (Int Int) Bool)(assert (p 0 0))
    (assert (forall ((x Int) (y Int)) (=> (p x y) (p (+ x 1) (+ y 2)))))
    (assert (forall ((x Int) (y Int)) (=> (p x y) {})))"""
FILLING = """(declare-fun p ((Array Int Int) Int) Bool)
    (assert (forall ((a (Array Int Int))) (p a 0)))
    (assert (forall ((a (Array Int Int)) (i Int)) (=> (p a i) (p (store a i 7) (+ i 1)))))
    (assert (forall ((a (Array Int Int)) (i Int)) (=> (and (p a i) (> i 0)) (= (select a 0) 7))))"""
COPYING = """(define-sort A () (Array Int Int))(declare-fun p (A A Int) Bool)
    (assert (forall ((a A) (b A)) (p a b 0)))
    (assert (forall ((a A) (b A) (i Int)) (=> (p a b i) (p a (store b i (select a i)) (+ i 1)))))
    (assert (forall ((a A) (b A) (i Int))
        (=> (and (p a b i) (> i 0)) (= (select a 0) (select b 0)))))"""
WRITTEN = """(declare-const b (Array Int Int))(declare-const i Int)
    (assert (forall ((a (Array Int Int))) (distinct (store a i 1) b)))(assert (= (select b i) 1))"""
PROBLEMS = {
    "game": (COEFFICIENTS + LINEAR, "sat"),
    "bilevel": (SMALL + "(assert (forall ((y Int)) (=> (<= 0 y (- 2 i)) (< y j))))", "sat"),
    "knapsack": (SMALL + "(assert (= (+ (* 3 i) (* 5 j)) 7))", "unsat"),
    "one-hot": (SMALL + "(assert (distinct i j 0))(assert (distinct (+ i j) 3))", "unsat"),
    "farkas": (COEFFICIENTS + LINEAR, "sat"),
    "cegis": (COEFFICIENTS + LINEAR + "(assert (< a 0))", "unsat"),
    "cegis-cells": (COEFFICIENTS + LINEAR + "(assert (<= (+ a b) 0))", "unsat"),
    "handelman": (COEFFICIENTS + QUADRATIC, "sat"),
    "putinar": (COEFFICIENTS + QUADRATIC, "sat"),
    "integers": (WORDS + "(assert (distinct k #x0000))(assert (bvugt (bvudiv n k) n))", "unsat"),
    "integers-cegis": (
        WORDS
        + """(assert (forall ((x (_ BitVec 16)))
            (=> (bvult x #x0100) (= (bvmul k x) (bvadd x x x)))))""",
        "sat",
    ),
    "pdr": (COUNTING.format("(<= x y)"), "sat"),
    "guessing": (COUNTING.format("(= (* 2 x) y)"), "sat"),
    "unrolling": (COUNTING.format("(< y 20)"), "unsat"),
    "k-induction": (COUNTING.format("(>= y 0)"), "sat"),
    "cells": (FILLING, "sat"),
    "cells-aligned": (COPYING, "sat"),
    "e-matching": (ABOVE + "(assert (< (f 3) 0))", "unsat"),
    "game-arrays": (WRITTEN, "unsat"),
    "mbqi-tables": (F + "(assert (forall ((x Int)) (> (f x) 0)))(assert (> (f 2) (f 1)))", "sat"),
    "mbqi-expanded": (F + "(assert (forall ((x Int)) (=> (<= 0 x 3) (> (f x) x))))", "sat"),
    "mbqi-formulas": (ABOVE + SORT, "sat"),
    "mbqi-small": (SORT, "sat"),
    "e-matching-goal": (ABOVE + "(assert (< (f 3) 0))", "unsat"),
}


@pytest.fixture
def run(tmp_path, capsys):
    def run(script, *arguments):
        (tmp_path / "in.smt2").write_text(script)
        status = main([*arguments, "--timeout", "60", str(tmp_path / "in.smt2")])
        return status, *capsys.readouterr()

    return run


def test_every_row_is_listed_and_has_a_problem(capsys):
    assert [method.name for method in PLAN] == list(METHODS) == list(PROBLEMS)
    assert main(["methods"]) == 0
    assert re.findall(r"^  (\S+)", capsys.readouterr().out, re.MULTILINE) == [*SWITCHES, *OPTIONS]


@pytest.mark.parametrize("name", METHODS)
def test_a_method_answers_by_itself(run, name):
    script, answer = PROBLEMS[name]
    _, out, err = run(f"{script}(check-sat)", "solve", "--method", name, "--stats")
    assert out == f"{answer}\n"
    assert re.findall(r":answers-(\S+) 1", err) == [name]


@pytest.mark.parametrize("name", METHODS)
def test_the_others_answer_without_it(run, name):
    script, answer = PROBLEMS[name]
    _, out, err = run(f"{script}(check-sat)", "solve", "--without", name, "--stats")
    assert out == f"{answer}\n"
    assert re.findall(r":answers-(\S+) 1", err) not in ([], [name])


@pytest.mark.parametrize("name", ["mbqi-tables", "mbqi-formulas"])
def test_no_choice_of_methods_overlooks_a_closed_axiom(run, name):
    script = f"{F}(assert (forall ((x Int)) (> (f x) 0))){FALSE_AXIOM}(check-sat)"
    assert run(script, "solve", "--method", name)[1] == "unsat\n"


@pytest.mark.parametrize(
    ("script", "name", "reason"),
    [
        (ABOVE, "game", "no method that is switched on applies"),
        (ABOVE + "(assert (< (f 3) 0))", "mbqi-expanded", "no method has settled the check"),
        (PROBLEMS["cegis"][0], "farkas", "no method has settled the check"),
    ],
)
def test_a_method_that_cannot_answer_says_unknown(run, script, name, reason):
    _, out, _ = run(f"{script}(check-sat)(get-info :reason-unknown)", "solve", "--method", name)
    assert out == f'unknown\n(:reason-unknown "{reason}")\n'


@pytest.mark.parametrize("names", [*PASSES, ",".join(PASSES)])
def test_passes_change_no_answer(run, names):
    chain = "".join(f"(ite (= x {n}) {n * n} " for n in range(20)) + "0" + ")" * 20
    script = f"""(declare-const c Int)(declare-const w (_ BitVec 4))
        (assert (forall ((x Int)) (exists ((y Int)) (exists ((z Int))
            (and (= y (+ {chain} (ite (> x 19) 5 2))) (< y z c))))))
        (assert (forall ((v (_ BitVec 4))) (exists ((u (_ BitVec 4))) (= (bvadd u v) w))))
        (check-sat-assuming ((= c 365)))(check-sat-assuming ((= c 364)))"""
    assert run(script, "solve", "--without", names)[1] == "sat\nunsat\n"


@pytest.mark.parametrize("command", ["qe", "witness", "strategy"])
def test_the_queries_take_the_same_flags(run, command):
    script = "(assert (forall ((x Real)) (exists ((y Real)) (< x y))))"
    status, _, err = run(script, command, "--stats", "--without", "blocks")
    assert status == 0 and re.search(
        r":answers-game \d+\n( :elim.*\n)* :steps \d+\n :milliseconds", err
    )
    status, out, err = run(script, command, "--stats", "--without", "game")
    assert status == 1 and "no method that is switched on applies" in out and ":steps" in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--method", "blocks"], "'blocks' is not a method;"),
        (["--without", "game,"], "'' is not a method, a pass or a heuristic"),
        (["--option", "turns=5"], "'turns' is not an option"),
        (["--option", "turn=0"], "turn takes an integer from 1 to 1000000000"),
        (["--option", "phase"], "phase takes an integer from 0 to 1"),
        (["--stats", "--jobs", "2"], "it is for one file"),
    ],
)
def test_wrong_names_and_batches_are_refused(run, capsys, flags, cause):
    with pytest.raises(SystemExit):
        run("", "solve", *flags)
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("name", OPTIONS)
def test_the_ends_of_an_option_change_no_answer(run, name):
    option = OPTIONS[name]
    assert option.least <= option.default <= option.most
    for script, answer in PROBLEMS["game"], PROBLEMS["cegis"], PROBLEMS["e-matching"]:
        for value in option.least, option.most:
            setting = f"{name}={min(value, 10**5)}"
            assert run(f"{script}(check-sat)", "solve", "--option", setting)[1] == f"{answer}\n"


def test_an_option_takes_effect(run):
    script = f"{COEFFICIENTS}(assert (< 0 a b (- a b)))(check-sat)"
    assert ":lemmas-farkas" not in run(script, "solve", "--stats")[2]
    assert ":lemmas-farkas" in run(script, "solve", "--stats", "--option=simplex-dimension=1")[2]


def test_the_catalogue_has_just_the_heuristics_that_the_code_asks_for():
    root = Path(__file__).parents[2]
    paths = [*root.glob("qsma/**/*.py"), *root.glob("backends/**/*.py")]
    asked = {n for path in paths for n in re.findall(r'uses\("(.*?)"', path.read_text("utf-8"))}
    assert asked | {"linearised", "small-factors", "cylindrical"} == set(HEURISTICS)


def test_a_limit_in_steps_ends_each_query_at_the_same_place():
    declarations, hard = pigeonhole()
    script = f"""{declarations}(set-option :reproducible-resource-limit 50000)
        (push)(assert {hard})(check-sat)(get-info :reason-unknown)(get-info :all-statistics)(pop)
        (check-sat)(get-option :reproducible-resource-limit)"""
    first = replies(script)
    assert first[:2] + first[3:] == ["unknown", "(:reason-unknown resourceout)", "sat", "50000"]
    assert replies(script) == first
    assert replies(script.replace("50000", "100000"))[2] != first[2]


def test_a_batch_heeds_the_limit_in_steps(run):
    declarations, hard = pigeonhole()
    script = f"""{declarations}(set-option :reproducible-resource-limit 20000)
        (check-sat-assuming ({hard}))(check-sat)"""
    assert run(script, "solve", "--jobs", "1")[1].endswith(": unknown (resourceout), sat\n")


def test_running_out_among_the_assumptions_is_unknown_too():
    atoms = " ".join(f"(< x {n})" for n in range(3000))
    script = f"""(declare-const x Int)(check-sat)(set-option :reproducible-resource-limit 1)
        (check-sat-assuming ({atoms}))(set-option :reproducible-resource-limit 0)
        (get-info :reason-unknown)(get-value (x))(check-sat)"""
    *said, error, last = replies(script, pipe=True)
    assert [*said, last] == ["sat", "unknown", "(:reason-unknown resourceout)", "sat"]
    assert "model is not available" in error


def test_steps_do_not_depend_on_how_a_pipe_delivers_the_text():
    text, spent = f";{'x' * 50_000}\n(check-sat)", set()
    for size in (1000, 20_000, len(text)):
        budget, pieces = Budget(), (text[n : n + size] for n in range(0, len(text), size))
        assert Reader(budget, "", lambda pieces=pieces: next(pieces, "")).next() is not None
        spent.add(budget.spent())
    assert len(spent) == 1


def test_a_quantifier_in_an_argument_is_no_term_for_instances(run):
    arrays = "".join(f"(declare-const {name} (Array Int Int))" for name in "abc")
    script = f"""{arrays}(declare-const i Int)(declare-const v Int)
        (assert (forall ((x Int)) (forall ((y Int)) (distinct (store a x y) b))))
        (assert (= (store b (ite (= c a) 0 i) 0) (store a i v)))(check-sat)"""
    assert run(script, "solve", "--method", "mbqi-formulas")[1] == "sat\n"


def test_an_unused_array_is_no_state_of_a_template(run):
    script = """(declare-const n Int)(assert (forall ((a (Array Int Int))) (distinct n 0)))
        (assert (forall ((p Int)) (>= (* n p) 0)))(check-sat)"""
    assert run(script, "solve", "--method", "cegis")[1] == "unsat\n"
