"""Integers in replies: values, optima and printed terms."""

from itertools import product

import pytest

from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from oracle import World
from qsma.crosscheck.formulas import Formulas, Style
from qsma.languages.smtlib.pretty import pretty
from scripts import replies, run_qsma, run_script

DECLARED = "(declare-const m Int)(declare-const n Int)(declare-const r Real)"


@pytest.mark.parametrize(
    ("term", "printed", "infix"),
    [
        ("((_ divisible 3) n)", "(= (mod n 3) 0)", "mod(n, 3) = 0"),
        ("(= (mod (- n) 3) 1)", "(= (mod n 3) 2)", "mod(n, 3) = 2"),
        ("(= (mod (+ (* 2 n) 5) 8) 3)", "(= (mod n 4) 3)", "mod(n, 4) = 3"),
        ("(> (mod n 5) 0)", "(not (= (mod n 5) 0))", "mod(n, 5) != 0"),
        ("(> (mod (+ n 1) 5) 2)", "(>= (mod (+ n 1) 5) 3)", "mod(n + 1, 5) >= 3"),
        ("(mod (mod n 7) (- 4))", "(mod (mod n 7) 4)", "mod(mod(n, 7), 4)"),
        ("(+ m (* 5 (mod n 3)))", "(+ m (* 5 (mod n 3)))", "m + 5*mod(n, 3)"),
        ("(< r (mod n 3))", "(> (to_real (mod n 3)) r)", "mod(n, 3) > r"),
        ("(+ m (* 3 (div n 3)))", "(+ m (* 3 (div n 3)))", "m + 3*div(n, 3)"),
        ("(to_int r)", "(to_int r)", "floor(r)"),
        ("(<= n 5)", "(<= n 5)", "n <= 5"),
        ("(<= m n)", "(<= m n)", "n >= m"),
        ("(< m n)", "(< m n)", "n > m"),
        ("(> m n)", "(> m n)", "m > n"),
        ("(< 0 n 6)", "(and (<= n 5) (>= n 1))", "1 <= n <= 5"),
    ],
)
def test_notation(term, printed, infix):
    world = World(DECLARED)
    read = world.term(term)
    assert world.text(read) == printed
    assert pretty(world.table, read) == infix


@pytest.mark.parametrize("logic", ["LIA", "LIRA"])
def test_printed_formulas_keep_their_meaning_and_are_well_sorted(logic):
    cvc5 = pytest.importorskip("cvc5")
    style = Style(logic)
    declarations = "".join(style.declarations())
    for seed in range(25):
        world, formula = World(declarations), Formulas(seed, style).formula(1, 0)
        printed = world.text(world.term(formula))
        assert not world.is_sat(f"(xor {formula} {printed})")
        solver = cvc5.Solver(cvc5.TermManager())
        solver.setOption("strict-parsing", "true")
        parser = cvc5.InputParser(solver)
        script = f"(set-logic ALL){declarations}(assert {printed})"
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "printed")
        while not (command := parser.nextCommand()).isNull():
            assert command.invoke(solver, parser.getSymbolManager()) == ""


def test_each_comparison_of_a_remainder_reads_back_the_same():
    world = World(DECLARED)
    n = world.variables["n"]
    models = [Model(world.table, {n: Rational(value)}) for value in range(12)]
    cases = product(["<", ">", "=", "distinct"], ["n", "(- 1 n)", "(* 2 n)"], [2, 3, 4], range(5))
    for relation, dividend, modulus, bound in cases:
        term = world.term(f"({relation} (mod {dividend} {modulus}) {bound})")
        back = world.term(world.text(term))
        assert [m.value(back) for m in models] == [m.value(term) for m in models]


def test_deeply_nested_remainders_print_small():
    world = World(DECLARED)
    term = world.term("(mod (+ m (* 3 " * 40 + "n" + ")) 7)" * 40)
    assert len(world.text(term)) < 50_000
    assert world.term(world.text(term)) is term


def test_values_have_their_sorts():
    script = "(assert (= r (+ m n)))(check-sat-assuming-model (m n) (2 (- 7)))(get-model)"
    _, model, values = replies(DECLARED + script + "(get-value ((div n 2) (/ m 2) (to_real m)))")
    assert "m () Int 2)" in model
    assert "n () Int (- 7))" in model
    assert "r () Real (- 5.0))" in model
    assert values == "(((div n 2) (- 4)) ((/ m 2) 1.0) ((to_real m) 2.0))"


def test_an_integer_cannot_be_assumed_to_be_a_fraction():
    status, [error] = run_script(DECLARED + "(check-sat-assuming-model (n) (0.5))")
    assert status == 1
    assert "Int is expected" in error


def test_integer_optima_are_whole_even_after_one_that_is_not_attained():
    script = "(assert (< (- 9) m n r 3))(maximize r)(maximize n)(minimize (* 2 m))"
    _, optima = replies(DECLARED + script + "(check-sat)(get-objectives)")
    assert optima.splitlines()[2:4] == [" (n 2)", " ((* 2 m) (- 16))"]


def test_there_is_no_certificate():
    status, written = run_script(DECLARED + "(assert (< 0 n r m 2))(check-sat)(get-proof)")
    assert (status, written[0]) == (1, "unsat")
    assert "there is no certificate" in written[1]


def test_counterexamples_and_traces():
    claim = "(assert (forall ((n Int)) (exists ((k Int)) (distinct (* 0 k) (- n 4)))))"
    assert run_qsma("witness", "-", stdin=claim).stdout == "(counterexample (n 4))\n"
    script = "(declare-const n Int)(assert (= n 4))(check-sat)"
    assert "tries n = 4\n" in run_qsma("solve", "--trace", "-", stdin=script).stderr
