"""Horn clauses in scripts. z3 proves each clause for the definitions that qsma prints."""

import re

import pytest

from oracle import z3_says
from scripts import replies, run_qsma, run_script

ARRAY = "(Array Int Int)"


def forall(variables, formula):
    """`variables` has names of integers, and pairs in parentheses for other sorts."""
    pairs = re.findall(r"\((?:[^()]|\([^()]*\))*\)|\w+", variables)
    return f"(forall ({' '.join(p if p[0] == '(' else f'({p} Int)' for p in pairs)}) {formula})"


def script(declarations, clauses):
    return declarations + "".join(f"\n(assert {each})" for each in clauses) + "\n(check-sat)"


def solution(declarations, clauses, only=None):
    """The model as it is printed, once z3 has confirmed it."""
    answer, model = replies(script(declarations, clauses) + "(get-model)", timeout=60, only=only)
    assert answer == "sat"
    sorts = "".join(re.findall(r"^\(declare-datatype.*", declarations, re.MULTILINE))
    for clause in clauses:
        assert z3_says(f"{sorts}{model[1:-1]}(assert (not {clause}))") == "unsat", model
    return model


def counter(bound, claim):
    return "(declare-fun p (Int Int) Bool)", [
        "(p 0 0)",
        forall("x y", f"(=> (and (p x y) (< x {bound})) (p (+ x 1) (+ y 2)))"),
        forall("x y", f"(=> (p x y) {claim})"),
    ]


SAFE = {
    "equation": counter(10**9, "(= y (* 2 x))"),
    "parity": counter(10**9, "(distinct y 1000001)"),
    "phases": (
        "(declare-fun p (Int Int) Bool)",
        [
            "(p 0 5000)",
            forall("x y", "(=> (p x y) (p (+ x 1) (ite (>= x 5000) (+ y 1) y)))"),
            forall("x y", "(=> (and (p x y) (= x 10000)) (= x y))"),
        ],
    ),
    "recursion": (
        "(declare-fun fib (Int Int) Bool)",
        [
            forall("n", "(=> (<= 0 n 1) (fib n n))"),
            forall("n a b", "(=> (and (> n 1) (fib (- n 1) a) (fib (- n 2) b)) (fib n (+ a b)))"),
            forall("n a", "(=> (fib n a) (>= a (- n 1)))"),
        ],
    ),
    "reals": (
        "(declare-fun p (Real) Bool)",
        [
            "(p 0.0)",
            forall("(x Real) (w Real)", "(=> (and (p x) (<= 0 w 1)) (p (+ (* 0.5 x) w)))"),
            forall("(x Real)", "(=> (p x) (< x 2))"),
        ],
    ),
    "polynomials": (
        "(declare-fun p (Real Real) Bool)",
        [
            "(p 1.0 0.0)",
            forall("(x Real) (y Real)", "(=> (p x y) (p (* x x) (+ y (* x x))))"),
            forall("(x Real) (y Real)", "(=> (p x y) (>= y 0))"),
        ],
    ),
    "roots": (
        "(declare-fun p (Real) Bool)",
        [
            "(p 4.0)",
            forall("(x Real)", "(=> (and (p x) (>= x 0)) (p (^ x 0.5)))"),
            forall("(x Real)", "(=> (p x) (>= x 1))"),
        ],
    ),
    "disturbance": (
        "(declare-fun p (Int) Bool)",
        [
            "(p 0)",
            forall(
                "x u",
                f"(=> (and (p x) {forall('w', '(=> (<= 0 w 3) (<= (+ x u w) 20))')}) (p (+ x u)))",
            ),
            forall("x", "(=> (p x) (<= x 17))"),
        ],
    ),
    "words": (
        "(declare-fun p ((_ BitVec 32) (_ BitVec 32)) Bool)",
        [
            "(p #x00000000 #x00000005)",
            forall(
                "(x (_ BitVec 32)) (y (_ BitVec 32))",
                "(=> (p x y) (p (bvadd x #x00000003) (bvadd y #x00000003)))",
            ),
            forall("(x (_ BitVec 32)) (y (_ BitVec 32))", "(=> (p x y) (distinct x y))"),
        ],
    ),
    "one cell": (
        f"(declare-fun p ({ARRAY} Int) Bool)",
        [
            forall(f"(a {ARRAY})", "(p (store a 0 1) 1)"),
            forall(f"(a {ARRAY}) i", "(=> (p a i) (p (store a i 0) (+ i 1)))"),
            forall(f"(a {ARRAY}) i", "(=> (p a i) (= (select a 0) 1))"),
        ],
    ),
    "all cells": (
        f"(declare-fun p ({ARRAY} {ARRAY} Int) Bool)",
        [
            forall(f"(a {ARRAY}) (b {ARRAY})", "(p a b 0)"),
            forall(
                f"(a {ARRAY}) (b {ARRAY}) i",
                "(=> (p a b i) (p a (store b i (select a i)) (+ i 1)))",
            ),
            forall(
                f"(a {ARRAY}) (b {ARRAY}) i k",
                "(=> (and (p a b i) (<= 0 k) (< k i)) (= (select a k) (select b k)))",
            ),
        ],
    ),
    "an axiom": (
        f"(declare-fun p ({ARRAY}) Bool)",
        [
            forall(f"(a {ARRAY})", f"(=> {forall('k', '(>= (select a k) 0)')} (p a))"),
            forall(f"(a {ARRAY}) i j", "(=> (p a) (p (store a i (+ (select a j) 1))))"),
            forall(f"(a {ARRAY})", f"(=> (p a) {forall('k', '(>= (select a k) 0)')})"),
        ],
    ),
    "lists": (
        "(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L)))))\n"
        "(declare-fun len (L Int) Bool)",
        [
            "(len nil 0)",
            forall("(l L) n x", "(=> (len l n) (len (cons x l) (+ n 1)))"),
            forall("(l L) n", "(=> (and (len l n) (distinct l nil)) (> n 0))"),
        ],
    ),
    "blocks": (
        "".join(f"(declare-fun b{i} (Int Int) Bool)" for i in range(40)),
        [
            "(b0 0 0)",
            *[
                forall("x y", f"(=> (b{i} x y) (b{(i + 1) % 40} (+ x 1) (+ y 1)))")
                for i in range(40)
            ],
            forall("x y", "(=> (b17 x y) (= x y))"),
        ],
    ),
}


