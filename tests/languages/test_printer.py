import pytest

from mcsat.terms.boolean import BOOL
from mcsat.terms.term import TermTable
from mcsat.work.options import Options
from qsma.languages.smtlib.printer import Printer
from qsma.languages.smtlib.reader import Reader
from qsma.languages.smtlib.syntax import quote_symbol
from qsma.script.context import Context
from qsma.solver.solver import Solver
from scripts import z3_answer

DECLARATIONS = """(declare-const x Real)(declare-const |-1| Real)(declare-const |a b| Real)
    (declare-const ?t Bool)(declare-const ?t!1 Bool)(declare-const p1 Bool)
    (declare-fun |f 1| (Real Bool) Real)(declare-const m (Array Real Real))"""


def printed(formula):
    context = Context(Solver(TermTable(), Options()))
    context.load(Reader(context.table.budget, f"{DECLARATIONS}(assert {formula})"))
    return Printer(context.table).term(context.solver.assertions()[0])


@pytest.mark.parametrize(
    "formula",
    [
        "(< 1 0)",
        *[f"({sign} (- (/ x 3) |a b|) (+ |-1| 0.5))" for sign in ("<", "<=", "=", ">=", ">")],
        "(distinct x (- 1) |-1|)",
        "(xor ?t (= p1 ?t!1) (=> p1 (> x 0)))",
        "(not (ite p1 ?t (> x 0)))",
        "(> (ite p1 (- (/ x 3) |a b| 0.5) (- 2)) (abs (- |-1|)))",
    ],
)
def test_z3_reads_the_same_formula(formula):
    assert z3_answer(f"{DECLARATIONS}(assert (distinct {formula} {printed(formula)}))") == "unsat"


def test_shared_terms_are_bound_by_let_without_capture():
    formula = "(> x 0)"
    for i in range(10):
        formula = f"(let ((s {formula})) (ite (< x {i}) (xor s ?t) (and (not s) ?t!1)))"
    text = printed(formula)
    assert text.count("(> x 0.0)") == 1
    assert z3_answer(f"{DECLARATIONS}(assert (distinct {formula} {text}))") == "unsat"


def test_variables_hide_neither_each_other_nor_an_operator():
    table = TermTable()
    printer = Printer(table)
    names = [printer.name(table.variable(name, BOOL)) for name in ("x", "x", "x!1", "or", "@p")]
    assert names == ["x", "x!1", "x!1!1", "or!1", "@p"]
    assert printer.proxy(table.variable("p", BOOL)) == "@p!1"


@pytest.mark.parametrize("name", ["", "a b", "1a", "-1", "-1.5", "let", "push", "a:b", "#a", "é"])
def test_names_that_need_bars(name):
    assert quote_symbol(name) == f"|{name}|"


@pytest.mark.parametrize("name", ["a1", "-", "-a", "?t", "a.b!2"])
def test_names_that_need_none(name):
    assert quote_symbol(name) == name


@pytest.mark.parametrize(
    "formula",
    [
        "(> (|f 1| x (not p1)) 0.0)",
        "(not (= m (store m x (select m 1.0))))",
        "(= m ((as const (Array Real Real)) (/ x 0.0)))",
    ],
)
def test_functions_and_arrays_print_as_written(formula):
    assert printed(formula) == formula
