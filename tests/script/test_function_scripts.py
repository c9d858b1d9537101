"""Declared sorts, functions and arrays through the commands of a script."""

import re

import pytest

from oracle import z3_says
from scripts import replies

DECLARATIONS = """(declare-const c U)(declare-const d U)(declare-const e U)
    (declare-const i Int)(declare-const j Int)(declare-const x Real)(declare-const w (_ BitVec 2))
    (declare-fun f (U) U)(declare-fun g (Int Real) Real)(declare-fun p (U Bool) Bool)
    (declare-fun h ((Array Int Int)) Int)(declare-fun k ((_ BitVec 2)) (_ BitVec 2))
    (declare-const a (Array Int Int))(declare-const b (Array Int Int))
    (declare-const s (Array U Bool))(declare-const t (Array U Bool))
    (declare-const m (Array Int (Array Bool U)))(declare-const r (Array (_ BitVec 2) Real))"""
PRELUDE = "(declare-sort U 0)" + DECLARATIONS
ZEROS = "((as const (Array Int Int)) 0)"


def z3_confirms(model, formula):
    """Whether the printed model makes `formula` true, with sorts of just the sizes that it says."""
    sorts = ""
    for name, size in re.findall(r"; (\w+) has (\d+) element", model):
        elements = " ".join(f"(@{name}_{n})" for n in range(int(size)))
        sorts += f"(declare-datatypes (({name} 0)) (({elements})))"
    return z3_says(f"{sorts}{model[1:-1]}(assert (not {formula}))") == "unsat"


def test_arithmetic_with_arrays_and_congruence():
    """The cell just written is read, so f gets equal arguments, and its results cannot differ."""
    script = """(declare-sort Key 0)(declare-sort Item 0)(declare-fun weight (Item) Real)
        (declare-const shelf (Array Key Item))(declare-const put Key)(declare-const got Key)
        (declare-const new Item)(declare-const twin Item)(declare-const w Real)
        (assert (! (= (weight (select (store shelf put new) got)) w) :named read))
        (assert (! (= (- w 2) (weight twin)) :named lighter))
        (assert (! (= new twin) :named twins))
        (check-sat)(get-value ((= put got)))
        (assert (! (= put got) :named same))(check-sat)(get-unsat-core)"""
    assert replies(script) == [
        "sat",
        "(((= put got) false))",
        "unsat",
        "(read lighter twins same)",
    ]


def test_a_model_then_push_and_pop():
    """A bound lies strictly between two results of f, until their arguments are made equal."""
    formula = "(and (<= (+ b c) (+ a a)) (< (f a) (bound a a) (f b)))"
    script = f"""(set-logic QF_UFLIA)(declare-fun f (Int) Int)(declare-fun bound (Int Int) Int)
        (declare-const a Int)(declare-const b Int)(declare-const c Int)
        (assert {formula})(check-sat)(get-model)
        (push 1)(assert (= a b))(check-sat)(pop 1)(check-sat)(get-model)"""
    first, model, second, third, again = replies(script)
    assert (first, second, third) == ("sat", "unsat", "sat")
    assert z3_confirms(model, formula)
    assert z3_confirms(again, formula)


@pytest.mark.parametrize(
    "formula",
    [
        "true",
        "(and (distinct c d e) (= (f c) d) (= (f (f c)) e) (= (f e) c))",
        "(and (p c true) (not (p d (> i 0))) (= c d))",
        "(< (g i x) (g j i) (g 1 0.5) (- 1))",
        "(and (distinct a b) (= (store a i 1) (store b j 2)))",
        "(and (distinct (h a) (h b)) (= (select a 0) (select b 0) (- 3)))",
        f"(and (= a (store {ZEROS} i 5)) (> (select a j) 0) (< j 0))",
        "(and (distinct s t) (= (select s c) (select t c)))",
        "(distinct (select (select m i) true) (select (select m j) true) (f c))",
        "(and (distinct (k w) (k (bvnot w)) w) (< (select r w) (select r (k w)) 0.5))",
        "(= (select (ite (= c d) a b) i) (+ 1 (select a i)))",
        "(forall ((y Real)) (=> (> y (g i x)) (> y (select a i) 2)))",
    ],
)
def test_z3_confirms_the_printed_model(formula):
    answer, model = replies(f"{PRELUDE}(assert {formula})(check-sat)(get-model)")
    assert answer == "sat"
    assert z3_confirms(model, formula)


@pytest.mark.parametrize(
    "formula",
    [
        "(and (= (f (f (f c))) c) (= (f (f c)) c) (distinct (f c) c))",
        "(distinct (p c true) (p c (> i j)) (p c false))",
        "(and (= x i) (distinct (g i i) (g i x)))",
        "(and (distinct i j) (distinct (store (store a i 1) j 2) (store (store a j 2) i 1)))",
        "(and (= (select a i) j) (distinct (h a) (h (store a i j))))",
        f"(and (= a {ZEROS}) (> (select (store a i 0) j) 0))",
        "(distinct (k w) (k #b00) (k #b01) (k #b10) (k #b11))",
        "(let ((n (store s c true))) (and (= c d) (not (select n d))))",
        "(forall ((n Int)) (> n (select a i)))",
    ],
)
def test_unsat(formula):
    assert replies(f"{PRELUDE}(assert {formula})(check-sat)") == ["unsat"]