@pytest.mark.parametrize("name", SAFE)
def test_the_definitions_satisfy_the_clauses(name):
    assert len(solution(*SAFE[name])) < 3000


def test_an_invariant_is_as_short_as_one_would_write_it():
    assert "Bool (= (* 2 x0) x1))" in solution(*SAFE["equation"])
    assert "forall" in solution(*SAFE["all cells"])


def test_induction_over_several_steps_gives_an_inductive_definition():
    clauses = [
        "(p 0 0 0)",
        forall("x y z w", "(=> (and (p x y z) (>= w 0)) (p y z (+ x w)))"),
        forall("x y z", "(=> (p x y z) (>= x 0))"),
    ]
    declaration = "(declare-fun p (Int Int Int) Bool)"
    assert "forall" in solution(declaration, clauses, only=["k-induction"])
    values = "(get-value ((p 1 2 3) (p 1 2 (- 3))))"
    written = replies(script(declaration, clauses) + values, only=["k-induction"])
    assert written == ["sat", "(((p 1 2 3) true) ((p 1 2 (- 3)) false))"]


@pytest.mark.parametrize(
    "step",
    [
        forall("x", "(=> (p x) (=> (< x 5) (p (+ x 1))))"),
        "(not (exists ((x Int)) (and (p x) (< x 5) (not (p (+ x 1))))))",
        forall("x", f"(=> (p x) {forall('y', '(=> (and (< x 5) (= y (+ x 1))) (p y))')})"),
        forall("y", "(=> (exists ((x Int)) (and (p x) (< x 5) (= y (+ x 1)))) (p y))"),
        forall("x", "(let ((y (+ x 1))) (or (not (p x)) (> y 5) (p y)))"),
        forall("x", "(=> (p x) (ite (< x 5) (and (p (+ x 1)) (p x)) (p 0)))"),
        forall("x", "(=> (and (or (p x) (p (+ x 1))) (<= 0 x 4)) (p (+ x 1)))"),
    ],
)
def test_a_clause_may_have_any_shape(step):
    text = f"""(declare-fun p (Int) Bool)(assert (p 0))(assert {step})
        (check-sat-assuming ({forall("x", "(=> (p x) (<= x 5))")}))
        (check-sat-assuming ({forall("x", "(=> (p x) (<= x 4))")}))"""
    assert replies(text, only=["pdr"]) == ["sat", "unsat"]


def test_what_is_not_horn_is_left_to_instantiation():
    text = script(
        "(declare-fun p (Int) Bool)",
        [forall("x", "(or (p x) (p (+ x 1)))"), "(not (p 0))", "(not (p 1))"],
    )
    assert replies(text, only=["pdr"]) == ["unknown"]
    status, written = run_script(text + "(get-derivation)")
    assert (status, written[0]) == (1, "unsat")
    assert "not Horn clauses" in written[1]


@pytest.mark.parametrize("sort", ["(Array Int U)", "Box"])
def test_a_declared_sort_within_another_is_left_to_instantiation(sort):
    text = f"""(declare-sort U 0)(declare-datatype Box ((box (u U))))(declare-fun p ({sort}) Bool)
        (assert (forall ((a {sort})) (p a)))(assert (forall ((a {sort})) (not (p a))))(check-sat)"""
    assert replies(text, only=["pdr", "game-arrays"]) == ["unknown"]
    assert replies(text) == ["unsat"]


