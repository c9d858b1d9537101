import random
from fractions import Fraction

import pytest
from pysmt import shortcuts as s
from pysmt.typing import REAL, STRING, ArrayType, FunctionType

import qsma
from mcsat.terms.term import TermTable
from mcsat.terms.walk import subterms
from oracle import World
from qsma.crosscheck.formulas import BOOLS, REALS, Formulas
from qsma.languages.pysmt.reading import read
from qsma.languages.pysmt.writing import write


def random_formula(seed):
    """Built from pools, so that one node stands under different binders of its symbols."""
    pick = random.Random(seed).choice
    reals, bools = [s.Symbol(n, REAL) for n in REALS[:3]], [s.Symbol(n) for n in BOOLS]
    terms, formulas = list(reals), list(bools)

    def number():
        return s.Real(Fraction(pick([-3, -1, 1, 2]), pick([1, 1, 3])))

    for _ in range(4):
        a, b = pick(terms), pick(terms)
        terms.append(
            pick([a + b, a - number(), s.Times(number(), a, number()), s.Ite(pick(formulas), a, b)])
        )
        formulas.append(pick([s.LE, s.LT, s.GE, s.GT, s.Equals])(terms[-1], pick(terms[:-1])))
    for _ in range(4):
        bound = pick([s.Exists, s.ForAll])(
            [pick(reals), pick(reals + bools)][: pick([1, 2])], formulas[-1]
        )
        other = pick([*formulas[-3:], s.Not(pick(formulas)), s.Ite(*formulas[-3:])])
        formulas.append(pick([s.And, s.Or, s.Implies, s.Iff])(bound, other))
    return formulas[-1]


def text(node):
    return node.to_smtlib(daggify=False)


@pytest.mark.parametrize("seed", range(40))
def test_elimination_through_the_bridge_against_z3(seed):
    formula = random_formula(seed)
    eliminated = qsma.eliminate(formula)
    assert eliminated.get_free_variables() <= formula.get_free_variables()
    assert not World().is_sat(f"(xor {text(formula)} {text(eliminated)})")


@pytest.mark.parametrize("seed", range(15))
def test_writing_against_z3(seed, environment):
    world, formula = World(), Formulas(seed).formula(3, 0)
    node = write(world.table, environment, world.term(formula))
    assert not world.is_sat(f"(xor {formula} {text(node)})")


def test_a_shared_quantifier_is_not_captured():
    x, y = s.Symbol("x", REAL), s.Symbol("y", REAL)
    positive = s.Exists([y], s.And(y > 0, y < x))
    assert qsma.eliminate(s.And(positive, s.Exists([x], s.Not(positive)))) is (x > 0)
    assert qsma.eliminate(s.And(s.Exists([x], s.Not(positive)), positive)) is (x > 0)


def test_sharing_across_binders_stays_small(environment):
    x, y = s.Symbol("x", REAL), s.Symbol("y", REAL)
    formula = x < y
    for level in range(100):
        formula = s.Or(s.Exists([x], formula & (x > level)), s.ForAll([x], formula | (x < y)))
    table = TermTable()
    table.budget.limits.set_timeout(20)  # rather than fill the memory
    assert len(subterms(table, [read(table, environment, formula, {})])) < 3000


def test_100_000_deep_both_ways(environment):
    manager, table, free = environment.formula_manager, TermTable(), {}
    a, b = s.Symbol("a"), s.Symbol("b")
    formula = s.Symbol("c")
    for _ in range(50_000):
        formula = manager.Or(a, manager.And(b, formula))
    node, depth = write(table, environment, read(table, environment, formula, free)), 0
    while node.args():
        [node] = [arg for arg in node.args() if arg not in (a, b)]
        depth += 1
    assert (depth, node) == (100_000, s.Symbol("c"))


def test_deep_sums_and_quantifiers(environment):
    x, y = s.Symbol("x", REAL), s.Symbol("y", REAL)
    total, formula = x, x < y
    for level in range(3000):
        total = s.Plus(total, s.Real(1))
        formula = (s.Exists if level % 2 else s.ForAll)([x], s.Or(formula, x > y))
    assert qsma.solve(total.Equals(0)).model[x] == -3000
    free = {}
    assert read(TermTable(), environment, formula, free).quantified
    assert list(free) == ["y"]


def test_integer_constants_under_to_real():
    x, a = s.Symbol("x", REAL), s.Symbol("a")
    value = s.Div(s.ToReal(s.Ite(a, s.Int(7), s.Int(1) + s.Int(2))), s.Real(1) + s.Real(1))
    assert qsma.solve(x.Equals(value), {a: True}).model[x] == Fraction(7, 2)


def function():
    return s.Symbol("f", FunctionType(REAL, [REAL]))


@pytest.mark.parametrize(
    ("build", "construct"),
    [
        (lambda x: s.ToReal(s.StrLength(s.Symbol("t", STRING))), "STR_LENGTH"),
        (lambda x: s.Ite(s.Exists([s.Symbol("v", STRING)], x > 0), x, x), "the sort String of v"),
        (lambda x: s.Select(s.Symbol("m", ArrayType(STRING, REAL)), s.String("")), "String of m"),
        (lambda x: s.Ite(s.Exists([function()], function()(x) > 0), x, x), "over the function f"),
        (lambda x: s.Pow(x, s.Real(-2)), "not a positive integer"),
    ],
)
def test_unsupported_constructs_are_named(build, construct):
    with pytest.raises(qsma.UnsupportedError, match=construct):
        qsma.solve(build(s.Symbol("x", REAL)) > 0)