def test_a_sort_may_have_one_element():
    script = "(declare-sort U 0)(declare-const c U)(assert (forall ((u U)) (= u c)))(check-sat)"
    assert replies(script + "(get-model)") == [
        "sat",
        "(\n  ; U has 1 element\n  (define-fun c () U (as @U_0 U))\n)",
    ]


def test_values():
    written = f"(store (store (store {ZEROS} 10 1) 3 0) (- 2) 7)"
    script = f"{PRELUDE}(assert (= (g 1 2) 0.5))(check-sat)(get-value ((g 1 2)))"
    assert replies(f"{script}(get-value ({written}))") == [
        "sat",
        "(((g 1 2) (/ 1.0 2.0)))",
        f"(({written} (store (store {ZEROS} (- 2) 7) 10 1)))",
    ]


def test_a_long_chain_of_stores():
    chain = "(store " * 1500 + ZEROS + "".join(f" {n} 1)" for n in range(1500))
    script = f"(define-const a (Array Int Int) {chain})(check-sat)(get-value (a))"
    assert replies(script) == ["sat", f"((a {chain}))"]


def test_assumptions_to_blame():
    check = "(check-sat-assuming ((= c d) (> i 0) (distinct (f c) (f d))))(get-unsat-assumptions)"
    assert replies(PRELUDE + check) == ["unsat", "((= c d) (distinct (f c) (f d)))"]


def test_each_instance_is_a_sort():
    script = """(declare-sort List 1)(define-sort Table (K) (Array K (List K)))
        (declare-const t (Table Int))(declare-const l (List Int))(declare-const q (List Bool))
        (assert (distinct (select t 0) l))(check-sat)(get-value (q))(assert (= l q))"""
    answer, value, error = replies(script, pipe=True)
    assert (answer, value) == ("sat", "((q (as @List_Bool_0 (List Bool))))")
    assert "has sort (List Bool), but (List Int) is expected" in error


def test_pop_ends_sorts_and_functions():
    level = "(push 1)(declare-sort U {})(declare-fun f ({}) Bool)(assert {})(check-sat)(pop 1)"
    script = level.format(0, "Int", "(f 1)") + level.format(1, "Bool", "(not (f true))")
    *answers, error = replies(script + "(declare-const c U)", pipe=True)
    assert answers == ["sat", "sat"]
    assert "unknown sort U" in error


def test_global_sorts_and_functions_outlast_pop():
    script = """(set-option :global-declarations true)(push 1)(declare-sort U 0)
        (declare-fun f (Bool) U)(assert (= (f true) (f false)))(pop 1)
        (declare-const c U)(assert (distinct c (f true) (f false)))(check-sat)"""
    assert replies(script) == ["sat"]


def test_macros_and_ascriptions():
    script = f"""{PRELUDE}
        (define-fun put ((v (Array U Bool)) (u U)) (Array U Bool) (store v u true))
        (assert (not (select (put s ((as f U) c)) (f (as c U)))))(check-sat)"""
    assert replies(script) == ["unsat"]


def test_a_script_may_have_its_own_arrays():
    script = """(declare-sort Array 0)(declare-fun select (Array Int) Int)(declare-const a Array)
        (declare-fun store (Array Int Int) Array)(assert (= (select (store a 0 1) 0) 2))"""
    assert replies(script + "(check-sat)") == ["sat"]


@pytest.mark.parametrize("formula", ["(= c d)", "(> (g 0 x) 0)", "(distinct s t)"])
def test_there_is_no_proof(formula):
    answer, error = replies(f"{PRELUDE}(assert {formula})(check-sat)(get-proof)", pipe=True)
    assert answer == "sat"
    assert "certificates cover Booleans and linear real arithmetic only" in error


@pytest.mark.parametrize(
    ("declaration", "own", "standard"),
    [
        ("select (Int Int) Int", "(select 1 2)", "(select a 0)"),
        ("store (Int) Int", "(store 1)", "(select (store a 1 2) 0)"),
        ("abs ((Array Int Int)) Int", "(abs a)", "(abs n)"),
        ("bvnot (Int) Int", "(bvnot n)", "(+ n (ubv_to_int (bvnot #b1)))"),
    ],
)
def test_a_function_at_other_sorts_does_not_hide_the_predefined_one(declaration, own, standard):
    script = f"(declare-fun {declaration})(declare-const a (Array Int Int))(declare-const n Int)"
    formula = f"(exists ((k Int)) (< {own} k {standard}))"
    [result] = replies(f"{script}(get-qe {formula})")
    expected = f"(< (+ {own} 1) {standard})"
    assert replies(f"{script}(assert (xor {result} {expected}))(check-sat)") == ["unsat"]
