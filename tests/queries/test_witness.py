import random

import pytest

from mcsat.terms.quantifier import free_variables
from mcsat.work.options import Options
from oracle import World
from qsma.crosscheck.formulas import Formulas
from qsma.queries.witness import Claim, synthesize
from qsma.solver.solver import ALGORITHMS, Solver

OUTPUTS = "((z Real) (w Real) (b Bool))"


def synthesis_for(world, body, algorithm="optiqsma"):
    claim = Claim(world.table, world.term(f"(exists {OUTPUTS} {body})"))
    return claim, synthesize(Solver(world.table, Options(), algorithm), claim)


def confirm(world, body, claim, synthesis):
    """Have z3 confirm the witness, and return its text."""
    assert [y.name for y in claim.outputs[:3]] == ["z", "w", "b"]
    terms = [synthesis.terms[y] for y in claim.outputs[:3]]
    assert set(free_variables(world.table, terms)) <= set(claim.inputs)
    bindings = " ".join(f"({y} {world.text(t)})" for y, t in zip("zwb", terms, strict=True))
    assert not world.is_sat(f"(not (let ({bindings}) {body}))")
    return bindings


def valid_body(seed):
    """Valid by construction: open boxes around functions with cases, or a guarded random body."""
    source, choice = Formulas(seed), random.Random(seed).choice
    if seed % 2:
        body = f"(and {source.formula(2, 1)} {' '.join(source.clauses(3))})"
        return f"(or {body} (not (exists {OUTPUTS} {body})))"
    z, w = (f"(ite {source.atom()} {source.sum()} {source.sum()})" for _ in "zw")
    centre = f"(let ((z x) (w y) (b a)) {z})"
    second = f"(let ((w z) (b a)) {w})"
    boxes = [
        f"({choice(['<', '<='])} {term} {name} (+ {term} (abs x) 1))"
        for name, term in (("z", centre), ("w", second))
    ]
    return f"(and {' '.join(boxes)} (distinct z w 0) (= b {source.atom().replace('b', 'a')}))"


@pytest.mark.parametrize("batch", range(10))
def test_z3_confirms_the_witnesses_of_500_valid_problems(batch):
    with_cases = 0
    for seed in range(50 * batch, 50 * batch + 50):
        world, body = World(), valid_body(seed)
        claim, synthesis = synthesis_for(world, body, ALGORITHMS[batch % 2])
        with_cases += "(ite" in confirm(world, body, claim, synthesis)
    assert with_cases >= 10


@pytest.mark.parametrize("seed", range(60))
def test_a_random_claim_has_a_witness_or_a_counterexample(seed):
    world, source = World(), Formulas(seed)
    body = f"(and {source.formula(2, 1)} {source.atom()})"
    claim, synthesis = synthesis_for(world, body)
    if synthesis.terms is None:
        assert not world.is_sat(body, *world.pins(synthesis.counterexample))
    else:
        confirm(world, body, claim, synthesis)


def test_independent_outputs_do_not_multiply_their_cases():
    count = range(20)
    world = World("".join(f"(declare-const x{i} Real)" for i in count))
    body = " ".join(f"(>= y{i} x{i}) (>= y{i} 0)" for i in count)
    block = " ".join(f"(y{i} Real)" for i in count)
    claim = Claim(world.table, world.term(f"(exists ({block}) (and {body}))"))
    terms = synthesize(Solver(world.table, Options()), claim).terms
    assert [world.text(terms[y]).count("ite") for y in claim.outputs] == [1] * 20
