"""Large inputs take work that fits them, and the rewriting that ensures it keeps the meaning."""

import random

import pytest

from mcsat.terms.boolean import BOOL, Ite, iff, negate
from mcsat.terms.walk import subterms
from mcsat.work.options import Options
from oracle import World
from qsma.crosscheck.formulas import Formulas
from qsma.passes.lifting import Lifting
from qsma.passes.miniscoping import Miniscoping
from qsma.solver.solver import Solver

DECLARATIONS = (
    "(declare-const x Real)(declare-const y Real)(declare-const n Int)"
    "(declare-const p Bool)(declare-const q Bool)"
)


def nest(openings, core):
    return "".join(openings) + core + ")" * len(openings)


def prenex(size, matrix):
    return nest([f"({('forall', 'exists')[i % 2]} ((v{i} Real)) " for i in range(size)], matrix)


def solve(text):
    world, options = World(DECLARATIONS), Options()
    solver = Solver(world.table, options)
    solver.add(world.term(text))
    return solver.check().holds, options.statistics


def pairs(size):
    return "(and " + " ".join(f"(> v{i + 1} v{i})" for i in range(0, size, 2)) + ")"


def clauses(size):
    each = (f"(or (> v{i + 1} v{i}) (> v{i + 2} v{i + 1}))" for i in range(size - 2))
    return "(and " + " ".join(each) + ")"


def turns(size):
    moves = [f"({('and', '=>')[i % 2]} (> v{i + 1} v{i}) " for i in range(size - 1)]
    return nest(moves, f"(> v{size - 1} v0)")


@pytest.mark.parametrize(("matrix", "size"), [(pairs, 1000), (clauses, 200), (turns, 200)])
def test_a_long_prefix_takes_few_calls_a_block(matrix, size):
    holds, statistics = solve(prenex(size, matrix(size)))
    assert holds
    assert statistics.sma_calls <= 5 * size


def test_a_long_prefix_is_refuted():
    holds, statistics = solve(prenex(200, f"(and {pairs(200)} (> v100 v99))"))
    assert not holds
    assert statistics.sma_calls <= 1000


@pytest.mark.parametrize("seed", range(100))
def test_miniscoping_keeps_the_meaning(seed):
    world = World()
    formula = world.term(Formulas(seed).formula(3, 4))
    solver = Solver(world.table, Options())  # the formula is too shallow for it to miniscope
    solver.add(negate(iff(world.table, formula, Miniscoping(world.table).narrow(formula))))
    assert not solver.check().holds


@pytest.mark.parametrize(("bound", "holds"), [("(< y 1)", True), ("(< y 0)", False)])
def test_a_chain_of_cases_needs_no_simplex(bound, holds):
    chain = nest([f"(ite (= x {i}) {i} " for i in range(200)], "200")
    answer, statistics = solve(f"(and (> y {chain}) {bound})")
    assert answer == holds
    assert statistics.pivots == 0
    assert statistics.conflicts <= 500


@pytest.mark.parametrize("seed", range(20))
def test_lifting_keeps_the_meaning(seed):
    world, pick = World(DECLARATIONS), random.Random(seed).choice
    chain = "x"
    for i in range(20):
        leaf = pick([f"{i}.0", "y", f"(+ x {i})", "(to_real n)"])
        rest = pick([chain, f"(- {i} {chain})", f"(* 2 {chain})"])
        condition = pick([f"(> x {i})", f"(= y {i})", f"(< n {i})"])
        chain = pick([f"(ite {condition} {leaf} {rest})", f"(ite {condition} {rest} {leaf})"])
    text = f"({pick(['<', '<=', '=', '>', 'distinct'])} y {chain})"
    lifted = Lifting(world.table).rewrite(world.term(text))
    assert not lifted.branching
    assert not world.is_sat(f"(distinct {text} {world.text(lifted)})")


def test_lifting_gives_up_where_it_would_be_exponential():
    world = World(DECLARATIONS)
    steps = [f"(let ((x (ite (> y {i}) (+ x {2**i}) x))) " for i in range(60)]
    formula = world.term(nest(steps, "(> x y)"))
    assert Lifting(world.table).rewrite(formula) is formula


def test_a_chain_under_many_atoms_is_not_copied_for_each():
    world = World(DECLARATIONS)
    chain = nest([f"(ite (= x {i}) {i} " for i in range(300)], "x")
    atoms = " ".join(f"(> c (* {i + 1} y))" for i in range(300))
    lifted = Lifting(world.table).rewrite(world.term(f"(let ((c {chain})) (or {atoms}))"))
    terms = subterms(world.table, [lifted])
    assert sum(isinstance(term, Ite) and term.sort is BOOL for term in terms) < 300 * 40


def test_nested_bounds_are_evaluated_once():
    size = 4000
    levels = [f"(and (> x {i}) " if i % 2 else f"(or (< y {i}) " for i in range(size)]
    holds, statistics = solve(nest(levels, "(> x 0)"))
    assert holds
    assert statistics.evaluations <= 2 * size
