"""Whatever qsma prints, it reads back with the same meaning."""

import re

import pytest

import qsma
from mcsat.work.budget import Budget
from qsma.cli.main import main
from qsma.crosscheck import combined
from qsma.crosscheck.formulas import Formulas, Style, WordFormulas, random_script
from qsma.languages.smtlib.reader import Reader
from scripts import PATIENCE, replies, run_qsma, run_script, z3_equivalent

SQRT2 = "(root-obj (+ (^ x 2) (- 2)) 2)"
SORT = "(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-fun f (U) U)"


def parse(text):
    return list(iter(Reader(Budget(), text).next, None))


def source(seed, style):
    return (WordFormulas if style.logic == "BV" else Formulas)(seed, style)


def decided(script):
    """The replies, none of which may be unknown or an error."""
    _, written = run_script(script, timeout=PATIENCE)
    assert "unknown" not in written
    assert not any(reply.startswith("(error") for reply in written), written
    return written


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("logic", ["LRA", "LIA", "LIRA", "NRA", "BV"])
def test_an_elimination(logic, seed):
    style = Style(logic, 3)
    declarations, formula = "".join(style.declarations()), source(seed, style).formula(1, 1)
    [result] = decided(f"{declarations}(get-qe {formula})")
    assert decided(f"{declarations}(assert (xor {formula} {result}))(check-sat)") == ["unsat"]


@pytest.mark.parametrize("seed", range(40))
def test_an_elimination_in_a_script_that_never_says_int(seed):
    """The result has floors and remainders, though all its constants are reals."""
    a, b, c = 1 + seed % 3, 2 + seed % 4, seed % 5
    relation = ["=", "<", "<="][seed % 3]
    body = f"(and ({relation} (+ (* {b} k) {c}) (to_int (* {a} x))) (< y (+ k 1)))"
    formula, declarations = (
        f"(exists ((k Int)) {body})",
        "(declare-const x Real)(declare-const y Real)",
    )
    [result] = replies(f"{declarations}(get-qe {formula})")
    assert "to_int" in result
    assert replies(f"{declarations}(assert (xor {result} {formula}))(check-sat)") == ["unsat"]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("logic", ["LRA", "LIA", "LIRA", "BV"])
def test_a_witness(logic, seed, tmp_path, capsys):
    style = Style(logic, 3)
    body, sorts = source(seed, style).formula(1, 0), style.sorts()
    output = f"(y {sorts.pop('y')})"
    declarations = "".join(f"(declare-const {name} {sort})" for name, sort in sorts.items())
    claim = f"(=> (exists ({output}) {body}) (exists ({output}) {body}))"
    (tmp_path / "in.smt2").write_text(f"{declarations}(assert {claim})")
    assert main(["witness", "--claim", "asserted", str(tmp_path / "in.smt2")]) == 0
    definitions = capsys.readouterr().out
    call = f"(y {' '.join(sorts)})"
    failure = f"(and (exists ({output}) {body}) (not (let ((y {call})) {body})))"
    assert decided(f"{declarations}{definitions}(assert {failure})(check-sat)") == ["unsat"]


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("logic", ["LIRA", "NRA", "BV", *combined.LOGICS])
def test_a_model_and_its_values(logic, seed):
    commands = parse(random_script(seed, logic))[:-1]
    kinds = ("declare-sort", "declare-datatype", "declare-const", "declare-fun")
    texts = {
        kind: [c.render() for c in commands if c.items[0].text == kind]
        for kind in (*kinds, "define-fun-rec", "assert")
    }
    script = "".join(text for group in texts.values() for text in group) + "(check-sat)"
    while decided(script) == ["unsat"]:
        script = script.replace(texts["assert"].pop(), "")
    model = parse(decided(f"{script}(get-model)")[1])[0].items
    constants = [entry.items for entry in model if not entry.items[2].items]
    claims = " ".join(f"(= {entry[1].render()} {entry[4].render()})" for entry in constants)
    assert decided(f"{script}(get-value ((and {claims})))")[1].endswith(" true))")
    sorts = texts["declare-sort"] + texts["declare-datatype"]
    defined = "".join(sorts + [entry.render() for entry in model] + texts["define-fun-rec"])
    assert decided(f"{defined}{''.join(texts['assert'])}(check-sat)") == ["sat"]
    # A model does not say what division by zero gives, nor a selector of another constructor, and
    # its text lets a sort be larger.
    for assertion in texts["assert"]:
        if not re.search(
            r"forall|exists|\(/ |\(Array|c\ds\d", assertion + defined.removeprefix("".join(sorts))
        ):
            denial = f"(assert (not {assertion[8:-1]}))"
            assert decided(f"{defined}{denial}(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    ("expected", "formula"),
    [
        ("unsat", f"(distinct (* {SQRT2} {SQRT2}) 2.0)"),
        ("unsat", f"(and (= y {SQRT2}) (< y 1.414))"),
        ("sat", f"(< 1.414 y {SQRT2})"),
        ("sat", f"(and (= y 2) (forall ((x Real)) (=> (> x {SQRT2}) (> (* x x) y))))"),
        ("unsat", f"(and (> y 2) (forall ((x Real)) (=> (> x {SQRT2}) (> (* x x) y))))"),
        ("unsat", f"(and (distinct (g y) (g {SQRT2})) (= (* y y) 2.0) (> y 0.0))"),
        ("unsat", "(distinct (root-obj (+ (^ x 2) (- 4)) 1) (- 2.0))"),
    ],
)
def test_an_irrational_constant(expected, formula):
    script = f"(declare-const y Real)(declare-fun g (Real) Real)(assert {formula})"
    assert replies(f"{script}(check-sat)") == [expected]


