"""Real variables and linear atoms as the search holds them, and their evaluation.

Variables are assigned in a fixed order. Once all of an atom's variables but its last, the `top`,
have values, it compares `top` with one number: its root. A root is first estimated in floating
point, with a bound on the error; exact arithmetic decides whenever the estimate cannot.
"""

from __future__ import annotations

from math import nan
from typing import Final, final

from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.terms.linear import Constraint, holds
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.term import Term

_EPSILON: Final = 2.0**-51  # four times the relative error of one rounding
_SAFE_BITS: Final = 400  # products of such numbers neither overflow nor underflow


def estimate(numerator: int, denominator: int) -> float:
    """The nearest float; or NaN, which fails every comparison and so forces exact arithmetic."""
    if numerator == 0:
        return 0.0
    if abs(numerator.bit_length() - denominator.bit_length()) > _SAFE_BITS:
        return nan
    return numerator / denominator


@final
class RealVariable(Slot):
    def __init__(self, term: Term, rank: int) -> None:
        super().__init__(term)
        self.rank = rank  # its place in the order
        self.value = ZERO  # kept when it is unassigned, to be tried again
        self.estimate = 0.0
        self.stamp = 0  # when it, or a variable before it, last changed value
        self.atoms: list[Atom] = []  # those whose top it is
        self.waiting: list[Literal] = []  # true literals that become bounds once it has a value
        self.lower: Literal | None = None  # the tightest bounds on the trail
        self.upper: Literal | None = None
        self.excluded: list[Literal] = []  # disequalities on the trail


@final
class Atom(Slot):
    def __init__(self, constraint: Constraint, variables: list[RealVariable]) -> None:
        super().__init__(constraint)
        self.row = constraint.row
        self.relation = constraint.relation
        self.variables = variables  # of the row, in its order
        self.arguments.extend(variables)
        self.top = variables[0]
        self.second: RealVariable | None = None  # the variable before the top
        self.rising = True  # the top's coefficient is positive
        self._weights: list[float] = []  # the root is `offset + sum(weight * variable)`
        self._offset = 0.0
        self._stamp = -1  # of `second` when the root was computed
        self._estimate = 0.0
        self._error = 0.0
        self._root: Rational | None = None

    def place(self) -> None:
        """Solve for the last variable in the present order, and join its atoms."""
        variables, coefficients = self.variables, self.row.coefficients
        top, second = 0, -1
        for index in range(1, len(variables)):
            if variables[index].rank > variables[top].rank:
                top, second = index, top
            elif second < 0 or variables[index].rank > variables[second].rank:
                second = index
        self.top = variables[top]
        self.second = variables[second] if second >= 0 else None
        self.rising = coefficients[top] > 0
        divisor = -coefficients[top]
        self._weights = [estimate(coefficient, divisor) for coefficient in coefficients]
        self._weights[top] = 0.0
        self._offset = estimate(self.row.constant, divisor)
        self._stamp = -1
        self.top.atoms.append(self)

    def is_unit(self) -> bool:
        """Whether every variable but the top has a value."""
        second = self.second
        return second is None or second.level != UNASSIGNED

    def root(self) -> Rational:
        """The value of the top at which the row is zero."""
        self._refresh()
        root = self._root
        if root is None:
            rest = self.row.value([ZERO if v is self.top else v.value for v in self.variables])
            root = self._root = rest.over(Rational(-self.row.coefficient(self.top.term)))
        return root

    def side(self, value: Rational, nearest: float) -> int:
        """The sign of `value - root`, where `nearest` is the estimate of `value`."""
        self._refresh()
        gap = nearest - self._estimate
        if abs(gap) > self._error + _EPSILON * abs(nearest):
            return 1 if gap > 0.0 else -1
        return value.compare(self.root())

    def compare_roots(self, other: Atom) -> int:
        """The sign of this root minus the other's."""
        self._refresh()
        other._refresh()
        gap = self._estimate - other._estimate
        if abs(gap) > self._error + other._error:
            return 1 if gap > 0.0 else -1
        return self.root().compare(other.root())

    def evaluate(self) -> Literal:
        """The literal that holds at the value of the top."""
        side = self.side(self.top.value, self.top.estimate)
        true = holds(self.relation, side if self.rising else -side)
        return self.positive if true else self.negative

    def preferred(self) -> Literal:
        return self.evaluate() if self.is_unit() else super().preferred()

    def _refresh(self) -> None:
        second = self.second
        stamp = 0 if second is None else second.stamp
        if stamp == self._stamp:
            return
        total = self._offset
        magnitude = abs(total)
        for index in range(len(self.variables)):
            if self.variables[index] is not self.top:
                product = self._weights[index] * self.variables[index].estimate
                total += product
                magnitude += abs(product)
        self._stamp = stamp
        self._estimate = total
        # A product carries three roundings, and each addition one more.
        self._error = magnitude * _EPSILON * (len(self.variables) + 3)
        self._root = None
