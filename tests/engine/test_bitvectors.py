"""Bit-vectors: operators and rewrites against z3 on all values, and formulas against z3."""

import itertools
import random

import pytest
import z3

from mcsat import Engine
from mcsat.terms.model import Model
from mcsat.theories.bitvectors.blasting import Blaster
from mcsat.work.options import Options
from oracle import World, general_oracle, stressed_options
from qsma.languages.smtlib.values import format_value
from qsma.queries.elimination import eliminate
from qsma.queries.optimum import optimize
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import ALGORITHMS, Solver

NAMES = "add sub mul and or xor nand nor xnor udiv urem sdiv srem smod shl lshr ashr"
BINARY = [f"bv{name}" for name in NAMES.split()]
COMPARISONS = [f"bv{kind}{order}" for kind in "us" for order in ("lt", "le", "gt", "ge")]
OVERFLOWS = [f"bv{kind}{name}o" for kind in "us" for name in ("add", "sub", "mul")] + ["bvsdivo"]
SHAPES = [
    f"({name} A B)" for name in [*BINARY, *COMPARISONS, *OVERFLOWS, "=", "bvcomp", "concat"]
] + [
    "(bvnot (bvnot (bvnot A)))",
    "(bvneg A)",
    "((_ extract 1 0) (bvsub ((_ sign_extend 1) A) (bvnot ((_ zero_extend 1) B))))",
    "(bvsub (bvnot (bvadd A B)) (bvnot B))",
    "(bvmul (bvneg A) (bvadd B B))",
    "(= (bvmul A (bvnot B)) (bvsub B (bvmul B A)))",
    "(= (bvadd A A) (bvnot (bvadd B B)))",
    "(bvor (bvand A B) (bvxor (bvxor A B) (bvand B (bvnot B))) A)",
    "(bvand (bvor A B) (bvand A B) B)",
    "(bvxor ((_ zero_extend 2) A) (bvor ((_ zero_extend 2) B) ((_ sign_extend 2) A)))",
    "(bvmul ((_ sign_extend 4) A) ((_ zero_extend 4) B))",
    "(bvurem (concat A B) ((_ sign_extend 0) (concat (bvxor A A) B)))",
    "(bvnego A)",
    "((_ extract 1 1) (concat A B))",
    "((_ extract 1 0) ((_ sign_extend 2) A))",
    "((_ sign_extend 2) A)",
    "((_ zero_extend 1) A)",
    "((_ repeat 2) A)",
    "((_ rotate_left 4) A)",
    "((_ rotate_right 1) A)",
    "(= (bvadd A B) (bvadd B B A A (bvnot A)))",
    "(= (ite (bvult A B) #b1 #b0) #b0)",
    "(concat ((_ extract 2 1) (concat A B)) ((_ extract 0 0) (concat A B)))",
]


def world_of(width):
    return World(
        "".join(f"(declare-const {name} (_ BitVec {width}))" for name in "xyz"), general_oracle
    )


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_evaluation_rewriting_printing_and_blasting_on_all_values(shape, width):
    world = world_of(width)
    x, y, _ = world.variables.values()
    for a, b in itertools.product(range(1 << width), repeat=2):
        texts = [f"(_ bv{value} {width})" for value in (a, b)]
        closed = shape.replace("A", texts[0]).replace("B", texts[1])
        claims = []
        for left, right in [("x", "y"), ("x", texts[1]), (texts[0], "y"), texts, ("x", "x")]:
            if right != "x" or a == b:
                term = world.term(shape.replace("A", left).replace("B", right))
                model = Model(world.table, {x: a, y: b})
                value = format_value(model.value(term), term.sort)
                pinned = f"(let ((x {texts[0]}) (y {texts[1]})) {world.text(term)})"
                claims.append(f"(= {closed} {value} {pinned})")
                if term.sort.name != "Bool":
                    bits = Blaster(world.table, 16).bits(term)
                    assert sum(model.holds(bit) << i for i, bit in enumerate(bits)) == model.value(
                        term
                    )
        (claim,) = z3.parse_smt2_string(f"(assert (and {' '.join(claims)}))")
        assert z3.is_true(z3.simplify(claim))


