"""Real variables and linear atoms as the search holds them, and their evaluation.

Variables are assigned in a fixed order. An atom bounds its last variable, or, under the simplex,
the sum of all its *open* variables, which are those not assumed. Either is called its *quantity*.
Once the other variables have values, the atom compares its quantity with one number, its *root*.
Roots are estimated in floating point, with an error bound; exact arithmetic settles any doubt.
"""

from __future__ import annotations

from math import nan

from mcsat.core.ordered import OrderedAtom, OrderedVariable
from mcsat.core.trail import UNASSIGNED, Literal
from mcsat.hints import Final, cast, final
from mcsat.terms.linear import EQ, GE, GT, INT, Constraint, holds
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import dot
from mcsat.terms.term import Term

EPSILON: Final = 2.0**-51  # This is four times the relative error of one rounding.
_EXACT: Final = 2**53  # Smaller integers are exact as floats.
_SAFE_BITS: Final = 400  # Products of numbers of this length neither overflow nor underflow.


def estimate(numerator: int, denominator: int) -> float:
    """The nearest float; or NaN, which fails every comparison and so forces exact arithmetic."""
    if -_EXACT < numerator < _EXACT and -_EXACT < denominator < _EXACT:
        return float(numerator) / float(denominator)
    if numerator == 0:
        return 0.0
    if abs(numerator.bit_length() - denominator.bit_length()) > _SAFE_BITS:
        return nan
    return numerator / denominator


class Range:
    """The feasible set of a quantity: the tightest bounds, and the disequalities, on the trail."""

    def __init__(self) -> None:
        self.lower: Literal | None = None
        self.upper: Literal | None = None
        self.excluded: list[Literal] = []

    def side(self, atom: Atom) -> int:
        """The sign of the quantity's latest value minus the root of one of its atoms."""
        return atom.side(atom.top.value, atom.top.estimate)


@final
class Changes:
    """Variables note their new values here, so that nobody has to scan them all."""

    def __init__(self) -> None:
        self.variables: list[RealVariable] = []  # These were set since the last model.
        self.fractional: dict[RealVariable, None] = {}  # No fractional integer is missing here.


@final
class RealVariable(OrderedVariable):
    def __init__(self, term: Term, rank: int, changes: Changes) -> None:
        super().__init__(term, rank)
        self.changed = False  # This says that it is listed in `_changes`.
        self._changes = changes
        self.value = ZERO  # The value outlasts a backtrack, to be tried again.
        self.estimate = 0.0
        self.range = Range()
        self.anchor = self  # Assigning the anchor fixes this variable's value: see dependents.py.

    def set_value(self, value: Rational) -> None:
        self.value = value
        self.estimate = estimate(value.numerator, value.denominator)
        if not self.changed:
            self.changed = True
            self._changes.variables.append(self)
        if self.term.sort is INT and value.denominator != 1:
            self._changes.fractional[self] = None


