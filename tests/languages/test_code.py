"""Generated Python and C agree with the term, which is evaluated by the engine."""

import ctypes
import random
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
import z3

import qsma

needs_c = pytest.mark.skipif(shutil.which("cc") is None, reason="there is no C compiler")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
WORDS = "add sub mul and or xor udiv urem sdiv srem smod shl lshr ashr"
TERMS = {
    "Int": [
        "(div (+ a (* 3 b) (- 7)) 4)",
        "(mod (- a) (- 5))",
        "(ite (= b 0) (abs a) (- (div a b) (mod a b)))",
        "(* a a b 100000)",
        "(* (ite (> a b) 10000 2) (ite (xor (> a 0) (= b 1)) 10000 3) (ite (> b 2) 10000 1))",
        "(+ (to_int (/ (to_real a) 8.0)) (ubv_to_int ((_ int_to_bv 5) b)))",
    ],
    "Real": [
        "(ite (or (> (* 2 a) (+ b 1)) (= a b)) (/ (- a b) 4) (* a b))",
        "(ite (= b 0) 0.5 (to_real (to_int (* 2 a))))",
        "(ite (= b 0) 1 (* (/ a b) 0))",
    ],
    **{
        f"(_ BitVec {width})": [
            *[f"(bv{name} a b)" for name in WORDS.split()],
            "(ite (and (bvslt a b) (not (bvuaddo a b))) (bvnot a) (bvneg b))",
            "((_ rotate_left 3) (bvshl a (bvand b (bvlshr a b))))",
            f"((_ extract {2 * width - 1} {width})"
            f" (bvmul ((_ sign_extend {width}) a) ((_ zero_extend {width}) b)))",
        ]
        for width in (5, 32, 64)
    },
}
C_TYPES = {"Int": ctypes.c_int64, "Real": ctypes.c_double}


def law_for(sort):
    block = " ".join(f"(y{i} {sort})" for i in range(len(TERMS[sort])))
    body = " ".join(f"(= y{i} {term})" for i, term in enumerate(TERMS[sort]))
    return qsma.witness(f"(forall ((a {sort}) (b {sort})) (exists ({block}) (and {body})))")


def inputs_for(sort):
    source = random.Random(sort)
    for _ in range(300):
        if sort in C_TYPES:
            scale = 1 if sort == "Int" else Fraction(1, 4)
            yield [source.randint(-12, 12) * scale for _ in "ab"]
        else:
            width = int(sort[10:-1])
            values = [0, 1, 2, -1, width - 1, width, 1 << (width - 1), source.getrandbits(width)]
            yield [source.choice(values) % (1 << width) for _ in "ab"]


def run_python(text, name):
    scope = {}
    exec(text, scope)
    return scope[name]


def compiled(text, folder):
    (folder / "code.c").write_text(text)
    command = ["cc", *STRICT, "-O2", "-shared", "-fPIC", "code.c", "-o", "code.so"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr + text
    return ctypes.CDLL(str(folder / "code.so"))


@pytest.mark.parametrize("sort", TERMS)
def test_python(sort):
    law = law_for(sort)
    function = run_python(law.to_python(), "witness")
    for a, b in inputs_for(sort):
        results, expected = function(a, b), law(a=a, b=b)
        assert results == expected
        assert list(map(type, results.values())) == list(map(type, expected.values()))


@needs_c
@pytest.mark.parametrize("sort", TERMS)
def test_c(sort, tmp_path):
    law, kind = law_for(sort), C_TYPES.get(sort, ctypes.c_uint64)
    text = law.to_c("law")
    function, outputs = compiled(text, tmp_path).law, [kind() for _ in law]
    for a, b in inputs_for(sort):
        function(kind(a), kind(b), *map(ctypes.byref, outputs))
        assert [each.value for each in outputs] == list(law(a=a, b=b).values())


NAMES = [
    "a b",
    "a_b",
    "*/ x /*",
    "q\"uo'te\\",
    "line\nbreak",
    "??/",
    "int",
    "lambda",
    "t1",
    "1st",
    "é",
    "_",
    "witness",
    "INT64_MAX",
    "Fraction",
]


def test_no_name_breaks_the_code(tmp_path):
    inputs, total = [z3.Real(name) for name in NAMES], z3.Real('*/"\n')
    weighted = z3.Sum([(i + 1) * each for i, each in enumerate(inputs)])
    law = qsma.witness(z3.ForAll(inputs, z3.Exists([total], total == z3.Abs(weighted))))
    values = list(range(len(NAMES)))
    expected = law(dict(zip(NAMES, values, strict=True)))
    assert expected == {'*/"\n': sum(i * (i + 1) for i in values)}
    assert run_python(law.to_python(), "witness")(*values) == expected
    if shutil.which("cc"):
        result = ctypes.c_double()
        compiled(law.to_c(), tmp_path).witness(*map(ctypes.c_double, values), ctypes.byref(result))
        assert [result.value] == list(expected.values())


def test_a_deep_term_gives_shallow_code():
    a, y = z3.BitVecs("a y", 16)
    term = a
    for count in range(2000):
        term = (term ^ count) * a
    law = qsma.witness(z3.Exists([y], y == term))
    assert run_python(law.to_python(), "witness")(12345) == law(a=12345)


@pytest.mark.parametrize(
    ("text", "language", "complaint"),
    [
        (f"(exists ((y Int)) (= y {2**70}))", "to_c", "too large for int64_t"),
        (
            f"(forall ((x Int)) (exists ((y Bool)) (= y (> x {'9' * 10_000}))))",
            "to_c",
            "32,768 bits",
        ),
        ("(exists ((y (_ BitVec 200))) (= y y))", "to_c", "128 bits"),
        ("(declare-datatype C ((red))) (assert (exists ((y C)) true))", "to_python", "sort C"),
    ],
    ids=["output", "numeral", "word", "datatype"],
)
def test_what_a_language_cannot_hold_is_refused(text, language, complaint):
    with pytest.raises(qsma.UnsupportedError, match=complaint):
        getattr(qsma.witness(text), language)()


def test_the_name_of_a_function_is_checked():
    with pytest.raises(qsma.InputError, match="name of a function"):
        qsma.witness("(exists ((y Int)) (> y 0))").to_c("f(); //")


@pytest.mark.parametrize("symbols", [sympy.symbols, z3.Reals])
def test_parameters_are_constants_by_name_and_then_variables_as_written(symbols):
    x, v, w, b, a, u = symbols("x v w b a u")
    law = qsma.witness(qsma.forall([x, v, w], qsma.exists(u, u > w + v + b + x + a)))
    assert law.to_python().startswith("def witness(a, b, x, v, w):")
