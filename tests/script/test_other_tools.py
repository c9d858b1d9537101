"""What z3py and SymPy write, and names with several sorts."""

from itertools import product

import pytest
import z3

import qsma
from oracle import z3_says
from scripts import replies, run_script

x, y = z3.Ints("x y")
r, s = z3.Reals("r s")
p, q, t = z3.Bools("p q t")
grid = z3.Array("grid", z3.IntSort(), z3.BoolSort(), z3.IntSort())
on_integers, on_reals = (z3.Function("f", sort, sort) for sort in (z3.IntSort(), z3.RealSort()))
POINTS = {
    "Int": [z3.IntVal(n) for n in (-3, -1, 1, 2)],
    "Real": [z3.RealVal(n) for n in ("-3/2", 0, 2)],
    "Bool": [z3.BoolVal(False), z3.BoolVal(True)],
}


def word_terms(width):
    a, b = z3.BitVecs("a b", width)
    return [
        z3.RotateLeft(a, b),
        z3.RotateRight(a, b),
        z3.BVMulNoOverflow(a, b, False),
        z3.BVMulNoOverflow(a, b, True),
        z3.BVMulNoUnderflow(a, b),
        z3.BVAddNoOverflow(a, b, True),
        z3.BVSubNoUnderflow(a, b, True),
        z3.BVSDivNoOverflow(a, b),
        z3.BVRedOr(a),
        z3.BVRedAnd(a),
        z3.BoolRef(z3.Z3_mk_bit2bool(a.ctx_ref(), width - 1, a.as_ast())),
    ]


TERMS = [
    z3.And([]),
    z3.Or([]),
    z3.Or(p, z3.And([])),
    z3.Distinct(x),
    z3.AtMost(p, q, t, 1),
    z3.AtLeast(p, q, t, 2),
    z3.PbLe([(p, 1), (q, -2), (t, 3)], -1),
    z3.PbGe([(p, 1), (q, 2), (t, 2)], 3),
    z3.PbEq([(p, 3), (q, 2), (t, 1)], 3),
    *[(x + y) ** n for n in (0, 1, 5)],
    *[x**n for n in (-1, -2)],
    *[(r - s) ** n for n in (0, 3, -1, -2)],
    z3.ArithRef(z3.Z3_mk_rem(x.ctx_ref(), x.as_ast(), y.as_ast())),
    z3.simplify(z3.Sqrt(2)) > r,
    *[term for width in (1, 3, 4) for term in word_terms(width)],
]


def values_of(sort):
    if z3.is_bv_sort(sort):
        return [z3.BitVecVal(n, sort.size()) for n in range(1 << sort.size())]
    return POINTS[sort.name()]


@pytest.mark.parametrize("term", TERMS, ids=lambda term: " ".join(term.sexpr().split())[:50])
def test_a_term_has_the_values_that_z3_gives_it(term):
    variables = z3.z3util.get_vars(term) if "root-obj" not in term.sexpr() else [r]
    script = "".join(f"(declare-const {v} {v.sort().sexpr()})" for v in variables)
    points = list(product(*[values_of(v.sort()) for v in variables]))
    for point in points:
        pairs = list(zip(variables, point, strict=True))
        pins = " ".join((v == value).sexpr() for v, value in pairs)
        expected = z3.simplify(z3.substitute(term, *pairs)).sexpr()
        script += f"(check-sat-assuming ({pins} (distinct {term.sexpr()} {expected})))"
    assert replies(script) == ["unsat"] * len(points)


