import pytest

from oracle import World
from qsma.languages.smtlib.pretty import pretty


def written(text, *declarations):
    world = World(*declarations)
    return pretty(world.table, world.term(text))


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("(and (>= (* 2 y) (+ x 1)) (< x 3) (>= x 0))", "0 <= x < 3 and 2*y >= x + 1"),
        ("(<= (* 2 x) 13)", "x <= 13/2"),
        ("(> (- x) 1)", "x < -1"),
        ("(distinct x 0)", "x != 0"),
        ("(= (+ x y) z)", "z = x + y"),
        ("(< x (- y 2))", "y > x + 2"),
        ("(< (+ x y) (- 2))", "x + y < -2"),
        ("(and (< 1 (- (* 2 x) (* 2 y))) (<= (- x y) 4))", "1/2 < x - y <= 4"),
        ("(and (< 0 x 2) (distinct x 1))", "0 < x < 2 and x != 1"),
        ("(or (> x 3) (< x 0) (not a))", "not a or x < 0 or x > 3"),
        ("(or (< 0 x 1) (and a b))", "0 < x < 1 or (a and b)"),
        ("(and a (or b (= x 1)))", "a and (b or x = 1)"),
        ("(= a (< 0 x 1))", "a <=> (0 < x < 1)"),
        ("(and a (xor a b))", "a and (a xor b)"),
        ("(not (ite a b (> x 0)))", "not (if a then b else x > 0)"),
        (
            "(ite a (ite b x y) (ite b 0 z))",
            "if a then (if b then x else y) else if b then 0 else z",
        ),
        ("(+ 1 (* 2 (ite a x y)))", "2*(if a then x else y) + 1"),
        ("(- (* 1.5 y) (/ x 2) 1)", "3*y/2 - x/2 - 1"),
        ("(- 1 x)", "1 - x"),
        ("(- x)", "-x"),
        ("(- 0.5)", "-1/2"),
        ("(< x x)", "false"),
        ("(and (> x 0) (forall ((x Real)) (> x y)))", "x > 0 and (forall x!1. x!1 > y)"),
    ],
)
def test_notation(term, expected):
    assert written(term) == expected


def test_names_that_look_like_expressions_are_quoted():
    declarations = "(declare-const a-b Real)(declare-const if Real)"
    assert written("(< a-b if)", declarations) == "|if| > |a-b|"


def test_a_deep_term():
    depth = 5000
    assert written("(and a (or b " * depth + "(> x 0)" + "))" * depth).count("(") == 2 * depth - 1


def test_shared_parts_are_named():
    text = written("(let ((x (ite (> x y) x z)))" * 100 + "x" + ")" * 100)
    assert text.startswith("if y >= t99 then z else t99 where t1 := if x > y then x else z; t2 ")
    assert len(text) < 5000


def test_a_part_that_is_named_leaves_its_chain_enclosed():
    body = "(and (xor a (< 0 x 1)) (or b (< 0 x 2)))"
    shared = "(let ((a (ite (= a b) a (not (xor a (> y 0))))))" * 30
    assert "(b or (t" in written(shared + body + ")" * 30)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("(> (+ (f c x) (* 2 (select m c))) 0)", "f(c, x) + 2*m[c] > 0"),
        ("(and (distinct c d) (not (p c)))", "c != d and not p(c)"),
        ("(= m (store (ite (p c) m n) d (/ x 0)))", "m = (if p(c) then m else n)[d := x/0]"),
        ("(= m ((as const (Array U Real)) 1))", "m = const(1)"),
    ],
)
def test_functions_and_arrays(term, expected):
    declarations = """(declare-sort U 0)(declare-const c U)(declare-const d U)(declare-const x Real)
        (declare-fun f (U Real) Real)(declare-fun p (U) Bool)
        (declare-const m (Array U Real))(declare-const n (Array U Real))"""
    assert written(term, declarations) == expected
