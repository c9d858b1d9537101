"""The exact replies to each command."""

import pytest

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.languages.smtlib.reader import Reader
from qsma.script.session import Session
from qsma.solver.solver import Solver
from qsma.version import __version__
from scripts import replies

X = "(declare-const x Real)"
PQ = "(declare-const p Bool)(declare-fun q () Bool)"
GLOBAL = "(set-option :global-declarations true)"

SCRIPTS = {
    "empty": ("; nothing", []),
    "no-assertions": ("(check-sat)(get-model)(get-assignment)", ["sat", "(\n)", "()"]),
    "model": (
        X + PQ + "(define-const y Real 1)(assert (and p (not q) (= (* 2 x) (- y))))"
        "(check-sat)(get-model)",
        [
            "sat",
            "(\n  (define-fun x () Real (- (/ 1.0 2.0)))\n"
            "  (define-fun p () Bool true)\n  (define-fun q () Bool false)\n)",
        ],
    ),
    "values-repeat-their-terms": (
        X + "(assert (= x 2))(check-sat)(get-value (|x| (+  x 0.50) (> x 2)))",
        ["sat", "((|x| 2.0) ((+ x 0.50) (/ 5.0 2.0)) ((> x 2) false))"],
    ),
    "quantified-values": (
        X + "(define-fun below ((a Real)) Bool (exists ((y Real)) (< x y a)))(assert (= x 2))"
        "(check-sat)(get-value ((below 3) (below 2) (ite (forall ((z Real)) (below z)) 1 x)))",
        [
            "sat",
            "(((below 3) true) ((below 2) false) ((ite (forall ((z Real)) (below z)) 1 x) 2.0))",
        ],
    ),
    "model-outlives-a-declaration": (
        X + "(assert (= x 2))(check-sat)(define-const y Real (+ x 1))(get-value (y))",
        ["sat", "((y 3.0))"],
    ),
    "assignment": (
        X + "(assert (or (! (forall ((y Real)) (> y x)) :named |a b|)"
        " (! (= (! (+ x 1) :named sum) 1) :named c)))(check-sat)(get-assignment)(get-value (sum))",
        ["sat", "((|a b| false) (c true))", "((sum 1.0))"],
    ),
    "assertions": (
        PQ + "(get-assertions)(assert (or p ; or\n p))(push 1)(assert (! q :named a))"
        "(get-assertions)(pop 1)(get-assertions)",
        ["()", "((or p p)\n (! q :named a))", "((or p p))"],
    ),
    "core": (
        PQ + "(assert (! p :named |a b|))(assert (! q :named c))(assert (! (not p) :named d))"
        "(check-sat)(get-unsat-core)",
        ["unsat", "(|a b| d)"],
    ),
    "core-without-names": ("(assert false)(check-sat)(get-unsat-core)", ["unsat", "()"]),
    "core-of-false": ("(assert (! (< 1 0) :named a))(check-sat)(get-unsat-core)", ["unsat", "(a)"]),
    "assumptions": (
        PQ + "(assert p)(check-sat-assuming (q (not p)))(get-unsat-assumptions)"
        "(check-sat-assuming (q (not q)))(get-unsat-assumptions)"
        "(check-sat-assuming (q false))(get-unsat-assumptions)"
        "(check-sat-assuming ())(check-sat-assuming (q))(get-value (q))",
        [
            *["unsat", "((not p))", "unsat", "(q (not q))", "unsat", "(false)"],
            *["sat", "sat", "((q true))"],
        ],
    ),
    "assumed-model": (
        X + PQ + "(assert (forall ((y Real)) (=> (> y 3) (> y x))))"
        "(check-sat-assuming-model (x p) ((/ (- 1) 3) true))(get-value (x p))"
        "(check-sat-assuming-model (x) (5))(get-unsat-model-interpolant)(check-sat)",
        ["sat", "((x (- (/ 1.0 3.0))) (p true))", "unsat", "(<= x 3.0)", "sat"],
    ),
    "interpolant-of-no-model": (
        "(assert false)(check-sat-assuming-model () ())(get-unsat-model-interpolant)",
        ["unsat", "false"],
    ),
    "levels": (
        "(push 0)(push 3)(assert false)(push)(get-info :assertion-stack-levels)(pop)(pop 0)"
        "(check-sat)(pop 1)(check-sat)(get-info :assertion-stack-levels)",
        ["(:assertion-stack-levels 4)", "unsat", "sat", "(:assertion-stack-levels 2)"],
    ),
    "pop-frees-names": (
        f"(push 1){X}(define-sort S () Real)(assert (! (< x x) :named a))(pop 1)"
        "(define-sort S () Bool)(declare-const x S)(assert (! x :named a))(check-sat)",
        ["sat"],
    ),
    "global-declarations": (
        f"{GLOBAL}(push 1){X}(define-sort S () Real)(assert (! (> x 0) :named a))(pop 1)"
        "(reset-assertions)(declare-const y S)(assert (< x 0))(check-sat)(assert a)(check-sat)",
        ["sat", "unsat"],
    ),
    "reset-assertions": (
        f"(set-option :verbosity 1){X}(assert false)(push 2)(check-sat)(reset-assertions){X}"
        "(check-sat)(get-option :verbosity)(get-info :assertion-stack-levels)",
        ["unsat", "sat", "1", "(:assertion-stack-levels 0)"],
    ),
    "reset": (
        f"{GLOBAL}{X}(assert false)(reset){X}(check-sat)(get-option :global-declarations)",
        ["sat", "false"],
    ),
    "define-sort": (
        "(define-sort R () Real)(define-sort Second (A B) B)(define-sort Same (R) (Second Real R))"
        "(declare-const x (Second Bool R))(declare-const p (Same Bool))"
        "(assert (and p (= x 1)))(check-sat)(get-value (x p))",
        ["sat", "((x 1.0) (p true))"],
    ),
    "info": (
        '(set-info :source |a\nb|)(set-info :flag)(set-info :notes ("a" (b)))(get-info :name)'
        "(get-info :version)(get-info :authors)(get-info :error-behavior)(get-info :colour)",
        [
            '(:name "qsma")',
            f'(:version "{__version__}")',
            '(:authors "the qsma developers")',
            "(:error-behavior immediate-exit)",
            "unsupported",
        ],
    ),
    "options": (
        "(get-option :print-success)(set-option :random-seed 7)(get-option :random-seed)"
        "(get-option :regular-output-channel)(set-option :colour red)(get-option :colour)"
        '(set-option :regular-output-channel "log.txt")',
        ["false", "7", '"stdout"', *["unsupported"] * 3],
    ),
    "output-channel": (
        '(set-option :regular-output-channel "stderr")(echo "a")'
        '(set-option :regular-output-channel "stdout")(echo "b")',
        ['"b"'],
    ),
    "echo": ('(echo "a ""b"" \\n")(echo "")', ['"a ""b"" \\n"', '""']),
    "exit": ("(check-sat)(exit)(check-sat) )", ["sat"]),
    "print-success-off": (
        f"(set-option :print-success true){X}(set-option :print-success false)(push 1)",
        ["success", "success"],
    ),
    "reset-answers-under-the-old-options": (
        "(set-option :print-success true)(reset)(push 1)",
        ["success", "success"],
    ),
}