def test_an_irrational_constant_in_other_queries():
    start = "(declare-const y Real)"
    [result] = replies(f"{start}(get-qe (exists ((x Real)) (< {SQRT2} x y)))")
    assert z3_equivalent(start, result, "(and (> y 0.0) (> (* y y) 2.0))", nonlinear=True)
    said = replies(f"{start}(assert (<= y {SQRT2}))(maximize y)(check-sat)(get-objectives)")
    assert said == ["sat", f"(objectives\n (y {SQRT2})\n)"]
    pinned = f"{start}(assert (= (* y y) 2))(check-sat-assuming-model (y) ({SQRT2}))"
    assert replies(f"{pinned}(get-value (y))") == ["sat", f"((y {SQRT2}))"]
    beside = f"{start}(declare-const n Int)(assert (< n y {SQRT2}))(check-sat)"
    assert replies(f"{beside}(assert (> n 0))(check-sat)(assert (> n 1))(check-sat)") == [
        "sat",
        "sat",
        "unsat",
    ]


def test_abstract_values_are_distinct_and_keep_their_numbers():
    script = f"{SORT}(assert (and (= a @U_2) (= (f a) (as @U_0 U)) (distinct b @U_0 @U_1 @U_2)))"
    said = replies(f"{script}(check-sat)(get-value (a (f a) b (= b @U_3)))")
    assert said[1] == "((a (as @U_2 U)) ((f a) (as @U_0 U)) (b (as @U_3 U)) ((= b @U_3) true))"
    assert replies(f"{script}(check-sat-assuming ((= a @U_1)))") == ["unsat"]
    assert qsma.solve(script).model["a"] == "@U_2"
    assert qsma.is_valid(f"{SORT}(assert (distinct @U_0 @U_1))")
    assert not qsma.is_valid(f"{SORT}(assert (distinct a @U_1))")


def test_an_abstract_value_binds_no_later_check():
    single = "(check-sat-assuming ((forall ((x U)) (= x a))))"
    script = (
        f"{SORT}(push)(assert (= b @U_1)){single}(pop){single}(get-value (@U_0))(get-value (@U_1))"
    )
    *said, error = replies(script, pipe=True)
    assert said == ["unsat", "sat", "((@U_0 (as @U_0 U)))"]
    assert error.endswith('the model has no element @U_1")')


def test_a_name_of_two_sorts():
    start = "(declare-const v Int)(declare-const v Real)"
    formula = "(exists ((t Real)) (< (as v Real) t (as v Int)))"
    [result] = replies(f"{start}(get-qe {formula})")
    assert replies(f"{start}(assert (xor {result} {formula}))(check-sat)") == ["unsat"]
    model = replies(f"{start}(assert {formula})(check-sat)(get-model)")[1]
    assert replies(f"{model[1:-1]}(assert (not {formula}))(check-sat)") == ["unsat"]


def test_a_result_is_not_written_with_a_function_that_the_script_hides():
    script = """(define-fun mod ((a Int) (b Int)) Int 7)(declare-const n Int)
        (get-qe (exists ((k Int)) (= n (* 2 k))))"""
    assert "needs the standard mod, which the script redefines" in run_script(script)[1][0]


def test_nor_with_one_that_it_declares():
    script = "(declare-const i Int)(declare-fun mod (Int Int) Int)"
    status, [reply] = run_script(script + "(get-qe (exists ((y Int)) (= (* 3 y) i)))")
    assert status == 1
    assert "needs the standard mod" in reply


def test_the_names_of_a_script_do_not_reach_into_a_root():
    root = "(root-obj (+ (^ x 2) (- 2)) 1)"
    script = "(define-fun ^ ((a Real) (b Real)) Real (* a b))(declare-const root-obj Real)"
    assert replies(f"{script}(check-sat)(get-value ({root} (^ 2 3)))") == [
        "sat",
        f"(({root} {root}) ((^ 2 3) 6.0))",
    ]


def test_an_abstract_value_may_be_the_first_use_of_its_sort():
    assert replies("(declare-sort U 0)(assert (= @U_0 @U_1))(check-sat)") == ["unsat"]


def test_a_local_name_hides_a_function_of_the_script():
    script = "(define-fun max ((a Int) (b Int)) Int 0)(assert (let ((max 1)) (= (max 2 3) 3)))"
    assert "max is not a function" in run_script(script)[1][0]


@pytest.mark.parametrize("name", ["@U_0", "@U_1", "@@U_0"])
def test_a_model_of_a_script_that_declares_the_name_of_an_abstract_value(name):
    sort, assertion = "(declare-sort U 0)", f"(assert (distinct a {name} (f a)))"
    declarations = f"(declare-const {name} U)(declare-const a U)(declare-fun f (U) U)"
    model = "\n".join(replies(f"{sort}{declarations}{assertion}(check-sat)(get-model)")[1:])
    definitions = model.strip()[1:-1]
    assert replies(f"{sort}{definitions}{assertion}(check-sat)") == ["sat"]


def test_a_parameter_of_a_witness_hides_no_function():
    claim = "(declare-const div Int)(assert (exists ((y Int)) (<= (* 2 y) div (+ (* 2 y) 1))))"
    definition = run_qsma("witness", "-", stdin=claim).stdout
    assert replies(f"{definition}(check-sat)(eval (y 7))") == ["sat", "3"]
