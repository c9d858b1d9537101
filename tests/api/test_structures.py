"""Datatypes and defined functions from Python."""

import pickle

import pytest

import qsma

STACK = "(declare-datatype Stack ((empty) (on (top Int) (below Stack))))(declare-const s Stack)"
DOUBLING = "(define-fun-rec power ((n Int)) Int (ite (<= n 0) 1 (* 2 (power (- n 1)))))"


def test_a_record():
    value = qsma.solve(f"{STACK}(assert (= s (on 3 empty)))").model["s"]
    assert (value.constructor, value["top"], value[1]) == ("on", 3, qsma.Record("empty"))
    assert repr(value) == "on(3, empty)"
    assert pickle.loads(pickle.dumps(value)) == value == qsma.Record("on", value.fields)
    with pytest.raises(KeyError):
        value["bottom"]


def test_a_record_can_be_assigned():
    script = f"{STACK}(assert (exists ((n Int)) (= s (on (* 2 n) empty))))"
    values = [qsma.Record("on", (4, "empty")), qsma.Record("on", (5, "empty")), "empty"]
    assert [qsma.solve(script, {"s": each}).status for each in values] == ["sat", "unsat", "unsat"]
    with pytest.raises(qsma.InputError, match="must be a Record of sort Stack"):
        qsma.solve(script, {"s": "full"})


def test_a_function_that_an_axiom_defines():
    axiom = "(forall ((x Int) (y Int)) (= (f x y) (+ x (* 2 y))))"
    function = qsma.solve(f"(declare-fun f (Int Int) Int)(assert {axiom})").model["f"]
    assert (function[1, 10], function.text) == (21, "(lambda ((x Int) (y Int)) (+ x (* 2 y)))")
    assert pickle.loads(pickle.dumps(function)) == function


def test_a_recursive_definition_holds_in_every_question():
    assert qsma.is_valid(f"{DOUBLING}(assert (= (power 3) 8))")
    assert qsma.equivalent(f"{DOUBLING}(assert (= (power 3) 9))", f"{DOUBLING}(assert false)")
    script = f"{DOUBLING}(declare-const n Int)(assert (and (<= 0 n 9) (< (power n) 100)))"
    assert qsma.maximize("n", script).value == 6
    solver = qsma.Solver()
    solver.add(DOUBLING)
    assert solver.check("(= (power 2) 5)").status == "unsat"


def test_a_repeated_definition_is_read_again():
    recursive = "(define-fun-rec f ((n Int)) Int (ite (<= n 0) k (+ 0 (* 2 (f (- n 1))))))"
    one, two = (f"(define-fun k () Int {k}){recursive}(declare-const m Int)" for k in (1, 2))
    assert not qsma.equivalent(f"{one}(assert (= (f 1) 2))", f"{two}(assert (= (f 1) 2))")
    assert qsma.equivalent(f"{one}(assert (> (f m) 4))", f"{one}(assert (>= (f m) 5))")
    assert qsma.equivalent(f"{STACK}(assert (is-on s))", f"{STACK}(assert (distinct s empty))")


def test_a_counterexample_gives_no_value_to_a_recursive_constant():
    script = """(define-funs-rec ((c () Int) (d () Int)) (3 (+ c 1)))
    (assert (forall ((x Int)) (exists ((y Int)) (and (= y x) (= d 4)))))"""
    assert qsma.is_valid(script)
    with pytest.raises(qsma.GaveUpError):
        qsma.witness(script)


def test_a_deep_record_compares_hashes_and_pickles():
    value = qsma.Record("empty")
    for number in range(3000):
        value = qsma.Record("on", (number, value))
    assert {pickle.loads(pickle.dumps(value)), value} == {value} != {value[1]}


def doubled(levels, leaf):
    record = qsma.Record(leaf)
    for _ in range(levels):
        record = qsma.Record("node", (record, record))
    return record


def test_a_value_with_heavy_sharing():
    script = f"""(declare-datatype T ((leaf) (node (l T) (r T)))) (declare-const t T)
        (define-fun dup ((x T)) T (node x x)) (assert (= t {"(dup " * 60}leaf{")" * 60}))"""
    result = qsma.solve(script)
    value, copy = result.model["t"], pickle.loads(pickle.dumps(result))
    assert copy == result and value == doubled(60, "leaf") != doubled(60, "other")
    assert hash(value) == hash(copy.model["t"]) == hash(doubled(60, "leaf"))
    assert repr(value).startswith("node(r1 := node(r2 := ") and repr(value).endswith("r2), r1)")
    assert copy.model.evaluate("(l t)") == result.model.evaluate("(r t)") == doubled(59, "leaf")
    assert repr(doubled(2, "leaf")) == "node(node(leaf, leaf), node(leaf, leaf))"
