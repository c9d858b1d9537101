"""Where errors point, what they say, and what they leave behind."""

import pytest

from scripts import replies, run_script

PRELUDE = "(declare-const x Real)(declare-const p Bool)(define-fun f ((a Real)) Real a)\n"
# Each has a ^ before the place to blame.
ERRORS = {
    "^)": "this parenthesis closes nothing",
    "^(assert (> x 0)": "this parenthesis is never closed",
    '(echo ^"a)': "this string is never closed",
    "(assert ^|p)": "this quoted symbol is never closed",
    "(assert (> x ^1.2.3))": "1.2.3 is not a numeral or a decimal",
    "(assert ^\x01)": "unexpected control character U+0001",
    "^check-sat": "expected a command in parentheses, found check-sat",
    "^()": "expected a command in parentheses, found ()",
    "^(solve)": "unknown command solve",
    "^(assert p p)": "expected (assert term)",
    "^(check-sat p)": "expected (check-sat)",
    "(push ^-1)": "expected a numeral, found -1",
    "^(pop 1)": "cannot pop more levels than the 0 pushed",
    "(echo ^a)": "expected a string, found a",
    "(set-option :print-success ^1)": ":print-success takes true or false",
    "(set-info ^status sat)": "expected a keyword, found status",
    "(declare-const ^|x| Real)": "x is already declared",
    "(declare-const ^true Bool)": "true is predefined",
    "(declare-const ^and Bool)": "and is predefined",
    "(declare-const y ^real)": "unknown sort real; did you mean Real?",
    "(define-sort ^Real () Bool)": "the sort Real is already defined",
    "(define-sort S (A) A)(declare-const y ^S)": "the sort S takes 1 argument, not 0",
    "(define-fun g ((a Real)) Real (^g a))": "unknown name g",
    "(define-fun g () Real ^p)": "this term has sort Bool, but Real is expected",
    "(assert ^x)": "this term has sort Real, but Bool is expected",
    "(assert (exists ((y Real)) ^y))": "this term has sort Real, but Bool is expected",
    "(assert\n  (= x ^p))": "argument 2 of = has sort Bool, but Real is expected",
    "(assert (= x (f ^p)))": "argument 1 of f has sort Bool, but Real is expected",
    "(assert ^(not p p))": "not takes 1 argument, not 2",
    "(assert ^(< x))": "< takes at least 2 arguments, not 1",
    "(assert (= x ^f))": "f is a function and needs arguments",
    "(assert (^p x))": "p is not a function",
    "(assert (^true))": "true is not a function",
    "(assert (let ((f p)) (^f x)))": "f is not a function",
    "(assert ^bvar)": "unknown name bvar",
    "(assert (^bvutl #x0 #x1))": "unknown name bvutl; did you mean bvult?",
    "(assert (= x ^|-1|))": "unknown name |-1|",
    '(assert ^|a"b|)': 'unknown name |a""b|',
    "(assert (let ((a p) (b ^a)) b))": "unknown name a",
    "(assert (let ((a p) ^(a p)) a))": "a is bound twice",
    "(assert (! p ^:named))": ":named needs a symbol",
    "(assert (! p :named a ^b))": "expected a keyword, found b",
    "(assert (! p :named ^x))": "x is already declared",
    "(assert (forall ((b Bool)) (! b :named ^a)))": (
        "a named term must not have a bound variable free in it"
    ),
    "^(get-model)": "there is no model: it takes a check that has just said sat",
    "^(get-unsat-core)": "get-unsat-core takes a check that has just said unsat",
    "(check-sat-assuming-model (x) ^(1 2))": "there must be as many values as names",
    "(check-sat-assuming-model (x ^x) (1 2))": "x is assigned twice",
    "(check-sat-assuming-model (x) (^x))": "x is not a value",
    "(check-sat-assuming-model (x) (^(/ 1 0)))": "(/ 1 0) is not a value",
    "(check-sat-assuming-model (^true) (true))": "true is not a declared constant",
    "(check-sat-assuming-model (p) (^1))": "this term has sort Int, but Bool is expected",
}
THEORIES = "(declare-sort U 0)(declare-const u U)(declare-fun g (U) U)(declare-const a (Array U U))"
DOUBLED = "(define-sort D (A) (Array A A))(declare-const y ^(D (D (D (D (D (D (D U))))))))"
THEORY_ERRORS = {
    "(declare-sort ^U 1)": "the sort U is already defined",
    "(declare-sort V ^U)": "expected a numeral, found U",
    "^(declare-sort V 0 0)": "expected (declare-sort name numeral)",
    "(declare-const y ^(U U))": "the sort U takes 0 arguments, not 1",
    "(declare-const y ^(Array U))": "the sort Array takes 2 arguments, not 1",
    "(declare-const y ^(array U U))": "unknown sort (array U U); did you mean Array?",
    DOUBLED: "written out, this sort nests more than 64 compound sorts",
    "(declare-fun h ^U U)": "expected a list in parentheses, found U",
    "(assert (= u ^g))": "g is a function and needs arguments",
    "(assert (= u ^select))": "select is a function and needs arguments",
    "(assert (= u ^(g u u)))": "g takes 1 argument, not 2",
    "(assert (= u (g ^x)))": "argument 1 of g has sort Real, but U is expected",
    "(assert ^((as g Bool) u))": "this term has sort U, but Bool is expected",
    "(assert (< ^u u))": "argument 1 of < has sort U, but Real is expected",
    "(assert (= u (^selct a u)))": "unknown name selct; did you mean select?",
    "(assert (select ^u u))": "argument 1 of select has sort U, but an array is expected",
    "(assert (select a ^p))": "argument 2 of select has sort Bool, but U is expected",
    "(assert (= a (store a u ^p)))": "argument 3 of store has sort Bool, but U is expected",
    "(assert (= a ^(store a u)))": "store takes 3 arguments, not 2",
    "(assert (= a ((as const ^U) u)))": "const makes an array, and U is not a sort of arrays",
    "(assert (= a ((as const (Array U U)) ^p)))": (
        "argument 1 of (as const (Array U U)) has sort Bool, but U is expected"
    ),
    "(maximize ^u)": "a term of sort U cannot be optimised: it has no order",
    "(check-sat-assuming-model (^u) (u))": (
        "u cannot be assigned: only a model gives values to the sort U"
    ),
}
ERRORS |= {THEORIES + text: cause for text, cause in THEORY_ERRORS.items()}
UNSUPPORTED = {
    "(declare-const n ^(_ Matrix 8 24))": "the sort (_ Matrix 8 24)",
    "^(declare-codatatype T ((leaf)))": "declare-codatatype",
    "(assert (= 1 (^str.len x)))": "the string function str.len",
    "(assert (^(_ to_fp 8 24) x))": "the function (_ to_fp 8 24)",
}
ERRORS |= {text: f"{construct} is not supported" for text, construct in UNSUPPORTED.items()}


