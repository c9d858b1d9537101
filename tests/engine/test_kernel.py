"""The Boolean core and the simplex's basis, against MiniSat and against fractions."""

from fractions import Fraction
from random import Random

import pytest
from pysat.solvers import Minisat22

from families.cnf import random_3sat
from mcsat import BOOL, Engine, TermTable, conjunction, disjunction, iff, ite, negate
from mcsat.theories.arithmetic.linear.basis import Combination
from mcsat.work.options import RELEVANCY_SIZE
from oracle import stressed_options


@pytest.mark.parametrize("seed", range(12))
def test_clauses_and_assumptions_that_come_in_turns(seed):
    table, random, options = TermTable(), Random(seed), stressed_options(seed)
    variables = [table.variable(f"x{number}", BOOL) for number in range(61)]
    engine, clauses, answers = Engine(table, options), random_3sat(60, seed), set()

    def term(literal):
        return variables[literal] if literal > 0 else negate(variables[-literal])

    with Minisat22() as oracle:
        for count, clause in enumerate(clauses, 1):
            oracle.add_clause(clause)
            engine.add(disjunction(table, [term(literal) for literal in clause]))
            if count % 8 == 0:
                assumed = [v * random.choice([1, -1]) for v in random.sample(range(1, 61), 4)]
                model = engine.extend({}, [term(literal) for literal in assumed])
                answers.add(model is not None)
                assert (model is not None) == oracle.solve(assumed)
                if model is None:
                    assert not oracle.solve([n for n in assumed if term(n) in engine.core()])
    assert answers == {True, False}
    assert options.statistics.deleted_clauses > 0


def test_what_no_assertion_rests_on_is_not_decided():
    def decisions(relevancy_size):
        table, options = TermTable(), stressed_options()
        options.values[RELEVANCY_SIZE] = relevancy_size
        engine, switch = Engine(table, options), table.variable("switch", BOOL)
        flags = [table.variable(f"x{number}", BOOL) for number in range(300)]
        pairs = [iff(table, flags[n], flags[n + 1]) for n in range(0, 300, 2)]
        formula = ite(table, switch, conjunction(table, pairs[:2]), disjunction(table, pairs[2:]))
        engine.add(formula)
        assert engine.extend({}, [switch]).holds(formula)
        return options.statistics.decisions

    assert decisions(0) <= 2
    assert decisions(10**6) > 148


@pytest.mark.parametrize("size", [1, 2**31, 2**59, 2**60, 2**62, 2**63, 2**200])
@pytest.mark.parametrize("denominator", [1, 6, 3 * 2**61])
def test_a_combination_holds_numbers_of_any_size(size, denominator):
    numbers = [size, -size, 2 * size - 2, -2, 2 - 2 * size, 4]
    combination = Combination(len(numbers))
    for axis, number in enumerate(numbers):
        combination.push(3 * axis, number)
    combination = combination.over(denominator)
    for place, number in enumerate(numbers):
        assert combination.axis(place) == 3 * place
        value = Fraction(combination.coefficient(place), combination.denominator)
        assert value == Fraction(number, denominator)