def test_a_quantified_definition_shares_its_repeated_terms():
    """Written out, each link of the chain would double the text."""
    links = range(40)
    chain = "".join(
        f"(let ((t{i + 1} (ite (> t{i} w) t{i} (ite (< y {i}) y t{i})))) " for i in links
    )
    step = f"(let ((t0 x)) {chain}(=> (and (p x y) (>= w 0)) (p y t40)){')' * 41}"
    clauses = ["(p 0 0)", forall("x y w", step), forall("x y", "(=> (p x y) (>= x 0))")]
    model = solution("(declare-fun p (Int Int) Bool)", [*clauses], only=["k-induction"])
    assert "forall" in model and len(model) < 20_000


def test_a_derivation_lists_ground_facts_with_their_clauses():
    assert replies(script(*counter(9, "(< y 4)")) + "(get-derivation)", only=["pdr"]) == [
        "unsat",
        """(
  (1 (p 0 0) :by (line-2))
  (2 (p 1 2) :by (line-3) :from (1))
  (3 (p 2 4) :by (line-3) :from (2))
  (4 false :by (line-4) :from (3))
)""",
    ]


def test_a_long_loop_is_one_step_of_the_derivation():
    text = script(*counter(10**12, f"(< x {10**12})")) + "(get-derivation)"
    answer, derivation = replies(text, timeout=60)
    assert answer == "unsat"
    assert f"(p {10**12} {2 * 10**12})" in derivation
    assert len(derivation.splitlines()) < 12


def test_a_loop_through_several_predicates_is_accelerated_too():
    declarations, clauses = SAFE["blocks"]
    text = script(declarations, [*clauses[:-1], forall("x y", f"(=> (b0 x y) (< x {40 * 10**9}))")])
    assert replies(text, timeout=60) == ["unsat"]


def test_a_derivation_follows_an_answer_by_instances():
    text = script(*counter(9, "(< y 1)")) + "(get-derivation)"
    ground = (
        "(declare-fun q (Int) Bool)(assert (q 1))(assert (not (q 1)))(check-sat)(get-derivation)"
    )
    assert "(2 false :by (line-1) :from (1))" in replies(ground)[1]
    assert "(p 1 2)" in replies(text)[1]


def test_a_derivation_satisfies_the_axioms_of_a_constraint():
    declaration, [start, step, _] = SAFE["an axiom"]
    query = forall(f"(a {ARRAY})", "(=> (p a) (>= (select a 4) (select a 5)))")
    written = replies(
        script(declaration, [start, step, query]) + "(get-derivation)", only=["unrolling"]
    )
    first = re.search(r"\(1 \(p (.*)\) :by", written[1])[1]
    assert z3_says(f"(declare-const k Int)(assert (< (select {first} k) 0))") == "unsat"


def test_no_derivation_comes_from_too_few_instances():
    """No array is both zero everywhere and one somewhere, but no cell is read to show that."""
    axioms = f"{forall('k', '(= (select a k) 0)')} {forall('k', '(= (select a (* 2 k)) k)')}"
    clauses = [forall(f"(a {ARRAY})", f"(=> (and {axioms}) (p 0))"), "(not (p 0))"]
    text = script("(declare-fun p (Int) Bool)", clauses)
    assert replies(text, only=["pdr", "unrolling", "cells"], timeout=60) == ["unknown"]


def test_a_derivation_may_have_an_irrational_number_in_an_array():
    sort = "(Array Int Real)"
    clauses = [
        forall("(x Real)", f"(=> (= (* x x) 2) (p ((as const {sort}) x)))"),
        forall(f"(a {sort})", "(=> (p a) (< (select a 0) 0))"),
    ]
    text = script(f"(declare-fun p ({sort}) Bool)", clauses)
    assert replies(text, only=["pdr"], timeout=60) == ["unsat"]


def test_the_core_has_the_clauses_of_the_derivation():
    declarations, clauses = counter(9, "(< y 4)")
    named = [f"(! {each} :named c{i})" for i, each in enumerate([*clauses, "(p 9 0)"])]
    assert replies(script(declarations, named) + "(get-unsat-core)") == ["unsat", "(c0 c1 c2)"]


def test_no_answer_rests_on_a_division_by_zero():
    """Some value of (div 1 0) makes these satisfiable, and another does not."""
    clauses = [forall("x", "(=> (= x 0) (p (div 1 x)))"), forall("y", "(=> (p y) (distinct y 7))")]
    text = script("(declare-fun p (Int) Bool)", clauses)
    assert replies(text, only=["pdr", "unrolling"], timeout=60) == ["unknown"]