@pytest.mark.parametrize(("script", "expected"), SCRIPTS.values(), ids=SCRIPTS)
def test_replies(script, expected):
    assert replies(script) == expected


@pytest.mark.parametrize("logic", ["LRA", "QF_LRA", "ALL", "NRA", "QF_BV"])
def test_the_logic_restricts_nothing(logic):
    assert replies(f"(set-logic {logic})(assert (forall ((x Real)) (> x 0)))(check-sat)") == [
        "unsat"
    ]


def test_statistics_count_the_work():
    before, _, after = replies("(get-info :all-statistics)(check-sat)(get-info :all-statistics)")
    assert before.startswith("(:sma-calls 0\n")
    assert after.startswith("(:sma-calls 1\n")


def test_reset_restores_the_seed():
    solver = Solver(TermTable(), Options(seed=3))
    session = Session(solver, print)
    session.run(Reader(solver.table.budget, "(set-option :random-seed 7)"), "in")
    assert solver.options.seed == 7
    session.run(Reader(solver.table.budget, "(reset)"), "in")
    assert solver.options.seed == 3


def test_what_clients_of_z3_ask():
    script = """(declare-const x Int)(declare-fun f (Int) Int)(get-info :reason-unknown)
    (simplify (+ x x 1 2) :som true)(simplify (forall ((y Int)) (> (+ y x) x)))
    (assert (= (f x) x 4))(check-sat-using (then simplify smt))
    (eval (+ x 1) :completion true)(get-value (f))(get-info :reason-unknown)"""
    nothing = '(:reason-unknown "")'
    simplified = ["(+ (* 2 x) 3)", "(forall ((y Int)) (>= y 1))"]
    function = "((f (lambda ((x!0 Int)) 4)))"
    assert replies(script) == [nothing, *simplified, "sat", "5", function, nothing]


@pytest.mark.parametrize(
    "hard",
    [
        "(forall ((a Int)) (= (g (h a)) a))",
        "(and (forall ((a Int)) (= (g (h a)) a)) (= (* x x) 4))",
    ],
)
def test_after_unknown_the_values_satisfy_the_easy_part(hard):
    script = f"""(declare-const x Int)(declare-const y Int)(declare-sort U 0)
    (declare-fun g (U) Int)(declare-fun h (Int) U)
    (assert (= y 7))(assert {hard})(check-sat)(get-value (y))(get-model)"""
    answer, value, model = replies(script)
    assert (answer, value) == ("unknown", "((y 7))") and "(define-fun y () Int 7)" in model
