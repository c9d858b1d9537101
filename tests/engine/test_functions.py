"""Functions and arrays in the engine, with z3 or brute force as the judge."""

from itertools import combinations, permutations, product
from random import Random

import pytest

from mcsat import BOOL, INT, DeclaredSort, Engine, TermTable, apply, function, ratio
from mcsat.terms.boolean import disjunction, negate
from mcsat.theories.congruence.symmetry import symmetry_breakers
from mcsat.work.options import Options
from oracle import World, general_oracle, stressed_options

ELEMENTS = "(declare-sort U 0)" + "".join(f"(declare-const {name} U)" for name in "abcd")
DECLARATIONS = f"""{ELEMENTS}(declare-fun f (U) U)(declare-fun g (U U) U)(declare-fun p (U) Bool)
    (declare-const x Int)(declare-const y Int)(declare-const z Int)(declare-const q Bool)
    (declare-fun h (Int) Int)(declare-fun n (U Bool) Int)(declare-fun u (Int) U)
    (declare-const m (Array Int Int))(declare-const k (Array Int Int))
    (declare-fun s ((Array Int Int)) Int)"""
PURE = {
    "U": ["a", "b", "c", "d", "(f U)", "(g U U)", "(ite B U U)"],
    "B": ["q", "(= U U)", "(= U U)", "(= U U)", "(p U)"],
}
MIXED = {
    "U": ["a", "b", "(f U)", "(u I)"],
    "I": ["x", "y", "z", "0", "(h I)", "(+ I 1)", "(n U B)", "(select A I)", "(s A)"],
    "A": ["m", "k", "(store A I I)", "((as const (Array Int Int)) I)"],
    "B": ["q", "(= U U)", "(= I I)", "(= I I)", "(< I I)", "(= A A)"],
}


def expand(random, grammar, kind, depth):
    forms = [form for form in grammar[kind] if (depth > 0 or "(" not in form)]
    words = random.choice(forms).replace(")", " )").split()
    return " ".join(expand(random, grammar, w, depth - 1) if w in grammar else w for w in words)


def random_clause(random, grammar):
    atoms = [expand(random, grammar, "B", 3) for _ in range(random.randint(1, 2))]
    return f"(or {' '.join(random.choice([atom, f'(not {atom})']) for atom in atoms)} false)"


def solve(declarations, *texts, options=None):
    world = World(declarations)
    engine = Engine(world.table, options or stressed_options())
    for text in texts:
        engine.add(world.term(text))
    return engine.extend({})


@pytest.mark.parametrize("seed", range(120))
def test_a_run_of_calls_agrees_with_z3(seed):
    """With self-checks, models are evaluated. Without them, explanations are postponed."""
    random, world = Random(seed), World(DECLARATIONS, oracle=general_oracle)
    grammar = (PURE, MIXED)[seed % 2]
    engine = Engine(world.table, stressed_options(seed) if seed < 30 else Options(seed))
    texts = []
    for _ in range(5):
        texts += [random_clause(random, grammar) for _ in range(3)]
        for text in texts[-3:]:
            engine.add(world.term(text))
        assumed = {world.term(t): t for t in [random_clause(random, grammar) for _ in range(3)]}
        model = engine.extend({}, list(assumed))
        if model is None:
            assert not world.is_sat(*texts, *[assumed[each] for each in engine.core()])
        else:
            assert model.satisfies([*assumed, *map(world.term, texts)])


@pytest.mark.parametrize("seed", range(60))
def test_mbu_and_mbo_see_through_functions(seed):
    random, world = Random(seed), World(DECLARATIONS, oracle=general_oracle)
    texts = [random_clause(random, MIXED) for _ in range(5)] + ["(< (h x) (h y))"]
    formulas, engine = [world.term(text) for text in texts], Engine(world.table)
    for formula in formulas:
        engine.add(formula)
    kept = [world.variables[name] for name in "xy"]
    points = [
        dict(zip(kept, p, strict=True)) for p in product([ratio(0, 1), ratio(1, 1)], repeat=2)
    ]
    for point in points:
        if engine.extend(dict(point)) is None:
            clause = world.text(engine.interpolant())
            assert not world.is_sat(*texts, f"(not {clause})")
            assert not world.is_sat(clause, *world.pins(point))
            continue
        cube = [world.text(literal) for literal in engine.generalize(formulas, set(kept))]
        assert world.is_sat(*cube, *world.pins(point))
        for values in product(range(-1, 3), repeat=2):
            pins = world.pins({v: ratio(value, 1) for v, value in zip(kept, values, strict=True)})
            assert not world.is_sat(*cube, *pins) or world.is_sat(*texts, *pins)


@pytest.mark.parametrize(
    ("index", "stores", "holds"),
    [
        ("Bool", 1, False),
        ("Bool", 2, True),
        ("(_ BitVec 2)", 3, False),
        ("(_ BitVec 2)", 4, True),
        ("Int", 5, False),
        ("(_ BitVec 32)", 5, False),
        ("U", 0, False),
        ("U", 1, True),
    ],
)
def test_stores_turn_a_constant_array_into_another_only_by_covering_it(index, stores, holds):
    constant = f"((as const (Array {index} Int)) {{}})"
    chain = constant.format(0)
    for number in range(stores):
        chain = f"(store {chain} i{number} 1)"
    names = "".join(f"(declare-const i{number} {index})" for number in range(stores))
    model = solve(ELEMENTS + names, f"(= {chain} {constant.format(1)})")
    assert (model is not None) == holds


