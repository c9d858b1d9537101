"""From the simplex's solution, which has an infinitesimal in it, to rational values."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.rational import ONE, Rational
from mcsat.theories.arithmetic.linear.atoms import atom_at
from mcsat.theories.arithmetic.linear.basis import Coordinate, Form

_HALF: Final = Rational(1, 2)


@final
class Solution:
    """Looks only at what has moved since the last time. A number that will do for the
    infinitesimal in one form still does if it is made smaller, or if a bound is retracted."""

    def __init__(self) -> None:
        self._moved: list[Coordinate] = []
        self._unchecked: list[Form] = []  # These have moved, or have a new bound.
        self._shifted: dict[Coordinate, None] = {}  # These have an infinitesimal part.
        self._delta = ONE  # This number last stood for the infinitesimal.

    def note_move(self, coordinate: Coordinate) -> None:
        if not coordinate.moved:
            coordinate.moved = True
            self._moved.append(coordinate)

    def note_form(self, form: Form) -> None:
        if not form.unchecked:
            form.unchecked = True
            self._unchecked.append(form)

    def assign_values(self) -> None:
        moved, self._moved = self._moved, []
        for coordinate in moved:
            coordinate.moved = False
            if coordinate.delta.numerator != 0:
                self._shifted[coordinate] = None
            else:
                self._shifted.pop(coordinate, None)
                coordinate.variable.set_value(coordinate.real)
        last, self._delta = self._delta, self._small_enough()
        for coordinate in moved if last.compare(self._delta) == 0 else list(self._shifted):
            if coordinate.delta.numerator != 0:
                value = coordinate.real.plus(coordinate.delta.times(self._delta))
                coordinate.variable.set_value(value)

    def _small_enough(self) -> Rational:
        forms, self._unchecked, delta = self._unchecked, [], self._delta
        for form in forms:
            form.unchecked = False
        if len(self._shifted) <= len(forms):  # Starting afresh is cheap, and gives shorter numbers.
            forms, delta = [form for each in self._shifted for form in each.forms], ONE
        for form in forms:
            while not _keeps_its_sides(form, delta):
                delta = delta.times(_HALF)
        return delta


def _keeps_its_sides(form: Form, delta: Rational) -> bool:
    """Whether the form is on the same side of its bounds with `delta` for the infinitesimal."""
    literals = [bound for bound in (form.lower, form.upper) if bound is not None]
    if not literals or form.delta().numerator == 0:
        return True
    value = form.real().plus(form.delta().times(delta))
    return all(value.compare(atom_at(each).root()) == form.side(atom_at(each)) for each in literals)
