"""Virtual substitution (Weispfenning, 1997; Košta, 2016).

If a formula holds for some x, then it holds at one of finitely many *test points*: minus infinity,
a root of one of its polynomials, or a point just above one. Such a point is no term, but the sign
of a polynomial there is a formula over the other variables.
"""

from __future__ import annotations

from typing import NamedTuple

from qsma.methods.reals.formulas import (
    ANY,
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    Formulas,
    mirrored,
    only,
)
from qsma.methods.reals.polynomials import Expanded


class Root(NamedTuple):
    """`(top + side * sqrt(radicand)) / bottom`. It is defined where `guard` holds."""

    guard: Formula
    top: Expanded
    bottom: Expanded
    side: int = 0
    radicand: Expanded = None


class Point(NamedTuple):
    """A root, moved infinitely little in the direction `shift`; or without one, an infinity."""

    root: Root | None
    shift: int


def roots(f: Formulas, value: Expanded, x: int, slopes: int = NONZERO) -> list[Root]:
    """The roots of a polynomial of degree 1 or 2 in `x` at which its slope has one of these signs.
    A double root counts for both."""
    c, b, a = [*f.coefficients(value, x), f.constant(0)][:3]
    found = [Root(f.both(f.sign(ZERO, a), f.sign(slopes, b)), -c, b)]
    if not a.is_zero():
        radicand = f.times(b, b) - 4 * f.times(a, c)
        guard = f.both(f.sign(NONZERO, a), f.sign(ZERO | POSITIVE, radicand))
        found += [Root(guard, -b, 2 * a, s, radicand) for s in (-1, 1) if slopes & only(s)]
    return [each for each in found if each.guard is not FALSE]


def elimination_set(f: Formulas, atoms: list[Atom], x: int) -> list[Point] | None:
    """Test points for any combination of `atoms` by `and` and `or`, unless a degree is too high."""
    steep = [a for a in atoms if max(each.degrees[x] for each in a.factors) > 1]
    if len(steep) == 1 and steep[0].signs not in (ZERO, NONZERO):
        points = _around_extrema(f, atoms, steep[0], x)
        if points is not None:
            return points
    high = [a for a in steep if max(each.degrees[x] for each in a.factors) > 2]
    if any(each.signs != NONZERO for each in high):
        return None
    # A disequation holds just beside any point, unless its polynomial is zero altogether. So its
    # roots are not needed if each closed end of an interval is also tried from within.
    has_holes = any(each.signs == NONZERO for each in steep)
    low = [each for each in atoms if each.signs != NONZERO or not has_holes]
    return min((_ends(f, low, x, way, has_holes) for way in (1, -1)), key=len)


def _ends(f: Formulas, atoms: list[Atom], x: int, way: int, has_holes: bool) -> list[Point]:
    """The points where an atom may become true, as `x` comes from infinity and moves this `way`."""
    slopes: dict[tuple[object, int], int] = {}  # A key is a factor and a shift.
    for atom in atoms:
        is_weak = atom.signs & ZERO != 0
        # A weak atom must be false just before its root, and a strict one true just after.
        own = (mirrored(ANY ^ atom.signs) if is_weak else atom.signs) & NONZERO
        own = NONZERO if len(atom.factors) > 1 else own if way > 0 else mirrored(own)
        for shift in (way,) if not is_weak else (0, way) if has_holes else (0,):
            for factor in atom.factors:
                slopes[factor, shift] = slopes.get((factor, shift), 0) | own
    factors = {p: None for atom in atoms for p in atom.factors if p.degrees[x]}
    return [Point(None, -way)] + [
        Point(root, shift)
        for factor in factors
        for shift in (0, way)
        if (factor, shift) in slopes
        for root in roots(f, factor.value, x, slopes[factor, shift])
    ]