def test_one_store_cannot_cover_a_sort_of_two_elements():
    constant = "((as const (Array U Int)) {})"
    covered = f"(= (store {constant.format(0)} a 1) {constant.format(1)})"
    assert solve(ELEMENTS, covered, "(distinct a b)") is None


@pytest.mark.parametrize("count", [4, 5])
def test_there_are_four_arrays_from_bool_to_bool(count):
    names = "".join(f"(declare-const m{i} (Array Bool Bool))" for i in range(count))
    declarations = names + "(declare-fun s ((Array Bool Bool)) Int)"
    model = solve(declarations, *[f"(= (s m{i}) {i})" for i in range(count)])
    assert (model is not None) == (count == 4)


def test_functions_take_irrational_arguments():
    declarations = "(declare-const x Real)(declare-const y Real)(declare-fun f (Real) Real)"
    roots = ["(= (* x x) 2.0)", "(= (* y y) 2.0)", "(< (f x) (f y))"]
    assert solve(declarations, *roots) is not None
    assert solve(declarations, *roots, "(> (* x y) 0.0)") is None


def test_a_chain_of_diamonds_takes_no_search():
    names = "".join(f"(declare-const {c}{i} U)" for c in "xyz" for i in range(41))
    diamonds = [
        f"(or (and (= x{i} y{i}) (= y{i} x{i + 1})) (and (= x{i} z{i}) (= z{i} x{i + 1})))"
        for i in range(40)
    ]
    options = Options()
    assert solve(ELEMENTS + names, *diamonds, "(distinct x0 x40)", options=options) is None
    assert options.statistics.decisions == 0


def symmetric_problem(random):
    """Clauses about f over three elements, with all their images under permutation."""
    texts = [f"(or (= (f {e}) a) (= (f {e}) b) (= (f {e}) c))" for e in "abc"] + [
        "(distinct a b c)"
    ]
    grammar = {"U": ["{0}", "{1}", "{2}", "(f U)", "(f U)"]}
    for _ in range(2):
        atoms = [f"(= {expand(random, grammar, 'U', 2)} {{{i}}})" for i in range(3)]
        clause = f"(or {' '.join(random.choice([atom, f'(not {atom})']) for atom in atoms)})"
        texts += [clause.format(*order) for order in permutations("abc")]
    return texts


@pytest.mark.parametrize("seed", range(30))
def test_broken_symmetry_binds_no_later_call(seed):
    world = World(DECLARATIONS, oracle=general_oracle)
    texts, engine = symmetric_problem(Random(seed)), Engine(world.table, stressed_options())
    formulas = [world.term(text) for text in texts]
    assert symmetry_breakers(world.table, formulas)
    assert not symmetry_breakers(world.table, [*formulas, world.term("(= (f a) c)")])
    for formula in formulas:
        engine.add(formula)
    assert (engine.extend({}) is not None) == world.is_sat(*texts)
    assert (engine.extend({}, [world.term("(= (f a) c)")]) is not None) == world.is_sat(
        *texts, "(= (f a) c)"
    )


def at_most_one(facts):
    """The procedure for a predicate that holds of one thing at most."""
    true = [fact for fact in facts if fact[2]]
    return true[:2] if len(true) > 1 else None


@pytest.mark.parametrize("seed", range(30))
def test_a_black_box_agrees_with_its_axiom(seed):
    random, world = Random(seed), World(DECLARATIONS, oracle=general_oracle)
    terms = ["a", "b", "(f a)", "(u x)", "(u (+ y 1))"]
    texts = [random_clause(random, MIXED) for _ in range(2)]
    texts += [f"(p {t})" for t in random.sample(terms, 3)]
    texts += [f"(distinct {' '.join(random.sample(terms, 2))})", "(= x (+ y 1))"]
    axiom = [f"(=> (and (p {s}) (p {t})) (= {s} {t}))" for s, t in combinations(terms, 2)]
    engine = Engine(world.table, stressed_options(seed))
    engine.attach([world.term("(p a)").args[0]], at_most_one)
    for text in texts:
        engine.add(world.term(text))
    assert (engine.extend({}) is not None) == world.is_sat(*texts, *axiom)


def test_the_self_check_refuses_a_core_that_is_no_contradiction():
    world = World(DECLARATIONS)
    engine = Engine(world.table, stressed_options())
    engine.attach(
        [world.term("(p a)").args[0]], lambda facts: (at_most_one(facts) or [])[:1] or None
    )
    engine.add(world.term("(and (p a) (p b) (distinct a b))"))
    with pytest.raises(AssertionError, match="a step is not valid"):
        engine.extend({})


def test_misuse_is_an_error():
    table = TermTable()
    element = table.variable("e", DeclaredSort("U"))
    holds, size = function(table, "p", [INT], BOOL), function(table, "n", [element.sort], INT)
    atom, engine = apply(table, holds, [apply(table, size, [element])]), Engine(table)
    engine.add(disjunction(table, [negate(atom)]))
    with pytest.raises(ValueError, match="does not take"):
        apply(table, holds, [element])
    with pytest.raises(ValueError, match="not a predicate"):
        engine.attach([size], at_most_one)
    with pytest.raises(ValueError, match="cannot assign"):
        engine.extend({element: 0})
    engine.attach([holds], lambda facts: [(holds, (7,), True)])
    with pytest.raises(ValueError, match="some of the facts"):
        engine.extend({})
