"""A call that never polls is stopped all the same, and leaves no process behind."""

import os
import time

import psutil
import pytest

from mcsat.theories.arithmetic.nonlinear.algebraic import real_roots
from mcsat.theories.arithmetic.nonlinear.resultants import flint_polynomial, resultant
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp, Limits, resident_bytes
from mcsat.work.native import stoppable


def limited(seconds, memory=None):
    limits = Limits()
    limits.set_timeout(seconds)
    limits.memory = memory
    return limits


def test_the_work_is_forked_only_under_a_deadline():
    assert stoppable(limited(None), os.getpid) == os.getpid()
    assert stoppable(limited(60), os.getpid) != os.getpid()
    assert stoppable(limited(60), lambda: [7] * 10**6) == [7] * 10**6


def hog():
    block = b"x" * 2**28
    time.sleep(600)
    return block


@pytest.mark.parametrize(
    ("seconds", "work", "reason"), [(0.05, lambda: time.sleep(600), "timeout"), (60, hog, "memout")]
)
def test_a_limit_ends_the_work(seconds, work, reason):
    children = psutil.Process().children()
    with pytest.raises(GaveUp, match=reason):
        stoppable(limited(seconds, resident_bytes() + 2**26), work)
    assert set(psutil.Process().children()) <= set(children)


def test_long_calls_give_the_same_results_under_a_deadline():
    x, y, z = (flint_polynomial({key: 1}, 3) for key in [(1, 0, 0), (0, 1, 0), (0, 0, 1)])
    left, right = x * x + (y + z + 1) ** 80, (y - z + 2) ** 80 * x + 1
    budget = Budget()
    budget.limits.set_timeout(600)
    assert resultant(budget, left, right, 0) == left.resultant(right, 0)
    coefficients = [-2, *[0] * 199, 1]
    assert real_roots(coefficients, budget) == real_roots(coefficients)


def test_arithmetic_on_irrational_numbers_heeds_the_limits():
    budget = Budget()
    [_, a], [_, b] = (real_roots([-n, 1, *[0] * 28, 1], budget) for n in (3, 5))
    budget.limits.interrupted = True
    with pytest.raises(GaveUp):
        a.plus(b)


def test_the_negation_of_a_root_is_a_root_of_the_mirrored_polynomial():
    mirrored = real_roots([-1, -3, 0, 1])[::-1]
    negated = [each.negated() for each in real_roots([1, -3, 0, 1])]
    assert negated == mirrored
    assert [each.floor_at(20, None) for each in negated] == [e.floor_at(20, None) for e in mirrored]
