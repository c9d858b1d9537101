"""Witnesses and eliminations over words stay short at any width. z3 confirms each."""

import pytest

from mcsat.work.options import Options
from oracle import World, general_oracle
from qsma.queries.elimination import eliminate
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import Solver

IS_POWER = "(and (distinct c {0}) (= (bvand c (bvsub c {1})) {0}))"
WIDE = "(bvadd ((_ sign_extend 1) a) ((_ sign_extend 1) b))"
WITNESSED = {
    "round down": "(and (bvule m a) (bvult (bvsub a m) {8}) (= (bvand m {7}) {0}))",
    "round up": "(and (bvult (bvsub m a) {8}) (= ((_ extract 2 0) m) #b000))",
    "align to a power": f"(=> {IS_POWER}"
    " (and (bvult (bvsub m a) c) (= (bvand m (bvsub c {1})) {0})))",
    "merge": "(and (= (bvand m c) (bvand a c)) (= (bvor m c) (bvor b c)))",
    "fields": "(and (= ((_ extract 3 0) m) ((_ extract 3 0) a)) (= (bvor m {15}) (bvor b {15})))",
    "lowest bit": "(=> (distinct a {0}) (and (= (bvand m a) m) (distinct m {0})"
    " (= (bvand (bvor m a) (bvsub m {1})) {0})))",
    "minimum": "(and (bvule m a) (bvule m b) (or (= m a) (= m b)))",
    "maximum": "(and (bvsge m a) (bvsge m b) (bvsge m c) (or (= m a) (= m b) (= m c)))",
    "absolute value": "(and (bvule m {least}) (or (= m a) (= (bvadd m a) {0})))",
    "saturating sum": "(and (bvuge m a) (bvule (bvsub m a) b) (or (= (bvsub m a) b) (= m {ones})))",
    "signed saturating sum": f"(let ((s {WIDE}) (n ((_ sign_extend 1) m))) (or (= n s)"
    " (and (= m (bvnot {least})) (bvsgt s n)) (and (= m {least}) (bvslt s n))))",
    "signed overflow": "(ite (bvsaddo a b) (= m (ite (bvslt a {0}) {least} (bvnot {least})))"
    " (= m (bvadd a b)))",
    "greatest lower bound": "(and (bvule m a) (bvule m b)"
    " (forall ((k (_ BitVec {width}))) (=> (and (bvule k a) (bvule k b)) (bvule k m))))",
    "defined in more bits": "(= m ((_ extract {top} 0)"
    f" (let ((s {WIDE}) (n ((_ sign_extend 1) {{least}})))"
    " (ite (bvslt s n) n (ite (bvsgt s (bvnot n)) (bvnot n) s)))))",
}
ELIMINATED = {
    "between": "(and (bvult a m) (bvult m b))",
    "aligned": "(and (bvule a m) (bvule m b) (= (bvand m {7}) {0}))",
    "masks": "(and (= (bvand m c) a) (= (bvor m c) b))",
    "minimum": "(= a (ite (bvult m b) m b))",
    "absolute value": "(= a (ite (bvslt m {0}) (bvneg m) m))",
    "saturating sum": "(= a (ite (bvult (bvadd m b) b) {ones} (bvadd m b)))",
    "remainder": "(bvsgt (bvurem m a) b)",
}


def problem(body, width):
    world = World("".join(f"(declare-const {n} (_ BitVec {width}))" for n in "abc"), general_oracle)
    numerals = [f"(_ bv{value} {width})" for value in (*range(16), 1 << (width - 1), 2**width - 1)]
    body = body.format(*numerals, least=numerals[-2], ones=numerals[-1], width=width, top=width - 1)
    return world, body, f"(exists ((m (_ BitVec {width}))) {body})"


@pytest.mark.parametrize("width", [8, 64])
@pytest.mark.parametrize("name", WITNESSED)
def test_a_witness_is_a_short_term(name, width):
    world, body, text = problem(WITNESSED[name], width)
    claim = Claim(world.table, world.term(text))
    (term,) = synthesize(Solver(world.table, Options()), claim).terms.values()
    assert len(world.text(term)) <= 220
    assert not world.is_sat(f"(let ((m {world.text(term)})) (not {body}))")


def test_a_counterexample_is_an_input_without_a_solution():
    world, _, text = problem(ELIMINATED["aligned"], 64)
    result = synthesize(Solver(world.table, Options()), Claim(world.table, world.term(text)))
    assert not world.is_sat(text, *world.pins(result.counterexample))


def test_several_outputs_share_their_cases():
    world = problem("true", 64)[0]
    body = "(and (bvule m n) (or (and (= m a) (= n b)) (and (= m b) (= n a))))"
    claim = Claim(world.table, world.term(f"(exists ((m (_ BitVec 64)) (n (_ BitVec 64))) {body})"))
    low, high = map(world.text, synthesize(Solver(world.table, Options()), claim).terms.values())
    assert len(low + high) < 60
    assert not world.is_sat(f"(let ((m {low}) (n {high})) (not {body}))")


@pytest.mark.parametrize("name", ELIMINATED)
def test_an_elimination_is_short(name):
    for width in (64, 8):
        world, _, text = problem(ELIMINATED[name], width)
        result = world.text(eliminate(Solver(world.table, Options()), world.term(text)))
        assert len(result) <= 300
    assert not world.is_sat(f"(xor {text} {result})")
