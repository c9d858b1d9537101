"""Each pass keeps the meaning, and its models map back; and when the root is rebuilt."""

from itertools import product
from random import Random

import pytest

from mcsat.terms.boolean import disjunction
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.quantifier import Exists, exists, free_variables
from mcsat.terms.walk import QuantifierRewriter, substitute, subterms
from mcsat.work.options import TOLERATED_GARBAGE, Options
from oracle import World, general_oracle
from qsma.methods.garbage import Garbage
from qsma.methods.stack import Stack
from qsma.passes.blocks import Blocks
from qsma.passes.lifting import Lifting
from qsma.passes.miniscoping import Miniscoping
from qsma.passes.pipeline import Pipeline
from qsma.passes.purification import Purification, is_playable
from qsma.solver.solver import Solver

# Quantifiers range over four values, so z3 decides each formula, and a model can be evaluated.
W = "(_ BitVec 2)"
DECLARATIONS = f"""(declare-sort U 0)(declare-const c U)(declare-const d U)(declare-fun g (U) U)
    (declare-const a {W})(declare-const b {W})(declare-const m (Array {W} {W}))
    (declare-fun f ({W}) {W})(declare-fun p ({W}) Bool)"""
GROUND = ["a", "#b01", "(f a)", "(f (f b))", "(select m a)", "(select (store m b #b10) (f a))"]


def with_functions(random):
    """Functions and arrays under two quantifiers, with no bound variable in an argument."""
    pick = random.choice

    def atom():
        compared = f"({pick(['=', 'bvult'])} (bvadd {pick('xy')} {pick(GROUND)}) {pick(GROUND)})"
        return pick([compared, compared, "(p b)", f"(= c (ite {compared} d (g c)))"])

    body = (
        f"({pick(['and', 'or', 'xor'])} (bvule y (f a)) ({pick(['or', 'xor'])} {atom()} {atom()}))"
    )
    return pick(["{}", "(not {})"]).format(f"(forall ((x {W})) (exists ((y {W})) {body}))")


def with_definitions(random):
    """Adjacent blocks, an unused variable, and definitions that may be circular."""
    pick = random.choice
    equations = f"(= x (bvadd {pick('yab')} #b01)) (= y (bvand {pick('xab')} b))"
    inner = f"(exists ((y {W})) (and {equations} (bvule {pick('xy')} {pick('ab')})))"
    return f"(exists ((x {W}) (unused {W})) {inner})"


def with_a_chain(random):
    chain = "b"
    for _ in range(17):
        test = f"(= (bvadd {random.choice('ab')} #b{random.randrange(4):02b}) x)"
        chain = f"(ite {test} #b{random.randrange(4):02b} {chain})"
    return f"(exists ((x {W})) (and (bvult x a) (bvult {chain} b)))"


def with_a_deep_prefix(random):
    """26 alternations over Boolean variables, each of which has a conjunct or a disjunct."""
    matrix = "(bvult a b)"
    for i in range(26):
        bit = f"(= ((_ extract {i % 2} {i % 2}) {random.choice('ab')}) #b1)"
        part = f"({random.choice(['and', 'or', 'xor'])} v{i} {bit})"
        matrix = f"({random.choice(['and', 'or'])} {part} {matrix})"
    prefix = [f"({('forall', 'exists')[i % 2]} ((v{i} Bool)) " for i in range(26)]
    return "".join(prefix) + matrix + ")" * 26


def expanded(table, formula):
    """The formula with each quantifier written out as a disjunction."""

    def cases(block):
        body, bound = rewriter.results[block.args[0]], block.bound
        values = [[v.sort.constant(table, n) for n in range(v.sort.size({}))] for v in bound]
        points = [dict(zip(bound, point, strict=True)) for point in product(*values)]
        return disjunction(table, [substitute(table, body, point) for point in points])

    rewriter = QuantifierRewriter(table, cases, nested=True)
    return rewriter.rewrite(formula)


def names_among(variables):
    """The variables that purification has made."""
    return [variable for variable in variables if variable.name == "ground"]


def pipeline(table):
    return Pipeline(table, Options()).chain


CASES = [
    (Purification, with_functions),
    (Lifting, with_a_chain),
    (Blocks, with_definitions),
    (Miniscoping, with_a_deep_prefix),
]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("kind", "make"), CASES + [(pipeline, make) for _, make in CASES])
def test_a_pass_keeps_the_meaning_and_restores_a_model(kind, make, seed):
    world, text = World(DECLARATIONS, general_oracle), make(Random(seed))
    table, formula, the_pass = world.table, world.term(text), kind(world.table)
    result = the_pass.rewrite(formula)
    assert result is not formula
    names = names_among(free_variables(table, [result]))
    assert bool(names) == (make is with_functions)
    plain = expanded(table, formula)
    assert not world.is_sat(
        f"(xor {world.text(plain)} {world.text(expanded(table, exists(table, names, result)))})"
    )
    solver = Solver(table, Options())
    solver.add(expanded(table, result))
    model = solver.check().model
    assert (model is not None) == world.is_sat(world.text(plain))
    if model is not None:
        model = the_pass.restore(model)
        assert not set(names) & set(model.variables())
        assert model.holds(plain)