def random_term(source, width, depth):
    if depth == 0 or source.random() < 0.25:
        return source.choice([*"xyzxyz", f"(_ bv{source.randrange(8) % (1 << width)} {width})"])
    left, right = (random_term(source, width, depth - 1) for _ in "lr")
    if source.random() < 0.1:
        return f"(ite {random_atom(source, width, 0)} {left} {right})"
    return f"({source.choice(BINARY + ['bvadd', 'bvmul'] * 3)} {left} {right})"


def random_atom(source, width, depth):
    relation = source.choice([*COMPARISONS, "=", "=", "=", "distinct"])
    return f"({relation} {random_term(source, width, depth)} {random_term(source, width, 1)})"


def random_formula(source, width):
    atoms = [random_atom(source, width, 2) for _ in range(3)]
    return f"(and {atoms[0]} (or {atoms[1]} {atoms[2]}))"


@pytest.mark.parametrize("seed", range(80))
def test_quantified_formulas(seed):
    source, world = random.Random(seed), world_of(3)
    text = random_formula(source, 3)
    for name in "zyx"[: 2 + seed % 2]:
        text = f"({source.choice(['forall', 'exists'])} (({name} (_ BitVec 3))) {text})"
    solver = Solver(world.table, stressed_options(seed), ALGORITHMS[seed // 2 % 2])
    solver.add(world.term(text))
    assert solver.check().holds == world.is_sat(text)


@pytest.mark.parametrize("seed", range(20))
def test_postponed_multipliers_under_assignments(seed):
    source, world = random.Random(seed), world_of(13)
    text = random_formula(source, 13)
    engine = Engine(world.table)
    engine.add(world.term(text))
    for names in ["xy", "xy", "xyz"]:
        point = {world.variables[name]: source.randrange(9) for name in names}
        model = engine.extend(point)
        assert (model is not None) == world.is_sat(text, *world.pins(point))
        if model is None:
            assert not world.is_sat(text, *world.pins(point), world.text(engine.interpolant()))
        else:
            assert world.is_sat(text, *world.model_pins(model))


@pytest.mark.parametrize("seed", range(15))
def test_elimination_witnesses_and_optima(seed):
    source, world = random.Random(seed), world_of(3)
    body, solver = random_formula(source, 3), Solver(world.table, Options())
    text = f"(exists ((z (_ BitVec 3))) {body})"
    assert not world.is_sat(f"(xor {text} {world.text(eliminate(solver, world.term(text)))})")
    synthesis = synthesize(solver, Claim(world.table, world.term(text)))
    if synthesis.terms is None:
        assert not world.is_sat(body, *world.pins(synthesis.counterexample))
    else:
        (term,) = synthesis.terms.values()
        assert not world.is_sat(f"(not (let ((z {world.text(term)})) {body}))")
    best = optimize(solver, world.term("(bvadd x y)"), world.term(text), True).value
    if best is not None:
        assert world.is_sat(text, f"(= (bvadd x y) (_ bv{best} 3))")
    assert not world.is_sat(text, "true" if best is None else f"(bvugt (bvadd x y) (_ bv{best} 3))")


def test_bit_vectors_beside_other_sorts():
    world = World("(declare-const w (_ BitVec 32))(declare-const r Real)(declare-const n Int)")
    step = "(= (bvadd v (ite (< r q n) #x00000001 #x00000002)) w)"
    text = (
        f"(forall ((q Real)) (exists ((v (_ BitVec 32))) (and {step} (= ((_ extract 0 0) v) #b0))))"
    )
    solver = Solver(world.table, stressed_options())
    solver.add(world.term(text))
    assert solver.check().holds
    solver.add(world.term("(< r n)"))
    assert not solver.check().holds
