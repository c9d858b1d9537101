"""The basis of a revised simplex.

As many linear forms as there are variables are *nonbasic*: they serve as axes, and each variable
is stored as a combination of them. No row is kept for any other form. Its value comes from the
variables, and its row is worked out if it is violated. So a pivot costs the same however many
atoms there are.

A value is `real + delta * d` for an infinitesimal d, which makes strict bounds weak.
"""

from __future__ import annotations

from mcsat.hints import Final, final, i64, vec
from mcsat.terms.integers import gcd, lcm, product, sign
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import dot
from mcsat.theories.arithmetic.linear.atoms import EPSILON, Atom, Range, RealVariable, estimate

_LARGE: Final = 1 << 60  # A coefficient this far from zero is not stored in a word.


@final
class Form(Range):
    """A primitive integer combination of open variables."""

    def __init__(self, index: int, coordinates: list[Coordinate], coefficients: list[int]) -> None:
        super().__init__()
        self.index = index  # Bland's rule orders the forms by this.
        self.coordinates = coordinates
        self.coefficients = coefficients
        self.atoms: list[Atom] = []  # These compare the form with a constant.
        self.axis: Axis | None = None  # Only a nonbasic form has one.
        self.suspect = False  # A suspect may violate a bound.
        self.unchecked = False  # `Solution` has yet to check the form.
        self.norm = 0.0
        self._weights = [estimate(coefficient, 1) for coefficient in coefficients]
        self._estimated = False
        self._estimate = 0.0
        self._error = 0.0
        self._real: Rational | None = None
        self._delta: Rational | None = None
        for weight in self._weights:
            self.norm += abs(weight)

    def invalidate(self) -> None:
        self._estimated = False
        self._real = None
        self._delta = None

    def real(self) -> Rational:
        real = self._real
        if real is None:
            real = self._real = dot(0, self.coefficients, [c.real for c in self.coordinates])
        return real

    def delta(self) -> Rational:
        delta = self._delta
        if delta is None:
            delta = self._delta = dot(0, self.coefficients, [c.delta for c in self.coordinates])
        return delta

    def rough_value(self) -> float:
        if not self._estimated:
            total, magnitude = 0.0, 0.0
            for index in range(len(self.coordinates)):
                summand = self._weights[index] * self.coordinates[index].estimate
                total += summand
                magnitude += abs(summand)
            self._estimated, self._estimate = True, total
            self._error = magnitude * EPSILON * float(len(self.coordinates) + 3)
        return self._estimate

    def side(self, atom: Atom) -> int:
        return self.compare(atom, 0)

    def compare(self, atom: Atom, offset: int) -> int:
        """The sign of `self - (root + offset * d)`."""
        value = self.rough_value()
        order = atom.clear_side(value, self._error) or self.real().compare(atom.root())
        if order != 0:
            return order
        delta = self.delta()
        return sign(delta.numerator - product(offset, delta.denominator))


@final
class Axis:
    """A column of the basis."""

    def __init__(self, index: i64, form: Form) -> None:
        self.index = index
        self.form = form
        self.length = 0  # So many variables have this axis in their combination.
        self.scratch = 0
        self._users: list[Coordinate] = []  # It may have stale entries, which `users` removes.

    def add(self, user: Coordinate) -> None:
        if len(self._users) > 2 * self.length + 8:
            self.users()
        self._users.append(user)
        self.length += 1

    def users(self) -> list[Coordinate]:
        if len(self._users) != self.length:
            current: list[Coordinate] = []
            for user in self._users:
                combination = user.combination
                if not user.listed and combination.axis(combination.position(self)) == self.index:
                    user.listed = True
                    current.append(user)
            for user in current:
                user.listed = False
            self._users = current
        return self._users


