"""The basis of a revised simplex.

As many linear forms as there are variables are *nonbasic*: they serve as axes, and each variable
is stored as a combination of them. No row is kept for any other form. Its value comes from the
variables, and its row is worked out if it is violated. So a pivot costs the same however many
atoms there are.

A value is `real + delta * d` for an infinitesimal d, which makes strict bounds weak.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.integers import gcd, lcm, product, sign
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import dot
from mcsat.theories.arithmetic.linear.atoms import EPSILON, Atom, Range, RealVariable, estimate


@final
class Form(Range):
    """A primitive integer combination of open variables."""

    def __init__(self, index: int, coordinates: list[Coordinate], coefficients: list[int]) -> None:
        super().__init__()
        self.index = index  # for Bland's rule
        self.coordinates = coordinates
        self.coefficients = coefficients
        self.atoms: list[Atom] = []  # the atoms that compare it with a constant
        self.axis: Axis | None = None  # if it is nonbasic
        self.suspect = False  # it may violate a bound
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

    def __init__(self, index: int, form: Form) -> None:
        self.index = index
        self.form = form
        self.length = 0  # how many variables have it in their combination
        self.scratch = 0
        self._users: list[Coordinate] = []  # those variables; `users` removes stale entries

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
                if not user.listed and combination.axes[combination.position(self)] is self:
                    user.listed = True
                    current.append(user)
            for user in current:
                user.listed = False
            self._users = current
        return self._users


@final
class Combination:
    """`sum(coefficients[i] * axes[i]) / denominator`, by ascending index, in lowest terms."""

    def __init__(self, axes: list[Axis], coefficients: list[int], denominator: int) -> None:
        divisor = denominator
        for coefficient in coefficients:
            if divisor == 1:
                break
            divisor = gcd(divisor, coefficient)
        self.axes = axes
        self.coefficients = coefficients if divisor == 1 else [c // divisor for c in coefficients]
        self.denominator = denominator // divisor  # positive

    def position(self, axis: Axis) -> int:
        low, high = 0, len(self.axes) - 1
        while low < high:
            middle = (low + high) >> 1
            if self.axes[middle].index < axis.index:
                low = middle + 1
            else:
                high = middle
        return low


@final
class Coordinate:
    """The simplex's record of an open variable: its value, and its row over the axes."""

    def __init__(self, variable: RealVariable) -> None:
        self.variable = variable
        self.real = ZERO
        self.delta = ZERO
        self.estimate = 0.0
        self.forms: list[Form] = []  # the forms that it occurs in
        self.combination = Combination([], [], 1)
        self.listed = False  # scratch


def express(form: Form) -> Combination:
    """`form` over the axes."""
    if form.axis is not None:
        return Combination([form.axis], [1], 1)
    if len(form.coordinates) == 1:
        return form.coordinates[0].combination
    denominator = 1
    for coordinate in form.coordinates:
        denominator = lcm(denominator, coordinate.combination.denominator)
    touched: list[Axis] = []
    for index in range(len(form.coordinates)):
        part = form.coordinates[index].combination
        factor = product(form.coefficients[index], denominator // part.denominator)
        for place in range(len(part.axes)):
            axis = part.axes[place]
            if axis.scratch == 0:
                touched.append(axis)
            axis.scratch += product(factor, part.coefficients[place])
    touched.sort(key=_index)
    axes: list[Axis] = []
    coefficients: list[int] = []
    for axis in touched:
        if axis.scratch != 0:
            axes.append(axis)
            coefficients.append(axis.scratch)
            axis.scratch = 0
    return Combination(axes, coefficients, denominator)


def shift(axis: Axis, real: Rational, delta: Rational) -> None:
    """Move along `axis` by `real + delta * d`. The caller invalidates the values of forms."""
    for user in axis.users():
        combination = user.combination
        coefficient = combination.coefficients[combination.position(axis)]
        user.real = user.real.plus_multiple(coefficient, combination.denominator, real)
        user.delta = user.delta.plus_multiple(coefficient, combination.denominator, delta)
        user.estimate = estimate(user.real.numerator, user.real.denominator)


def pivot(axis: Axis, form: Form, row: Combination) -> int:
    """Make `form`, which `row` expresses, the new meaning of `axis`. Return the work done."""
    place = row.position(axis)
    direction = 1 if row.coefficients[place] > 0 else -1
    coefficients = [product(-direction, coefficient) for coefficient in row.coefficients]
    coefficients[place] = product(direction, row.denominator)
    old_axis = Combination(row.axes, coefficients, abs(row.coefficients[place]))
    for user in axis.users():
        _substitute(user, axis, old_axis)
    axis.form.axis = None
    axis.form, form.axis = form, axis
    return axis.length * len(row.axes)


def _substitute(user: Coordinate, axis: Axis, value: Combination) -> None:
    old = user.combination
    weight = old.coefficients[old.position(axis)]
    shared = gcd(weight, value.denominator)
    weight, scale = weight // shared, value.denominator // shared
    axes: list[Axis] = []
    coefficients: list[int] = []
    i, size = 0, len(old.axes)
    for j in range(len(value.axes)):
        other = value.axes[j]
        while i < size and old.axes[i].index < other.index:
            axes.append(old.axes[i])
            coefficients.append(product(scale, old.coefficients[i]))
            i += 1
        coefficient = product(weight, value.coefficients[j])
        if i < size and old.axes[i] is other:
            if other is not axis:
                coefficient += product(scale, old.coefficients[i])
            i += 1
        else:
            other.add(user)
        if coefficient == 0:
            other.length -= 1
        else:
            axes.append(other)
            coefficients.append(coefficient)
    while i < size:
        axes.append(old.axes[i])
        coefficients.append(product(scale, old.coefficients[i]))
        i += 1
    user.combination = Combination(axes, coefficients, product(scale, old.denominator))


def _index(axis: Axis) -> int:
    return axis.index