@pytest.mark.parametrize(
    "formulas",
    [
        [z3.And([]), x**2 == 49, x < 0],
        [z3.Or([])],
        [z3.AtMost(p, q, t, 1), z3.PbGe([(p, 2), (q, 1), (t, 1)], 3)],
        [on_integers(x) > 0, on_reals(z3.ToReal(x)) < 0],
        [on_integers(x) > 0, on_integers(y) < 0, x == y],
        [z3.Select(z3.Store(grid, x, p, 5), y, q) != 5, x == y, p == q],
        [z3.Select(z3.Store(grid, x, p, 5), y, q) != z3.Select(grid, y, q), p != q],
        [z3.Select(z3.Store(grid, x, p, 5), y, q) > z3.Select(grid, y, q)],
        [x == y + 1, p, z3.BitVec("a", 8) * z3.BitVec("b", 8) == 7],
    ],
    ids=str,
)
def test_a_whole_solver(formulas):
    solver = z3.Solver()
    solver.add(formulas)
    expected = z3_says(solver.assertions())
    assert replies(solver.to_smt2()) == replies(solver.sexpr() + "(check-sat)") == [expected]


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("(* 1.0 (pow 10 -2))", "(/ 1.0 100.0)"),
        ("(pow -2 3)", "(- 8)"),
        ("(pow 0 0)", "1"),
        ("(** 2 64)", "18446744073709551616"),
        ("(^ 2 3.0)", "8.0"),
        ("(** 1 1000000000000)", "1"),
        ("(max 1 (min 2.5 3) -4)", "(/ 5.0 2.0)"),
        ("(bvite #b1 #x1 #x2)", "#x1"),
        ("(bvite #b0 #x1 #x2)", "#x2"),
        ("(mkbv true true false)", "#b011"),
        ("(if (iff (implies false false) true) 1 2)", "1"),
        ("(select ((as const (Array Int Bool Int)) 4) 0 true)", "4"),
    ],
)
def test_known_values(term, value):
    assert replies(f"(check-sat)(get-value ({term}))") == ["sat", f"(({term} {value}))"]


@pytest.mark.parametrize(
    ("term", "complaint"),
    [
        ("(^ 2 n)", "an exponent that is not a constant is not supported"),
        ("(^ 2.0 0.001)", "a root of a degree above 256 is not supported"),
        ("(^ n (- 1))", "is ambiguous with ^"),
        ("(^ n 1000000000)", "a degree above the limit"),
        ("(^ 3 1000000000)", "more than the limit"),
        ("((_ pble 1 2) true true)", "one weight for each argument"),
        ("(root-obj (+ (^ x 2) 1) 1)", "no such root"),
        ("(root-obj (+ x n) 1)", "expected a polynomial in x"),
    ],
)
def test_what_is_refused(term, complaint):
    status, [error] = run_script(f"(declare-const n Int)(assert (= {term} {term}))")
    assert status == 1
    assert complaint in error


def test_a_script_may_have_its_own():
    script = """(declare-fun pow (Int Int) Int)(define-fun max ((a Int) (b Int)) Int 0)
        (declare-const min Int)(assert (= (pow 2 3) (max 1 2) (min min 5)))
        (check-sat)(get-value (min))"""
    assert replies(script) == ["sat", "((min 0))"]


def test_a_name_may_have_several_sorts():
    script = """(declare-const v Int)(push)(declare-const v Bool)(declare-fun v (Int) Int)
        (assert (and (as v Bool) (= (v (as v Int)) (as v Int) 3)))(check-sat)(assert v)
        (declare-const v Int)(pop)(assert (= v 4))(check-sat)(get-model)"""
    first, ambiguous, repeated, second, model = replies(script, pipe=True)
    assert (first, second, model) == ("sat", "sat", "(\n  (define-fun v () Int 4)\n)")
    assert "v is declared at several sorts: write (as v Int) or (as v Bool)" in ambiguous
    assert "v is already declared" in repeated


def test_the_api_keeps_such_names_apart():
    script = "(declare-const v Int)(declare-const v Bool)(assert (= (as v Bool) (> (as v Int) 0)))"
    solver = qsma.Solver()
    solver.add(script)
    solver.add(script)
    model = solver.check(assignment={"(as v Int)": 3}).model
    assert dict(model) == {"(as v Int)": 3, "(as v Bool)": True}
