"""Real roots, resultants and signs, against FLINT's own routines and against exact identities."""

import random
import time
from fractions import Fraction

import pytest
from flint import fmpz_mpoly_ctx, fmpz_poly

from mcsat import ratio
from mcsat.terms.reals import Irrational, real_compare
from mcsat.theories.arithmetic.nonlinear.algebraic import real_roots, root_of
from mcsat.theories.arithmetic.nonlinear.point import Point
from mcsat.theories.arithmetic.nonlinear.polynomials import Ring
from mcsat.theories.arithmetic.nonlinear.resultants import resultant
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp
from oracle import World


def mignotte(degree, size):
    """Two of its roots are very close to 1 / size."""
    return [-2, 4 * size, -2 * size * size, *[0] * (degree - 3), 1]


def approximately(value):
    low = value.bounds(60)[0] if isinstance(value, Irrational) else value
    return Fraction(low.numerator, low.denominator)


@pytest.mark.parametrize("seed", range(60))
def test_real_roots_are_those_among_the_complex_ones(seed):
    source, polynomial = random.Random(seed), fmpz_poly([1])
    for _ in range(source.randint(1, 3)):
        size = source.choice([3, 100, 10**9])
        polynomial *= fmpz_poly(
            [source.randint(-size, size) for _ in range(source.randint(1, 6))] + [1]
        )
    roots = real_roots([int(each) for each in polynomial.coeffs()])
    expected = sorted(float(z.real) for z, _ in polynomial.complex_roots() if z.imag.is_zero())
    assert [float(approximately(each)) for each in roots] == pytest.approx(expected, rel=1e-6)


def test_close_roots_are_told_apart():
    _, below, above, _ = real_roots(mignotte(60, 10**6))
    assert real_compare(below, ratio(1, 10**6)) == -1
    assert real_compare(above, ratio(1, 10**6)) == 1
    assert real_compare(below, above) == -1


def test_digits_are_exact():
    root = root_of([-2, 0, 1], 2)
    for bits in (5000, 0, 1, 64, 333):
        floor = root.floor_at(bits, None)
        assert floor**2 < 2 << 2 * bits < (floor + 1) ** 2


def test_isolation_can_be_interrupted():
    budget = Budget()
    budget.limits.deadline = time.monotonic()
    with pytest.raises(GaveUp, match="timeout"):
        real_roots(mignotte(60, 10**6), budget)


@pytest.mark.parametrize("seed", range(40))
def test_resultants_are_flints(seed):
    source, ring = random.Random(seed), fmpz_mpoly_ctx.get(("v", 3), "lex")

    def polynomial():
        powers = [tuple(source.choice([0, 0, 1, 2, 5]) for _ in range(3)) for _ in range(5)]
        return ring.from_dict({(3, 0, 1): 1} | {each: source.randint(1, 9) for each in powers})

    shared = polynomial() if seed % 8 == 0 else 1
    left, right = polynomial() * shared, polynomial() * shared
    expected = left.resultant(right, 0)
    assert resultant(Budget(), left, right, 0) in (expected, -expected)


def test_signs_in_a_tower_of_roots():
    world = World("".join(f"(declare-const {name} Real)" for name in "xyz"))
    ring, (x, y, z) = Ring(world.table), world.variables.values()
    point = Point(world.table.budget, {x: root_of([-2, 0, 1], 2)})

    def polynomial(text):
        return ring.of(world.term(text).row)

    point.values[y] = point.table(polynomial("(- (* y y) x 2)"), y).roots[-1]
    point.values[z] = point.table(polynomial("(- (* z z) (- 2 x))"), z).roots[-1]
    # sqrt(2 + x) * sqrt(2 - x) = sqrt(4 - 2) = x.
    assert point.sign(polynomial("(- (* y z) x)")) == 0
    assert point.sign(polynomial(f"(- (* {10**80} (- (* y z) x)) 1)")) == -1
    assert point.table(polynomial("(* (- (* y z) x) (- (* y z) x))"), z).signs == [1, 1]
