"""`--trace` and `--trace-engine` show the solver at work, and change nothing."""

import re

import pytest

from scripts import run_qsma

REALS = "(declare-const a Real)(declare-const b Real)"
SCRIPTS = {
    "game": REALS + "(assert (forall ((x Real)) (exists ((y Real)) (and (< x y a) (< b y)))))",
    "farkas": REALS
    + "(assert (forall ((x Real)) (=> (>= x 1) (> (+ (* a x) b) 0))))(assert (< b 0))",
    "e-matching": """(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f x) x)))
        (assert (< (f (f 3)) 0))""",
    "mbqi": "(declare-sort U 0)(declare-fun g (U) U)(assert (forall ((u U)) (distinct (g u) u)))",
    "cells": REALS + "(assert (= (+ (* a a) (* b b b)) 2))(assert (> (* a a b) 1))",
    "words": """(declare-const w (_ BitVec 8))
        (assert (forall ((v (_ BitVec 8))) (bvule (bvmul v v) w)))""",
    "lists": """(declare-datatype L ((nil) (cons (hd Int) (tl L))))(declare-const l L)
        (declare-const r (Array Int L))(assert (= (select r 1) (cons 2 l)))
        (assert (distinct l nil))""",
}


def statistics(text):
    counts = dict(re.findall(r"^[( ]:(\S+) (\d+)", text, re.MULTILINE))
    return {name: n for name, n in counts.items() if name.startswith(("answers", "sma", "conf"))}


@pytest.mark.parametrize("name", SCRIPTS)
@pytest.mark.parametrize("flag", ["--trace", "--trace-engine"])
def test_a_trace_changes_neither_the_method_nor_the_search(qsma, name, flag):
    script = SCRIPTS[name] + "(check-sat)"
    plain = qsma(script, "solve", "--stats", "--option", "turn=200")
    traced = qsma(script, "solve", "--stats", "--option", "turn=200", flag)
    assert plain[:2] == traced[:2] and plain[1] in ("sat\n", "unsat\n")
    assert statistics(plain[2]) == statistics(traced[2]) != {}
    assert traced[2].startswith("; ")


@pytest.mark.parametrize("algorithm", ["optiqsma", "qsma"])
def test_every_variable_in_a_reason_has_been_shown_with_a_value(qsma, algorithm):
    script = f"""{REALS}(assert (exists ((u Real)) (and (< a u) (forall ((v Real))
        (exists ((w Real)) (or (< v b) (and (< u w) (< (- w v) a))))))))(check-sat)"""
    shown, spoken = set(), set()
    for line in qsma(script, "solve", "--trace", "--algorithm", algorithm)[2].splitlines():
        shown.update(re.findall(r"(\w) = ", line))
        spoken.update(re.findall(r"\b[abuvw]\b", line.partition("wherever")[2]))
        assert spoken <= shown, line
    assert {"a", "u"} <= spoken


def test_the_engine_shows_values_conflicts_and_lemmas(qsma):
    script = REALS + "(assert (< a b))(assert (> a 5))(assert (< (- b a) 1))(assert (< b 0))"
    trace = qsma(script + "(check-sat)", "solve", "--trace-engine")[2]
    assert re.search(r"\[1\] T-Decide [ab] -> ", trace)
    assert re.search(r"T-Conflict \(or .*\) by fourier-motzkin", trace)
    assert "Backjump" in trace and "Unsat false" in trace
    assert "T-Decide" not in qsma(script + "(check-sat)", "solve", "--trace")[2]


def test_passes_instances_and_methods_are_shown(qsma):
    trace = qsma(SCRIPTS["e-matching"] + "(check-sat)", "solve", "--trace")[2]
    assert "; instance gives " in trace and trace.endswith("; e-matching answers\n")
    defined = REALS + "(assert (exists ((y Real)) (and (= y a) (< y b))))(check-sat)"
    assert "; blocks gives (< a b)\n" in qsma(defined, "solve", "--trace")[2]


@pytest.mark.parametrize("command", ["qe", "witness", "strategy"])
def test_the_queries_are_traced(command):
    script = "(assert (forall ((x Real)) (exists ((y Real)) (< x y))))"
    plain = run_qsma(command, "-", stdin=script)
    traced = run_qsma(command, "-", "--trace-engine", stdin=script)
    assert (traced.returncode, traced.stdout) == (0, plain.stdout)
    assert "; root is " in traced.stderr and "] T-Decide " in traced.stderr