@final
class Combination:
    """`sum(coefficient(i) * axis(i)) / denominator`, by ascending index of the axes.

    Pivots spend their time on making these, so the entries are unboxed.
    """

    def __init__(self, capacity: i64) -> None:
        self.size: i64 = 0
        self.denominator = 1  # It is always positive.
        self._words = vec[i64]([0] * (2 * capacity))  # Each entry is an index and a coefficient.
        self._large: list[int] | None = None  # The word `_LARGE + n` stands for item n.

    def axis(self, place: i64) -> i64:
        return self._words[2 * place]

    def coefficient(self, place: i64) -> int:
        word = self._words[2 * place + 1]
        if word < _LARGE or self._large is None:
            return word
        return self._large[word - _LARGE]

    def position(self, axis: Axis) -> i64:
        low: i64 = 0
        high = self.size - 1
        while low < high:
            middle = (low + high) >> 1
            if self.axis(middle) < axis.index:
                low = middle + 1
            else:
                high = middle
        return low

    def push(self, axis: i64, coefficient: int) -> None:
        self._words[2 * self.size] = axis
        if -_LARGE < coefficient < _LARGE:
            self._words[2 * self.size + 1] = coefficient
        else:
            if self._large is None:
                self._large = []
            self._words[2 * self.size + 1] = _LARGE + len(self._large)
            self._large.append(coefficient)
        self.size += 1

    def over(self, denominator: int) -> Combination:
        """What has been pushed, divided by `denominator`, in lowest terms."""
        divisor = denominator
        for place in range(self.size):
            if divisor == 1:
                break
            divisor = gcd(divisor, self.coefficient(place))
        result = self
        if divisor != 1:
            result = Combination(self.size)
            for place in range(self.size):
                result.push(self.axis(place), self.coefficient(place) // divisor)
        result.denominator = denominator // divisor
        return result


@final
class Coordinate:
    """The simplex's record of an open variable: its value, and its row over the axes."""

    def __init__(self, variable: RealVariable, combination: Combination) -> None:
        self.variable = variable
        self.real = ZERO
        self.delta = ZERO
        self.estimate = 0.0
        self.forms: list[Form] = []  # The variable occurs in these forms.
        self.combination = combination
        self.moved = False  # `Solution` has yet to copy the value to the variable.
        self.listed = False  # `Axis.users` sets this for a moment, to find duplicates.


def unit(index: i64) -> Combination:
    """One axis alone."""
    combination = Combination(1)
    combination.push(index, 1)
    return combination


def express(form: Form, axes: list[Axis]) -> Combination:
    """`form` over the axes."""
    if form.axis is not None:
        return unit(form.axis.index)
    if len(form.coordinates) == 1:
        return form.coordinates[0].combination
    denominator = 1
    for coordinate in form.coordinates:
        denominator = lcm(denominator, coordinate.combination.denominator)
    touched: list[int] = []
    for index in range(len(form.coordinates)):
        part = form.coordinates[index].combination
        factor = product(form.coefficients[index], denominator // part.denominator)
        for place in range(part.size):
            axis = axes[part.axis(place)]
            if axis.scratch == 0:
                touched.append(axis.index)
            axis.scratch += product(factor, part.coefficient(place))
    touched.sort()
    result = Combination(len(touched))
    for each in touched:
        axis = axes[each]
        if axis.scratch != 0:
            result.push(axis.index, axis.scratch)
            axis.scratch = 0
    return result.over(denominator)


def shift(axis: Axis, real: Rational, delta: Rational) -> None:
    """Move along `axis` by `real + delta * d`. The caller invalidates the values of forms."""
    for user in axis.users():
        combination = user.combination
        coefficient = combination.coefficient(combination.position(axis))
        user.real = user.real.plus_multiple(coefficient, combination.denominator, real)
        user.delta = user.delta.plus_multiple(coefficient, combination.denominator, delta)
        user.estimate = estimate(user.real.numerator, user.real.denominator)


def pivot(axis: Axis, form: Form, row: Combination, axes: list[Axis]) -> int:
    """Make `form`, which `row` expresses, the new meaning of `axis`. Return the work done."""
    rate = row.coefficient(row.position(axis))
    old_axis = Combination(row.size)
    for place in range(row.size):
        coefficient = row.denominator if row.axis(place) == axis.index else -row.coefficient(place)
        old_axis.push(row.axis(place), coefficient if rate > 0 else -coefficient)
    old_axis = old_axis.over(abs(rate))
    for user in axis.users():
        _substitute(user, axis, old_axis, axes)
    axis.form.axis = None
    axis.form, form.axis = form, axis
    # An entry of small numbers takes about an eighth of a step.
    return axis.length * int(row.size) * (1 + old_axis.denominator.bit_length() // 32) // 8


def _substitute(user: Coordinate, axis: Axis, value: Combination, axes: list[Axis]) -> None:
    old = user.combination
    weight = old.coefficient(old.position(axis))
    shared = gcd(weight, value.denominator)
    weight, scale = weight // shared, value.denominator // shared
    new = Combination(old.size + value.size - 1)
    i: i64 = 0
    for j in range(value.size):
        other = value.axis(j)
        while i < old.size and old.axis(i) < other:
            new.push(old.axis(i), product(scale, old.coefficient(i)))
            i += 1
        coefficient = product(weight, value.coefficient(j))
        if i < old.size and old.axis(i) == other:
            if other != axis.index:
                coefficient += product(scale, old.coefficient(i))
            i += 1
        else:
            axes[other].add(user)
        if coefficient == 0:
            axes[other].length -= 1
        else:
            new.push(other, coefficient)
    for rest in range(i, old.size):
        new.push(old.axis(rest), product(scale, old.coefficient(rest)))
    user.combination = new.over(product(scale, old.denominator))