@pytest.mark.parametrize("seed", range(8))
def test_purification_leaves_no_function_under_a_quantifier(seed):
    world = World(DECLARATIONS)
    formula = world.term(with_functions(Random(seed)))
    terms = subterms(world.table, [Purification(world.table).rewrite(formula)])
    blocks = [term for term in terms if isinstance(term, Exists)]
    assert blocks
    assert not any(has_uninterpreted(block) for block in blocks)
    assert is_playable(world.table, formula)
    assert not is_playable(world.table, world.term(f"(forall ((x {W})) (= (f x) a))"))


@pytest.mark.parametrize("tolerated", [-(10**6), 10**6], ids=["rebuilt", "kept"])
def test_a_name_keeps_its_definition_when_its_first_user_is_popped(tolerated):
    world, options = World(DECLARATIONS), Options()
    options.values[TOLERATED_GARBAGE] = tolerated
    solver = Solver(world.table, options)
    solver.add(world.term("(= (f a) #b00)"))
    solver.push()
    solver.add(world.term(f"(forall ((x {W})) (bvuge x (f a)))"))
    assert solver.check().holds
    solver.pop()
    solver.add(world.term(f"(exists ((x {W})) (bvult x (f a)))"))
    assert not solver.check().holds


@pytest.mark.parametrize("tolerated", [-(10**6), 10**6], ids=["rebuilt", "kept"])
@pytest.mark.parametrize("seed", range(4))
def test_purification_across_push_and_pop(seed, tolerated):
    world, random, options = World(DECLARATIONS, general_oracle), Random(seed), Options()
    options.values[TOLERATED_GARBAGE] = tolerated
    solver, stack, answers = Solver(world.table, options), [], set()
    for _ in range(15):
        solver.push()
        stack.append(world.term(with_functions(random)))
        solver.add(stack[-1])
        plain = [expanded(world.table, formula) for formula in stack]
        model = solver.check().model
        answers.add(model is not None)
        assert (model is not None) == world.is_sat(*map(world.text, plain))
        if model is not None:
            assert not names_among(model.variables())
            assert model.satisfies(plain)
        if model is None or random.random() < 0.3:
            levels = random.randint(1, len(stack))
            solver.pop(levels)
            del stack[-levels:]
    assert answers == {True, False}


NUMBERS = """(declare-const x Real)(declare-const y Real)(declare-const i Int)(declare-const q Bool)
    (declare-fun h (Real) Real)"""
ROOT = "(= (* x x) 2.0)"
TIE = "(<= (to_real i) x)"


def garbage_of(world, popped, live, tolerated):
    stack = Stack(world.table)
    for text in live:
        stack.add(world.term(text))
    garbage = Garbage(stack, tolerated)
    garbage.add([world.term(text) for text in popped])
    return garbage


@pytest.mark.parametrize(
    ("popped", "live", "assumed", "is_due"),
    [
        (ROOT, "(> x y)", "q", True),  # the product is only in the garbage
        (ROOT, "(> (* x y) 1.0)", "q", False),
        (ROOT, "(> x y)", "(> (* x y) 1.0)", False),
        (TIE, ROOT, "q", True),  # the garbage ties an integer to a product
        (TIE, "q", ROOT, True),
        (TIE, "(> x y)", "q", False),
        ("(> x y)", ROOT, "q", False),
        ("q", f"(and {ROOT} (> i 0))", "q", False),
    ],
)
def test_garbage_that_would_change_the_method_is_due_at_once(popped, live, assumed, is_due):
    world = World(NUMBERS)
    garbage = garbage_of(world, [popped], [live], 1000)
    assert garbage.is_due([world.term(assumed)]) == is_due
    garbage.clear()
    assert not garbage.is_due([world.term(assumed)])


def test_garbage_is_due_when_it_outweighs_the_assertions_and_the_tolerance():
    def is_due(popped, live, tolerated):
        return garbage_of(World(NUMBERS), popped, live, tolerated).is_due([])

    bounds = [f"(> x {n}.0)" for n in range(9)]  # ten terms, with x
    assert not is_due(bounds, [], 10)
    assert is_due(bounds, [], 9)
    assert not is_due(bounds, bounds, 0)
    assert is_due(bounds, bounds[1:], 0)
    assert is_due(["(> (h x) 0.0)"], bounds, 0)  # an application weighs more


def test_a_popped_tie_to_an_integer_leaves_irrational_values_in_reach():
    world = World(NUMBERS)
    solver = Solver(world.table, Options())
    solver.push()
    solver.add(world.term(TIE))
    assert solver.check().holds
    solver.pop()
    solver.add(world.term(ROOT))
    assert solver.check().model.holds(world.term(ROOT))