def test_a_definition_may_need_a_division_by_zero():
    text = script(
        "(declare-fun p (Int Int) Bool)", [forall("x y", "(= (< y (div 7 x)) (p x y))"), "(p 4 0)"]
    )
    assert replies(text, timeout=60) == ["sat"]


def test_nothing_of_a_check_outlives_a_pop():
    declarations, [start, step, _] = counter(9, "true")
    text = f"{declarations}(assert {start})(assert {step})"
    for claim in ("(<= y 18)", "(< y 18)", "(>= y x)", "(> y x)"):
        text += f"(push)(assert {forall('x y', f'(=> (p x y) {claim})')})(check-sat)(pop)"
    text += "(check-sat)(assert (not (p 3 6)))(check-sat)"
    assert replies(text) == ["sat", "unsat", "sat", "unsat", "sat", "unsat"]


RULES = """(declare-rel p (Int))
(declare-rel bad ())
(declare-var x Int)
(rule (p 0) start)
(rule (=> (and (p x) (< x 3)) (p (+ x 1))))
"""


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("(rule (=> (and (p x) (> x 2)) bad))(query bad)", ["sat"]),
        ("(rule (=> (and (p x) (> x 3)) bad))(query bad)", ["unsat"]),
        ("(query p)(query bad)", ["sat", "unsat"]),
        ("(query (and (p x) (= x 3)))(query (p 4))", ["sat", "unsat"]),
        ("(push)(rule (p 9))(query (p 9))(pop)(query (p 9))", ["sat", "unsat"]),
        ("(assert (not (p 0)))(check-sat)", ["sat"]),
    ],
)
def test_a_query_says_sat_if_the_rules_derive_it(more, expected):
    assert replies(RULES + more) == expected


def test_a_query_prints_its_evidence_on_request():
    reached, missed = replies(
        RULES + "(query (p 1) :print-answer true)(query (p 4) :print-certificate true)"
    )
    assert reached.split("\n")[:4] == [
        "sat",
        "(",
        "  (1 (p 0) :by (start))",
        "  (2 (p 1) :by (line-5) :from (1))",
    ]
    assert missed.startswith("unsat\n(") and "(define-fun p ((x0 Int)) Bool (<= x0 3))" in missed


@pytest.mark.parametrize(
    ("more", "place", "cause"),
    [
        ("(rule (=> (p x) (> x 0)))\n(query bad)", "6:1", "must have a relation as its head"),
        ("(rule (=> (not (p x)) bad))\n(query bad)", "6:1", "no negated relation"),
        ("(rule (=> (and (p x) (not bad)) (> x 0)))\n(query bad)", "6:1", "no negated relation"),
        ("(query (and (p x) (not (p (+ x 1)))))", "6:1", "a query can have no negated relation"),
        ("(assert (not (p 1)))\n(query (p 9))", "7:1", "takes the assertions as rules"),
        ("(declare-const b Bool)\n(query (and (p 0) b))", "7:1", "b is neither a relation nor"),
        ("(declare-const n Int)\n(query (p n))", "7:1", "constant"),
        ("(query x)", "6:8", "expected a relation or a formula"),
        ("(query)", "6:1", "expected (query relation)"),
        ("(rule (p 1) name 5)", "6:1", "(rule term name)"),
        ("(declare-rel q)", "6:1", "expected (declare-rel name (sort ...))"),
        ("(query (p 4))(get-derivation)", "6:14", "takes a check that has said unsat"),
    ],
)
def test_bad_rules_get_an_error_with_its_place(more, place, cause):
    status, written = run_script(RULES + more)
    assert status == 1
    assert f"in:{place}: " in written[-1] and cause in written[-1]


def test_the_command_prints_derivations_and_batches_take_queries(tmp_path):
    (tmp_path / "a.smt2").write_text(script(*counter(9, "(< y 1)")))
    (tmp_path / "b.smt2").write_text(RULES + "(query (p 2) :print-answer true)")
    assert (
        "(2 (p 1 2) :by (line-3) :from (1))"
        in run_qsma("solve", "--derivation", tmp_path / "a.smt2").stdout
    )
    lines = run_qsma("solve", tmp_path).stdout.splitlines()
    assert [re.search(r"\b(un)?sat\b", line)[0] for line in sorted(lines) if ".smt2" in line] == [
        "unsat",
        "sat",
    ]


def test_a_script_goes_on_where_no_derivation_is_found():
    text = """(declare-fun p (Int) Bool)(assert (forall ((x Int)) (=> (= x (div 1 0)) (p x))))
        (assert (forall ((x Int)) (not (p x))))(check-sat)(echo "next")"""
    done = run_qsma("solve", "--derivation", "-", stdin=text)
    assert done.stdout == 'unsat\n"next"\n'
    assert "no derivation was found: the derivation depends on an unspecified" in done.stderr