def _around_extrema(f: Formulas, atoms: list[Atom], steep: Atom, x: int) -> list[Point] | None:
    """One inequality is not linear. On each interval that the others leave, it is best tried at the
    ends and at the local extrema. Those have a lower degree than its roots."""
    value = f.times(*[each.value for each in steep.factors])
    if value.degrees()[x] > 3:
        return None
    linear = [each for each in atoms if each is not steep]
    ends = [point for way in (1, -1) for point in _ends(f, linear, x, way, False)]
    bend = NEGATIVE if steep.signs & POSITIVE else POSITIVE
    return ends + [Point(root, 0) for root in roots(f, value.derivative(x), x, bend)]


def substituted(f: Formulas, formula: Formula, x: int, point: Point) -> Formula:
    """`formula` at the point, given its guard. Only a root without a shift may go under a
    quantifier."""
    root, shift = point

    def replace(atom: Atom) -> Formula:
        values = [each.value for each in atom.factors]
        if root is not None and shift == 0:
            return _at_root(f, atom.signs, values, x, root)
        value = f.times(*values)
        if atom.signs in (ZERO, NONZERO):
            zeros = f.both(*[f.sign(ZERO, each) for each in f.coefficients(value, x)])
            return zeros if atom.signs == ZERO else f.negate(zeros)
        if atom.signs & ZERO:
            return f.negate(_nearby(f, ANY ^ atom.signs, value, x, point))
        return _nearby(f, atom.signs, value, x, point)

    return f.mapped(formula, x, replace)


def _nearby(f: Formulas, sign: int, value: Expanded, x: int, point: Point) -> Formula:
    """Near a root, the first derivative that is not zero gives the sign. At an infinity, the first
    coefficient that is not zero does. Here `sign` is `POSITIVE` or `NEGATIVE`."""
    root, shift = point
    tests: list[tuple[Formula, Formula]] = []
    for order, coefficient in enumerate(f.coefficients(value, x)):
        own = mirrored(sign) if shift < 0 and order % 2 else sign
        if root is None:
            tests.insert(0, (f.sign(own, coefficient), f.sign(ZERO, coefficient)))
        else:
            tests.append((_at_root(f, own, [value], x, root), _at_root(f, ZERO, [value], x, root)))
            value = value.derivative(x)
    result: Formula = FALSE
    for has_sign, is_zero in tests[::-1]:
        result = f.either(has_sign, f.both(is_zero, result))
    return result


def _at_root(f: Formulas, signs: int, values: list[Expanded], x: int, root: Root) -> Formula:
    odd = [root.bottom] * (sum(int(each.degrees()[x]) for each in values) % 2)
    odd = [] if signs in (ZERO, NONZERO) else odd
    if root.side == 0:
        return f.sign(signs, *[f.at_quotient(v, x, root.top, root.bottom) for v in values], *odd)
    # Up to a positive factor, the product is a + b * sqrt(radicand).
    a, b, power = f.constant(0), f.constant(0), f.constant(1)
    for coefficient in f.coefficients(f.times(*values), x)[::-1]:
        rational = f.times(a, root.top) + root.side * f.times(b, root.radicand)
        a, b = rational + f.times(coefficient, power), f.times(b, root.top) + root.side * a
        power = f.times(power, root.bottom)
    if b.is_zero():
        return f.sign(signs, a, *odd)
    norm = f.times(a, a) - f.times(b, b, root.radicand)
    if signs in (ZERO, NONZERO):
        is_zero = f.both(f.sign(ZERO, norm), f.sign(NEGATIVE | ZERO, a, b))
        return is_zero if signs == ZERO else f.negate(is_zero)
    weak = signs if signs & ZERO else ANY ^ signs
    result = f.either(
        f.both(f.sign(weak, a, *odd), f.sign(ZERO | POSITIVE, norm)),
        f.both(f.sign(weak, b, *odd), f.sign(NEGATIVE | ZERO, norm)),
    )
    return result if signs == weak else f.negate(result)


def at_value(f: Formulas, formula: Formula, x: int, value: int) -> Formula:
    return substituted(f, formula, x, Point(Root(TRUE, f.constant(value), f.constant(1)), 0))
