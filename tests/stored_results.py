"""One result of every kind. To store those of the qsma at hand: python stored_results.py FILE

The files in api/pickles/ were written so, by each release with a form of its own. They stand for
what users have stored, so never write them anew.
"""

import pickle
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import sympy
import z3
from pysmt import shortcuts as s
from pysmt import typing as types

import qsma

UNINTERPRETED = """(declare-sort U 0) (declare-const u U) (declare-fun f (U Int) Int)
    (declare-const a (Array Int Bool)) (declare-const w (_ BitVec 4))
    (assert (and (= (f u 1) 5) (= (f u 2) 6) (select a 3) (= w #x9)))"""
DEFINED = """(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const l L)
    (declare-fun up (Int) Int) (assert (forall ((k Int)) (= (up k) (+ k 2))))
    (assert (= l (cons (up 1) (cons 4 nil))))"""


def raised(call):
    try:
        call()
    except qsma.QsmaError as error:
        error.__context__ = None  # Once Dask is loaded, it has every error pickled with this.
        return error
    raise AssertionError("no error")


def answers(x, y, forall, exists):
    """What every library can ask."""
    solver = qsma.Solver()
    solver.add(x > 0, name="positive")
    found = {
        "sat": qsma.solve(x > y, {y: Fraction(-1, 3)}),
        "core": solver.check([forall([y], y < x)]),
        "optimum": qsma.maximize(x, x * x <= 2),
        "witness": qsma.witness(forall([x], exists([y], (y >= x + 1) & (y <= x + 1)))),
        "counterexample": qsma.witness(forall([x], exists([y], (y > 0) & (y < x)))),
    }
    if hasattr(qsma, "strategy"):
        found["strategy"] = qsma.strategy(exists([x], forall([y], y < x)))
        solver.minimize(x)
        found["optima"] = solver.check()
    return found


def of_pysmt():
    x, y, node = (
        s.Symbol("x", types.REAL),
        s.Symbol("y", types.REAL),
        s.Symbol("node", types.Type("Node")),
    )
    weight = s.Symbol("weight", types.FunctionType(types.INT, [types.Type("Node")]))
    byte, row = (
        s.Symbol("byte", types.BVType(8)),
        s.Symbol("row", types.ArrayType(types.INT, types.INT)),
    )
    qsma.register_pysmt()
    root = s.get_model((x * x).Equals(2) & (x > 0), solver_name="qsma")[x]
    mixed = [weight(node).Equals(3), s.BVExtract(byte, 0, 3).Equals(s.BV(5, 4))]
    mixed.append(row.Equals(s.Array(types.INT, s.Int(0), {s.Int(1): s.Int(2)})))
    return answers(x, y, s.ForAll, s.Exists) | {
        "tables": qsma.solve(s.And(mixed)),
        "mixed core": qsma.Result("unsat", core=(*mixed, x > root)),
    }


def of_z3py():
    x, y = z3.Reals("x y")
    pair, make, (first, _) = z3.TupleSort("Pair", [z3.IntSort(), z3.BitVecSort(4)])
    p, f = z3.Const("p", pair), z3.Function("f", z3.DeclareSort("U"), z3.IntSort())
    mixed = [p == make(-2, 3), f(z3.Const("u", f.domain(0))) == first(p)]
    return answers(x, y, z3.ForAll, z3.Exists) | {
        "tables": qsma.solve(mixed),
        "mixed core": qsma.Result("unsat", core=tuple(mixed)),
        "numeral": qsma.witness(z3.Exists([y], 3 * y == -1)),
    }


def of_sympy():
    x, y = sympy.symbols("x y")
    n, k = sympy.symbols("n k", integer=True)
    return answers(x, y, qsma.forall, qsma.exists) | {
        "tables": qsma.solve(sympy.Eq(sympy.Function("f")(n), 2)),
        "cases": qsma.witness(qsma.exists(k, sympy.Eq(k, sympy.Max(sympy.Mod(n, 3), -n)))),
        "mixed core": qsma.Result("unsat", core=(qsma.exists(y, y > x),)),
    }


def of_text():
    script = "(assert (forall ((x Real)) (> x 0))) (check-sat)"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "a.smt2").write_text(script)
        [file] = qsma.solve_many(folder, jobs=1)
    found = {
        "tables": qsma.solve(UNINTERPRETED),
        "root": qsma.solve("(declare-const r Real) (assert (= (* r r) 2))"),
        "unknown": qsma.solve("true", timeout=0),
        "unbounded": qsma.maximize("x", "(declare-const x Int)"),
        "witness": qsma.witness("(forall ((x Int)) (exists ((y Int)) (= y (div x 2))))"),
        "file": type(file)(**vars(file) | {"file": "a.smt2", "seconds": 0.5}),
        "input error": raised(lambda: qsma.solve("\n oops")),
        "unsupported error": qsma.UnsupportedError("strings are not supported", 1, 2),
        "certificate error": raised(lambda: qsma.check_certificate(script, "")),
        "gave up": raised(lambda: qsma.is_valid("true", timeout=0)),
    }
    if hasattr(qsma, "invariant"):
        start = "(declare-const n Int) (declare-const d Int) (assert (= n 0))"
        found["invariant"] = qsma.invariant({"n": "(+ n 1)"}, initial=start, safe="(>= n 0)")
        ask = {"initial": start, "safe": "(< n 3000000)", "assumed": "(= d 2)"}
        found["trace"] = qsma.invariant({"n": "(+ n d)"}, **ask)
        found["derivation"] = qsma.solve(
            "(declare-fun p (Int) Bool) (assert (p 1)) (assert (forall ((n Int)) (not (p n))))"
        )
    return found | ({"defined": qsma.solve(DEFINED)} if hasattr(qsma, "Record") else {})


def results():
    s.get_env().enable_infix_notation = True
    kinds = [of_text, of_pysmt] + [of_z3py, of_sympy] * hasattr(qsma, "strategy")
    return {f"{of.__name__[3:]} {name}": each for of in kinds for name, each in of().items()}


if __name__ == "__main__":
    stored = {name: (pickle.dumps(each, 4), repr(each)) for name, each in results().items()}
    Path(sys.argv[1]).write_bytes(pickle.dumps(stored, 4))