@pytest.mark.parametrize(("marked", "cause"), ERRORS.items())
def test_a_file_stops_at_its_first_error(marked, cause):
    before, after = (PRELUDE + marked).split("^")
    line, column = before.count("\n") + 1, len(before) - before.rindex("\n")
    assert run_script(f"{before}{after}\n(check-sat)") == (
        1,
        [f'(error "in:{line}:{column}: {cause}")'],
    )


@pytest.mark.parametrize("change", ["(assert p)", "(push 1)", "(pop 1)", "(reset-assertions)"])
def test_a_change_of_assertions_ends_the_model(change):
    status, written = run_script(f"{PRELUDE}(push 1)(check-sat){change}(get-model)")
    assert status == 1
    assert "there is no model" in written[1]


@pytest.mark.parametrize(
    "failure",
    [
        "(assert (and false (! p :named a) unknown))",
        "(assert (! x :named a))",
        "(assert (and (! false :named a) (! p :named a)))",
        "(assert (and false (> x 1x)))",
        "(assert (forall ((x Bool)) (let ((p 1)) unknown)))",
        "(define-fun a ((x Bool)) Real x)",
        "(define-fun b () Real (! p :named a))",
        "(define-fun a () Bool (! p :named a))",
        "(declare-const a Missing)",
        "(declare-const x Real)",
        "(define-sort S () Missing)",
        "(pop 2)",
        "(reset 1)",
        "(exit 1)",
        "(check-sat-assuming (false x))",
        "(check-sat-assuming-model (x p) (7 7))",
        "(set-option :print-success yes)",
        ")",
    ],
)
def test_a_failed_command_on_a_pipe_changes_nothing(failure):
    before = PRELUDE + "(push 1)(assert (! (and p (= x 1)) :named n))(check-sat)"
    after = """(get-model)(get-assignment)(get-assertions)(get-info :assertion-stack-levels)
        (define-sort S () Real)(declare-const a S)(declare-const b S)
        (assert (and p (= a b x)))(check-sat)(get-value (a))"""
    first, error, *rest = replies(before + failure + after, pipe=True)
    assert error.startswith('(error "in:2:')
    assert [first, *rest] == replies(before + after)
