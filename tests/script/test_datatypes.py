"""Datatypes in scripts: declarations, the theory, values, and quantifiers over them."""

import pytest

import qsma
from oracle import z3_says
from scripts import replies, run_script

COLOUR = "(declare-datatype Colour ((red) (green) (blue)))"
POINT = "(declare-datatype Point ((point (x Real) (y Real))))"
OPTION = "(declare-datatype Option ((none) (some (value Int))))"
SHAPE = "(declare-datatype Shape ((dot) (disc (radius Int)) (bar (size Int) (paint Colour))))"
LIST = "(declare-datatypes ((Chain 1)) ((par (T) ((nil) (cons (head T) (tail (Chain T)))))))"
TREE = "(declare-datatype Tree ((node (key Int) (children (Chain Tree)))))"
CONSTANTS = {"c d e": "Colour", "p q": "Point", "o": "Option", "s": "Shape", "t": "Tree"}
CONSTANTS |= {"k l m": "(Chain Int)", "a b": "(Array Colour Bool)", "n": "Int"}
START = COLOUR + POINT + OPTION + SHAPE + LIST + TREE
START += "".join(
    f"(declare-const {n} {s})" for names, s in CONSTANTS.items() for n in names.split()
)
NIL = "(as nil (Chain Int))"


@pytest.mark.parametrize(
    ("expected", "formula"),
    [
        ("sat", "(distinct c d e)"),
        ("unsat", "(distinct c d e red)"),
        ("unsat", "(and (= (x p) (x q)) (= (y p) (y q)) (distinct p q))"),
        ("unsat", "(and ((_ is disc) s) (is-bar s))"),
        ("unsat", "(not (or ((_ is dot) s) ((_ is disc) s) ((_ is bar) s)))"),
        ("unsat", "(and (= (cons n k) (cons 2 l)) (or (> n 2) (distinct k l)))"),
        ("unsat", "(and (= k (cons 1 l)) (= l (cons 2 k)))"),
        ("unsat", "(and (distinct (children t) (as nil (Chain Tree))) (= t (head (children t))))"),
        ("sat", "(= t (head (children t)))"),
        ("sat", "(and (= (value none) 3) (= (radius dot) 4) (= (radius (bar 1 red)) 5))"),
        ("unsat", "(and (= o none) (distinct (value o) (value none)))"),
        ("sat", f"(distinct k l m {NIL} (cons 0 {NIL}) (cons 0 k))"),
        ("unsat", "(and (distinct a b) (forall ((z Colour)) (= (select a z) (select b z))))"),
        (
            "sat",
            """(= ((as const (Array Colour Bool)) true)
            (store (store (store ((as const (Array Colour Bool)) false) c true) d true) e true))""",
        ),
        ("unsat", "(< (match s ((dot 0) ((disc r) (abs r)) (other 1))) 0)"),
        ("unsat", "(distinct (y ((_ update-field x) p 1.0)) (y p))"),
        ("sat", "(forall ((u Colour) (v Colour)) (exists ((w Colour)) (distinct w u)))"),
        ("unsat", "(exists ((u Colour)) (forall ((w Colour)) (distinct w u)))"),
        ("sat", "(forall ((u Point)) (exists ((w Point)) (> (x w) (+ (x u) (y p)))))"),
        ("unsat", "(forall ((u Option)) (=> ((_ is some) u) (> (value u) n)))"),
        ("sat", "(forall ((u (Chain Int))) (distinct u (cons n u)))"),
        ("unsat", "(forall ((u (Chain Int))) (or (= u k) (= u l) (= u m)))"),
    ],
)
@pytest.mark.parametrize("algorithm", ["optiqsma", "qsma"])
def test_answers(expected, formula, algorithm):
    script = f"{START}(assert {formula})"
    assert replies(f"{script}(check-sat)", algorithm=algorithm) == [expected]
    assert z3_says(script, 2000) in (expected, "unknown")


