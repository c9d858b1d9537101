"""The statistics count lemmas by the rule that made them."""

import re

import pytest

from scripts import replies, run_qsma

REALS = "(declare-const x Real)(declare-const y Real)"
CYCLE = f"{REALS}(assert (< x y))(assert (< y x 3))"
STATISTICS = "(get-info :all-statistics)"


def lemmas(text):
    return {rule: int(count) for rule, count in re.findall(r":lemmas-([a-z-]+) (\d+)", text)}


@pytest.mark.parametrize(
    ("script", "rules"),
    [
        ("(declare-const p Bool)(declare-const q Bool)(assert (xor p q))(assert (= p q))", set()),
        (CYCLE, {"fourier-motzkin"}),
        (f"{REALS}(assert (< (+ (* x x) (* y y)) 1))(assert (> (* x y) 1))", {"cell"}),
        (
            """(declare-sort U 0)(declare-fun f (U) U)(declare-const a U)(declare-const b U)
            (assert (= a b))(assert (distinct (f a) (f b)))""",
            {"congruence-closure"},
        ),
    ],
)
def test_a_refutation_counts_the_rules_of_its_theory_only(script, rules):
    before, answer, after = replies(f"{script}{STATISTICS}(check-sat){STATISTICS}")
    assert (lemmas(before), answer) == ({}, "unsat")
    assert set(lemmas(after)) == rules
    assert all(lemmas(after).values())


def test_counts_add_up_over_checks_and_the_option_prints_the_same():
    script = f"{CYCLE}(check-sat){STATISTICS}(reset){CYCLE}(check-sat)"
    done = run_qsma("solve", "-", "--stats", stdin=script)
    assert lemmas(done.stdout) == {"fourier-motzkin": 1}
    assert lemmas(done.stderr) == {"fourier-motzkin": 2}