@final
class Atom(OrderedAtom):
    def __init__(self, constraint: Constraint, variables: list[RealVariable]) -> None:
        super().__init__(constraint)
        self.row = constraint.row
        self.relation = constraint.relation
        self.variables = variables  # They are in the row's order.
        self.top = variables[0]  # This is a variable of the quantity that the atom bounds.
        self.range = variables[0].range  # This is the feasible set of that quantity.
        self.slope = 1  # The quantity has this coefficient in the row.
        self.rising = True  # This says that the slope is positive.
        self.second: RealVariable | None = None  # The root is known once this has its value.
        self.stronger = self.positive  # The simplex last implied the atom from this bound.
        self._known: list[RealVariable] = []  # The root depends on these variables.
        self._coefficients: list[int] = []  # There is one for each known variable.
        self._weights: list[float] = []  # The root is `offset + sum(weight * variable)`.
        self._offset = 0.0
        self._stamp = -1  # `second` had this stamp when the root was computed.
        self._estimate = 0.0
        self._error = 0.0
        self._root: Rational | None = None
        # Over integers `row < 0` means `row + 1 <= 0`, a bound with another root: the twin's.
        self.twin: Atom | None = None
        if constraint.integral and constraint.relation == GE:
            self.twin = Atom(Constraint(self.row.shifted(1), GT), variables)

    def last_variable(self) -> RealVariable:
        last = self.variables[0]
        for variable in self.variables:
            if variable.rank > last.rank:
                last = variable
        return last

    def place(self, top: RealVariable, bounded: Range, slope: int, known: int) -> None:
        """Make it a bound on a quantity. Its other variables of rank below `known` fix the root."""
        self.top, self.range, self.slope, self.rising = top, bounded, slope, slope > 0
        self._known, self._coefficients, self._weights = [], [], []
        second: RealVariable | None = None
        for index in range(len(self.variables)):
            variable = self.variables[index]
            if variable.rank < known and variable is not top:
                self._known.append(variable)
                self._coefficients.append(self.row.coefficients[index])
                self._weights.append(estimate(self.row.coefficients[index], -slope))
                if second is None or variable.rank > second.rank:
                    second = variable.anchor
        self.second = second
        self._offset = estimate(self.row.constant, -slope)
        self._stamp = -1
        if self.twin is not None:
            self.twin.place(top, bounded, slope, known)

    def is_unit(self) -> bool:
        """Whether the root is known."""
        second = self.second
        return second is None or second.level != UNASSIGNED

    def root(self) -> Rational:
        """The value of the quantity at which the row is zero."""
        self._refresh()
        root = self._root
        if root is None:
            rest = dot(self.row.constant, self._coefficients, [v.value for v in self._known])
            root = self._root = ZERO.plus_multiple(-1, self.slope, rest)
        return root

    def rough_root(self) -> float:
        self._refresh()
        return self._estimate

    def clear_side(self, value: float, error: float) -> int:
        """The sign of `value - root`, or 0 if the errors leave it in doubt."""
        gap = value - self.rough_root()
        if abs(gap) > self._error + error:
            return 1 if gap > 0.0 else -1
        return 0

    def side(self, value: Rational, nearest: float) -> int:
        """The sign of `value - root`, where `nearest` is the estimate of `value`."""
        return self.clear_side(nearest, EPSILON * abs(nearest)) or value.compare(self.root())

    def compare_roots(self, other: Atom) -> int:
        """The sign of this root minus the other's."""
        self._refresh()
        return other.clear_side(self._estimate, self._error) or self.root().compare(other.root())

    def literal_at(self, side: int) -> Literal:
        """The literal that holds where the quantity is on this side of the root."""
        true = holds(self.relation, side if self.rising else -side)
        return self.positive if true else self.negative

    def evaluate(self) -> Literal:
        """The literal that holds at the value of `top`. The quantity must be that variable."""
        return self.literal_at(self.side(self.top.value, self.top.estimate))

    def preferred(self) -> Literal:
        return self.literal_at(self.range.side(self)) if self.is_unit() else super().preferred()

    def _refresh(self) -> None:
        second = self.second
        stamp = 0 if second is None else second.stamp
        if stamp == self._stamp:
            return
        total = self._offset
        magnitude = abs(total)
        for index in range(len(self._known)):
            product = self._weights[index] * self._known[index].estimate
            total += product
            magnitude += abs(product)
        self._stamp = stamp
        self._estimate = total
        # A product carries three roundings, and each addition one more.
        self._error = magnitude * EPSILON * float(len(self._known) + 3)
        self._root = None


def atom_at(literal: Literal) -> Atom:
    """The atom whose root is the literal's bound."""
    atom = cast(Atom, literal.slot)
    return atom if literal.positive or atom.twin is None else atom.twin


def is_strict(bound: Literal) -> bool:
    return (atom_at(bound).relation == GT) == bound.positive


def takes_part(literal: Literal) -> bool:
    """Whether the simplex has to heed a true literal. At level 0 it may yet be needed."""
    slot = literal.slot
    return atom_at(literal).relation != EQ and (literal.needed or slot.derived or slot.level == 0)
