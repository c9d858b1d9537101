"""Generated C gives what Python's own integers and fractions give, or says that it overflowed."""

import operator
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from math import floor, inf, nan

import pytest

import qsma
from mcsat.terms.functions import Apply
from mcsat.terms.term import TermTable
from mcsat.terms.walk import substitute, subterms
from qsma.cli.main import main
from qsma.languages.code.choice import code_for
from qsma.languages.code.routine import Routine
from qsma.languages.smtlib.reader import Reader
from qsma.script.context import Context

pytestmark = pytest.mark.skipif(shutil.which("cc") is None, reason="there is no C compiler")
FLAGS = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Werror"
FLAGS += " -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all"
LEAST, GREATEST = -(2**63), 2**63 - 1
WIDTHS = [1, 7, 63, 64, 65, 128]  # A word's sort is given by its width.
EDGES = [0, 1, 2, 3, 7, 200, 2**15, 2**31, 2**32, 2**53, 2**62, 2**63, 2**64]
DOUBLES = [0.0, 0.1, 0.5, 1 / 3, 3.0, 2.0**53, 2.0**63, 1e30, 5e-324, 3e-308, sys.float_info.max]
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "distinct": operator.ne}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def run(text, body, folder, given=""):
    """The output of a program with this body, which must compile and run without a complaint."""
    program = f"#include <stdio.h>\n{text}\nint main(void) {{ {body} }}\n"
    (folder / "main.c").write_text(program)
    done = subprocess.run(["cc", *FLAGS.split(), "main.c"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    done = subprocess.run([folder / "a.out"], input=given, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def agree(text, inputs, outputs, cases, folder):
    """`inputs` and `outputs` are lists of sorts. A case has the arguments and the exact results."""
    kinds = {"Int": "int64_t", "Real": "double", "Bool": "bool"}
    body = "unsigned long long high, low; double real; (void)high; (void)low; (void)real;"
    body += f"for (int n = 0; n < {len(cases)}; n++) {{"
    for i, sort in enumerate(inputs + outputs):
        kind = kinds.get(sort) or ("uint64_t" if sort <= 64 else "witness_wide")
        value = f"({kind})low" if kind != "witness_wide" else f"({kind})high << 64 | low"
        if i >= len(inputs):
            body += f"{kind} v{i};"
        elif sort == "Real":
            body += f'if (scanf("%la", &real) != 1) {{ return 1; }} double v{i} = real;'
        else:
            body += (
                f'if (scanf("%llu%llu", &high, &low) != 2) {{ return 1; }} {kind} v{i} = {value};'
            )
    arguments = ["&" * (i >= len(inputs)) + f"v{i}" for i in range(len(inputs + outputs))]
    body += f'printf("%d", witness({", ".join(arguments)}));'
    for i, sort in enumerate(outputs, len(inputs)):
        if sort == "Real":
            body += f'printf(" %a", v{i});'
        elif sort in kinds:
            body += f'printf(" %lld", (long long)v{i});'
        else:
            parts = f"(unsigned long long)(v{i} >> 32 >> 32), (unsigned long long)v{i}"
            body += f'printf(" 0x%llx%016llx", {parts});'
    given = " ".join(
        x.hex() if isinstance(x, float) else "{} {}".format(*divmod(x % 2**128, 2**64))
        for point, _ in cases
        for x in point
    )
    lines = run(text, body + 'puts(""); }', folder, given).splitlines()
    for line, (point, exact) in zip(lines, cases, strict=True):
        status, *words = line.split()
        found = [float.fromhex(x) if "p" in x or "inf" in x else int(x, 0) for x in words]
        nearest, fits = zip(*map(stored, outputs, exact), strict=True)
        assert (found, status) == (list(nearest), str(int(all(fits)))), point


def stored(sort, value):
    """The nearest value of the C type, and whether that counts as fitting."""
    if sort == "Int":
        return min(max(value, LEAST), GREATEST), LEAST <= value <= GREATEST
    if sort != "Real":
        return value, True
    try:
        return float(value), abs(value) < 2**53 or float(value) == value
    except OverflowError:
        return inf if value > 0 else -inf, False


def argument(source, sort):
    """A word may have bits above its width."""
    if sort == "Bool":
        return source.random() < 0.5
    if sort == "Real":
        return source.choice([*DOUBLES, source.uniform(0, 9)]) * source.choice([1, -1])
    value = source.choice([source.choice(EDGES), source.getrandbits(source.randint(1, 128))])
    value = value * source.choice([1, -1]) + source.randint(-1, 1)
    return (value - LEAST) % 2**64 + LEAST if sort == "Int" else value


def spelled(sort):
    return sort if isinstance(sort, str) else f"(_ BitVec {sort})"


def signed(value, width):
    return value - (value >> (width - 1) << width)


def euclid(a, b):
    return 0 if b == 0 else (a - a % abs(b)) // b


class Terms:
    """Random terms, each as its text and its values at the points."""

    def __init__(self, seed):
        self.source = source = random.Random(seed)
        self.inputs = {"a": "Int", "b": "Int", "p": "Bool"} | {f"w{n}": n for n in WIDTHS}
        self.inputs |= {"x": "Real", "y": "Real"} if seed % 3 == 0 else {}
        self.points = [[argument(source, s) for s in self.inputs.values()] for _ in range(60)]

    def leaf(self, sort):
        source, names = self.source, [n for n, s in self.inputs.items() if s == sort]
        if names and source.random() < 0.75:
            name = source.choice(names)
            exact = {"Int": int, "Real": Fraction, "Bool": bool}.get(sort, lambda x: x % 2**sort)
            return name, [exact(point[list(self.inputs).index(name)]) for point in self.points]
        value = source.choice([*EDGES, 10**25, 3 << 70]) + source.randint(0, 1)
        if sort == "Bool":
            text, value = "true", True
        elif sort == "Real":
            denominator = source.choice([1, 3, 10, 2**53 + 1])
            text, value = f"(/ {value}.0 {denominator}.0)", Fraction(value, denominator)
        elif sort == "Int":
            text, value = source.choice([(str(value), value), (f"(- {value})", -value)])
        else:
            text, value = f"(_ bv{value % 2**sort} {sort})", value % 2**sort
        return text, [value] * len(self.points)

    def term(self, sort, depth):
        if depth == 0 or self.source.random() < 0.1:
            return self.leaf(sort)
        form, sorts, meaning = self.source.choice(self.forms(sort))
        texts, values = zip(*[self.term(each, depth - 1) for each in sorts], strict=True)
        values = list(map(meaning, *values))
        return form.format(*texts), values if isinstance(sort, str) else [
            x % 2**sort for x in values
        ]

    def forms(self, sort):
        n, two = self.source.choice(WIDTHS), [sort, sort]
        forms = [("(ite {} {} {})", ["Bool", *two], lambda c, a, b: a if c else b)]
        if sort == "Bool":
            return [
                *[
                    (f"({r} {{}} {{}})", [s, s], f)
                    for r, f in RELATIONS.items()
                    for s in ("Int", "Real")
                ],
                ("(is_int {})", ["Real"], lambda a: a == floor(a)),
                ("(bvult {} {})", [n, n], operator.lt),
                ("(bvslt {} {})", [n, n], lambda a, b: signed(a, n) < signed(b, n)),
                ("(or {} {})", two, operator.or_),
                ("(xor {} {})", two, operator.ne),
            ]
        if sort in ("Int", "Real"):
            forms += [(f"({name} {{}} {{}})", two, f) for name, f in ARITHMETIC.items()]
            forms += [("(abs {})", [sort], abs), ("(- {})", [sort], operator.neg)]
        if sort == "Real":
            return [
                *forms,
                *[("(to_real {})", ["Int"], Fraction)] * 3,
                ("(ite (= {1} 0.0) 0.0 (/ {0} {1}))", two, lambda a, b: a / b if b else b),
            ]
        if sort == "Int":
            k = self.source.choice(EDGES[2:]) + self.source.randint(0, 1)
            return [
                *forms,
                ("(ite (= {1} 0) 0 (div {0} {1}))", two, euclid),
                ("(ite (= {1} 0) 0 (mod {0} {1}))", two, lambda a, b: b and a % abs(b)),
                (f"(div {{}} (- {k}))", [sort], lambda a: -(a // k)),
                (f"(mod {{}} {k})", [sort], lambda a: a % k),
                ("(to_int {})", ["Real"], floor),
                ("(ubv_to_int {})", [n], int),
                ("(sbv_to_int {})", [n], lambda a: signed(a, n)),
            ]
        resized = f"(_ extract {sort - 1} 0)" if n >= sort else f"(_ sign_extend {sort - n})"
        return [
            *forms,
            *[(f"((_ int_to_bv {sort}) {{}})", ["Int"], int)] * 3,
            (f"({resized} {{}})", [n], lambda a: signed(a, n)),
            ("(bvsub {} {})", two, operator.sub),
            ("(bvmul {} {})", two, operator.mul),
            ("(bvand {} {})", two, operator.and_),
            ("(bvudiv {} {})", two, lambda a, b: a // b if b else -1),
            ("(bvurem {} {})", two, lambda a, b: a % b if b else a),
            ("(bvshl {} {})", two, lambda a, b: a << min(b, sort)),
            ("(bvlshr {} {})", two, lambda a, b: a >> min(b, sort)),
            ("(bvashr {} {})", two, lambda a, b: signed(a, sort) >> min(b, sort)),
        ]


def as_c(inputs, texts):
    """The terms as they are read, with no solver in between. No division by zero is reached."""
    table = TermTable()
    context = Context(table)
    script = "".join(f"(declare-const {name} {spelled(sort)})" for name, sort in inputs.items())
    context.load(Reader(table.budget, script))
    terms = [context.elaborator().term(Reader(table.budget, text).next()) for text in texts]
    calls = [each for each in subterms(table, terms) if isinstance(each, Apply)]
    zeros = {call: call.sort.constant(table, call.sort.default) for call in calls}
    outputs = [(f"out{i}", substitute(table, term, zeros)) for i, term in enumerate(terms)]
    variables = list(context.symbols.of_origin("declared").items())
    return code_for(table, Routine(variables, outputs, "A test."), "c", "witness")


@pytest.mark.parametrize("seed", range(9))
def test_random_terms(seed, tmp_path):
    terms = Terms(seed)
    outputs = ["Int", "Real", *["Bool"] * 4, 7, 64, 128]
    texts, values = zip(*[terms.term(sort, 3) for sort in outputs], strict=True)
    # The choice keeps the first output from being a constant that is refused.
    texts = [f"(ite p {texts[0]} a)", *texts[1:]]
    first = [x if point[2] else point[0] for x, point in zip(values[0], terms.points, strict=True)]
    cases = list(zip(terms.points, zip(first, *values[1:], strict=True), strict=True))
    agree(as_c(terms.inputs, texts), list(terms.inputs.values()), outputs, cases, tmp_path)


@pytest.mark.parametrize(
    ("sort", "text", "meaning"),
    [
        ("Int", "(abs a)", lambda a, b: abs(a)),
        ("Int", "(ite (= b 0) 0 (div a b))", euclid),
        ("Int", "(ite (= b 0) 0 (mod a b))", lambda a, b: b and a % abs(b)),
        (
            "Int",
            "(ite (< a b) (+ a 1) (div (+ a b) 2))",
            lambda a, b: a + 1 if a < b else (a + b) // 2,
        ),
        ("Int", "(to_int (* 0.3 (to_real a)))", lambda a, b: 3 * a // 10),
        ("Real", "(to_real a)", lambda a, b: a),
        ("Real", "(/ (to_real a) 3.0)", lambda a, b: Fraction(a, 3)),
        ("Bool", "(> (* a a a) (* b b b))", operator.gt),
    ],
)
def test_the_ends_of_int64(sort, text, meaning, tmp_path):
    ends = [LEAST, LEAST + 1, -(2**53) - 1, -1, 0, 1, 2**53 + 1, GREATEST - 1, GREATEST]
    cases = [((a, b), [meaning(a, b)]) for a in ends for b in ends]
    agree(as_c({"a": "Int", "b": "Int"}, [text]), ["Int", "Int"], [sort], cases, tmp_path)


def test_c_is_exact_on_all_of_its_inputs(tmp_path):
    claim = "(forall ((x (_ BitVec 64))) (exists ((y Bool)) (= y (> (ubv_to_int x) 5))))"
    body = 'bool y; witness(UINT64_MAX, &y); printf("%d", y);'  # It may ignore the status.
    assert run(qsma.witness(claim).to_c(), body, tmp_path) == "1"


def test_a_double_that_is_no_number_is_reported(tmp_path):
    text = as_c({"x": "Real"}, ["(to_int x)"])
    body = 'double x; int64_t y; while (scanf("%la", &x) == 1) printf("%d", witness(x, &y));'
    assert run(text, body, tmp_path, f"{nan} {inf} {-inf} 1e19 -1e18") == "00001"


def test_a_condition_is_exact_and_two_functions_share_a_file(tmp_path, capsys):
    script = "(declare-const a Int)(declare-const b Int)(assert (exists ((k Int)) (< a (* 2 k) b)))"
    (tmp_path / "in.smt2").write_text(script)
    assert main(["qe", "--language", "c", str(tmp_path / "in.smt2")]) == 0
    text = capsys.readouterr().out + as_c({"a": "Int"}, ["(+ a 1)"])
    calls = ["INT64_MIN, INT64_MAX", "INT64_MAX, INT64_MIN", "INT64_MAX - 1, INT64_MAX"]
    body = "".join(f'printf("%d", condition({each}));' for each in calls)
    assert run(text, body, tmp_path) == "100"
