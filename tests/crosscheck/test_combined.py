"""Random scripts with declared sorts, functions and arrays, judged by z3."""

import pytest

from mcsat.terms.model import Model
from mcsat.terms.term import TermTable
from mcsat.work.budget import Budget
from qsma.crosscheck.combined import LOGICS
from qsma.crosscheck.comparison import compare
from qsma.crosscheck.findings import Outcome
from qsma.crosscheck.formulas import random_script
from qsma.languages.smtlib.reader import Reader
from qsma.script.queries import Queries

SORT = "(declare-sort U 0)(declare-const u U)"
PAIR = "(declare-sort Pair 2)(declare-const p (Pair U Int))(declare-const q (Pair U Int))"
SATISFIABLE = [
    f"{SORT}(assert (exists ((x U)) (distinct x u)))",
    f"{SORT}{PAIR}(assert (distinct p q))",
    f"{SORT}(declare-fun f (U Bool) Int)(assert (< (f u true) (f u false)))",
    "(declare-const a (Array Int (Array Bool Real)))(assert (> (select (select a 1) true) 0.5))",
]


def finding(script):
    [found] = compare(Reader(Budget(), script), 10)
    return found


@pytest.mark.parametrize("logic", LOGICS)
def test_random_scripts(logic):
    found = {seed: finding(random_script(seed, logic)) for seed in range(25)}
    assert not {seed: f for seed, f in found.items() if f.outcome is Outcome.DISAGREED}
    agreed = sum(f.outcome is Outcome.AGREED for f in found.values())
    assert agreed >= (25 if logic.startswith("QF_") else 18)


@pytest.mark.parametrize("script", SATISFIABLE)
def test_models_are_judged(script, monkeypatch):
    assert finding(script + "(check-sat)").outcome is Outcome.AGREED
    monkeypatch.setattr(Queries, "last_model", lambda _: Model(TermTable(), {}))
    assert finding(script + "(check-sat)").detail.startswith("z3 refutes qsma's model")


def test_a_small_sort_under_a_constant_array():
    zeros, ones = (f"((as const (Array U Int)) {value})" for value in (0, 1))
    script = f"{SORT}(assert (= (store {zeros} u 1) {ones}))(check-sat)"
    assert finding(script).outcome is Outcome.AGREED
