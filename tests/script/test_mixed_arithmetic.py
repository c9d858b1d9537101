"""Integers, products and division by zero, where they meet."""

import pytest

from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.languages.smtlib.reader import Reader
from qsma.queries.witness import Claim, synthesize
from qsma.script.session import Session
from qsma.solver.solver import ALGORITHMS, Solver
from scripts import replies

DECLARATIONS = "(declare-const x Real)(declare-const y Real)(declare-const i Int)"
ROOT = "(= (* x x) 2)"
NO_INTEGER_NEAR = "(forall ((k Int)) (or (< k x) (> k (+ x 0.5))))"


def answers(script, **options):
    return replies(DECLARATIONS + script, timeout=20, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("gone", "left"), [("(= i 1)", ROOT), (ROOT, NO_INTEGER_NEAR)])
@pytest.mark.parametrize(
    "form", ["(push 1)(assert {})(check-sat)(pop 1)", "(check-sat-assuming ({}))"]
)
def test_what_is_retracted_costs_no_power(form, gone, left, algorithm):
    script = f"{form.format(gone)}(assert {left})(check-sat)"
    assert answers(script, algorithm=algorithm) == ["sat", "sat"]


def test_an_unrelated_integer_leaves_irrational_values_in_reach():
    assert answers("(assert (> i 0))(assert (= (* x x) (+ x 1)))(check-sat)") == ["sat"]
    assert answers(f"(assert (> i 0))(check-sat-assuming ({ROOT}))") == ["sat"]


@pytest.mark.parametrize(
    "earlier", ["(check-sat-assuming-model (x) ({}))", "(check-sat-assuming ((= x {})))"]
)
def test_an_irrational_value_is_forgotten_after_its_check(earlier):
    earlier = earlier.format("(root-obj (+ (^ x 2) (- 2)) 2)")
    script = f"(assert (> x 0))(assert (> (* y y) 1)){earlier}(assert (< x i))(check-sat)"
    assert answers(script) == ["sat", "sat"]


def test_an_irrational_value_beside_an_integer():
    script = "(assert (> i x))(assert (= (* x x) (+ x 1)))(check-sat)(assert (< i 0))(check-sat)"
    assert answers(script) == ["sat", "unsat"]


def test_a_limit_that_depends_on_division_by_zero_is_not_guessed():
    script = "(assert (= x 0))(assert (< (/ 1 x) 3))(maximize (/ 1 x))(minimize y)(check-sat)"
    assert answers(script) == ["unknown"]


def test_a_limit_is_found_where_the_divisor_is_never_zero():
    script = """(assert (> x 1))(assert (<= y (/ 1 x)))(minimize x)(maximize y)
        (check-sat)(get-objectives)"""
    assert "(y (+ 1.0 (* (- 1.0) epsilon)))" in answers(script)[1]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_product_of_reals_outlasts_the_projection_of_an_integer(algorithm):
    differs = "(exists ((k Int)) (and (<= (- 2) k 2) (distinct (* 2 k y) (* y y))))"
    (result,) = answers(f"(get-qe {differs})", algorithm=algorithm)
    script = f"(assert {result})" + "".join(
        f"(check-sat-assuming-model (y) ({value}))" for value in (0, 1)
    )
    assert answers(script) == ["unsat", "sat"]


def test_the_witness_of_an_integer_beside_polynomials_is_an_integer():
    claim = """(declare-const x Real)(assert (exists ((k Int) (w Real))
        (or (distinct (- x w) k) (= (* (+ 1 w) (- x)) (* w w)))))"""
    solver = Solver(TermTable(), Options(), "qsma")
    Session(solver, print).run(Reader(solver.table.budget, claim), "in")
    terms = synthesize(solver, Claim(solver.table, *solver.assertions())).terms
    assert all(term.sort is output.sort for output, term in terms.items())
