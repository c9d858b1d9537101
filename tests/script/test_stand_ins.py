"""Sorts that qsma lacks may be named, and no `sat` rests on a wrong guess at their size."""

import pytest

from scripts import replies, run_script

STRINGS = """(declare-const s String)(declare-const t String)(declare-fun f (String) Int)
    (declare-const a (Array String Int))(declare-const b (Array String Int))"""
ZEROS, ONES = (f"((as const (Array String Int)) {n})" for n in range(2))


@pytest.mark.parametrize(
    "sort",
    [
        *["String", "RegLan", "(Seq Int)", "(Set Int)", "(Bag String)", "(List (Set String))"],
        *["RoundingMode", "Float32", "(_ FloatingPoint 3 4)", "(_ FiniteField 7)"],
    ],
)
def test_elements_are_compared_and_printed_and_read_back(sort):
    script = f"(declare-const x {sort})(declare-const y {sort})(assert (distinct x y))"
    answer, model, other = replies(f"{script}(check-sat)(get-model)(check-sat-assuming ((= x y)))")
    assert (answer, other) == ("sat", "unsat")
    assert " element" not in model
    assert replies(f"{model[1:-1]}(assert (= x y))(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    "formula",
    [
        "(forall ((u String)) (> (f u) 3))",
        "(exists ((u String) (v String)) (distinct u v s))",
        "(and (= b (store a s 4)) (distinct a b))",
    ],
)
def test_what_holds_of_infinitely_many_is_satisfiable(formula):
    assert replies(f"{STRINGS}(assert {formula})(check-sat)") == ["sat"]


@pytest.mark.parametrize(
    "formula",
    [
        "(forall ((u String)) (or (= u s) (= u t)))",
        "(forall ((u String) (v String) (w String)) (not (distinct u v w)))",
        "(forall ((u String) (v String)) (and (<= 0 (f u) 2) (=> (= (f u) (f v)) (= u v))))",
        "(forall ((m (Array Bool String))) (= (select m true) s))",
        f"(= (store {ZEROS} s 1) {ONES})",
        f"(and (= a (store {ZEROS} s 1)) (forall ((i Int)) (= (g i) (= a {ONES}))) (g 0))",
        f"(and (h (store {ZEROS} s 1)) (= (h {ONES}) (= a (store {ZEROS} s 1) {ONES})) (h {ONES}))",
    ],
)
@pytest.mark.parametrize("before", ["", "(check-sat)"], ids=["first", "after a model"])
def test_what_needs_few_strings_is_not_satisfiable(formula, before):
    functions = "(declare-fun g (Int) Bool)(declare-fun h ((Array String Int)) Bool)"
    script = f"{STRINGS}{functions}{before}(assert {formula})(check-sat)(get-info :reason-unknown)"
    *_, answer, reason = replies(script)
    assert (answer, "size of String" in reason) == ("unknown", True)


def test_a_value_is_that_among_infinitely_many():
    terms = f"((forall ((u String)) (= u s)) (= (store {ZEROS} s 1) {ONES}))"
    assert replies(f"{STRINGS}(check-sat)(get-value {terms})")[1].count(" false)") == 2


@pytest.mark.parametrize(
    ("sort", "size"),
    [("RoundingMode", 5), ("(_ FloatingPoint 2 2)", 15), ("(_ FiniteField 3)", 3)],
)
def test_a_finite_sort_has_room_for_its_elements_and_no_more(sort, size):
    names = [f"x{n}" for n in range(size + 1)]
    script = "".join(f"(declare-const {name} {sort})" for name in names)
    checks = [f"(check-sat-assuming ((distinct {' '.join(names[:n])})))" for n in (size, size + 1)]
    assert replies(script + "".join(checks)) == ["sat", "unknown"]


def test_a_set_is_an_array_of_booleans():
    script = "".join(f"(declare-const {name} (Set Bool))" for name in "abcde")
    checks = "(check-sat-assuming ((distinct a b c d)))(check-sat-assuming ((distinct a b c d e)))"
    assert replies(script + checks) == ["sat", "unsat"]


def test_a_sort_of_unknown_size_can_be_refuted_or_left_unused():
    script = """(declare-const x (Tuple Bool Bool))(declare-const y (Tuple Bool Bool))(check-sat)
        (declare-fun f ((Tuple Bool Bool)) Int)(assert (distinct (f x) (f y)))(check-sat)
        (assert (= x y))(check-sat)"""
    assert replies(script) == ["sat", "unknown", "unsat"]


def test_a_script_may_declare_the_name_itself():
    script = "(declare-sort String 0)(assert (forall ((u String) (v String)) (= u v)))(check-sat)"
    assert replies(script) == ["sat"]


def test_a_datatype_may_hold_one():
    script = """(declare-datatype Entry (par (V) ((entry (key String) (rest (Seq V))))))
        (declare-const e (Entry Int))(declare-const s String)(declare-const q (Seq Int))
        (assert (distinct e (entry s (rest e))))(check-sat)(assert (= s (key e)))(check-sat)"""
    assert replies(script.replace("(entry s", "((as entry (Entry Int)) s")) == ["sat", "unsat"]


def test_an_operation_is_an_error_that_names_it():
    status, [error] = run_script(f"{STRINGS}(assert (= (str.len s) 1))")
    assert status == 1 and "str.len is not supported" in error