@pytest.mark.parametrize(
    "formula",
    [
        "(exists ((u Colour)) (distinct u c d red))",
        "(exists ((u Point)) (and (< (x u) (x p)) (> (x u) (y u) (y p))))",
        "(exists ((i Int)) (and (> i n) (= o (some i))))",
        "(exists ((i Int) (u Colour)) (and (distinct u c) (or (= s (bar i u)) (= s (disc 1)))))",
        "(forall ((u Option)) (=> (= u o) (match u ((none true) ((some i) (> i n))))))",
        "(exists ((u (Chain Int))) (= k (cons n u)))",
    ],
)
def test_an_elimination_is_equivalent(formula):
    [result] = replies(f"{START}(get-qe {formula})")
    assert "exists" not in result and "forall" not in result
    assert z3_says(f"{START}(assert {formula})(assert (not {result}))") == "unsat"
    script = f"{START}(assert (distinct {formula} {result}))"
    assert z3_says(script, 2000) != "sat"  # z3 cannot always find values for the converse.
    assert replies(f"{script}(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    ("sort", "body"),
    [
        ("Colour", "(and (distinct w c) (distinct w d))"),
        ("Point", "(and (> (x w) (x p)) (= (y w) (x q)))"),
        ("Option", "(and (distinct w o) (distinct w none))"),
        ("Int", "(=> ((_ is disc) s) (> w (radius s)))"),
        ("Shape", "(match w (((bar i u) (and (> i n) (distinct u c))) (other false)))"),
    ],
)
def test_a_witness_works(sort, body):
    witness = qsma.witness(f"{START}(assert (exists ((w {sort})) {body}))")
    assert z3_says(f"{START}(assert (let ((w {witness['w']})) (not {body})))") == "unsat"


def test_values_and_cores():
    script = f"""{START}(assert (! (= k (cons 1 l)) :named first))(assert (= l {NIL}))
    (assert (! (= s (bar 2 blue)) :named idle))(check-sat)(get-value (k s (size s)))
    (assert (! (= (head k) 2) :named second))(check-sat)(get-unsat-core)"""
    values = f"((k (cons 1 {NIL})) (s (bar 2 blue)) ((size s) 2))"
    assert replies(script) == ["sat", values, "unsat", "(first second)"]


def test_the_older_form_with_parameters():
    script = """(declare-datatypes (T) ((Rose (rose (label T) (thorns Bed)))
        (Bed bare (more (first Rose) (rest Bed)))))
    (declare-const r (Rose Bool))(assert (is-more (thorns r)))(assert (label r))
    (assert (= (first (thorns r)) (rose false bare)))(assert (= (rest (thorns r)) bare))
    (check-sat)(get-value ((label (first (thorns r)))))"""
    assert replies(script) == ["sat", "(((label (first (thorns r))) false))"]


def test_a_shared_constructor_is_printed_with_its_sort():
    script = """(declare-datatype A ((on) (off)))(declare-datatype B ((on)))(declare-const b B)
    (check-sat)(get-value (b off))"""
    assert replies(script) == ["sat", "((b (as on B)) (off off))"]


def test_a_long_list_needs_no_recursion():
    long = "(cons 1 " * 5000 + NIL + ")" * 5000
    assert replies(f"{START}(assert (= k {long}))(check-sat)(get-value (k))")[1] == f"((k {long}))"


def test_pop_forgets_a_datatype_and_a_failed_declaration_leaves_nothing():
    script = f"""(push){COLOUR}(pop)(declare-datatypes ((Colour 0) (Loop 0))
    (((red)) ((loop (again Loop)))))(declare-const red Int){COLOUR}(assert (> red 0))(check-sat)"""
    _, written = run_script(script, pipe=True)
    assert "Loop has no finite value" in written[0] and written[1:] == ["sat"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("(declare-datatype S ((s1 (next S))))", "the datatype S has no finite value"),
        ("(declare-datatype S (par (T) ((s1 (next (S T))))))", "datatype S has no finite value"),
        ("(declare-datatype S ())", "the datatype S has no constructor"),
        ("(declare-datatype S ((s1) (s1)))", "s1 is already declared"),
        ("(declare-datatype S ((s1 (f))))", "expected (selector sort)"),
        ("(declare-datatypes ((S 1)) (((s1))))", "the constructors of S have 0 parameters"),
        ("(declare-datatype S ((s0) (s1 (f (Array Int S)))))", "an array is not supported"),
        ("(declare-codatatypes ((S 0)) (((s1 (next S)))))", "declare-codatatypes is not supported"),
        ("(declare-const red Colour)", "red is already declared"),
        ("(assert (= nil nil))", "write (as nil (Chain Tree)) or (as nil (Chain Int))"),
        ("(assert (= o (some true)))", "argument 1 of some has sort Bool, but Int is expected"),
        ("(assert (> (value c) 0))", "argument 1 of value has sort Colour, but Option is expected"),
        ("(assert ((_ is some) c))", "some is not a constructor of Colour"),
        ("(assert (match c ((red true) (green false))))", "this match has no case for blue"),
        ("(assert (match o (((some) true) (z false))))", "some has 1 fields"),
        ("(assert (match n ((z true))))", "this term has sort Int, but a datatype is expected"),
        ("(maximize c)", "a term of sort Colour cannot be optimised"),
    ],
)
def test_errors(command, cause):
    status, written = run_script(START + command)
    assert status == 1 and cause in written[0]


