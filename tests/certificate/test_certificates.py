import random
import re
from pathlib import Path

import pytest

from mcsat.work.options import SIMPLEX_DIMENSION, Options
from oracle import World
from qsma.certificate.checker import read_proofs, verify
from qsma.certificate.kernel import shadow
from qsma.certificate.writer import certificate, prove
from qsma.crosscheck.formulas import Formulas
from qsma.errors import InputError

STORED = Path(__file__).parent / "version-1"
FALSE_CLAIM = "(forall ((y Real)) (exists ((z Real)) (and (>= z 0) (>= x 0) (<= (+ y z) 0))))"


def write(texts, seed=0):
    world, options = World(), Options(seed)
    options.values[SIMPLEX_DIMENSION] = (1, 100)[seed % 2]
    answer, proof = prove(world.table, options, 1, [world.term(text) for text in texts])
    return answer, certificate([proof])


def check(texts, text):
    """The answer proved, in a table that shares nothing with the writer's."""
    world = World()
    assertions = [world.term(each) for each in texts]
    (proof,) = read_proofs(text)
    verify(world.table, proof, assertions)
    return proof.answer


def accepted(texts, text):
    try:
        return check(texts, text)
    except InputError:
        return None


def problem(seed):
    source = Formulas(seed)
    return [source.formula(3, 3), source.formula(2, 2), *source.clauses(seed % 9)]


@pytest.mark.parametrize("seed", range(150))
def test_both_answers_are_certified(seed):
    texts = problem(seed)
    answer, text = write(texts, seed)
    assert check(texts, text) == answer == ("sat" if World().is_sat(*texts) else "unsat")


def flipped(text):
    return re.sub(r"query 1 (un)?sat", lambda m: "query 1 sat" if m[1] else "query 1 unsat", text)


def mutants(text, source):
    lines = text.splitlines()
    for _ in range(12):
        index = source.randrange(2, len(lines) - 1)
        numbers = list(re.finditer(r"-?\d+", lines[index]))
        yield "\n".join(lines[:index] + lines[index + 1 :])
        yield "\n".join([*lines[:index], ")"])
        if numbers:
            old = source.choice(numbers)
            new = source.choice([-int(old[0]), int(old[0]) + 1, 0])
            line = lines[index][: old.start()] + str(new) + lines[index][old.end() :]
            yield "\n".join([*lines[:index], line, *lines[index + 1 :]])


@pytest.mark.parametrize("seed", range(30))
def test_no_change_gets_a_false_claim_accepted(seed):
    source = random.Random(seed)
    formula = f"(and {' '.join(problem(seed))})"
    texts = [f"(exists ((x Real) (y Real) (z Real) (w Real) (a Bool) (b Bool)) {formula})"]
    opposite = [f"(not {texts[0]})"]
    answer, text = write(texts, seed)
    assert accepted(texts, flipped(text)) is None
    assert accepted(opposite, text) is None
    assert accepted(texts, text[: source.randrange(len(text) - 2)]) is None
    for mutant in mutants(text, source):
        assert accepted(texts, flipped(mutant)) is None
        assert accepted(opposite, mutant) != answer


def test_a_changed_weight_is_the_first_bad_step():
    _, text = write([FALSE_CLAIM])
    lines = text.splitlines()
    index = next(i for i, line in enumerate(lines) if line.startswith("(farkas"))
    lines[index] = lines[index].replace("(farkas ", "(farkas 7")
    with pytest.raises(InputError, match="do not cancel") as caught:
        check([FALSE_CLAIM], "\n".join(lines))
    assert caught.value.line == index + 1


SOME = "(and (> x 0) (exists ((y Real)) (> y x)))"
SOME_TERMS = "variable 1; variable 2; quantifier 1; > 0 -1 1 1 2; > 0 1 1; and 3 5"


@pytest.mark.parametrize(
    ("answer", "steps", "complaint"),
    [
        ("unsat", "assume 3; unfold 3; conclude 4", "a witness is free"),
        ("unsat", "assume -4; unfold 3; conclude -3", "a witness is free"),
        ("unsat", "unfold 3; unfold 3", "an earlier unfolding"),
        ("unsat", "introduce 3; conclude -4 3; instance 1 1 2", "a quantifier would change"),
        ("unsat", "conclude 5 -5; instance 1 5 4", "only a variable"),
        ("unsat", "conclude 5 -5; instance 1 2 5", "does not fit"),
        ("unsat", "assume 5; assume -5; conclude; refuted 1", "does not refute"),
        ("unsat", "assume 5; scope 1; conclude 5", "does not follow"),
        ("unsat", "farkas 1 -5 -1 -5", "not positive"),
        ("unsat", ">= 0 1 1; >= 0 -1 1; farkas 1 -7 1 -8", "not false"),
        ("unsat", "= 0 1 1; farkas 1 7 1 5", "disequality"),
        ("unsat", "conclude 3 -3; project 1 1", "in another literal"),
        ("unsat", "conclude 5 -5; project 1 1 4", "not a bound"),
        ("unsat", "= 0 1 1; conclude 7 -7; project 1 1", "calls for an instance"),
        ("unsat", "and 1 2", "wrong sort"),
        ("sat", "conclude 3 -3; satisfied 1", "not false"),
        ("sat", "conclude 5 -5; and; satisfied 1 5 7", "bad value"),
    ],
)
def test_each_side_condition_is_enforced(answer, steps, complaint):
    lines = [f"({step.strip()})" for step in f"query 1 {answer}; {SOME_TERMS}; {steps}".split(";")]
    with pytest.raises(InputError, match=complaint):
        check([SOME], certificate(lines))


@pytest.mark.parametrize("answer", ["sat", "unsat"])
def test_stored_certificates_of_version_1_still_check(answer):
    world = World((STORED / f"{answer}.smt2").read_text())
    (proof,) = read_proofs((STORED / f"{answer}.certificate").read_text())
    verify(world.table, proof, [world.context.formula()])
    assert proof.answer == answer


@pytest.mark.parametrize("seed", range(60))
def test_a_shadow_fails_only_where_some_value_falsifies_the_clause(seed):
    world, source = World(), random.Random(seed)
    signs = ["<", "<=", ">", ">=", "<=", ">=", "="]
    texts = [f"({source.choice(signs)} x {source.choice('yzw01')})" for _ in range(4)]
    pivot = source.choice([None, *(world.term(text) for text in texts if "(= " not in text)])
    clause = shadow(world.table, [world.term(t) for t in texts], world.variables["x"], pivot)
    always = f"(forall ((x Real)) (or {' '.join(texts)}))"
    assert world.implies(always, f"(or false {' '.join(map(world.text, clause))})")


def test_other_theories_are_refused_by_the_checker_itself():
    with pytest.raises(InputError, match="linear real arithmetic only"):
        check(["(> (* x x) x)"], write(["(> x 0)"])[1])


@pytest.mark.parametrize("formula", ["(> (f 0) 0)", "(> (select m 0) 0)", "(= c d)"])
def test_so_are_functions_arrays_and_declared_sorts(formula):
    world = World(
        "(declare-sort U 0)(declare-const c U)(declare-const d U)"
        "(declare-fun f (Real) Real)(declare-const m (Array Real Real))"
    )
    (proof,) = read_proofs(write(["(> x 0)"])[1])
    with pytest.raises(InputError, match="linear real arithmetic only"):
        verify(world.table, proof, [world.term(formula)])


def test_a_later_version_is_refused_by_name():
    with pytest.raises(InputError, match="format version 2"):
        read_proofs("(qsma-certificate 2\n)")
