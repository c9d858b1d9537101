import pytest

from mcsat.terms.boolean import And, atom_of, conjuncts, disjuncts
from mcsat.terms.quantifier import free_variables
from mcsat.terms.walk import subterms
from mcsat.work.options import Options
from oracle import World, stressed_options
from qsma.crosscheck.formulas import Formulas
from qsma.queries.elimination import approximations, eliminate
from qsma.queries.interpolation import interpolate
from qsma.solver.solver import ALGORITHMS, Solver


def random_case(seed):
    world = World()
    return world, Formulas(seed), Solver(world.table, stressed_options(seed), ALGORITHMS[seed % 2])


def occurrences(term):
    """The text of `term` with each literal occurrence in turn made true, and made false."""
    atom = atom_of(term)
    if not isinstance(atom, And):
        yield lambda world: "true"
        yield lambda world: "false"
        return
    operator, parts = ("and", conjuncts(term)) if atom is term else ("or", disjuncts(term))
    for part in parts:
        for variant in occurrences(part):
            yield lambda world, part=part, variant=variant: "({} {})".format(
                operator, " ".join(variant(world) if p is part else world.text(p) for p in parts)
            )


@pytest.mark.parametrize("seed", range(80))
def test_the_result_is_equivalent_and_has_no_redundant_literal(seed):
    world, source, solver = random_case(seed)
    text = source.formula(2, 2)
    formula = world.term(text)
    result = eliminate(solver, formula)
    assert not result.quantified
    assert set(free_variables(world.table, [result])) <= set(free_variables(world.table, [formula]))
    assert not world.is_sat(f"(xor {text} {world.text(result)})")
    for variant in occurrences(result):
        assert world.is_sat(f"(xor {variant(world)} {world.text(result)})")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(exists ((y Real)) (and (< x y) (< y z)))", "(< x z)"),
        ("(or (and (< 0 x) (<= x 1)) (and (< 1 x) (< x 2)))", "(< 0 x 2)"),
        ("(or (= x 1) (> x 1))", "(>= x 1)"),
        ("(or (< x y) (> x y))", "(distinct x y)"),
        ("(and (<= x 3) (>= (* 2 x) 6))", "(= x 3)"),
        ("(forall ((y Real)) (= (= y 5) (= y x)))", "(= x 5)"),
        ("(forall ((b Bool)) (or a b))", "a"),
        ("(exists ((y Real)) (and (<= (abs y) 1) (<= (abs (- x y)) 2)))", "(<= (- 3) x 3)"),
    ],
)
def test_the_result_is_what_a_person_would_write(text, expected):
    world = World()
    assert eliminate(Solver(world.table, Options()), world.term(text)) is world.term(expected)


def test_parity_keeps_its_shape():
    names = [f"v{index}" for index in range(14)]
    world = World("".join(f"(declare-const {name} Real)" for name in names))
    parts = [f"(exists ((y Real)) (< 0 y {name}))" for name in names]
    result = eliminate(Solver(world.table, Options()), world.term(f"(xor {' '.join(parts)})"))
    assert not world.is_sat(f"(xor {world.text(result)} {' '.join(f'(> {n} 0)' for n in names)})")
    assert len(subterms(world.table, [result])) < 100


@pytest.mark.parametrize("seed", range(200, 230))
def test_approximations_tighten_until_they_meet(seed):
    world, source, solver = random_case(seed)
    text = source.formula(2, 2)
    last_under, last_over = "false", "true"
    for pair in approximations(solver, world.term(text)):
        under, over = map(world.text, pair)
        assert world.implies(last_under, under) and world.implies(under, text)
        assert world.implies(text, over) and world.implies(over, last_over)
        last_under, last_over = under, over
    assert last_under == last_over


@pytest.mark.parametrize("seed", range(300, 360))
def test_interpolants(seed):
    world, source, solver = random_case(seed)
    a = f"(let ((w y)) (and {source.formula(2, 1)} {source.clauses(1)[0]}))"
    b = f"(let ((z x)) (and {source.formula(2, 1)} {' '.join(source.clauses(5))}))"
    result = interpolate(solver, world.term(a), world.term(b))
    assert (result is None) == world.is_sat(a, b)
    if result is not None:
        assert world.implies(a, world.text(result))
        assert not world.is_sat(world.text(result), b)
        assert {v.name for v in free_variables(world.table, [result])}.isdisjoint("zw")