@pytest.mark.parametrize(
    "script",
    [
        "(declare-datatype D ((empty) (full (is-empty Bool))))(assert (is-empty (full true)))",
        """(declare-fun q (Int) Bool)(declare-datatype Q ((q (v Int))))
        (assert (and (q 0) (= (v ((as q Q) 0)) 0)))""",
        """(declare-datatype D ((flag (up Bool))))(declare-const a D)(declare-const b D)
        (assert (= ((as const (Array D D)) a) (store (store ((as const (Array D D)) b) a a) b a)))
        (assert (distinct a b))""",
        """(declare-sort U 0)(declare-datatype D ((no) (yes (u U))))(declare-const a D)
        (declare-const b D)(assert (forall ((x U) (y U)) (= x y)))(assert (distinct a b))""",
    ],
)
def test_names_and_sorts_that_meet(script):
    assert replies(f"{script}(check-sat)") == ["sat"]


OPTIONS = """(declare-datatype Option (par (A) ((none) (some (val A)))))
    (declare-datatype Two (par (A) ((two (one A) (other A)))))
    (declare-datatype Row (par (A) ((end) (item (first A) (rest (Row A))))))
    (declare-const o (Option Real))(declare-const r (Row (Option Real)))(declare-const p Bool)"""


@pytest.mark.parametrize("logic", ["ALL", "QF_UFDTLRA"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("(= o (some 1))", "(= o (some 1.0))"),
        ("(= (some (+ 1 2)) o)", "(= o (some 3.0))"),
        ("(or (= o (some 1)) (= o none))", "(or (= o (some 1.0)) (= o (as none (Option Real))))"),
        ("(let ((v (ite p (some 1) (some 2.5)))) (= o v))", "(= o (some (ite p 1.0 2.5)))"),
        (
            "(= r (item (some 1) (item (some 2) end)))",
            "(= r (item (some 1.0) (item (some 2.0) end)))",
        ),
        ("(= (val o) (other (two 1 0.5)))", "(= (val o) 0.5)"),
        ("(= (some 1) (some 1.0))", "true"),
    ],
)
def test_a_numeral_in_a_constructor_takes_the_sort_of_its_place(logic, written, meant):
    script = f"(set-logic {logic}){OPTIONS}(assert (xor {written} {meant}))(check-sat)"
    assert replies(script) == ["unsat"]


@pytest.mark.parametrize("term", ["(some true)", "(as none (Option Bool))", "n"])
def test_other_instances_do_not_convert(term):
    status, [error] = run_script(f"{OPTIONS}(declare-const n (Option Int))(assert (= o {term}))")
    assert status == 1 and "but (Option Real) is expected" in error


def test_in_a_logic_of_reals_a_numeral_picks_the_function_over_reals():
    script = """(set-logic QF_UFLRA)(declare-fun f (Int) Bool)(declare-fun f (Real) Bool)
        (assert (distinct (f 1) (f 1.0)))(check-sat)"""
    assert replies(script) == ["unsat"]


def test_a_shared_value_is_short_and_reads_back():
    script = """(declare-datatype T ((?v1) (node (l T) (r T))))(declare-const t T)
        (define-fun dup ((x T)) T (node x x))"""
    script += f"(assert (= t {'(dup ' * 200}?v1{')' * 200}))"
    value = replies(f"{script}(check-sat)(eval t)")[1]
    assert len(value) < 10_000
    assert replies(f"{script}(assert (distinct t {value}))(check-sat)") == ["unsat"]


@pytest.mark.parametrize(
    ("first", "answer"), [("declare-sort D0 0", "sat"), ("define-sort D0 () Bool", "unsat")]
)
def test_a_long_chain_of_datatypes(first, answer):
    chain = "".join(f"(declare-datatype D{n + 1} ((c{n} (s{n} D{n}))))" for n in range(1500))
    script = f"({first}){chain}(declare-const a D1500)(assert (forall ((b D1500)) (= a b)))"
    assert replies(script + "(check-sat)") == [answer]
