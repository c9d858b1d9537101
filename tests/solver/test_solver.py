import pytest

from mcsat import ratio
from mcsat.terms.model import Model
from mcsat.work.options import Options
from oracle import World, stressed_options
from qsma.crosscheck.formulas import Formulas
from qsma.game.tree import Tree
from qsma.passes.pipeline import Pipeline
from qsma.solver.solver import ALGORITHMS, Solver

each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
PREFIX = "(exists ((x Real)) (forall ((y Real)) (exists ((z Real)) (and (>= z 0) (>= x 0) {}))))"


def solver_for(world, algorithm, *texts, options=None):
    solver = Solver(world.table, options or stressed_options(), algorithm)
    for text in texts:
        solver.add(world.term(text))
    return solver


@each_algorithm
@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (PREFIX.format("(>= (+ y z) 0)"), True),
        (PREFIX.format("(<= (+ y z) 0)"), False),
        (
            "(and (exists ((y Real)) (= x (* 2 y)))"
            " (forall ((z Real)) (distinct (* 3 x) (* 2 z))))",
            False,
        ),
        ("(=> (forall ((y Real)) (or (< y x) (> y 0))) (forall ((z Real)) (< z x)))", True),
    ],
)
def test_the_examples_of_the_paper(algorithm, text, holds):
    assert solver_for(World(), algorithm, text).check().holds == holds


@each_algorithm
@pytest.mark.parametrize("seed", range(200))
def test_random_formulas_agree_with_z3(algorithm, seed):
    world, source = World(), Formulas(seed)
    texts = [source.formula(3, 4), source.formula(2, 3)]
    verdict = solver_for(world, algorithm, *texts, options=stressed_options(seed)).check()
    assert verdict.holds == world.is_sat(*texts)
    if verdict.holds:
        assert world.is_sat(*texts, *world.model_pins(verdict.model))


@each_algorithm
@pytest.mark.parametrize("seed", range(60))
def test_an_initial_assignment_is_respected_and_generalised(algorithm, seed):
    world, source = World(), Formulas(1000 + seed)
    text = source.formula(3, 3)
    solver = solver_for(world, algorithm, text, options=stressed_options(seed))
    closed = f"(exists ((z Real) (w Real) (b Bool)) {text})"
    for _ in range(3):
        assignment = {
            world.variables[name]: ratio(source.random.randint(-3, 3), 1) for name in "xy"
        }
        assignment[world.variables["a"]] = source.random.random() < 0.5
        verdict = solver.check(assignment, wants_reason=True)
        assert verdict.holds == world.is_sat(text, *world.pins(assignment))
        assert Model(world.table, dict(assignment)).holds(verdict.reason)
        answer = closed if verdict.holds else f"(not {closed})"
        assert world.implies(world.text(verdict.reason), answer)


@each_algorithm
@pytest.mark.parametrize("seed", range(15))
def test_random_incremental_use(algorithm, seed):
    world, source = World(), Formulas(2000 + seed)
    solver, frames = solver_for(world, algorithm, options=stressed_options(seed)), [[]]
    for _ in range(40):
        if len(frames) > 1 and source.random.random() < 0.6:
            solver.pop()
            frames.pop()
        if len(frames) == 1 or source.random.random() < 0.5:
            solver.push()
            frames.append([])
        text, tracked = source.formula(2, 2), source.random.random() < 0.5
        frames[-1].append((text, world.term(text), tracked))
        solver.add(frames[-1][-1][1], tracked)
        text = source.formula(1, 1)
        stated = [entry for frame in frames for entry in frame] + [(text, world.term(text), True)]
        holds = solver.check(assumptions=[stated[-1][1]]).holds
        assert holds == world.is_sat(*(text for text, _, _ in stated))
        if not holds:
            core = [text for text, term, tracked in stated if not tracked or term in solver.core]
            assert not world.is_sat(*core)


@each_algorithm
def test_deep_alternation_needs_no_deep_stack(algorithm):
    depth, text = 1200, "true"
    for level in range(depth, 0, -1):
        kind, joint = ("exists", "and") if level % 2 else ("forall", "=>")
        last = f"v{level - 1}" if level > 1 else "x"
        body = text if level < depth else f"(> v{level} (+ {last} 1))"
        text = f"({kind} ((v{level} Real)) ({joint} (> v{level} {last}) {body}))"
    assert not solver_for(World(), algorithm, text, options=Options()).check().holds


@each_algorithm
def test_a_shared_subformula_is_solved_once(algorithm):
    text = "(let ((f (forall ((y Real)) (or (< y x) (> y 0))))) "
    for level in range(40):
        left = f"(forall ((y Real)) (or f (> y {level})))"
        text += f"(let ((f (and {left} (forall ((z Real)) (or f (< z x)))))) "
    options = Options()
    solver = solver_for(World(), algorithm, text + "f" + ")" * 41, options=options)
    assert solver.check().holds
    assert options.statistics.sma_calls < 5000


def test_look_ahead_saves_calls():
    text = "(or (< x 0) (exists ((y Real)) (and (> y x) (xor a (exists ((z Real)) (< y z 3))))))"
    calls = {}
    for algorithm in ALGORITHMS:
        options = Options()
        assert (
            solver_for(World(), algorithm, text, "(> x 0)", "(not a)", options=options)
            .check()
            .holds
        )
        calls[algorithm] = options.statistics.sma_calls
    assert calls["optiqsma"] < calls["qsma"]


def test_the_self_check_catches_a_wrong_approximation():
    world = World()
    text = "(forall ((y Real)) (exists ((z Real)) (and (< y z) (< z x))))"
    solver = solver_for(world, "qsma", text)

    def corrupt(move):
        if move.verdict is not None:
            move.verdict.reason = world.term("true")

    solver.observers.insert(0, corrupt)
    with pytest.raises(AssertionError, match="approximation is wrong"):
        solver.check()


def test_a_block_written_twice_is_one_node():
    world = World()
    block = "(exists ((u Real) (v Real)) (and (< x u v) (< (+ u v) {})))".format
    for other, nodes in (("y", 2), ("(+ y 1.0)", 3)):
        tree, passes = Tree(world.table), Pipeline(world.table, Options())
        tree.abstract(passes.rewrite(world.term(block("y"))))
        tree.abstract(passes.rewrite(world.term(f"(not {block(other)})")))
        assert len(tree.root.descendants()) == nodes
